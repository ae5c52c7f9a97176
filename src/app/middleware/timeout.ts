import { ABORT_SIGNAL, Body, EXCHANGE_END, type Handler } from "../../body/index.js";
import { HttpError } from "../../index.js";
import { onAbort } from "../../internal/abort.js";
import { LONGEST_DELAY } from "../../internal/arguments.js";
import { isPending } from "../../internal/eventual.js";
import type { Middleware } from "../app.js";
import { checkInteger } from "../arguments.js";
import { callWithExchangeEnd } from "../exchange-end.js";

/**
 * Answers 504 where no response has begun after some milliseconds. A handler cannot be stopped from outside, so it is
 * told through the request's `ABORT_SIGNAL`, and its late response is dropped.
 */
export function timeout(ms: number): Middleware {
  checkInteger("The milliseconds of a timeout", ms, 1, LONGEST_DELAY);
  return (next) => {
    const limited = withTimeout(next, ms);
    // The end of the exchange is when the request's own signal is let go.
    return (request) =>
      request.extensions.has(EXCHANGE_END) || !request.extensions.has(ABORT_SIGNAL)
        ? limited(request)
        : callWithExchangeEnd(limited, request);
  };
}

function withTimeout(next: Handler, ms: number): Handler {
  return (request) => {
    const controller = new AbortController();
    const inner = request.with({});
    inner.extensions.setLazy(ABORT_SIGNAL, () => {
      const outer = request.extensions.get(ABORT_SIGNAL);
      // Node never frees a signal of AbortSignal.any() that has a listener and does not abort.
      const stop = outer && onAbort(outer, () => controller.abort(outer.reason));
      if (stop !== undefined) void request.extensions.get(EXCHANGE_END)?.then(stop);
      return controller.signal;
    });
    const result = next(inner);
    if (!isPending(result)) return result;
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        const message = `The handler gave no response in ${ms} ms. Make it faster, or raise the timeout.`;
        const error = new HttpError(message, { code: "timeout", status: 504 });
        reject(error);
        controller.abort(error);
        result.then((late) => Body.from(late.body).cancel(error)).catch(reject);
      }, ms);
      result.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  };
}
