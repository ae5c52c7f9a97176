/** Knowing when a response has been sent, where no server says so. */
import { Body, type BodySource, EXCHANGE_END, type Handler } from "../body/index.js";
import { isStreamed } from "../body/streamed.js";
import type { Request, Response } from "../index.js";
import { andThen, type Eventual, isPending } from "../internal/eventual.js";

/** The same bytes, with a call when they end, fail or are cancelled. */
function watched(body: Body, end: () => void): Body {
  const chunks = body[Symbol.asyncIterator]();
  const iterator: AsyncIterator<Uint8Array> = {
    async next() {
      let result: IteratorResult<Uint8Array> | undefined;
      try {
        result = await chunks.next();
        return result;
      } finally {
        if (result === undefined || result.done) end();
      }
    },
    async return() {
      await body.cancel();
      end();
      return { done: true, value: undefined };
    },
  };
  return Body.from({ [Symbol.asyncIterator]: () => iterator }, { length: body.length });
}

/** Runs some work, and tells `listener` if it throws or rejects. The failure still goes to the caller. */
export function onFailure<T>(work: () => Eventual<T>, listener: (error: unknown) => void): Eventual<T> {
  const passOn = (error: unknown): never => {
    listener(error);
    throw error;
  };
  try {
    const result = work();
    return isPending(result) ? Promise.resolve(result).catch(passOn) : result;
  } catch (error) {
    return passOn(error);
  }
}

/** Calls a handler with an `EXCHANGE_END`: the end of a streamed body, or else the caller's next turn. */
export function callWithExchangeEnd(handler: Handler, given: Request<Body>): Eventual<Response<BodySource>> {
  let hasEnded = false;
  let wake: (() => void) | undefined;
  const end = (): void => {
    hasEnded = true;
    if (wake !== undefined) setTimeout(wake, 0);
  };
  const request = given.with({});
  request.extensions.setLazy(
    EXCHANGE_END,
    () =>
      new Promise<void>((resolve) => {
        wake = resolve;
        if (hasEnded) end();
      }),
  );
  const watch = (response: Response<BodySource>): Response<BodySource> => {
    const body = isStreamed(response.body) ? Body.from(response.body) : undefined;
    if (body !== undefined && !body.isUsed) return response.with({ body: watched(body, end) });
    end();
    return response;
  };
  return onFailure(() => andThen(handler(request), watch), end);
}
