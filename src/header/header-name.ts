import { equalsIgnoringCase } from "../bytes/ascii.js";
import { fromByteString, textOf } from "../bytes/byte-string.js";
import { INSPECT } from "../bytes/display.js";
import { isToken } from "../bytes/grammar.js";
import { notAToken, wrongType } from "../internal/arguments.js";
import { INTERNAL, takeInternal } from "../internal/private-access.js";
import { checkValidated, seal, VALIDATED } from "../internal/sealed.js";

/** Anything that stands for a {@link HeaderName}. */
export type HeaderNameInput = HeaderName | string | Uint8Array;

/** The constants, under their usual spelling and in lower case, so that neither needs validating or folding. */
const standard = new Map<string, HeaderName>();

/**
 * A field name: a token that prints and compares in lower case (RFC 9110 5.1). The standard ones are shared.
 *
 * @example
 * HeaderName.from("Content-TYPE") === HeaderName.CONTENT_TYPE; // true
 */
export class HeaderName {
  static readonly ACCEPT: HeaderName = HeaderName.#standard("Accept");
  static readonly ACCEPT_CHARSET: HeaderName = HeaderName.#standard("Accept-Charset");
  static readonly ACCEPT_ENCODING: HeaderName = HeaderName.#standard("Accept-Encoding");
  static readonly ACCEPT_LANGUAGE: HeaderName = HeaderName.#standard("Accept-Language");
  static readonly ACCEPT_PATCH: HeaderName = HeaderName.#standard("Accept-Patch");
  static readonly ACCEPT_QUERY: HeaderName = HeaderName.#standard("Accept-Query");
  static readonly ACCEPT_RANGES: HeaderName = HeaderName.#standard("Accept-Ranges");
  static readonly ACCESS_CONTROL_ALLOW_CREDENTIALS: HeaderName = HeaderName.#standard(
    "Access-Control-Allow-Credentials",
  );
  static readonly ACCESS_CONTROL_ALLOW_HEADERS: HeaderName = HeaderName.#standard("Access-Control-Allow-Headers");
  static readonly ACCESS_CONTROL_ALLOW_METHODS: HeaderName = HeaderName.#standard("Access-Control-Allow-Methods");
  static readonly ACCESS_CONTROL_ALLOW_ORIGIN: HeaderName = HeaderName.#standard("Access-Control-Allow-Origin");
  static readonly ACCESS_CONTROL_EXPOSE_HEADERS: HeaderName = HeaderName.#standard("Access-Control-Expose-Headers");
  static readonly ACCESS_CONTROL_MAX_AGE: HeaderName = HeaderName.#standard("Access-Control-Max-Age");
  static readonly ACCESS_CONTROL_REQUEST_HEADERS: HeaderName = HeaderName.#standard("Access-Control-Request-Headers");
  static readonly ACCESS_CONTROL_REQUEST_METHOD: HeaderName = HeaderName.#standard("Access-Control-Request-Method");
  static readonly AGE: HeaderName = HeaderName.#standard("Age");
  static readonly ALLOW: HeaderName = HeaderName.#standard("Allow");
  static readonly ALT_SVC: HeaderName = HeaderName.#standard("Alt-Svc");
  static readonly AUTHENTICATION_INFO: HeaderName = HeaderName.#standard("Authentication-Info");
  static readonly AUTHORIZATION: HeaderName = HeaderName.#standard("Authorization");
  static readonly CACHE_CONTROL: HeaderName = HeaderName.#standard("Cache-Control");
  static readonly CACHE_STATUS: HeaderName = HeaderName.#standard("Cache-Status");
  static readonly CDN_CACHE_CONTROL: HeaderName = HeaderName.#standard("CDN-Cache-Control");
  static readonly CLEAR_SITE_DATA: HeaderName = HeaderName.#standard("Clear-Site-Data");
  static readonly CONNECTION: HeaderName = HeaderName.#standard("Connection");
  static readonly CONTENT_DIGEST: HeaderName = HeaderName.#standard("Content-Digest");
  static readonly CONTENT_DISPOSITION: HeaderName = HeaderName.#standard("Content-Disposition");
  static readonly CONTENT_ENCODING: HeaderName = HeaderName.#standard("Content-Encoding");
  static readonly CONTENT_LANGUAGE: HeaderName = HeaderName.#standard("Content-Language");
  static readonly CONTENT_LENGTH: HeaderName = HeaderName.#standard("Content-Length");
  static readonly CONTENT_LOCATION: HeaderName = HeaderName.#standard("Content-Location");
  static readonly CONTENT_RANGE: HeaderName = HeaderName.#standard("Content-Range");
  static readonly CONTENT_SECURITY_POLICY: HeaderName = HeaderName.#standard("Content-Security-Policy");
  static readonly CONTENT_SECURITY_POLICY_REPORT_ONLY: HeaderName = HeaderName.#standard(
    "Content-Security-Policy-Report-Only",
  );
  static readonly CONTENT_TYPE: HeaderName = HeaderName.#standard("Content-Type");
  static readonly COOKIE: HeaderName = HeaderName.#standard("Cookie");
  static readonly CROSS_ORIGIN_EMBEDDER_POLICY: HeaderName = HeaderName.#standard("Cross-Origin-Embedder-Policy");
  static readonly CROSS_ORIGIN_OPENER_POLICY: HeaderName = HeaderName.#standard("Cross-Origin-Opener-Policy");
  static readonly CROSS_ORIGIN_RESOURCE_POLICY: HeaderName = HeaderName.#standard("Cross-Origin-Resource-Policy");
  static readonly DATE: HeaderName = HeaderName.#standard("Date");
  static readonly DNT: HeaderName = HeaderName.#standard("DNT");
  static readonly EARLY_DATA: HeaderName = HeaderName.#standard("Early-Data");
  static readonly ETAG: HeaderName = HeaderName.#standard("ETag");
  static readonly EXPECT: HeaderName = HeaderName.#standard("Expect");
  static readonly EXPIRES: HeaderName = HeaderName.#standard("Expires");
  static readonly FORWARDED: HeaderName = HeaderName.#standard("Forwarded");
  static readonly FROM: HeaderName = HeaderName.#standard("From");
  static readonly HOST: HeaderName = HeaderName.#standard("Host");
  static readonly IF_MATCH: HeaderName = HeaderName.#standard("If-Match");
  static readonly IF_MODIFIED_SINCE: HeaderName = HeaderName.#standard("If-Modified-Since");
  static readonly IF_NONE_MATCH: HeaderName = HeaderName.#standard("If-None-Match");
  static readonly IF_RANGE: HeaderName = HeaderName.#standard("If-Range");
  static readonly IF_UNMODIFIED_SINCE: HeaderName = HeaderName.#standard("If-Unmodified-Since");
  static readonly KEEP_ALIVE: HeaderName = HeaderName.#standard("Keep-Alive");
  static readonly LAST_MODIFIED: HeaderName = HeaderName.#standard("Last-Modified");
  static readonly LINK: HeaderName = HeaderName.#standard("Link");
  static readonly LOCATION: HeaderName = HeaderName.#standard("Location");
  static readonly MAX_FORWARDS: HeaderName = HeaderName.#standard("Max-Forwards");
  static readonly ORIGIN: HeaderName = HeaderName.#standard("Origin");
  static readonly PERMISSIONS_POLICY: HeaderName = HeaderName.#standard("Permissions-Policy");
  static readonly PRAGMA: HeaderName = HeaderName.#standard("Pragma");
  static readonly PREFER: HeaderName = HeaderName.#standard("Prefer");
  static readonly PRIORITY: HeaderName = HeaderName.#standard("Priority");
  static readonly PROXY_AUTHENTICATE: HeaderName = HeaderName.#standard("Proxy-Authenticate");
  static readonly PROXY_AUTHENTICATION_INFO: HeaderName = HeaderName.#standard("Proxy-Authentication-Info");
  static readonly PROXY_AUTHORIZATION: HeaderName = HeaderName.#standard("Proxy-Authorization");
  static readonly PROXY_CONNECTION: HeaderName = HeaderName.#standard("Proxy-Connection");
  static readonly PROXY_STATUS: HeaderName = HeaderName.#standard("Proxy-Status");
  static readonly PUBLIC_KEY_PINS: HeaderName = HeaderName.#standard("Public-Key-Pins");
  static readonly PUBLIC_KEY_PINS_REPORT_ONLY: HeaderName = HeaderName.#standard("Public-Key-Pins-Report-Only");
  static readonly RANGE: HeaderName = HeaderName.#standard("Range");
  static readonly REFERER: HeaderName = HeaderName.#standard("Referer");
  static readonly REFERRER_POLICY: HeaderName = HeaderName.#standard("Referrer-Policy");
  static readonly REFRESH: HeaderName = HeaderName.#standard("Refresh");
  static readonly RETRY_AFTER: HeaderName = HeaderName.#standard("Retry-After");
  static readonly SEC_FETCH_DEST: HeaderName = HeaderName.#standard("Sec-Fetch-Dest");
  static readonly SEC_FETCH_MODE: HeaderName = HeaderName.#standard("Sec-Fetch-Mode");
  static readonly SEC_FETCH_SITE: HeaderName = HeaderName.#standard("Sec-Fetch-Site");
  static readonly SEC_FETCH_USER: HeaderName = HeaderName.#standard("Sec-Fetch-User");
  static readonly SEC_WEBSOCKET_ACCEPT: HeaderName = HeaderName.#standard("Sec-WebSocket-Accept");
  static readonly SEC_WEBSOCKET_EXTENSIONS: HeaderName = HeaderName.#standard("Sec-WebSocket-Extensions");
  static readonly SEC_WEBSOCKET_KEY: HeaderName = HeaderName.#standard("Sec-WebSocket-Key");
  static readonly SEC_WEBSOCKET_PROTOCOL: HeaderName = HeaderName.#standard("Sec-WebSocket-Protocol");
  static readonly SEC_WEBSOCKET_VERSION: HeaderName = HeaderName.#standard("Sec-WebSocket-Version");
  static readonly SERVER: HeaderName = HeaderName.#standard("Server");
  static readonly SERVER_TIMING: HeaderName = HeaderName.#standard("Server-Timing");
  static readonly SET_COOKIE: HeaderName = HeaderName.#standard("Set-Cookie");
  static readonly STRICT_TRANSPORT_SECURITY: HeaderName = HeaderName.#standard("Strict-Transport-Security");
  static readonly TE: HeaderName = HeaderName.#standard("TE");
  static readonly TRAILER: HeaderName = HeaderName.#standard("Trailer");
  static readonly TRANSFER_ENCODING: HeaderName = HeaderName.#standard("Transfer-Encoding");
  static readonly UPGRADE: HeaderName = HeaderName.#standard("Upgrade");
  static readonly UPGRADE_INSECURE_REQUESTS: HeaderName = HeaderName.#standard("Upgrade-Insecure-Requests");
  static readonly USER_AGENT: HeaderName = HeaderName.#standard("User-Agent");
  static readonly VARY: HeaderName = HeaderName.#standard("Vary");
  static readonly VIA: HeaderName = HeaderName.#standard("Via");
  static readonly WARNING: HeaderName = HeaderName.#standard("Warning");
  static readonly WWW_AUTHENTICATE: HeaderName = HeaderName.#standard("WWW-Authenticate");
  static readonly X_CONTENT_TYPE_OPTIONS: HeaderName = HeaderName.#standard("X-Content-Type-Options");
  static readonly X_DNS_PREFETCH_CONTROL: HeaderName = HeaderName.#standard("X-DNS-Prefetch-Control");
  static readonly X_FORWARDED_FOR: HeaderName = HeaderName.#standard("X-Forwarded-For");
  static readonly X_FORWARDED_HOST: HeaderName = HeaderName.#standard("X-Forwarded-Host");
  static readonly X_FORWARDED_PROTO: HeaderName = HeaderName.#standard("X-Forwarded-Proto");
  static readonly X_FRAME_OPTIONS: HeaderName = HeaderName.#standard("X-Frame-Options");
  static readonly X_XSS_PROTECTION: HeaderName = HeaderName.#standard("X-XSS-Protection");

  readonly #bytes: string;
  /** @internal */
  declare readonly comparable: string;

  private constructor(proof: typeof VALIDATED, lowerCase: string) {
    checkValidated(proof, "HeaderName");
    this.#bytes = lowerCase;
    this.comparable = lowerCase;
  }

  /** @internal */
  static readonly [INTERNAL] = {
    /** Wraps a token in lower case that is known to have no constant. */
    checkedName: (lowerCase: string): HeaderName => new HeaderName(VALIDATED, lowerCase),
  };

  static #standard(spelling: string): HeaderName {
    // As a property key, the string is interned, so that comparing it with a literal is comparing two addresses.
    const [lowerCase = ""] = Object.keys({ [spelling.toLowerCase()]: true });
    const name = new HeaderName(VALIDATED, lowerCase);
    standard.set(spelling, name).set(name.#bytes, name);
    return name;
  }

  /** Validates a name. Throws `invalid-header-name` where the input is no token. */
  static from(input: HeaderNameInput): HeaderName {
    const name = HeaderName.tryFrom(input);
    if (name !== undefined) return name;
    const text = textOf(input);
    if (text === undefined) throw wrongType("A field name", "a string or bytes", input, "invalid-header-name");
    throw notAToken("A field name", text, "invalid-header-name");
  }

  /** As {@link HeaderName.from}, but gives `undefined` instead of throwing. */
  static tryFrom(input: HeaderNameInput): HeaderName | undefined {
    if (typeof input !== "string" && input instanceof HeaderName) return input;
    const text = textOf(input);
    if (text === undefined) return undefined;
    const known = standard.get(text);
    if (known !== undefined || !isToken(text)) return known;
    const lowerCase = text.toLowerCase();
    return standard.get(lowerCase) ?? new HeaderName(VALIDATED, lowerCase);
  }

  /** Whether both are the same name, in any case. */
  equals(other: HeaderNameInput): boolean {
    if (other instanceof HeaderName) return this.#bytes === other.#bytes;
    return equalsIgnoringCase(this.#bytes, textOf(other) ?? "");
  }

  /** The name in lower case. */
  toString(): string {
    return this.#bytes;
  }

  /** The name in lower case. */
  toJSON(): string {
    return this.#bytes;
  }

  /** The name in lower case, in a new array. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return fromByteString(this.#bytes);
  }

  /** @internal */
  [INSPECT](): string {
    return `HeaderName(${this.#bytes})`;
  }
}

export const { checkedName } = takeInternal(HeaderName);

seal(HeaderName, "HeaderName");
