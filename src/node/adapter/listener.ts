import type { IncomingMessage, ServerResponse } from "node:http";
import type { Http2ServerRequest, Http2ServerResponse } from "node:http2";
import type { Body, BodySource } from "../../body/body.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import { type ErrorListener, reportError, responseForFailure } from "../../handler/failure.js";
import { type Handler, SEND_INTERIM } from "../../handler/handler.js";
import { answer, blamingPeer, discard } from "../../handler/served.js";
import { invalidArgument, wrongType } from "../../internal/arguments.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Version } from "../../version/version.js";
import type { Carrier } from "./carrier.js";
import { Http1Carrier } from "./http1-carrier.js";
import { Http2Carrier } from "./http2-carrier.js";
import { writeInterim, writeResponse } from "./response-writer.js";

/** A listener for the `request` event of a `node:http`, `node:https` or `node:http2` server. */
export type NodeListener = (
  request: IncomingMessage | Http2ServerRequest,
  response: ServerResponse | Http2ServerResponse,
) => void;

/** Options for {@link toNodeListener}. */
export interface NodeListenerOptions {
  /** Hears of each failure that the client is not told about. Defaults to `console.error`. */
  onError?: ErrorListener | undefined;
}

function carrierFor(...[incoming, outgoing, state]: [...Parameters<NodeListener>, ExchangeState]): Carrier {
  if ("stream" in incoming && "stream" in outgoing) return new Http2Carrier(incoming, outgoing, state);
  if ("headersDistinct" in incoming && "assignSocket" in outgoing) return new Http1Carrier(incoming, outgoing, state);
  throw invalidArgument('The listener takes a request and its response. Add it to the "request" event.');
}

async function exchange(
  handler: Handler,
  carrier: Carrier,
  state: ExchangeState,
  onError: ErrorListener | undefined,
): Promise<void> {
  let request: Request<Body> | undefined;
  let response: Response<BodySource> | undefined;
  const fail = (error: unknown): void => {
    if (state.isOver) return;
    reportError(error, request, onError);
    state.abort(error);
    carrier.abort();
  };
  try {
    request = blamingPeer(400, () => carrier.receive());
    state.attach(request.extensions);
    if (request.version !== Version.HTTP_10)
      request.extensions.set(SEND_INTERIM, (interim) => writeInterim(carrier, state, interim));
    response = await answer(handler, request, state, onError);
    if (state.isOver) discard(response);
    else await writeResponse(carrier, state, response, fail);
  } catch (error) {
    if (response !== undefined) discard(response, error);
    if (carrier.isHeadSent || state.isOver) fail(error);
    else await writeResponse(carrier, state, responseForFailure(error, request, onError), fail).catch(fail);
  }
}

/**
 * A `Handler` as a listener for `node:http`, `node:https` and `node:http2`. Requests have `PEER`, `ABORT_SIGNAL`,
 * `EXCHANGE_END` and, except in HTTP/1.0, `SEND_INTERIM`.
 *
 * A handler that throws is answered for with 500. A body that fails aborts the connection or the HTTP/2 stream.
 *
 * @example
 * http2.createSecureServer({ key, cert, allowHTTP1: true }, toNodeListener(handler)).listen(8443);
 */
export function toNodeListener(handler: Handler, options: NodeListenerOptions = {}): NodeListener {
  if (typeof handler !== "function") throw wrongType("The handler", "a function", handler);
  const { onError } = options;
  return (incoming, outgoing) => {
    const state = new ExchangeState();
    void exchange(handler, carrierFor(incoming, outgoing, state), state, onError);
  };
}
