import { offersUpgrade } from "../../connection/upgrade.js";
import type { Request } from "../../message/request.js";
import { targetBytes, targetFromBytes } from "../../uri/request-target.js";
import { Uri, type UriInput } from "../../uri/uri.js";
import { addressOf, type Origin, originOf, type Route, route, SERVER } from "./destination.js";
import type { ForwardProxy, ProxyChooser } from "./forward-proxy.js";

function proxyOrigin({ uri }: ForwardProxy): Origin {
  const origin = originOf(uri);
  const peer = { ...SERVER, name: `proxy ${addressOf(origin)}` };
  return { ...origin, key: `proxy ${origin.key}`, peer, isProxy: true };
}

/** Whether a request may take its connection over, which only HTTP/1.1 from end to end allows. */
export function mayTakeConnection(request: Request<unknown>): boolean {
  return request.target.form === "authority" || offersUpgrade(request);
}

/** As `route`, for a client that has the `proxy` option. `isHttp2` says that the origin is to be spoken to in HTTP/2. */
export function routeByProxy<T>(
  request: Request<T>,
  via: UriInput | undefined,
  choose: ProxyChooser,
  isHttp2: boolean,
): Route<T> {
  const [origin, direct] = route(request, via);
  const { target } = direct;
  const uri = via === undefined && request.target.form === "absolute" ? request.target.uri : Uri.from(via ?? "");
  const proxy = choose(uri);
  // With such a target the origin is itself a proxy, and the request's credentials are meant for it.
  const isForNextProxy = target.form === "absolute" || target.form === "authority";
  const headers = direct.headers.clone();
  const own = isForNextProxy ? undefined : headers.get("proxy-authorization");
  if (own !== undefined) headers.delete("proxy-authorization");
  if (proxy === undefined) return [origin, direct.with({ headers })];

  const authorization = own?.withSensitive() ?? proxy.authorization;
  if (origin.isSecure || isHttp2 || isForNextProxy || mayTakeConnection(request)) {
    const tunnel = { proxy: proxyOrigin(proxy), authorization };
    // A tunnel that one user was granted is not lent to another.
    const key = `${origin.key} ${tunnel.proxy.key} ${authorization?.toString() ?? ""}`;
    return [{ ...origin, key, tunnel }, direct.with({ headers })];
  }
  if (authorization !== undefined) headers.set("Proxy-Authorization", authorization);
  // RFC 9112 3.2.2 and 3.2.4. The target is put together again, since userinfo is never sent.
  const path = target.form === "asterisk" ? "" : targetBytes(target);
  const absolute = targetFromBytes(`http://${uri.authority?.hostAndPort}${path}`);
  return [proxyOrigin(proxy), direct.with({ target: absolute, headers })];
}
