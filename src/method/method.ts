import { fromByteString, textOf } from "../bytes/byte-string.js";
import { INSPECT } from "../bytes/display.js";
import { isToken } from "../bytes/grammar.js";
import { notAToken, wrongType } from "../internal/arguments.js";
import { checkValidated, seal, VALIDATED } from "../internal/sealed.js";

/** Anything that stands for a {@link Method}. */
export type MethodInput = Method | string | Uint8Array;

type Property = "safe" | "idempotent" | "neither";

const standard = new Map<string, Method>();

/**
 * A request method: any token, case-sensitive (RFC 9110 9). The standard ones are shared, so `===` and `switch` work.
 *
 * @example
 * Method.from("GET") === Method.GET; // true
 */
export class Method {
  static readonly GET: Method = Method.#standard("GET", "safe");
  static readonly HEAD: Method = Method.#standard("HEAD", "safe");
  static readonly POST: Method = Method.#standard("POST", "neither");
  static readonly PUT: Method = Method.#standard("PUT", "idempotent");
  static readonly DELETE: Method = Method.#standard("DELETE", "idempotent");
  static readonly CONNECT: Method = Method.#standard("CONNECT", "neither");
  static readonly OPTIONS: Method = Method.#standard("OPTIONS", "safe");
  static readonly TRACE: Method = Method.#standard("TRACE", "safe");
  static readonly PATCH: Method = Method.#standard("PATCH", "neither");
  static readonly QUERY: Method = Method.#standard("QUERY", "safe");

  readonly #bytes: string;
  readonly #property: Property;
  /** @internal */
  declare readonly comparable: string;

  private constructor(proof: typeof VALIDATED, bytes: string, property: Property) {
    checkValidated(proof, "Method");
    this.#bytes = bytes;
    this.#property = property;
    this.comparable = bytes;
    Object.freeze(this);
  }

  static #standard(name: string, property: Property): Method {
    const method = new Method(VALIDATED, name, property);
    standard.set(name, method);
    return method;
  }

  /** Validates a method. Throws `invalid-method` where the input is no token. */
  static from(input: MethodInput): Method {
    const method = input instanceof Method ? input : Method.tryFrom(input);
    if (method !== undefined) return method;
    const text = textOf(input);
    if (text === undefined) throw wrongType("A method", "a string or bytes", input, "invalid-method");
    throw notAToken("A method", text, "invalid-method");
  }

  /** As {@link Method.from}, but gives `undefined` instead of throwing. */
  static tryFrom(input: MethodInput): Method | undefined {
    if (input instanceof Method) return input;
    const text = textOf(input);
    if (text === undefined) return undefined;
    return standard.get(text) ?? (isToken(text) ? new Method(VALIDATED, text, "neither") : undefined);
  }

  /** Whether the method only reads (RFC 9110 9.2.1). False for any method without a constant. */
  get isSafe(): boolean {
    return this.#property === "safe";
  }

  /** Whether sending it twice has the effect of sending it once (RFC 9110 9.2.2). False for any without a constant. */
  get isIdempotent(): boolean {
    return this.#property !== "neither";
  }

  /** Whether both are the same token, in the same case. */
  equals(other: MethodInput): boolean {
    return this.#bytes === (other instanceof Method ? other.#bytes : textOf(other));
  }

  /** The token. */
  toString(): string {
    return this.#bytes;
  }

  /** The token. */
  toJSON(): string {
    return this.#bytes;
  }

  /** The token, in a new array. */
  toBytes(): Uint8Array<ArrayBuffer> {
    return fromByteString(this.#bytes);
  }

  /** @internal */
  [INSPECT](): string {
    return `Method(${this.#bytes})`;
  }
}

seal(Method, "Method");

/** Whether the method is none of those with a constant. */
export function isExtensionMethod(method: Method): boolean {
  return !standard.has(method.toString());
}
