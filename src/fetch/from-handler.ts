import { Body, type BodySource } from "../body/body.js";
import { blamingPeer } from "../handler/failure.js";
import { ABORT_SIGNAL } from "../handler/handler.js";
import { checkDirectedHere } from "../handler/misdirected.js";
import { sizedBody } from "../handler/outgoing-content.js";
import { checkFunction } from "../internal/arguments.js";
import type { EffectiveUriOptions } from "../message/effective-uri.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";
import { canSniff, sniffZstd } from "./content-coding.js";
import { checkFetchObject } from "./refusal.js";
import { checkFetchMethod, keepAlive, toFetchRequest } from "./request.js";
import { fromFetchResponse, responseAround } from "./response.js";
import { isFailedFetch, upstreamFault } from "./upstream-fault.js";

/** While a body is in use, so is the request whose signal its source may be listening to. */
const requestsBehind = /* @__PURE__ */ new WeakMap<Body, globalThis.Request>();

async function receive(response: globalThis.Response): Promise<Response<Body>> {
  checkFetchObject("Response", response);
  const stream = response.body;
  let body: BodySource = stream ?? undefined;
  try {
    if (stream === null || stream.locked || !canSniff(response)) return fromFetchResponse(response);
    const sniffed = await sniffZstd(stream);
    body = sniffed.body;
    return responseAround(response, !sniffed.isZstd, (headers) => sizedBody(body, headers));
  } catch (error) {
    void Body.from(body).cancel(error);
    // Only a response that came from fetch has a URL, and a fault in that is another server's.
    throw response.url ? upstreamFault(error) : error;
  }
}

/**
 * A fetch handler, or `fetch` itself, as a `Handler`. `options` completes each URL, as for {@link toFetchRequest}. A
 * request that Fetch cannot hold is refused with `unrepresentable`: status 501 for its method, and otherwise 400.
 *
 * @example
 * await serve(fromFetchHandler(honoApp.fetch));
 */
export function fromFetchHandler(
  handler: (request: globalThis.Request) => globalThis.Response | Promise<globalThis.Response>,
  options: EffectiveUriOptions = {},
): (request: Request<BodySource>) => Promise<Response<Body>> {
  checkFunction("The fetch handler", handler);
  return async (request) => {
    const body = Body.from(request.body);
    blamingPeer(501, () => checkFetchMethod(request.method));
    checkDirectedHere(request, options.scheme);
    const sent = body === request.body ? request : request.with({ body });
    const converted = blamingPeer(400, () => toFetchRequest(sent, options));
    const release = keepAlive(converted, request.extensions.get(ABORT_SIGNAL));
    try {
      const response = await receive(await handler(converted));
      requestsBehind.set(response.body, converted);
      return response;
    } catch (error) {
      throw isFailedFetch(error, body) ? upstreamFault(error) : error;
    } finally {
      release?.();
    }
  };
}
