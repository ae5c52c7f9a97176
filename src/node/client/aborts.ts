import { HttpError } from "../../error/http-error.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import { ABORT_SIGNAL } from "../../handler/handler.js";
import { onAbort } from "../../internal/abort.js";
import type { Request } from "../../message/request.js";

/**
 * Fails an exchange when its request's `ABORT_SIGNAL` or the caller's signal aborts, at once where one has already.
 * It gives the functions that stop the listening.
 */
export function watchAborts(
  { extensions }: Request<unknown>,
  signal: AbortSignal | undefined,
  exchange: { fail(error: unknown): void },
): (() => void)[] {
  const stops: (() => void)[] = [];
  let isAborted = false;
  const abort = (cause: unknown): void => {
    isAborted = true;
    for (const stop of stops) stop();
    exchange.fail(new HttpError("The request was aborted.", { code: "aborted", cause }));
  };
  const served = ExchangeState.behindSignal(extensions);
  const own = served === undefined ? extensions.get(ABORT_SIGNAL) : undefined;
  if (served !== undefined) stops.push(served.onAbort(abort));
  if (own !== undefined) stops.push(onAbort(own, () => abort(own.reason)));
  if (signal !== undefined && !isAborted) stops.push(onAbort(signal, () => abort(signal.reason)));
  return stops;
}
