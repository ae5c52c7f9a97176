import { textOf } from "../bytes/byte-string.js";
import { describeByte, INSPECT, type InspectArguments, inspectAs } from "../bytes/display.js";
import { findNonFieldByte } from "../bytes/grammar.js";
import { HttpError } from "../error/http-error.js";
import { hasForeignFields, withForeignFields } from "../error/origin.js";
import type { HeaderMap } from "../header/header-map.js";
import { checkFunction, checkKeys, invalidArgument, wrongType } from "../internal/arguments.js";
import { Contents, setTypeName } from "../internal/comparable.js";
import { writeJson } from "../internal/json-writer.js";
import { isChecked, VALIDATED } from "../internal/sealed.js";
import { StatusCode, type StatusCodeInput } from "../status/status-code.js";
import { Uri, type UriInput } from "../uri/uri.js";
import type { Version } from "../version/version.js";
import { Extensions } from "./extensions.js";
import {
  type BodyPart,
  type CheckedParts,
  changedParts,
  checkSharedParts,
  copiedParts,
  type Message,
  type MessageParts,
  SHARED_PARTS,
  shownParts,
} from "./message.js";

const PARTS = ["status", "reason", ...SHARED_PARTS];
const PARTS_BESIDE_BODY = /* @__PURE__ */ PARTS.filter((part) => part !== "body");
/** The statuses that send a client to `Location` (RFC 9110 15.4). */
const REDIRECTS = [301, 302, 303, 307, 308];

/** What a {@link Response} is made from, the body aside. */
export interface ResponseParts extends MessageParts {
  /** Defaults to 200. */
  status?: StatusCodeInput | undefined;
  /** Bytes, or a string with one character for each byte. Defaults to the status's canonical phrase. */
  reason?: string | Uint8Array | undefined;
}

function checkReason(input: string | Uint8Array): string {
  const reason = textOf(input);
  if (reason === undefined) throw wrongType("A reason phrase", "a string or bytes", input, "invalid-reason");
  const offset = findNonFieldByte(reason);
  if (offset < 0) return reason;
  throw new HttpError(
    `A reason phrase cannot hold ${describeByte(reason.charCodeAt(offset))} (byte ${offset}). Use printable Latin-1.`,
    { code: "invalid-reason", offset },
  );
}

interface CheckedResponse<T> extends CheckedParts<T> {
  readonly status: StatusCode;
  readonly reason: string;
}

function checkParts<T>(init: ResponseParts & { body?: T | undefined }): CheckedResponse<T> {
  checkKeys("The parts of a response", init, PARTS);
  const status = init.status === undefined ? StatusCode.OK : StatusCode.from(init.status);
  const canonical = status.reason ?? "";
  const { version, headers, body, trailers, extensions } = checkSharedParts<T>(init);
  const reason = init.reason === undefined || init.reason === canonical ? canonical : checkReason(init.reason);
  return { status, reason, version, headers, body, trailers, extensions };
}

/** As `with({ body })`, for a parsed head that nobody else holds, so its parts need be neither checked nor copied. */
export function responseWithBody<T>({ status, reason, version, headers, trailers }: Response, body: T): Response<T> {
  return responseOf({ status, reason, version, headers, body, trailers, extensions: undefined });
}

/** A response from a checked reason, and values that are valid by their types. It takes over the maps. */
export function responseOf<T>(parts: CheckedResponse<T>): Response<T> {
  return new Response(parts, VALIDATED);
}

function comparedParts(response: Response<unknown>): object {
  return { ...response.toParts(), reason: response.reason };
}

/**
 * A response with a body of any type.
 *
 * @example
 * new Response({ status: 404, body: "No such item." }).reason; // "Not Found"
 */
export class Response<T = undefined> implements Message<T> {
  readonly #parts: CheckedResponse<T>;
  /** @internal */
  declare readonly comparable: object;

  /** Validates each part, and throws that part's error. */
  constructor(init: ResponseParts & BodyPart<T>);
  /** An empty 200. */
  constructor(...none: undefined extends T ? [] : [never]);
  /** @internal */
  constructor(init: CheckedResponse<T>, proof: typeof VALIDATED);
  constructor(init: (ResponseParts & { body?: T | undefined }) | CheckedResponse<T> = {}, proof?: unknown) {
    if (proof !== undefined && proof !== VALIDATED)
      throw invalidArgument("A Response takes one object: new Response({ status, headers, body }).");
    this.#parts = isChecked<CheckedResponse<T>>(init, proof) ? init : checkParts(init);
    this.comparable = new Contents(this, comparedParts);
  }

