import type { HttpErrorCode } from "./codes.js";

/** What an {@link HttpError} carries beside its message. */
export interface HttpErrorOptions {
  /** Defaults to `"application"`. */
  code?: HttpErrorCode | undefined;
  /** The status to answer with, as a number or a `StatusCode`. */
  status?: number | { readonly code: number } | undefined;
  /** Where the bad byte is, counted from 0. */
  offset?: number | undefined;
  /** The error behind this one. */
  cause?: unknown;
}

/**
 * Everything that hopwire throws. Bad input from a peer has a `status`; a caller's own mistake has none.
 *
 * @example
 * throw new HttpError("There is no such order.", { status: 404 });
 */
export class HttpError extends Error {
  /** A stable name for the cause. */
  readonly code: HttpErrorCode;
  /** The status to answer with, where the error is meant to be answered. */
  readonly status: number | undefined;
  /** Where the bad byte is, counted from 0, where there is one. */
  readonly offset: number | undefined;

  constructor(message: string, options: HttpErrorOptions = {}) {
    if (typeof options !== "object" || options === null) {
      throw new HttpError("The options of an error must be an object, such as { status: 404 }.", {
        code: "invalid-argument",
      });
    }
    super(message, options.cause === undefined ? undefined : { cause: options.cause });
    this.code = options.code ?? "application";
    this.status = statusNumber(options.status);
    this.offset = options.offset;
  }

  /** The name, the code and the message: `HttpError [bare-lf]: line 2 ends with LF…`. */
  override toString(): string {
    return `${this.name} [${this.code}]: ${this.message}`;
  }

  static {
    nameError(HttpError, "HttpError");
  }
}

/** Names one of this package's error classes. */
export function nameError(type: { prototype: object }, name: string): void {
  // On the prototype, the name is there in time for the first line of the stack.
  Object.defineProperty(type.prototype, "name", { value: name, writable: true, configurable: true });
  Object.defineProperty(type, "name", { value: name });
  shareAcrossCopies(type, name);
}

/** Makes `instanceof` hold for the same error class of another installed copy of this package. */
export function shareAcrossCopies(type: { prototype: object }, name: string): void {
  const brand = Symbol.for(`hopwire.${name}`);
  Object.defineProperty(type.prototype, brand, { value: true });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: object, value: unknown): boolean {
      // A user's subclass inherits this method, and gets the usual test.
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === "object" && value !== null && brand in value;
    },
  });
}

function statusNumber(status: HttpErrorOptions["status"]): number | undefined {
  const code = typeof status === "object" ? status?.code : status;
  if (code === undefined || (Number.isInteger(code) && code >= 100 && code <= 999)) return code;
  throw new HttpError("The status of an error must be a whole number from 100 to 999.", { code: "invalid-status" });
}
