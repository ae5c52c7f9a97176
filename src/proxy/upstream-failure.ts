/** What counts as a failure of the upstream, and of which kind. */

import { Body, type BodySource, hasFailedWith } from "../body/body.js";
import { acceptsOffer } from "../connection/upgrade.js";
import { HttpError } from "../error/http-error.js";
import { sentNothing } from "../error/unsent.js";
import { declaredLength, discard } from "../handler/outgoing-content.js";
import { wrongType } from "../internal/arguments.js";
import { isError, messageOf } from "../internal/built-ins.js";
import type { Request } from "../message/request.js";
import { Response } from "../message/response.js";

/** Why a response breaks the protocol, if it does. An upstream could otherwise open a tunnel that the rules had refused. */
function faultOf(request: Request<Body>, response: Response<BodySource>): string | undefined {
  const { code } = response.status;
  if (code === 101 && !acceptsOffer(request, response)) return "switched to a protocol that was not offered";
  return code === 205 && declaredLength(response.headers) ? "sent content in a 205 response" : undefined;
}

export function checkResponse(request: Request<Body>, response: Response<BodySource>): void {
  if (!(response instanceof Response)) throw wrongType("What send gives", "hopwire's Response", response);
  const fault = faultOf(request, response);
  if (fault === undefined) return;
  discard(response);
  throw new HttpError(`The upstream ${fault}.`, { code: "unexpected-response", status: 502 });
}

/** Runs the proxy's own part of the work, so that the upstream is not blamed where a function of the user's throws. */
export function locally<T>(work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof HttpError) throw cause;
    throw new HttpError(`The proxy failed: ${messageOf(cause)}`, { code: "invalid-argument", cause });
  }
}

/** How engines report a mistake in code. Fetch's network errors are of the class `TypeError` too. */
const CODE_MISTAKE = /is not (?:a function|a constructor|an object|iterable)|^Cannot (?:read|set) propert/;

function isMistakeInCode(error: unknown): boolean {
  if (!isError(error)) return false;
  return error.name === "ReferenceError" || (error.name === "TypeError" && CODE_MISTAKE.test(error.message));
}

/** Whether an error has a status already, or arose on this side: from a mistake in the code or the request, or in its body's source. */
function hasOwnAnswer(error: unknown, { body }: Request<Body>): boolean {
  if (error instanceof HttpError) return error.status !== undefined || error.code !== "aborted";
  return isMistakeInCode(error) || (body instanceof Body && hasFailedWith(body, error));
}

/** Any other error is the upstream's. */
export function asGatewayError(error: unknown, request: Request<Body>): unknown {
  if (hasOwnAnswer(error, request)) return error;
  const reason = error instanceof HttpError ? error.cause : error;
  const isTimeout = isError(reason) && reason.name === "TimeoutError";
  const message = `The upstream gave no response: ${isError(error) ? messageOf(error) : "it failed"}`;
  return new HttpError(message, {
    code: isTimeout ? "timeout" : "connection-failed",
    status: isTimeout ? 504 : 502,
    cause: error,
  });
}

/** Codes for a connection that was never ready for a request: undici's timeout, and a certificate that was refused. */
const NEVER_READY = [
  "UND_ERR_CONNECT_TIMEOUT",
  "CERT_HAS_EXPIRED",
  "CERT_NOT_YET_VALID",
  "DEPTH_ZERO_SELF_SIGNED_CERT",
  "SELF_SIGNED_CERT_IN_CHAIN",
  "UNABLE_TO_GET_ISSUER_CERT_LOCALLY",
  "UNABLE_TO_VERIFY_LEAF_SIGNATURE",
  "ERR_TLS_CERT_ALTNAME_INVALID",
];

/** Node names the system call that failed. A code alone, such as ETIMEDOUT, can also come in the middle of a request. */
function isConnectError(error: unknown): boolean {
  if (!isError(error)) return false;
  if ("syscall" in error && (error.syscall === "connect" || error.syscall === "getaddrinfo")) return true;
  if ("code" in error && NEVER_READY.some((code) => code === error.code)) return true;
  // A host with several addresses gives an error for each.
  return (
    "errors" in error && Array.isArray(error.errors) && error.errors.length > 0 && error.errors.every(isConnectError)
  );
}

/** Whether the upstream could not be reached, so that it is certain to have seen no byte of the request. */
export function wasUnreachable(error: unknown): boolean {
  // Without a status, the request was aborted or is itself at fault, and would fare no better elsewhere.
  if (error instanceof HttpError) return sentNothing(error) && error.status !== undefined;
  // Fetch wraps every network error in a TypeError.
  return isConnectError(isError(error) && error.name === "TypeError" ? error.cause : error);
}
