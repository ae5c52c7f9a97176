/** What the adapters do alike for a handler that they serve. */

import { Body, type BodySource } from "../body/body.js";
import { HttpError } from "../error/http-error.js";
import type { Message } from "../message/message.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";
import type { ExchangeState } from "./exchange-state.js";
import { callHandler, type ErrorListener, reportError } from "./failure.js";
import type { Handler } from "./handler.js";

/** Calls a handler. One that only passes on the abort, after its client has left, has not failed. */
export function answer(
  handler: Handler,
  request: Request<Body>,
  state: ExchangeState,
  onError: ErrorListener | undefined,
): Promise<Response<BodySource>> {
  return callHandler(handler, request, (error) => {
    if (!state.isOver || !isAbort(error)) reportError(error, request, onError);
  });
}

export function isAbort(error: unknown): boolean {
  return error instanceof HttpError ? error.code === "aborted" : error instanceof Error && error.name === "AbortError";
}

/** Releases the body of a message that will not be sent. */
export function discard(message: Message<BodySource>, reason?: unknown): void {
  try {
    void Body.from(message.body).cancel(reason);
  } catch {
    // What is no body holds nothing to release.
  }
}

/** Runs a conversion of what a peer sent, so that its refusal is answered with `status`. */
export function blamingPeer<T>(status: number, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    if (!(error instanceof HttpError) || error.status !== undefined) throw error;
    const { code, offset, cause } = error;
    if (code === "invalid-argument" || code === "body-used") throw error;
    throw new HttpError(error.message, { code, status, offset, cause });
  }
}
