/** How a failure is answered, and who hears of it. */

import type { Body } from "../body/body.js";
import { surviveClosed } from "../bytes/platform.js";
import { HttpError } from "../error/http-error.js";
import { isAboutResponse } from "../error/origin.js";
import { isError } from "../internal/built-ins.js";
import { isPending } from "../internal/eventual.js";
import type { Request } from "../message/request.js";
import { Response } from "../message/response.js";
import { StatusCode } from "../status/status-code.js";

/** Hears of a failure that the client is not told about. There is no request for a failure of the server itself. */
export type ErrorListener = (error: unknown, request: Request<Body> | undefined) => void;

/** Calls a listener, which may itself throw or reject. Without one, the error goes to the console. */
export function reportError(
  error: unknown,
  request: Request<Body> | undefined,
  onError: ErrorListener | undefined,
): void {
  const complain = (...others: unknown[]): void => {
    surviveClosed("stderr");
    console.error(error, ...others);
  };
  try {
    if (onError === undefined) complain();
    else Promise.resolve(onError(error, request)).catch(complain);
  } catch (second) {
    complain(second);
  }
}

/** Passes on what a function of the user's gave. If that is a promise, which nobody awaits, its failure is reported. */
export function unawaited<T>(result: T): T {
  if (isPending(result)) Promise.resolve(result).catch((error: unknown) => reportError(error, undefined, undefined));
  return result;
}

/** Whether an error says that work was given up: ours, or the platform's for an aborted signal. */
export function isAbort(error: unknown): boolean {
  return error instanceof HttpError ? error.code === "aborted" : isError(error) && error.name === "AbortError";
}

/** The status that answers an error: its own from 400 up, or else 500. A fault in another server's response is a 502. */
export function statusOf(error: unknown): number {
  if (!(error instanceof HttpError)) return isError(error) && isAboutResponse(error) ? 502 : 500;
  if (error.status === undefined || error.status < 400) return 500;
  return error.status < 500 && isAboutResponse(error) ? 502 : error.status;
}

function plainResponse(code: number, text?: string): Response<string> {
  const status = StatusCode.from(code);
  return new Response({
    status,
    headers: { "Content-Type": "text/plain; charset=utf-8", "X-Content-Type-Options": "nosniff" },
    body: `${(text ?? status.reason ?? status.toString()).replace(/\p{Surrogate}/gu, "\ufffd")}\n`,
  });
}

/** The answer for a request that does not reach the handler. It tells the client why, whatever the status. */
export function responseForRefusal(error: HttpError): Response<string> {
  return plainResponse(error.status ?? 400, error.message);
}

/**
 * The answer for what a handler threw. An `HttpError` with a 4xx status is the client's fault and tells it why. All
 * else is reported, and the client learns only the status.
 */
export function responseForFailure(
  error: unknown,
  request: Request<Body> | undefined,
  onError: ErrorListener | undefined,
): Response<string> {
  const status = statusOf(error);
  if (status < 500 && error instanceof HttpError) return plainResponse(status, error.message);
  reportError(error, request, onError);
  return plainResponse(status);
}

/** The error of a conversion, as a fault of the peer that sent what was converted. The caller's own mistakes stay so. */
export function withStatus(status: number, error: unknown): unknown {
  if (!(error instanceof HttpError) || error.status !== undefined) return error;
  const { code, offset, cause } = error;
  if (code === "invalid-argument" || code === "body-used") return error;
  return new HttpError(error.message, { code, status, offset, cause });
}

/** Runs a conversion of what a peer sent, so that its refusal is answered with `status`. */
export function blamingPeer<T>(status: number, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    throw withStatus(status, error);
  }
}
