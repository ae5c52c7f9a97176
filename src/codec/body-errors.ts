import { HttpError } from "../error/http-error.js";

export function malformedBody(message: string): HttpError {
  return new HttpError(message, { code: "malformed-body", status: 400 });
}

export function bodyTooLarge(message: string): HttpError {
  return new HttpError(message, { code: "body-too-large", status: 413 });
}
