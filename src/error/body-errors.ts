import { HttpError } from "./http-error.js";

export function malformedBody(message: string, offset?: number): HttpError {
  return new HttpError(message, { code: "malformed-body", status: 400, offset });
}

export function bodyTooLarge(message: string): HttpError {
  return new HttpError(message, { code: "body-too-large", status: 413 });
}
