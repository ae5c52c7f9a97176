import { sensitiveHeaders } from "node:http2";
import { parseConnectionHeader } from "../../connection/connection-header.js";
import { HttpError } from "../../error/http-error.js";
import { declaredLength, withoutChunking } from "../../handler/outgoing-content.js";
import type { HeaderMapInput } from "../../header/header-input.js";
import { HeaderMap } from "../../header/header-map.js";
import { formMismatch } from "../../http1/framing-fields.js";
import { messageOf } from "../../internal/built-ins.js";
import type { EffectiveUriOptions } from "../../message/effective-uri.js";
import { Request } from "../../message/request.js";
import { Response } from "../../message/response.js";
import { targetBytes } from "../../uri/request-target.js";
import type { Http2Headers } from "./from-http2.js";

/** RFC 9113 8.2.2. Node refuses `HTTP2-Settings` too. */
const CONNECTION_SPECIFIC = ["connection", "http2-settings", "keep-alive", "proxy-connection", "te", "upgrade"];
/** Lists that Node takes on one line only. */
const ONE_LINE_LISTS = ["content-encoding", "content-language", "if-match", "if-none-match"];
/** Fields of one value, which Node takes on one line only, and which real servers and clients repeat all the same. */
const SINGLE_VALUED = new Set(
  `access-control-allow-credentials access-control-max-age access-control-request-method age authorization
  content-location content-md5 content-range content-type date dnt etag expires from if-modified-since if-range
  if-unmodified-since last-modified location max-forwards proxy-authorization range referer retry-after tk
  upgrade-insecure-requests user-agent x-content-type-options`.split(/\s+/),
);
/** Each of these names one thing, and two values that were joined could be read as naming a third. */
const NEVER_JOINED = ["authorization", "content-location", "etag", "location", "proxy-authorization"];
/** Node drops a line that begins or ends with whitespace, so a cookie that has any there stays with its neighbour. */
const BETWEEN_COOKIES = /(?<=[^ \t]); (?=[^ \t])/;

function unrepresentable(what: string, remedy: string): HttpError {
  return new HttpError(`node:http2 cannot send ${what}. ${remedy}`, { code: "unrepresentable" });
}

function endToEndFields(given: HeaderMap): HeaderMap {
  const fields = withoutChunking(given);
  for (const name of [...CONNECTION_SPECIFIC, ...parseConnectionHeader(given).hopByHop]) fields.delete(name);
  if (given.list("te").some((member) => member.toString().toLowerCase() === "trailers")) fields.set("te", "trailers");
  return fields;
}

function linesOf(fields: HeaderMap, name: string): string[] {
  if (name === "content-length") return [String(declaredLength(fields))];
  // RFC 9113 8.2.3: each cookie goes on a line of its own.
  if (name === "cookie") return String(fields.combined(name)).split(BETWEEN_COOKIES);
  if (ONE_LINE_LISTS.includes(name)) return [String(fields.combined(name))];
  const lines = fields.getAll(name).map(String);
  if (lines.length === 1 || !SINGLE_VALUED.has(name)) return lines;
  const values = [...new Set(lines)].filter((line) => line !== "");
  // RFC 9110 5.3: joining lines with commas does not change what a message means.
  return values.length > 1 && NEVER_JOINED.includes(name) ? values : [values.join(", ")];
}

function headerObject(pseudoHeaders: Http2Headers, given: HeaderMap, sensitive: string[] = []): Http2Headers {
  const fields = endToEndFields(given);
  // Without a prototype, __proto__ is an ordinary name.
  const headers: Http2Headers = Object.assign(Object.create(null), pseudoHeaders, { [sensitiveHeaders]: sensitive });
  for (const key of fields.keys()) {
    const name = key.toString();
    const lines = linesOf(fields, name);
    headers[name] = lines.length === 1 ? lines[0] : lines;
    if (fields.getAll(name).some((value) => value.isSensitive)) sensitive.push(name);
  }
  return headers;
}

function pathOf({ target }: Request<unknown>): string {
  if (target.form !== "absolute") return targetBytes(target);
  const rest = targetBytes(target).replace(/^[^:]*:\/\/[^/?]*/, "");
  return rest.startsWith("/") ? rest : `/${rest}`;
}

/** RFC 9113 8.3.1 and 8.5. */
function requestHeaders(request: Request<unknown>, options: EffectiveUriOptions): Http2Headers {
  const { method, target } = request;
  const mismatch = formMismatch(method, target);
  if (mismatch !== undefined)
    throw new HttpError(`${mismatch}. Change the target or the method.`, { code: "invalid-target" });
  const fields = request.headers.clone();
  const pseudoHeaders: Http2Headers = { ":method": method.toString() };
  // What the request does not say, the session that sends it fills in.
  if (target.form === "absolute" || target.form === "authority" || fields.has("host") || options.defaultAuthority) {
    const { authority } = request.uri(options);
    if (authority === undefined) throw unrepresentable("a URI without a host", "Give the target one.");
    pseudoHeaders[":authority"] = authority.hostAndPort;
  }
  if (target.form !== "authority") {
    const scheme = target.form === "absolute" ? target.uri.scheme : options.scheme;
    if (scheme !== undefined) pseudoHeaders[":scheme"] = scheme;
    pseudoHeaders[":path"] = pathOf(request);
  }
  const sensitive = fields.get("host")?.isSensitive ? [":authority"] : [];
  fields.delete("host");
  return headerObject(pseudoHeaders, fields, sensitive);
}

/**
 * A header object for `node:http2`: the head of a request or response with its pseudo-headers, or fields alone, as for
 * trailers. Cookies are split, connection-specific fields are removed, and sensitive values go never-indexed.
 *
 * `options` gives a request the `:scheme` and `:authority` that it lacks; otherwise Node takes the session's. Throws
 * `unrepresentable` for status 101 or one above 599.
 *
 * @example
 * const stream = session.request(toHttp2Headers(request));
 */
export function toHttp2Headers(
  source: Request<unknown> | Response<unknown> | HeaderMapInput,
  options: EffectiveUriOptions = {},
): Http2Headers {
  if (source instanceof Request) return requestHeaders(source, options);
  if (!(source instanceof Response)) return headerObject({}, new HeaderMap(source));
  const { code } = source.status;
  if (code === 101 || code > 599) throw unrepresentable(`status ${code}`, "Use 100 to 599, other than 101.");
  return headerObject({ ":status": code }, source.headers);
}

/** Runs a call that hands fields to Node, which has rules of its own for them. */
export function sendingFields<T>(send: () => T): T {
  try {
    return send();
  } catch (cause) {
    throw new HttpError(`node:http2 refused the fields: ${messageOf(cause)}`, { code: "unrepresentable", cause });
  }
}
