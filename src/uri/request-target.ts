import { SLASH } from "../bytes/ascii.js";
import { fromByteString, isAscii } from "../bytes/byte-string.js";
import { INSPECT } from "../bytes/display.js";
import { INTERNAL, takeInternal } from "../internal/private-access.js";
import { checkValidated, seal, VALIDATED } from "../internal/sealed.js";
import { type Authority, parseAuthority } from "./authority.js";
import { Flaw } from "./flaw.js";
import { escapeHighBytes, uriBytesOf } from "./percent-encoding.js";
import { checkedUri, layoutOf, Uri } from "./uri.js";
import { findSpaceOrControl, locateParts } from "./uri-syntax.js";

/** What a request is aimed at, in one of the four forms of RFC 9112 3.2. It narrows on `form`. */
export type RequestTarget = OriginTarget | AbsoluteTarget | AuthorityTarget | AsteriskTarget;

/** Anything that stands for a {@link RequestTarget}. */
export type RequestTargetInput = RequestTarget | Uri | URL | string | Uint8Array;

/** What every form of target has. */
export interface TargetValue {
  /** Whether both have the same form and are written alike, the case of scheme and host aside. */
  equals(other: RequestTargetInput): boolean;
  /** The target, with any password. Bytes 80 to FF show percent-encoded. */
  toString(): string;
  /** The target with any password redacted. */
  toJSON(): string;
  /** The exact bytes, in a new array. */
  toBytes(): Uint8Array<ArrayBuffer>;
}

/** `/path?query`, as sent to an origin server. */
export interface OriginTarget extends TargetValue {
  readonly form: "origin";
  /** The path, still percent-encoded. */
  readonly path: string;
  /** What follows `?`, still percent-encoded. */
  readonly query: string | undefined;
}

/** `http://host/path?query`, as sent to a proxy. */
export interface AbsoluteTarget extends TargetValue {
  readonly form: "absolute";
  readonly uri: Uri;
  /** The path, still percent-encoded; `/` where the URI has an authority and no path (RFC 9110 4.2.3). */
  readonly path: string;
  /** What follows `?`, still percent-encoded. */
  readonly query: string | undefined;
}

/** `host:port`, for CONNECT. */
export interface AuthorityTarget extends TargetValue {
  readonly form: "authority";
  readonly authority: Authority;
}

/** `*`, for OPTIONS about a whole server. */
export interface AsteriskTarget extends TargetValue {
  readonly form: "asterisk";
}

/** One class for all four forms, so that code which handles targets sees one shape. The interfaces hide the rest. */
class Target<Form extends RequestTarget["form"], U extends Uri | undefined, A extends Authority | undefined> {
  readonly #form: Form;
  readonly #bytes: string;
  readonly #text: string;
  readonly #uri: U;
  readonly #authority: A;
  declare readonly comparable: string | object;

  constructor(proof: typeof VALIDATED, form: Form, bytes: string, text: string, uri: U, authority: A) {
    checkValidated(proof, "RequestTarget");
    this.#form = form;
    this.#bytes = bytes;
    this.#text = text;
    this.#uri = uri;
    this.#authority = authority;
    this.comparable = uri === undefined ? bytes : uri.comparable;
  }

  /** @internal */
  static readonly [INTERNAL] = {
    /** A target's exact bytes, as a byte string. */
    targetBytes: (target: RequestTarget): string =>
      #bytes in target ? target.#bytes : targetBytes(RequestTarget.from(target)),
  };

  get form(): Form {
    return this.#form;
  }

  get uri(): U {
    return this.#uri;
  }

  get authority(): A {
    return this.#authority;
  }

