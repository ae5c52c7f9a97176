import type { HttpErrorCode } from "../../error/codes.js";
import { HttpError } from "../../error/http-error.js";
import type { Leniency, Rules } from "./rules.js";

/** A refused request is answered with 400, but for these. */
const REQUEST_STATUS: Partial<Record<HttpErrorCode, number>> = {
  "body-too-large": 413,
  "target-too-long": 414,
  "head-too-large": 431,
  "too-many-fields": 431,
  "unsupported-transfer-coding": 501,
  "unsupported-version": 505,
};

/** The error for bad input from a peer: what is wrong, where in the stream, and what to do. */
export function refusal(
  rules: Pick<Rules, "isRequest">,
  code: HttpErrorCode,
  offset: number,
  problem: string,
  remedy: string,
): HttpError {
  const status = rules.isRequest ? (REQUEST_STATUS[code] ?? 400) : 502;
  return new HttpError(`${problem} (byte ${offset}). ${remedy}`, { code, status, offset });
}

export function allowWith(option: keyof Leniency): string {
  return `To accept it, pass { lenient: { ${option}: true } }.`;
}
