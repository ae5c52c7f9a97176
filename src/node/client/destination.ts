import { fromByteString, toByteString } from "../../bytes/byte-string.js";
import { type HeaderMap, withFirstField } from "../../header/header-map.js";
import type { HeaderValue } from "../../header/header-value.js";
import { invalidArgument } from "../../internal/arguments.js";
import { type Request, requestOf } from "../../message/request.js";
import { Method } from "../../method/method.js";
import { type AbsoluteTarget, pathAndQueryBytes, RequestTarget, toOriginForm } from "../../uri/request-target.js";
import { layoutOf, Uri, type UriInput } from "../../uri/uri.js";
import { hasUserinfo } from "../../uri/uri-syntax.js";
import type { PeerRole } from "../transport/failures.js";

export const SERVER: PeerRole = { name: "server", failed: 502, slow: 504 };

/** The way to an origin through a proxy's CONNECT. */
export interface Tunnel {
  readonly proxy: Origin;
  readonly authorization: HeaderValue | undefined;
}

/** Where a connection goes. */
export interface Origin {
  /** The same for all requests that can share a connection. */
  readonly key: string;
  readonly isSecure: boolean;
  readonly hostname: string;
  readonly port: number;
  readonly peer: PeerRole;
  readonly isProxy: boolean;
  readonly tunnel: Tunnel | undefined;
}

export type Route<T> = [origin: Origin, sent: Request<T>];

export function addressOf({ hostname, port }: Origin): string {
  return `${hostname.includes(":") ? `[${hostname}]` : hostname}:${port}`;
}

/** The origins that were used lately, by how they were written. */
const recentOrigins = new Map<string, Origin>();
const MOST_RECENT_ORIGINS = 256;

export function originOf(uri: Uri): Origin {
  const layout = layoutOf(uri);
  // A password is not kept.
  if (hasUserinfo(layout)) return readOrigin(uri);
  const written = layout.bytes.slice(0, layout.pathStart);
  const known = recentOrigins.get(written);
  if (known !== undefined) return known;
  // A slice would keep the whole target alive.
  const copy = toByteString(fromByteString(written));
  const origin = readOrigin(Uri.from(copy));
  if (recentOrigins.size >= MOST_RECENT_ORIGINS) recentOrigins.clear();
  recentOrigins.set(copy, origin);
  return origin;
}

function readOrigin(uri: Uri): Origin {
  const { scheme, authority, effectivePort: port } = uri;
  if ((scheme !== "http" && scheme !== "https") || !authority?.host || port === undefined) {
    throw invalidArgument("A Client connects to http and https URIs that have a host.");
  }
  const written = authority.hostname.toLowerCase();
  if (written.includes("%"))
    throw invalidArgument("A host to connect to must be ASCII. Pass a URL, which converts it.");
  const key = `${scheme} ${written} ${port}`;
  return {
    key,
    isSecure: scheme === "https",
    hostname: written,
    port,
    peer: SERVER,
    isProxy: false,
    tunnel: undefined,
  };
}

/** A copy, so that what is sent stays as it was, however long the request waits for a connection. */
function withHost<T>(request: Request<T>, uri: Uri): HeaderMap {
  if (request.headers.has("host")) return request.headers.clone();
  return withFirstField(request.headers, "Host", uri.authority?.hostAndPort ?? "");
}

/** Where a request goes, and the form in which it is sent there (RFC 9112 3.2). */
export function route<T>(request: Request<T>, via: UriInput | undefined): Route<T> {
  const { target } = request;
  if (via !== undefined) {
    const uri = Uri.from(via);
    const namesHost = target.form === "absolute" || target.form === "authority";
    return [originOf(uri), namesHost ? request : request.with({ headers: withHost(request, uri) })];
  }
  if (target.form !== "absolute")
    throw invalidArgument(
      "The request's target must be absolute, such as http://host/path, or send() needs { origin }.",
    );
  const origin = originOf(target.uri);
  const { method, version, body, trailers } = request;
  const sent = originFormOf(method, target);
  const headers = withHost(request, target.uri);
  const extensions = request.extensions.clone();
  return [origin, requestOf({ method, target: sent, version, headers, body, trailers, extensions })];
}

function originFormOf(method: Method, target: AbsoluteTarget): RequestTarget {
  return method === Method.OPTIONS && pathAndQueryBytes(target) === "" ? RequestTarget.from("*") : toOriginForm(target);
}