  get path(): string {
    if (this.#form !== "origin") return this.#uri?.path || (this.#uri?.host === undefined ? "" : "/");
    const mark = this.#text.indexOf("?");
    return mark < 0 ? this.#text : this.#text.slice(0, mark);
  }

  get query(): string | undefined {
    const mark = this.#text.indexOf("?");
    return mark < 0 ? undefined : this.#text.slice(mark + 1);
  }

  equals(other: RequestTargetInput): boolean {
    const that = RequestTarget.tryFrom(other);
    if (that?.form === "absolute") return this.#uri?.equals(that.uri) ?? false;
    if (that?.form === "authority") return this.#authority?.equals(that.authority) ?? false;
    return this.#text === that?.toString();
  }

  toString(): string {
    return this.#text;
  }

  toJSON(): string {
    return this.#uri?.toJSON() ?? this.#text;
  }

  toBytes(): Uint8Array<ArrayBuffer> {
    return fromByteString(this.#bytes);
  }

  [INSPECT](): string {
    return `RequestTarget(${this.toJSON()})`;
  }
}

export const { targetBytes } = takeInternal(Target);

seal(Target, "RequestTarget");

const ASTERISK: AsteriskTarget = Object.freeze(new Target(VALIDATED, "asterisk", "*", "*", undefined, undefined));
// "a:443" is also a URI with the scheme "a", but nobody means that.
const HOST_AND_PORT = /^(?:\[[^\]]*\]|[^:/?[]*):\d*$/;

// So are "localhost:3000/api" and "user:password@host".
const LACKS_SCHEME = /^[^:/?]*:(?:\d+[/?]|[^/?@]*@)/;

/** Reads a target from its bytes, as a byte string. */
function parseTargetBytes(bytes: string): RequestTarget | Flaw {
  const flaw = findSpaceOrControl(bytes);
  if (flaw !== undefined) return flaw;
  if (bytes.includes("#")) return new Flaw("a fragment is never sent; remove it", bytes.indexOf("#"));
  return parseTargetForm(bytes, !isAscii(bytes));
}

/**
 * Reads a target from bytes that are known to hold no blank, control byte or `#`.
 *
 * Keep all four forms in this one function. V8 inlines only so much into each caller, and a shorter function would use
 * up the share that the parser needs for the constructors of a request.
 */
export function parseTargetForm(bytes: string, hasHighBytes: boolean): RequestTarget | Flaw {
  const text = hasHighBytes ? escapeHighBytes(bytes) : bytes;
  if (bytes.charCodeAt(0) === SLASH) return new Target(VALIDATED, "origin", bytes, text, undefined, undefined);
  if (bytes === "*") return ASTERISK;

  const layout = locateParts(bytes, hasHighBytes);
  if (!(layout instanceof Flaw) && layout.schemeEnd >= 0 && layout.hostEnd > layout.hostStart)
    return new Target(VALIDATED, "absolute", bytes, text, checkedUri(layout), undefined);

  if (HOST_AND_PORT.test(bytes)) {
    const authority = parseAuthority(fromByteString(bytes));
    if (authority instanceof Flaw) return authority;
    if (authority.userinfo !== undefined) return new Flaw("host:port takes no userinfo", 0);
    if (authority.port === undefined) return new Flaw("host:port needs its port", bytes.length);
    return new Target(VALIDATED, "authority", bytes, bytes, undefined, authority);
  }

  // What is left is at best a URI without a host, such as "urn:a".
  if (LACKS_SCHEME.test(bytes)) return new Flaw('it seems to lack its scheme; start it with "http://"', 0);
  if (layout instanceof Flaw) return layout;
  const uri = checkedUri(layout);
  const { scheme } = uri;
  if (scheme === undefined)
    return new Flaw('it must be a path that starts with "/", an absolute URI, host:port or "*"', 0);
  if (scheme === "http" || scheme === "https") return new Flaw(`an ${scheme} URI needs a host`, scheme.length + 1);
  return new Target(VALIDATED, "absolute", bytes, text, uri, undefined);
}

/** As `RequestTarget.from`, for a byte string. */
export function targetFromBytes(bytes: string): RequestTarget {
  return unlessFlawed(parseTargetBytes(bytes));
}

/** The exact bytes of a target's path and query, as a byte string. */
export function pathAndQueryBytes(target: OriginTarget | AbsoluteTarget): string {
  return target.form === "origin" ? targetBytes(target) : targetBytes(target).slice(layoutOf(target.uri).pathStart);
}

/** The path and query of a target. They were checked with it, and are not read again. */
export function toOriginForm(target: OriginTarget | AbsoluteTarget): OriginTarget {
  if (target.form === "origin") return target;
  const rest = pathAndQueryBytes(target);
  const bytes = rest.charCodeAt(0) === SLASH ? rest : `/${rest}`;
  const text = layoutOf(target.uri).hasHighBytes ? escapeHighBytes(bytes) : bytes;
  return new Target(VALIDATED, "origin", bytes, text, undefined, undefined);
}

/** A target put behind `base`, which has a scheme and a host, and neither a query nor a fragment. Nothing is read again. */
export function toAbsoluteForm(base: Uri, target: OriginTarget): AbsoluteTarget {
  const { bytes: start, hasHighBytes: isBaseHigh, schemeEnd, hostStart, hostEnd, pathStart } = layoutOf(base);
  const rest = targetBytes(target);
  const bytes = start + rest;
  const hasHighBytes = isBaseHigh || target.toString().length !== rest.length;
  const mark = rest.indexOf("?");
  const queryEnd = bytes.length;
  const pathEnd = mark < 0 ? queryEnd : start.length + mark;
  const uri = checkedUri({ bytes, hasHighBytes, schemeEnd, hostStart, hostEnd, pathStart, pathEnd, queryEnd });
  return new Target(VALIDATED, "absolute", bytes, hasHighBytes ? escapeHighBytes(bytes) : bytes, uri, undefined);
}

function unlessFlawed(target: RequestTarget | Flaw): RequestTarget {
  if (target instanceof Flaw) throw target.toError("The request target", "invalid-target");
  return target;
}

function isTarget(input: unknown): input is RequestTarget {
  return input instanceof Target;
}

function parseTarget(input: RequestTargetInput): RequestTarget | Flaw {
  if (isTarget(input)) return input;
  if (input instanceof URL) return parseTarget(Uri.tryFrom(input) ?? input.href);
  if (input instanceof Uri) {
    const { bytes, schemeEnd, hostStart, queryEnd } = layoutOf(input);
    if (schemeEnd < 0 && hostStart >= 0)
      return new Flaw("a URI with a host needs a scheme, or the host would become part of the path", 0);
    return parseTargetBytes(bytes.slice(0, queryEnd));
  }
  const bytes = uriBytesOf(input);
  return bytes instanceof Flaw ? bytes : parseTargetBytes(bytes);
}

/**
 * Makes request targets. A `Uri` or `URL` loses its fragment; in a string or bytes, a fragment is refused.
 *
 * @example
 * const target = RequestTarget.from("/items?page=2");
 * if (target.form === "origin") target.query; // "page=2"
 */
export const RequestTarget = Object.freeze({
  /** Validates a target. Throws `invalid-target`. */
  from(input: RequestTargetInput): RequestTarget {
    return isTarget(input) ? input : unlessFlawed(parseTarget(input));
  },

  /** As `from`, but gives `undefined` instead of throwing. */
  tryFrom(input: RequestTargetInput): RequestTarget | undefined {
    const target = parseTarget(input);
    return target instanceof Flaw ? undefined : target;
  },

  /** Makes `value instanceof RequestTarget` work. */
  [Symbol.hasInstance](value: unknown): value is RequestTarget {
    return isTarget(value);
  },
});
