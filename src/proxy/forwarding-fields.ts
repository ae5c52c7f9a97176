/** The fields in which proxies say where a request came from. */

import { isToken } from "../bytes/grammar.js";
import type { HeaderMap } from "../header/header-map.js";
import { HeaderValue } from "../header/header-value.js";
import { PEER } from "../message/peer.js";
import type { Request } from "../message/request.js";
import { quoteString } from "../typed-header/index.js";

// CGI, WSGI and Rack read "_" in a name as "-".
const FORWARDING_FIELD = /^(?:forwarded$|x[-_]forwarded(?:[-_]|$)|x[-_]real[-_]ip$)/;

/** Takes a name in lower case. */
export function isForwardingField(key: string): boolean {
  return (key[0] === "x" || key[0] === "f") && FORWARDING_FIELD.test(key);
}

function parameterValue(text: string): string {
  return isToken(text) ? text : quoteString(text);
}

/** Adds a member to a list, on one line, since many readers look at the first line alone. */
function extendList(headers: HeaderMap, name: string, member: string): void {
  const earlier = headers.combined(name);
  if (earlier === undefined) headers.append(name, member);
  else headers.set(name, HeaderValue.fromLatin1(earlier.isEmpty ? member : `${earlier}, ${member}`));
}

/** Records this hop (RFC 7239). `host` is the one that the client asked for. */
export function addForwardingFields(headers: HeaderMap, request: Request<unknown>, host: string | undefined): void {
  const peer = request.extensions.get(PEER);
  // A dual-stack socket reports an IPv4 client as ::ffff:a.b.c.d, and a link-local one with its zone.
  const address = peer?.address?.replace(/^::ffff:(?=\d+\.)|%.*/g, "") ?? "unknown";
  const node = parameterValue(address.includes(":") ? `[${address}]` : address);
  extendList(
    headers,
    "Forwarded",
    `for=${node}${host ? `;host=${parameterValue(host)}` : ""}${peer ? `;proto=${peer.scheme}` : ""}`,
  );
  extendList(headers, "X-Forwarded-For", address);
  if (host && !headers.has("x-forwarded-host")) headers.append("X-Forwarded-Host", host);
  if (peer && !headers.has("x-forwarded-proto")) headers.append("X-Forwarded-Proto", peer.scheme);
}
