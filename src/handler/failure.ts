/** What every server does with a handler's outcome, whatever carries the bytes. */

import type { Body, BodySource } from "../body/body.js";
import { HttpError } from "../error/http-error.js";
import { wrongType } from "../internal/arguments.js";
import type { Request } from "../message/request.js";
import { Response } from "../message/response.js";
import { StatusCode } from "../status/status-code.js";
import type { Handler } from "./handler.js";

/** Hears of a failure that the client is not told about. There is no request for a failure of the server itself. */
export type ErrorListener = (error: unknown, request: Request<Body> | undefined) => void;

/** Calls a listener, which may itself throw. Without one, the error goes to the console. */
export function reportError(
  error: unknown,
  request: Request<Body> | undefined,
  onError: ErrorListener | undefined,
): void {
  try {
    if (onError === undefined) console.error(error);
    else onError(error, request);
  } catch (second) {
    console.error(error, second);
  }
}

/** A status with one line of plain text, by default its reason phrase. */
export function plainResponse(status: StatusCode, text = status.reason ?? status.toString()): Response<string> {
  return new Response({
    status,
    headers: { "Content-Type": "text/plain; charset=utf-8", "X-Content-Type-Options": "nosniff" },
    body: `${text.replace(/\p{Surrogate}/gu, "\ufffd")}\n`,
  });
}

/**
 * The answer for what a handler threw. An `HttpError` with a 4xx status is the client's fault and tells it why. All
 * else is reported, and the client learns only the status: the error's own from 500 up, or else 500.
 */
export function responseForFailure(
  error: unknown,
  request: Request<Body> | undefined,
  onError: ErrorListener | undefined,
): Response<string> {
  const code = error instanceof HttpError && error.status !== undefined && error.status >= 400 ? error.status : 500;
  if (code < 500 && error instanceof HttpError) return plainResponse(StatusCode.from(code), error.message);
  reportError(error, request, onError);
  return plainResponse(StatusCode.from(code));
}

export function checkResponse(response: Response<BodySource>): Response<BodySource> {
  if (response instanceof Response) return response;
  throw wrongType("What a handler gives", "hopwire's Response", response);
}

/** Calls a handler, and answers for it where it fails. It never rejects. */
export async function callHandler(
  handler: Handler,
  request: Request<Body>,
  onError: ErrorListener | undefined,
): Promise<Response<BodySource>> {
  try {
    return checkResponse(await handler(request));
  } catch (error) {
    return responseForFailure(error, request, onError);
  }
}
