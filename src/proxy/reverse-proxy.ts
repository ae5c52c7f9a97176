import { Body, type BodySource } from "../body/body.js";
import { type ErrorListener, reportError, responseForFailure } from "../handler/failure.js";
import { ABORT_SIGNAL, type Handler } from "../handler/handler.js";
import { checkFunction, checkKeys, invalidArgument, readLimit, wrongType } from "../internal/arguments.js";
import { ignore } from "../internal/ignore.js";
import type { Request } from "../message/request.js";
import type { Response } from "../message/response.js";
import type { UriInput } from "../uri/uri.js";
import { Version } from "../version/version.js";
import { tryInTurn } from "./failover.js";
import { forwardRequestBy, requestedHost } from "./forward-request.js";
import { forwardResponseAs } from "./forward-response.js";
import { answerAsLastHop, hopsLeft } from "./max-forwards.js";
import { publicBaseOf, readPublicBase } from "./public-base.js";
import { rewriteLocations } from "./rewrite-location.js";
import { Rotation } from "./rotation.js";
import { type ForwardOptions, forwardingRules } from "./rules.js";
import { readUpstream, type Upstream } from "./upstream.js";
import { asGatewayError, checkResponse, locally } from "./upstream-failure.js";

/** Options for {@link reverseProxy}. */
export interface ReverseProxyOptions extends Omit<ForwardOptions, "upstream"> {
  /**
   * Where requests go: an http or https origin, and a path to put before each target, if any. The members of a list take
   * turns, and a request moves on to the next only where none of it was sent. A function chooses for each request.
   */
  upstream: UriInput | readonly UriInput[] | ((request: Request<Body>) => UriInput | Promise<UriInput>);
  /** Carries a request to the upstream, such as `(request) => client.send(request)`. */
  send: Handler;
  /** For how many milliseconds a member of a list is passed over once it could not be reached. 10 s. */
  restTime?: number | undefined;
  /**
   * Maps the upstream's origin and prefix to the proxy's, in `Location` and in a cookie's `Domain` and `Path`. With `true`,
   * those come from the request and from where an app mounts the proxy. A path or a URL says where clients reach it.
   */
  rewriteLocation?: boolean | UriInput | undefined;
  /** Hears why an upstream gave no response. The client learns only 502, 503 or 504. Defaults to `console.error`. */
  onError?: ErrorListener | undefined;
}

const OPTIONS: readonly (keyof ReverseProxyOptions)[] = [
  "upstream",
  "send",
  "restTime",
  "rewriteLocation",
  "preserveHost",
  "trustForwarded",
  "upgrades",
  "via",
  "onError",
];

/** `Array.isArray` does not narrow a readonly array. */
const isList = (given: unknown): given is readonly UriInput[] => Array.isArray(given);

/** The upstreams that are known before any request. */
function readMembers(given: ReverseProxyOptions["upstream"]): Upstream[] {
  if (typeof given === "function") return [];
  if (!isList(given)) return [readUpstream("The upstream", given)];
  if (given.length === 0) throw invalidArgument("The list in upstream is empty. Give at least one URL.");
  return Array.from(given, (member, at) => readUpstream(`upstream[${at}]`, member));
}

/** What to do where an upstream gave no response. */
type Recovery = (error: unknown, request: Request<Body>) => Response<BodySource>;

const rethrow: Recovery = (error) => {
  throw error;
};

/**
 * A handler that forwards every request to an upstream, and streams both bodies.
 *
 * @example
 * await serve(reverseProxy({ upstream: "http://127.0.0.1:9000", send: (request) => client.send(request) }));
 */
export function reverseProxy(options: ReverseProxyOptions): Handler {
  const rules = forwardingRules(options);
  checkKeys("The options of reverseProxy", options, OPTIONS);
  const { upstream: given, send, onError, rewriteLocation = false } = options;
  const members = readMembers(given);
  const restTime = readLimit("restTime", options.restTime, 10_000);
  const fixedBase = typeof rewriteLocation === "boolean" ? {} : readPublicBase("rewriteLocation", rewriteLocation);
  if (typeof send !== "function")
    throw wrongType("send", "a function, such as (request) => client.send(request)", send);
  if (onError !== undefined) checkFunction("onError", onError);

  const rewrite = ({ headers }: Response<BodySource>, request: Request<Body>, upstream: Upstream): void =>
    rewriteLocations(headers, () => ({
      upstream,
      members,
      keptHost: rules.preserveHost ? requestedHost(request) : undefined,
      base: publicBaseOf(request, fixedBase, rules.isTrusted(request)),
    }));

  // A client that has left is no failure of the upstream's.
  const answer: Recovery = (error, request) =>
    responseForFailure(error, request, request.extensions.get(ABORT_SIGNAL)?.aborted ? ignore : onError);
  const answerAsGateway: Recovery = (error, request) => answer(asGatewayError(error, request), request);

  // It takes `recover`, and does not just reject, so that a single upstream needs no second promise.
  const relay = async (
    request: Request<Body>,
    upstream: Upstream,
    recover: Recovery,
  ): Promise<Response<BodySource>> => {
    try {
      if (hopsLeft(request) === 0) return answerAsLastHop(request);
      const forwarded = locally(() => forwardRequestBy(request, rules, upstream));
      let response = await send(forwarded);
      checkResponse(forwarded, response);
      // A Client ends this body once the upload is complete. A server would not read it, and would cut the upload short.
      if (response.status.code === 204 && response.body instanceof Body && response.body.length === 0)
        response = response.with({ body: await response.body.bytes() });
      let passed = forwardResponseAs(response, rules.via);
      // RFC 9110 6.5.1: trailers that were not announced are dropped where a length leaves no way to send them.
      if (
        response.version === Version.HTTP_2 &&
        request.version !== Version.HTTP_2 &&
        passed.headers.has("content-length")
      )
        passed = passed.with({ trailers: undefined });
      if (rewriteLocation !== false) locally(() => rewrite(passed, request, upstream));
      return passed;
    } catch (error) {
      return recover(error, request);
    }
  };

  if (typeof given === "function") {
    return async (request) => {
      try {
        const upstream = readUpstream("What the upstream function gave", await given(request));
        return await relay(request, upstream, answerAsGateway);
      } catch (error) {
        return answer(error, request);
      }
    };
  }
  const [first] = members;
  if (first !== undefined && members.length === 1) return (request) => relay(request, first, answerAsGateway);

  const rotation = new Rotation(members, restTime);
  const attempt = (request: Request<Body>, member: Upstream) => relay(request, member, rethrow);
  return async (request) => {
    try {
      // The proxy's own answer must not count as a member's.
      if (hopsLeft(request) === 0) return answerAsLastHop(request);
      const onSkip = (error: unknown): void => reportError(asGatewayError(error, request), request, onError);
      return await tryInTurn(request, rotation, attempt, onSkip);
    } catch (error) {
      return answerAsGateway(error, request);
    }
  };
}
