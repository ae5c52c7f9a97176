import type { Body } from "../body/body.js";
import { ExchangeState } from "../handler/exchange-state.js";
import { type ErrorListener, reportError, responseForFailure } from "../handler/failure.js";
import { type Handler, PEER } from "../handler/handler.js";
import { answer, blamingPeer, discard } from "../handler/served.js";
import { wrongType } from "../internal/arguments.js";
import type { Request } from "../message/request.js";
import { Method } from "../method/method.js";
import type { StreamWatcher } from "./content.js";
import { peerOf } from "./peer.js";
import { fromFetchRequest } from "./request.js";
import { convertResponse } from "./response.js";

/** What Bun, Deno and workerd call for each request. `context` is whatever the runtime passes second. */
export type FetchHandler = (request: globalThis.Request, context?: unknown) => Promise<globalThis.Response>;

/** Options for {@link toFetchHandler}. */
export interface ToFetchHandlerOptions {
  /** Hears of each failure that the client is not told about. Defaults to `console.error`. */
  onError?: ErrorListener | undefined;
}

/** The request as a server would have read it: a path as its target, and `Host`. */
function servedRequest(original: globalThis.Request, context: unknown): Request<Body> {
  const request = blamingPeer(400, () => fromFetchRequest(original));
  // Not lazy, since Deno forgets the address when the request is closed.
  request.extensions.set(PEER, peerOf(original, context));
  const { target } = request;
  if (target.form !== "absolute" || target.uri.authority === undefined) return request;
  request.headers.getOrInsert("host", target.uri.authority.hostAndPort);
  return request.with({ target: target.query === undefined ? target.path : `${target.path}?${target.query}` });
}

function follow(original: globalThis.Request, state: ExchangeState): void {
  // These name `original`, not its signal: a Request that is collected stops passing aborts on.
  const abort = (): void => state.abort(original.signal.reason);
  if (original.signal.aborted) abort();
  else original.signal.addEventListener("abort", abort);
  state.onEnd(() => original.signal.removeEventListener("abort", abort));
}

async function respond(
  handler: Handler,
  request: Request<Body>,
  state: ExchangeState,
  onError: ErrorListener | undefined,
): Promise<globalThis.Response> {
  const isHead = request.method === Method.HEAD;
  let isStreaming = false;
  const watcher: StreamWatcher = {
    opened(cancel) {
      isStreaming = true;
      state.onAbort(cancel);
    },
    ended: () => state.end(),
    cancelled: (reason) => state.abort(reason),
    failed(error) {
      reportError(error, request, onError);
      state.abort(error);
    },
  };
  const response = await answer(handler, request, state, onError);
  try {
    return convertResponse(response, isHead, watcher);
  } catch (error) {
    discard(response, error);
    isStreaming = false;
    return convertResponse(responseForFailure(error, request, onError), isHead);
  } finally {
    if (!isStreaming) state.end();
  }
}

/**
 * A `Handler` as a fetch handler, which never rejects. Requests have `PEER`, `ABORT_SIGNAL` and `EXCHANGE_END`.
 *
 * A handler that throws, or gives what Fetch cannot hold, is answered for with 500. A body that fails makes the
 * response's stream fail.
 *
 * @example
 * export default { fetch: toFetchHandler(handler) }; // Bun, Deno and workerd
 */
export function toFetchHandler(handler: Handler, options: ToFetchHandlerOptions = {}): FetchHandler {
  if (typeof handler !== "function") throw wrongType("The handler", "a function", handler);
  const { onError } = options;
  return async (original, context) => {
    let request: Request<Body>;
    try {
      request = servedRequest(original, context);
    } catch (error) {
      return convertResponse(responseForFailure(error, undefined, onError), original?.method === "HEAD");
    }
    const state = new ExchangeState();
    state.attach(request.extensions);
    follow(original, state);
    return respond(handler, request, state, onError);
  };
}
