/** Maps the upstream's own origin and prefix to the public ones. It works on bytes, so that all others stay as they are. */
import { equalsIgnoringCase } from "../bytes/ascii.js";
import type { HeaderMap } from "../header/header-map.js";
import { HeaderName } from "../header/header-name.js";
import { HeaderValue } from "../header/header-value.js";
import { escapeHighBytes, normalizeEscapes } from "../uri/percent-encoding.js";
import { Uri } from "../uri/uri.js";
import type { PublicBase } from "./public-base.js";
import type { Upstream } from "./upstream.js";

/** Both sides of one exchange. */
export interface Mapping {
  /** The upstream that answered. */
  readonly upstream: Upstream;
  /** All of its list, since one member may name another. */
  readonly members: readonly Upstream[];
  /** The client's `Host`, where the upstream was sent that. */
  readonly keptHost: string | undefined;
  readonly base: PublicBase;
}

/** An http, https or scheme-relative reference, or one that is an absolute path (RFC 3986 4.2). */
const REFERENCE = /^(?:(?:(https?):)?\/\/([^/?#\\]*@)?([^/?#]*))?(\/[^?#]*)?([?#].*)?$/is;
/** A browser skips tabs and reads "\" as "/", so it takes each of these paths for a host. */
const READS_AS_HOST = /^\/\t*[/\\]/;
/** The two attributes, with the blanks that a browser ignores around their names (RFC 6265 5.2). */
const SCOPE_ATTRIBUTE = /(;[ \t]*(domain|path)[ \t]*=[ \t]*)([^;]*[^; \t])?/gi;

const withoutPort = (host: string): string => host.replace(/:\d*$/, "");
const plainPath = (path: string): string => normalizeEscapes(escapeHighBytes(path));

/** An origin in a form that can be compared, whatever its case and default port. */
function originKey(scheme: string, host: string): string | undefined {
  const uri = Uri.tryFrom(`${scheme}://${host}`);
  return uri && `${uri.scheme} ${uri.host?.toLowerCase()} ${uri.effectivePort}`;
}

/** The origins by which an upstream may know itself. It builds them from its own address and the fields it was sent. */
function originsOf({ scheme, host }: Upstream, { keptHost, base }: Mapping): (string | undefined)[] {
  const port = host.slice(withoutPort(host).length);
  const origins = [originKey(scheme, host)];
  // It may obey X-Forwarded-Proto. Without a port, though, the other scheme is another server.
  if (port !== "") origins.push(originKey(base.scheme, host));
  if (keptHost === undefined) return origins;
  origins.push(originKey(scheme, keptHost), originKey(base.scheme, keptHost));
  return port === "" ? origins : [...origins, originKey(scheme, withoutPort(keptHost) + port)];
}

/** What follows a prefix that ends at a segment's boundary, or `undefined` where the path is not under it. */
function pathAfter(prefix: string, path: string): string | undefined {
  const head = path.split("/", prefix.split("/").length).join("/");
  return plainPath(head) === plainPath(prefix) ? path.slice(head.length) : undefined;
}

/** Whether dot segments lead above the start of a path (RFC 3986 5.2.4). */
function climbsOut(path: string): boolean {
  let depth = 0;
  for (const segment of plainPath(path).split("/").slice(1)) {
    if (segment !== ".") depth += segment === ".." ? -1 : 1;
    if (depth < 0) return true;
  }
  return false;
}

function publicPath({ prefix }: Upstream, path: string, base: PublicBase): string | undefined {
  const rest = pathAfter(prefix, path);
  if (rest === undefined || (prefix !== "" && climbsOut(rest))) return undefined;
  return base.prefix + rest || (path === "" ? "" : "/");
}

/** A path as a reference of its own. A dot segment keeps "//x" from naming the host x. */
function pathReference(path: string): string {
  return READS_AS_HOST.test(path) ? `/.${path}` : path || "/";
}

function mapLocation(location: string, mapping: Mapping): string {
  const { upstream, members, base } = mapping;
  const [, scheme, userinfo = "", host, path = "", tail = ""] = REFERENCE.exec(location) ?? [];
  if (host === undefined) {
    const mapped = path === "" || READS_AS_HOST.test(path) ? undefined : publicPath(upstream, path, base);
    return mapped === undefined ? location : pathReference(mapped) + tail;
  }
  for (const member of [upstream, ...members]) {
    const named = originKey(scheme ?? member.scheme, host);
    const isOwn = named !== undefined && originsOf(member, mapping).includes(named);
    const mapped = isOwn ? publicPath(member, path, base) : undefined;
    if (mapped === undefined) continue;
    if (base.host === undefined) return pathReference(mapped) + tail;
    return `${scheme === undefined ? "" : `${base.scheme}:`}//${userinfo}${base.host}${mapped}${tail}`;
  }
  return location;
}

/** RFC 6265 5.2.3: case and a leading dot mean nothing. */
function mapCookieDomain(domain: string, { upstream, members, keptHost, base }: Mapping): string {
  const dot = domain.startsWith(".") ? "." : "";
  const isNamed = (host: string | undefined): boolean =>
    host !== undefined && equalsIgnoringCase(dot + withoutPort(host), domain);
  const isOwn = isNamed(keptHost) || [upstream, ...members].some(({ host }) => isNamed(host));
  return isOwn && base.host !== undefined && !isNamed(base.host) ? dot + withoutPort(base.host) : domain;
}

function mapCookiePath(path: string, { upstream, base }: Mapping): string {
  // RFC 6265 5.2.4: a browser ignores any other path.
  if (!path.startsWith("/")) return path;
  const prefix = base.prefix.replaceAll(";", "%3B");
  const rest = pathAfter(upstream.prefix, path);
  // RFC 6265 5.1.4: "/shop/" would leave out "/shop", which is the upstream's "/" too.
  if (rest !== undefined) return (path === "/" ? prefix : prefix + rest) || "/";
  // A cookie for more than the upstream's prefix must still come back with every request.
  const covers = (other: string): boolean => pathAfter(path.replace(/\/$/, ""), other) !== undefined;
  return covers(upstream.prefix) && !covers(base.prefix) ? prefix || "/" : path;
}

function mapCookie(cookie: string, mapping: Mapping): string {
  // A browser refuses a cookie with this prefix unless it has Path=/ and no Domain.
  if (/^__Host-/i.test(cookie)) return cookie;
  return cookie.replace(SCOPE_ATTRIBUTE, (_, start: string, name: string, value = "") => {
    return start + (equalsIgnoringCase("path", name) ? mapCookiePath : mapCookieDomain)(value, mapping);
  });
}

/** Rewrites `Location` and `Set-Cookie` in place. `findMapping` is called only where there is one of them. */
export function rewriteLocations(headers: HeaderMap, findMapping: () => Mapping): void {
  if (!headers.has(HeaderName.LOCATION) && !headers.has(HeaderName.SET_COOKIE)) return;
  const mapping = findMapping();
  headers.mapValues((value, name) => {
    const isLocation = name.equals(HeaderName.LOCATION);
    if (!isLocation && !name.equals(HeaderName.SET_COOKIE)) return value;
    const bytes = value.toString();
    const mapped = isLocation ? mapLocation(bytes, mapping) : mapCookie(bytes, mapping);
    return mapped === bytes ? value : HeaderValue.fromLatin1(mapped);
  });
}
