/** What `Content-Length` and `Transfer-Encoding` may say, and which messages have content. Reading and writing share it. */
import { equalsIgnoringCase, isDigit, ZERO } from "../bytes/ascii.js";
import { skipToken, splitAtCommas } from "../bytes/grammar.js";
import { isExtensionMethod, Method } from "../method/method.js";
import type { StatusCode } from "../status/status-code.js";
import type { RequestTarget } from "../uri/request-target.js";

function parseDecimal(text: string): number | undefined {
  let value = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text.charCodeAt(at);
    if (!isDigit(byte)) return undefined;
    value = value * 10 + (byte - ZERO);
  }
  return text !== "" && value <= Number.MAX_SAFE_INTEGER ? value : undefined;
}

/** The length that one value gives, alone or as a list of equal ones (RFC 9112 6.3); else `undefined`. */
export function parseContentLength(value: string): number | undefined {
  const alone = parseDecimal(value);
  if (alone !== undefined) return alone;
  const [first, ...rest] = splitAtCommas(value).map(parseDecimal);
  return rest.every((length) => length === first) ? first : undefined;
}

/**
 * Sorts the values of `Transfer-Encoding` (RFC 9112 6.1). An empty member is invalid here, though lists allow one:
 * readers differ on whether "chunked," is chunked.
 */
export function classifyCodings(values: readonly string[]): "chunked" | "unsupported" | "invalid" {
  if (values.length === 1 && values[0] === "chunked") return "chunked";
  const others = values.flatMap(splitAtCommas);
  if (!equalsIgnoringCase("chunked", others.pop() ?? "")) return "invalid";
  if (others.length === 0) return "chunked";
  const names = others.map((coding) => coding.slice(0, skipToken(coding)));
  return names.some((name) => name === "" || equalsIgnoringCase("chunked", name)) ? "invalid" : "unsupported";
}

/** Whether the connection becomes a tunnel after this response (RFC 9110 9.3.6). */
export function opensTunnel(method: Method, status: StatusCode): boolean {
  return method === Method.CONNECT && status.isSuccess;
}

/** Whether HTTP ends on the connection after this response. */
export function switchesProtocol(method: Method, status: StatusCode): boolean {
  return status.code === 101 || opensTunnel(method, status);
}

/** Whether a response has no content and may not even announce any: 1xx, 204, and 2xx to CONNECT (RFC 9110 8.6). */
export function forbidsFraming(method: Method, status: StatusCode): boolean {
  return status.isInformational || status.code === 204 || opensTunnel(method, status);
}

/** Whether a response ends with its head, whatever its fields say (RFC 9112 6.3). */
export function endsWithHead(method: Method, status: StatusCode): boolean {
  return method === Method.HEAD || status.code === 304 || forbidsFraming(method, status);
}

/** Why a target's form does not fit a method (RFC 9112 3.2), or `undefined` where it does. */
export function formMismatch(method: Method, { form }: RequestTarget): string | undefined {
  if (method === Method.CONNECT) return form === "authority" ? undefined : "CONNECT needs host:port as its target";
  if (form === "authority") return "Only CONNECT takes host:port as its target";
  if (form !== "asterisk" || method === Method.OPTIONS || isExtensionMethod(method)) return undefined;
  return 'Only OPTIONS and extension methods take "*" as their target';
}
