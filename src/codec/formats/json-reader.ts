export { readJson } from "../../json/json-reader.js";
