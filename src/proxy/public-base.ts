/** Where clients reach the proxy, which is what the upstream's links and cookies must name. */
import { trimBlanks } from "../bytes/ascii.js";
import { invalidArgument } from "../internal/arguments.js";
import { builtInKey } from "../message/built-in-key.js";
import { PEER } from "../message/peer.js";
import type { Request } from "../message/request.js";
import { Forwarded, tryReadHeader } from "../typed-header/index.js";
import type { UriInput } from "../uri/uri.js";
import { requestedHost } from "./forward-request.js";
import { prefixOf, readUpstream, readUri } from "./upstream.js";

/** The key that hopwire/app exports as `MOUNT_PATH`. Built-in keys of one name are one key. */
const MOUNT_PATH = /* @__PURE__ */ builtInKey<string>("mount path");

/** Narrower than a URI's host, which may hold a ";" and so could add an attribute to a cookie. */
const PLAIN_HOST = /^(?:[\w.-]+|\[[\da-f:.]+\])(?::\d{1,5})?$/i;

export interface PublicBase {
  readonly scheme: string;
  /** With any port. It is `undefined` where the client named no usable one. */
  readonly host: string | undefined;
  /** Without a slash at the end. */
  readonly prefix: string;
}

/** The parts that an option fixes: a path, or an origin with any path. */
export function readPublicBase(subject: string, given: UriInput): Partial<PublicBase> {
  const uri = readUri(subject, given);
  if (uri.scheme !== undefined) {
    const { scheme, host, prefix } = readUpstream(subject, uri);
    return prefix === "" ? { scheme, host } : { scheme, host, prefix };
  }
  if (uri.authority === undefined && uri.path.startsWith("/")) return { prefix: prefixOf(subject, uri) };
  throw invalidArgument(`${subject} must be a path such as /shop, or a URL such as https://example.com/shop.`);
}

/** What the first of the proxies in front was asked for. */
function forwardedAs({ headers }: Request<unknown>, part: "proto" | "host"): string | undefined {
  const [first = ""] = headers.get(`x-forwarded-${part}`)?.toString().split(",") ?? [];
  return trimBlanks(first) || tryReadHeader(headers, Forwarded)?.[0]?.[part];
}

function schemeOf(request: Request<unknown>, isTrusted: boolean): string {
  const { target, extensions } = request;
  const claimed = isTrusted ? forwardedAs(request, "proto")?.toLowerCase() : undefined;
  // Some proxies name the scheme of a WebSocket, whose handshake is HTTP all the same.
  if (claimed !== undefined && /^(?:http|ws)s?$/.test(claimed)) return claimed.replace("ws", "http");
  return extensions.get(PEER)?.scheme ?? (target.form === "absolute" ? target.uri.scheme : undefined) ?? "http";
}

function hostOf(request: Request<unknown>, isTrusted: boolean): string | undefined {
  const hosts = [isTrusted ? forwardedAs(request, "host") : undefined, requestedHost(request)];
  return hosts.find((host) => host !== undefined && PLAIN_HOST.test(host));
}

/** What `fixed` leaves open comes from the request. */
export function publicBaseOf(request: Request<unknown>, fixed: Partial<PublicBase>, isTrusted: boolean): PublicBase {
  return {
    scheme: fixed.scheme ?? schemeOf(request, isTrusted),
    host: fixed.host ?? hostOf(request, isTrusted),
    prefix: fixed.prefix ?? request.extensions.get(MOUNT_PATH) ?? "",
  };
}
