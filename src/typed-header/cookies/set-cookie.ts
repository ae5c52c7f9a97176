import { HeaderValue } from "../../header/header-value.js";
import { checkDate, formatHttpDate } from "../fields/http-date.js";
import { checkProperties, checkString, isOn, unwritable } from "../grammar/checks.js";
import { parseEach } from "../grammar/field-shape.js";
import { namedEntries } from "../grammar/parameters.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";
import { FIRST_COOKIE_YEAR } from "./cookie-date.js";
import { formatCookiePair, parseCookiePair } from "./cookie-pair.js";
import { MAX_ATTRIBUTE_BYTES, ResponseCookie, SAME_SITE } from "./response-cookie.js";
import { checkStorable } from "./storage-rules.js";

/** A {@link ResponseCookie} to write. Nothing is encoded for you: pass free text through `percentEncode`. */
export interface ResponseCookieInput {
  readonly name: string;
  readonly value: string;
  readonly expires?: Date | undefined;
  readonly maxAge?: number | undefined;
  readonly domain?: string | undefined;
  readonly path?: string | undefined;
  readonly secure?: boolean | undefined;
  readonly httpOnly?: boolean | undefined;
  readonly sameSite?: "Strict" | "Lax" | "None" | undefined;
  readonly partitioned?: boolean | undefined;
  readonly extensions?: Readonly<Record<string, string | true>> | undefined;
}

const PROPERTIES = [
  "name",
  "value",
  "expires",
  "maxAge",
  "domain",
  "path",
  "secure",
  "httpOnly",
  "sameSite",
  "partitioned",
  "extensions",
];
const ATTRIBUTES = ["expires", "max-age", "domain", "path", "secure", "httponly", "samesite", "partitioned"];

/**
 * Each cookie that was read, and its line, by the cookie's `extensions`. A spread copies that object, so it leads from
 * a changed copy to the original without a further property, which logs and test runners would see.
 */
const origins = /* @__PURE__ */ new WeakMap<object, { readonly cookie: ResponseCookie; readonly line: string }>();

function parseSetCookie(line: string): ResponseCookie | undefined {
  const [first = "", ...attributes] = line.split(";");
  const pair = parseCookiePair(first);
  if (pair === undefined) return undefined;
  const cookie = new ResponseCookie(pair, attributes);
  origins.set(cookie.extensions, { cookie, line });
  return cookie;
}

/** Attributes have no quoting, so what would end one is refused. */
function checkAttribute(subject: string, text: string): string {
  if (checkString(subject, text).length > MAX_ATTRIBUTE_BYTES)
    throw unwritable(`${subject} is longer than ${MAX_ATTRIBUTE_BYTES} bytes, so browsers ignore it. Shorten it.`);
  if (!/[^\x20-\x3a\x3c-\x7e]|^ | $/.test(text)) return text;
  throw unwritable(`${subject} must be ASCII without a semicolon, control or outer space. Percent-encode it.`);
}

function lifetimeAttributes({ expires, maxAge }: ResponseCookieInput): string[] {
  const attributes: string[] = [];
  if (expires !== undefined) {
    if (checkDate("A cookie's expires", expires).getUTCFullYear() < FIRST_COOKIE_YEAR)
      throw unwritable("Browsers ignore a cookie's expires before the year 1601. To delete it, set maxAge to 0.");
    attributes.push(`Expires=${formatHttpDate(expires)}`);
  }
  if (maxAge !== undefined) {
    if (!Number.isSafeInteger(maxAge)) throw unwritable("A cookie's maxAge must be a whole number of seconds.");
    attributes.push(`Max-Age=${maxAge}`);
  }
  return attributes;
}

function formatDomain(domain: string, received: ResponseCookie | undefined): string {
  // Reading takes off one dot and any blanks before it.
  if (domain === received?.domain) return /^[.\t ]/.test(domain) ? `.${domain}` : domain;
  if (/^\.?[\w-][\w.-]*$/.test(checkString("A cookie's domain", domain)))
    return checkAttribute("A cookie's domain", domain);
  throw unwritable("A cookie's domain must be a host name in ASCII. Leave out any scheme and port.");
}

function scopeAttributes({ domain, path }: ResponseCookieInput, received: ResponseCookie | undefined): string[] {
  const attributes: string[] = [];
  if (domain !== undefined) attributes.push(`Domain=${formatDomain(domain, received)}`);
  if (path !== undefined) {
    if (path !== received?.path && !checkAttribute("A cookie's path", path).startsWith("/"))
      throw unwritable("A cookie's path must start with a slash.");
    attributes.push(`Path=${path}`);
  }
  return attributes;
}

function accessAttributes({ secure, httpOnly, sameSite, partitioned }: ResponseCookieInput): string[] {
  const attributes: string[] = [];
  if (isOn("A cookie's secure", secure)) attributes.push("Secure");
  if (isOn("A cookie's httpOnly", httpOnly)) attributes.push("HttpOnly");
  if (sameSite !== undefined) {
    if (!SAME_SITE.includes(sameSite)) throw unwritable(`A cookie's sameSite must be "Strict", "Lax" or "None".`);
    attributes.push(`SameSite=${sameSite}`);
  }
  if (isOn("A cookie's partitioned", partitioned)) attributes.push("Partitioned");
  return attributes;
}

function otherAttributes({ extensions }: ResponseCookieInput, received: ResponseCookie | undefined): string[] {
  if (received !== undefined)
    return Object.entries(received.extensions).map(([key, text]) => (text === true ? key : `${key}=${text}`));
  return namedEntries(extensions, ATTRIBUTES).map(([key, text]) =>
    text === true ? key : `${key}=${checkAttribute("A cookie's attribute", text)}`,
  );
}

/** A cookie that was read is written as it came. In a copy of one, only what was changed is checked. */
function formatSetCookie(cookie: ResponseCookieInput): string {
  const { name, value, extensions } = checkProperties("A cookie", cookie, PROPERTIES);
  const origin = extensions && origins.get(extensions);
  if (origin?.cookie === cookie) return origin.line;
  const received = origin?.cookie;
  const parts = [
    formatCookiePair(name, value, received && [received.name, received.value]),
    ...lifetimeAttributes(cookie),
    ...scopeAttributes(cookie, received),
    ...accessAttributes(cookie),
    ...otherAttributes(cookie, received),
  ];
  checkStorable(cookie, received);
  return parts.join("; ");
}

/**
 * `Set-Cookie` (RFC 6265 4.1), a cookie to a line. Add one with `appendHeader`, since `writeHeader` replaces them all.
 *
 * @example
 * appendHeader(response.headers, SetCookie, { name: "sid", value: id, path: "/", secure: true, httpOnly: true });
 */
export const SetCookie: TypedHeader<ResponseCookie[], ResponseCookieInput | readonly ResponseCookieInput[]> =
  /* @__PURE__ */ Object.freeze({
    name: "Set-Cookie",
    expected: "name=value at the start of each line",
    decode: (lines: FieldLines) => parseEach(lines.map(String), parseSetCookie),
    encode: (cookies: ResponseCookieInput | readonly ResponseCookieInput[]) =>
      [cookies].flat().map((cookie) => HeaderValue.fromLatin1(formatSetCookie(cookie)).withSensitive()),
  });
