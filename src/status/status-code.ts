import { fromByteString, textOf } from "../bytes/byte-string.js";
import { INSPECT } from "../bytes/display.js";
import { HttpError } from "../error/http-error.js";
import { describeType } from "../internal/arguments.js";
import { checkValidated, seal, VALIDATED } from "../internal/sealed.js";

/** Anything that stands for a {@link StatusCode}. */
export type StatusCodeInput = StatusCode | number | string | Uint8Array;

const THREE_DIGITS = /^[1-9][0-9][0-9]$/;
/** By code. */
const shared = new Array<StatusCode | undefined>(1000).fill(undefined);

/**
 * A status code from 100 to 999 (RFC 9110 15). There is one object for each, so `===` and `switch` work.
 *
 * @example
 * StatusCode.from(404).reason; // "Not Found"
 */
export class StatusCode {
  static readonly CONTINUE: StatusCode = StatusCode.#share(100, "Continue");
  static readonly SWITCHING_PROTOCOLS: StatusCode = StatusCode.#share(101, "Switching Protocols");
  static readonly PROCESSING: StatusCode = StatusCode.#share(102, "Processing");
  static readonly EARLY_HINTS: StatusCode = StatusCode.#share(103, "Early Hints");
  static readonly OK: StatusCode = StatusCode.#share(200, "OK");
  static readonly CREATED: StatusCode = StatusCode.#share(201, "Created");
  static readonly ACCEPTED: StatusCode = StatusCode.#share(202, "Accepted");
  static readonly NON_AUTHORITATIVE_INFORMATION: StatusCode = StatusCode.#share(203, "Non-Authoritative Information");
  static readonly NO_CONTENT: StatusCode = StatusCode.#share(204, "No Content");
  static readonly RESET_CONTENT: StatusCode = StatusCode.#share(205, "Reset Content");
  static readonly PARTIAL_CONTENT: StatusCode = StatusCode.#share(206, "Partial Content");
  static readonly MULTI_STATUS: StatusCode = StatusCode.#share(207, "Multi-Status");
  static readonly ALREADY_REPORTED: StatusCode = StatusCode.#share(208, "Already Reported");
  static readonly IM_USED: StatusCode = StatusCode.#share(226, "IM Used");
  static readonly MULTIPLE_CHOICES: StatusCode = StatusCode.#share(300, "Multiple Choices");
  static readonly MOVED_PERMANENTLY: StatusCode = StatusCode.#share(301, "Moved Permanently");
  static readonly FOUND: StatusCode = StatusCode.#share(302, "Found");
  static readonly SEE_OTHER: StatusCode = StatusCode.#share(303, "See Other");
  static readonly NOT_MODIFIED: StatusCode = StatusCode.#share(304, "Not Modified");
  static readonly USE_PROXY: StatusCode = StatusCode.#share(305, "Use Proxy");
  static readonly TEMPORARY_REDIRECT: StatusCode = StatusCode.#share(307, "Temporary Redirect");
  static readonly PERMANENT_REDIRECT: StatusCode = StatusCode.#share(308, "Permanent Redirect");
  static readonly BAD_REQUEST: StatusCode = StatusCode.#share(400, "Bad Request");
  static readonly UNAUTHORIZED: StatusCode = StatusCode.#share(401, "Unauthorized");
  static readonly PAYMENT_REQUIRED: StatusCode = StatusCode.#share(402, "Payment Required");
  static readonly FORBIDDEN: StatusCode = StatusCode.#share(403, "Forbidden");
  static readonly NOT_FOUND: StatusCode = StatusCode.#share(404, "Not Found");
  static readonly METHOD_NOT_ALLOWED: StatusCode = StatusCode.#share(405, "Method Not Allowed");
  static readonly NOT_ACCEPTABLE: StatusCode = StatusCode.#share(406, "Not Acceptable");
  static readonly PROXY_AUTHENTICATION_REQUIRED: StatusCode = StatusCode.#share(407, "Proxy Authentication Required");
  static readonly REQUEST_TIMEOUT: StatusCode = StatusCode.#share(408, "Request Timeout");
  static readonly CONFLICT: StatusCode = StatusCode.#share(409, "Conflict");
  static readonly GONE: StatusCode = StatusCode.#share(410, "Gone");
  static readonly LENGTH_REQUIRED: StatusCode = StatusCode.#share(411, "Length Required");
  static readonly PRECONDITION_FAILED: StatusCode = StatusCode.#share(412, "Precondition Failed");
  static readonly CONTENT_TOO_LARGE: StatusCode = StatusCode.#share(413, "Content Too Large");
  /** The older name of {@link StatusCode.CONTENT_TOO_LARGE}, and the same object. */
  static readonly PAYLOAD_TOO_LARGE: StatusCode = StatusCode.CONTENT_TOO_LARGE;
  static readonly URI_TOO_LONG: StatusCode = StatusCode.#share(414, "URI Too Long");
  static readonly UNSUPPORTED_MEDIA_TYPE: StatusCode = StatusCode.#share(415, "Unsupported Media Type");
  static readonly RANGE_NOT_SATISFIABLE: StatusCode = StatusCode.#share(416, "Range Not Satisfiable");
  static readonly EXPECTATION_FAILED: StatusCode = StatusCode.#share(417, "Expectation Failed");
  static readonly IM_A_TEAPOT: StatusCode = StatusCode.#share(418, "I'm a teapot");
  static readonly MISDIRECTED_REQUEST: StatusCode = StatusCode.#share(421, "Misdirected Request");
  static readonly UNPROCESSABLE_CONTENT: StatusCode = StatusCode.#share(422, "Unprocessable Content");
  /** The older name of {@link StatusCode.UNPROCESSABLE_CONTENT}, and the same object. */
  static readonly UNPROCESSABLE_ENTITY: StatusCode = StatusCode.UNPROCESSABLE_CONTENT;
  static readonly LOCKED: StatusCode = StatusCode.#share(423, "Locked");
  static readonly FAILED_DEPENDENCY: StatusCode = StatusCode.#share(424, "Failed Dependency");
  static readonly TOO_EARLY: StatusCode = StatusCode.#share(425, "Too Early");
  static readonly UPGRADE_REQUIRED: StatusCode = StatusCode.#share(426, "Upgrade Required");
  static readonly PRECONDITION_REQUIRED: StatusCode = StatusCode.#share(428, "Precondition Required");
  static readonly TOO_MANY_REQUESTS: StatusCode = StatusCode.#share(429, "Too Many Requests");
  static readonly REQUEST_HEADER_FIELDS_TOO_LARGE: StatusCode = StatusCode.#share(
    431,
    "Request Header Fields Too Large",
  );
  static readonly UNAVAILABLE_FOR_LEGAL_REASONS: StatusCode = StatusCode.#share(451, "Unavailable For Legal Reasons");
  static readonly INTERNAL_SERVER_ERROR: StatusCode = StatusCode.#share(500, "Internal Server Error");
  static readonly NOT_IMPLEMENTED: StatusCode = StatusCode.#share(501, "Not Implemented");
  static readonly BAD_GATEWAY: StatusCode = StatusCode.#share(502, "Bad Gateway");
  static readonly SERVICE_UNAVAILABLE: StatusCode = StatusCode.#share(503, "Service Unavailable");
  static readonly GATEWAY_TIMEOUT: StatusCode = StatusCode.#share(504, "Gateway Timeout");
  static readonly HTTP_VERSION_NOT_SUPPORTED: StatusCode = StatusCode.#share(505, "HTTP Version Not Supported");
  static readonly VARIANT_ALSO_NEGOTIATES: StatusCode = StatusCode.#share(506, "Variant Also Negotiates");
  static readonly INSUFFICIENT_STORAGE: StatusCode = StatusCode.#share(507, "Insufficient Storage");
  static readonly LOOP_DETECTED: StatusCode = StatusCode.#share(508, "Loop Detected");
  static readonly NOT_EXTENDED: StatusCode = StatusCode.#share(510, "Not Extended");
  static readonly NETWORK_AUTHENTICATION_REQUIRED: StatusCode = StatusCode.#share(
    511,
    "Network Authentication Required",
  );

  readonly #code: number;
  readonly #reason: string | undefined;
  /** @internal */
  declare readonly comparable: number;

  private constructor(proof: typeof VALIDATED, code: number, reason: string | undefined) {
    checkValidated(proof, "StatusCode");
    this.#code = code;
    this.#reason = reason;
    this.comparable = code;
    Object.freeze(this);
  }

  static #share(code: number, reason?: string): StatusCode {
    const status = new StatusCode(VALIDATED, code, reason);
    shared[code] = status;
    return status;
  }

  /** Validates a status code. Throws `invalid-status` for anything but a whole number from 100 to 999. */
  static from(input: StatusCodeInput): StatusCode {
    const status = StatusCode.tryFrom(input);
    if (status !== undefined) return status;
    const given =
      typeof input === "number" ? `, not ${input}` : typeof input === "object" ? `, not ${describeType(input)}` : "";
    throw new HttpError(`A status code must be three digits, from 100 to 999${given}.`, { code: "invalid-status" });
  }

  /** As {@link StatusCode.from}, but gives `undefined` instead of throwing. */
  static tryFrom(input: StatusCodeInput): StatusCode | undefined {
    if (input instanceof StatusCode) return input;
    if (typeof input !== "number") {
      const text = textOf(input);
      return text !== undefined && THREE_DIGITS.test(text) ? StatusCode.tryFrom(Number(text)) : undefined;
    }
    if (!Number.isInteger(input) || input < 100 || input > 999) return undefined;
    return shared[input] ?? StatusCode.#share(input);
  }

  /** The number. */
  get code(): number {
    return this.#code;
  }

  /** The canonical reason phrase, where the code has a constant. */
  get reason(): string | undefined {
    return this.#reason;
  }

  /** 100 to 199. */
  get isInformational(): boolean {
    return this.#code < 200;
  }

  /** 200 to 299. */
  get isSuccess(): boolean {
    return this.#code >= 200 && this.#code < 300;
  }

  /** 300 to 399. */
  get isRedirection(): boolean {
    return this.#code >= 300 && this.#code < 400;
  }

  /** 400 to 499. */
  get isClientError(): boolean {
    return this.#code >= 400 && this.#code < 500;
  }

  /** 500 to 599. */
  get isServerError(): boolean {
    return this.#code >= 500 && this.#code < 600;
  }

  /** Whether both are the same number. */
  equals(other: StatusCodeInput): boolean {
    return this === StatusCode.tryFrom(other);
  }

  /** The three digits. */
  toString(): string {
    return String(this.#code);
  }

  /** The number. */
  toJSON(): number {
    return this.#code;
  }

  /** The three digits, in a new array. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return fromByteString(this.toString());
  }

  /** @internal */
  [INSPECT](): string {
    return `StatusCode(${this.#code}${this.#reason === undefined ? "" : ` ${this.#reason}`})`;
  }
}

seal(StatusCode, "StatusCode");

/** As `StatusCode.from`, for a number that is known to be from 100 to 999. */
export function checkedStatus(code: number): StatusCode {
  return shared[code] ?? StatusCode.from(code);
}