  /**
   * A response whose body is a value as JSON text, with `Content-Type: application/json` unless `init` names a type. A
   * bigint is written as digits. What JSON would lose, such as `NaN` or a `Map`, throws `invalid-output`.
   *
   * @example
   * Response.json({ id: 7 }, { status: 201 }).body; // '{"id":7}'
   */
  static json(value: unknown, init: ResponseParts = {}): Response<string> {
    checkKeys("The parts of a JSON response", init, PARTS_BESIDE_BODY);
    if (init instanceof Response)
      throw invalidArgument("Response.json() would drop this response's body. Pass its other parts.");
    const response = new Response<undefined>(init).with({ body: writeJson(value) });
    response.headers.getOrInsert("Content-Type", "application/json");
    return response;
  }

  /**
   * An empty response that sends the client to a URI, which may be relative. Characters beyond ASCII are
   * percent-encoded. Throws `invalid-uri`, or `invalid-status` for any status but 301, 302, 303, 307 and 308.
   *
   * @example
   * Response.redirect("/login", 303).headers.get("location"); // HeaderValue(/login)
   */
  static redirect(location: UriInput, status: StatusCodeInput = 302): Response {
    const { code } = StatusCode.from(status);
    if (REDIRECTS.includes(code)) return new Response({ status, headers: { Location: Uri.from(location) } });
    throw new HttpError(`${code} is no redirect. Choose from ${REDIRECTS.join(", ")}.`, { code: "invalid-status" });
  }

  /** The status code. */
  get status(): StatusCode {
    return this.#parts.status;
  }

  /** The reason phrase that was received or given, as Latin-1; else the canonical one; else empty. */
  get reason(): string {
    return this.#parts.reason;
  }

  get version(): Version | undefined {
    return this.#parts.version;
  }

  get headers(): HeaderMap {
    return this.#parts.headers;
  }

  get body(): T {
    return this.#parts.body;
  }

  get trailers(): HeaderMap {
    return this.#parts.trailers;
  }

  get extensions(): Extensions {
    this.#parts.extensions ??= new Extensions();
    return this.#parts.extensions;
  }

  /** A new response with some parts replaced. A new status brings its own reason, unless one is given. */
  with<U>(changes: ResponseParts & { body: U }): Response<U>;
  /** A new response with some parts replaced, and the same body. */
  with(changes: ResponseParts & { body?: never }): Response<T>;
  with(changes: ResponseParts & { body?: unknown }): Response<unknown> {
    checkKeys("The changes to a response", changes, PARTS);
    const { version, headers, body, trailers, extensions } = changedParts(this.#parts, changes);
    const status = "status" in changes ? StatusCode.from(changes.status ?? StatusCode.OK) : this.#parts.status;
    const reason = "reason" in changes || status !== this.#parts.status ? changes.reason : this.#parts.reason;
    const made = new Response({ status, reason, version, headers, body, trailers, extensions });
    return headers === this.headers && hasForeignFields(this) ? withForeignFields(made) : made;
  }

  /** A new response whose body is made from this one's. */
  map<U>(change: (body: T) => U): Response<U> {
    checkFunction("What map() takes", change);
    return this.with({ body: change(this.body) });
  }

  /**
   * Every part in a plain object, which can be spread or destructured as the response itself cannot. The headers and
   * extensions are copies, as in `with`. A canonical `reason` is left `undefined`, so that a new status brings its own.
   *
   * @example
   * const { body, ...rest } = response.toParts();
   */
  toParts(): Message<T> & { readonly status: StatusCode; readonly reason: string | undefined } {
    const reason = this.#parts.reason === (this.#parts.status.reason ?? "") ? undefined : this.#parts.reason;
    return { status: this.#parts.status, reason, ...copiedParts(this) };
  }

  /** The parts, for a log. Sensitive values come out redacted. */
  toJSON(): Record<string, unknown> {
    return { status: this.#parts.status, reason: this.#parts.reason, ...shownParts(this) };
  }

  /** @internal */
  [INSPECT](...context: InspectArguments): unknown {
    return inspectAs("Response", this.toJSON(), context);
  }
}

setTypeName(Response, "Response");
