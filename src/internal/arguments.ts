/** Errors for a caller's own mistakes. None of them has a status. */

import { encodeUtf8, findLoneSurrogate } from "../bytes/byte-string.js";
import { describeByte, escapeBytes } from "../bytes/display.js";
import { skipToken } from "../bytes/grammar.js";
import { tagOf } from "../bytes/platform.js";
import type { HttpErrorCode } from "../error/codes.js";
import { HttpError } from "../error/http-error.js";
import { COMPARABLE, nameInOtherCopy } from "./comparable.js";
import { isPlainObject } from "./plain-object.js";

/** These globals are Fetch's, so a missing import compiles. The tag is asked so as not to load Fetch. */
export function fetchClassOf(input: unknown): "Request" | "Response" | undefined {
  const tag = tagOf(input);
  return tag === "Request" || tag === "Response" ? tag : undefined;
}

/** Names the type of an argument in an error message, without quoting its value. */
export function describeType(input: unknown): string {
  if (input === null || input === undefined) return String(input);
  if (Array.isArray(input)) return "an array";
  const foreign = nameInOtherCopy(input);
  if (foreign !== undefined) return `the ${foreign} of a second copy of hopwire (see "npm ls hopwire", and keep one)`;
  const fetchName = fetchClassOf(input);
  if (fetchName !== undefined) return `Fetch's global ${fetchName} (import ${fetchName} from "hopwire")`;
  return typeof input === "object" ? "an object" : `a ${typeof input}`;
}

export function wrongType(
  subject: string,
  expected: string,
  input: unknown,
  code: HttpErrorCode = "invalid-argument",
): HttpError {
  return new HttpError(`${subject} must be ${expected}, not ${describeType(input)}.`, { code });
}

export function invalidArgument(message: string): HttpError {
  return new HttpError(message, { code: "invalid-argument" });
}

export function invalidState(message: string): HttpError {
  return new HttpError(message, { code: "invalid-state" });
}

/** Explains why `text` is no token. */
export function notAToken(subject: string, text: string, code: HttpErrorCode): HttpError {
  const offset = skipToken(text);
  const problem = text === "" ? "be empty" : `hold ${describeByte(text.charCodeAt(offset))} (byte ${offset})`;
  return new HttpError(`${subject} cannot ${problem}. Use letters, digits and !#$%&'*+-.^_\`|~.`, { code, offset });
}

/** The longest delay that `setTimeout` takes. With more, it fires at once. */
export const LONGEST_DELAY = 2 ** 31 - 1;

/** A limit or a time from an options object: a whole number from `least` up, or `Infinity` for none. */
export function readLimit(name: string, given: number | undefined, fallback: number, least = 0): number {
  if (given === undefined) return fallback;
  if ((Number.isSafeInteger(given) || given === Number.POSITIVE_INFINITY) && given >= least) return given;
  throw invalidArgument(`${name} must be a whole number from ${least} up, or Infinity.`);
}

/** Refuses text that UTF-8 cannot carry, which an encoder would change to U+FFFD in silence. */
export function checkWellFormed(text: string): string {
  const offset = findLoneSurrogate(text);
  if (offset < 0) return text;
  throw new HttpError(
    `The text has half of a surrogate pair at index ${offset}, which UTF-8 cannot carry. Mend it, or call toWellFormed() first.`,
    { code: "invalid-text", offset },
  );
}

export function toUtf8Bytes(text: string): Uint8Array<ArrayBuffer> {
  return encodeUtf8(checkWellFormed(text));
}

/** The most bytes of a body that are collected or decompressed: 10 MiB unless given. */
export function readMaxBytes(given: number | undefined): number {
  return readLimit("maxBytes", given, 10 * 1024 * 1024);
}

/** Refuses an object with a key that would be ignored, which is most often a misspelling. */
export function checkKeys(
  subject: string,
  given: object,
  known: readonly string[],
  code: HttpErrorCode = "invalid-argument",
): void {
  if (typeof given !== "object" || given === null) throw wrongType(subject, "an object", given, code);
  for (const key in given) {
    if (known.includes(key) || !Object.hasOwn(given, key)) continue;
    if (key !== COMPARABLE) {
      const shown = escapeBytes(key.slice(0, 40));
      throw new HttpError(`${subject} cannot have "${shown}". Choose from ${known.join(", ")}.`, { code });
    }
    // One of our objects can stand for its own parts, which are getters. A spread of it has lost them.
    if (isPlainObject(given)) {
      throw invalidArgument(
        `${subject} came from a spread of a hopwire object, which copies none of its parts. Call with(), or spread a message's toParts().`,
      );
    }
  }
}

export function checkFunction<F>(subject: string, given: F): F {
  if (typeof given === "function") return given;
  throw wrongType(subject, "a function", given);
}

/** A value that cannot be sent is the caller's own mistake, so this has no status. */
export function invalidOutput(message: string, cause?: unknown): HttpError {
  return new HttpError(message, { code: "invalid-output", cause });
}
