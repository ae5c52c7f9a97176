/** The fields in which proxies say where a request came from. */

import { isToken } from "../bytes/grammar.js";
import { type FieldLine, fieldLine } from "../header/field-line.js";
import { appendLine, deleteFields, type HeaderMap } from "../header/header-map.js";
import { HeaderValue } from "../header/header-value.js";
import { PEER, type Peer } from "../message/peer.js";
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
function extendList(headers: HeaderMap, line: FieldLine): void {
  const earlier = headers.combined(line.key);
  if (earlier === undefined) {
    appendLine(headers, line);
    return;
  }
  const list = earlier.isEmpty ? line.value : HeaderValue.fromLatin1(`${earlier}, ${line.value}`);
  headers.set(line.spelling, list.withSensitive(earlier.isSensitive));
}

/** What this hop says of a client. */
interface Hop {
  readonly host: string | undefined;
  /** Members of lists that each proxy adds to. */
  readonly members: readonly FieldLine[];
  /** Fields that only the first proxy sets. */
  readonly firsts: readonly FieldLine[];
}

function describeHop(peer: Peer | undefined, host: string | undefined): Hop {
  // A dual-stack socket reports an IPv4 client as ::ffff:a.b.c.d, and a link-local one with its zone.
  const address = peer?.address?.replace(/^::ffff:(?=\d+\.)|%.*/g, "") ?? "unknown";
  const node = parameterValue(address.includes(":") ? `[${address}]` : address);
  const element = `for=${node}${host ? `;host=${parameterValue(host)}` : ""}${peer ? `;proto=${peer.scheme}` : ""}`;
  const firsts: FieldLine[] = [];
  if (host) firsts.push(fieldLine("X-Forwarded-Host", host));
  if (peer) firsts.push(fieldLine("X-Forwarded-Proto", peer.scheme));
  return { host, members: [fieldLine("Forwarded", element), fieldLine("X-Forwarded-For", address)], firsts };
}

/** The requests of one connection share a frozen peer, and nearly always a host. */
const lastHops = /* @__PURE__ */ new WeakMap<Peer, Hop>();

function hopOf(peer: Peer | undefined, host: string | undefined): Hop {
  const last = peer && lastHops.get(peer);
  if (last !== undefined && last.host === host) return last;
  const hop = describeHop(peer, host);
  if (peer && Object.isFrozen(peer)) lastHops.set(peer, hop);
  return hop;
}

/**
 * Records this hop (RFC 7239). `host` is the one that the client asked for. Unless the client is trusted, what it said
 * in such fields is dropped.
 */
export function addForwardingFields(
  headers: HeaderMap,
  request: Request<unknown>,
  host: string | undefined,
  isTrusted: boolean,
): void {
  const { members, firsts } = hopOf(request.extensions.get(PEER), host);
  if (!isTrusted) deleteFields(headers, isForwardingField);
  for (const line of members) {
    if (isTrusted) extendList(headers, line);
    else appendLine(headers, line);
  }
  for (const line of firsts) if (!(isTrusted && headers.has(line.key))) appendLine(headers, line);
}
