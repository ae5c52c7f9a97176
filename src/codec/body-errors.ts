export { bodyTooLarge, malformedBody } from "../error/body-errors.js";
