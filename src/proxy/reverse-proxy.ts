import { Body, type BodySource, hasFailedWith } from "../body/body.js";
import { acceptsOffer } from "../connection/upgrade.js";
import { HttpError } from "../error/http-error.js";
import { type ErrorListener, responseForFailure } from "../handler/failure.js";
import { ABORT_SIGNAL, type Handler } from "../handler/handler.js";
import { declaredLength, discard } from "../handler/outgoing-content.js";
import { wrongType } from "../internal/arguments.js";
import { isError, messageOf } from "../internal/built-ins.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";
import { forwardRequestBy } from "./forward-request.js";
import { forwardResponseAs } from "./forward-response.js";
import { answerAsLastHop, hopsLeft } from "./max-forwards.js";
import { type ForwardOptions, forwardingRules } from "./rules.js";

/** Options for {@link reverseProxy}. */
export interface ReverseProxyOptions extends ForwardOptions {
  /** Carries a request to the upstream, such as `(request) => client.send(request)`. */
  send: Handler;
  /** Hears why the upstream gave no response. The client learns only 502, 503 or 504. Defaults to `console.error`. */
  onError?: ErrorListener | undefined;
}

/** Why a response breaks the protocol, if it does. An upstream could otherwise open a tunnel that the rules had refused. */
function faultOf(request: Request<Body>, response: Response<BodySource>): string | undefined {
  const { code } = response.status;
  if (code === 101 && !acceptsOffer(request, response)) return "switched to a protocol that was not offered";
  return code === 205 && declaredLength(response.headers) ? "sent content in a 205 response" : undefined;
}

function checkResponse(request: Request<Body>, response: Response<BodySource>): void {
  const fault = faultOf(request, response);
  if (fault === undefined) return;
  discard(response);
  throw new HttpError(`The upstream ${fault}.`, { code: "unexpected-response", status: 502 });
}

/** Whether an error has a status already, or arose on this side: from a mistake in the request, or in its body's source. */
function hasOwnAnswer(error: unknown, { body }: Request<Body>): boolean {
  if (error instanceof HttpError) return error.status !== undefined || error.code !== "aborted";
  return body instanceof Body && hasFailedWith(body, error);
}

/** Any other error is the upstream's. */
function asGatewayError(error: unknown, request: Request<Body>): unknown {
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

/**
 * A handler that forwards every request to one upstream, and streams both bodies.
 *
 * @example
 * await serve(reverseProxy({ upstream: "http://127.0.0.1:9000", send: (request) => client.send(request) }));
 */
export function reverseProxy(options: ReverseProxyOptions): Handler {
  const rules = forwardingRules(options);
  const { send, onError } = options;
  if (typeof send !== "function")
    throw wrongType("send", "a function, such as (request) => client.send(request)", send);
  return async (request) => {
    try {
      if (hopsLeft(request) === 0) return answerAsLastHop(request);
      const forwarded = forwardRequestBy(request, rules);
      const response = await send(forwarded);
      checkResponse(forwarded, response);
      // A Client ends this body once the upload is complete. A server would not read it, and would cut the upload short.
      if (response.status.code === 204 && response.body instanceof Body && response.body.length === 0)
        return forwardResponseAs(response.with({ body: await response.body.bytes() }), rules.via);
      return forwardResponseAs(response, rules.via);
    } catch (error) {
      // A client that has left is no failure of the upstream's.
      const hasLeft = request.extensions.get(ABORT_SIGNAL)?.aborted;
      return responseForFailure(asGatewayError(error, request), request, hasLeft ? () => {} : onError);
    }
  };
}
