/** Refusals of what a caller asks to write. They have no status, and quote no value. */

import { isToken } from "../../bytes/grammar.js";
import { HttpError } from "../../error/http-error.js";
import { checkKeys, notAToken, wrongType } from "../../internal/arguments.js";
import { isRecord } from "../../internal/plain-object.js";

export function unwritable(message: string, offset?: number): HttpError {
  return new HttpError(message, { code: "invalid-header-value", offset });
}

export function checkString(subject: string, text: string): string {
  if (typeof text === "string") return text;
  throw wrongType(subject, "a string", text, "invalid-header-value");
}

export function checkObject<T extends object>(subject: string, value: T): T {
  if (isRecord(value)) return value;
  throw wrongType(subject, "an object", value, "invalid-header-value");
}

/** A Map has no keys of its own, so it would pass for an empty record. */
export function entriesOf<T>(subject: string, record: Readonly<Record<string, T>>): [string, T][] {
  if (Symbol.iterator in checkObject(subject, record))
    throw unwritable(`${subject} must be a plain object. Convert them with Object.fromEntries().`);
  return Object.entries(record);
}

export function checkToken(subject: string, text: string): string {
  if (isToken(checkString(subject, text))) return text;
  throw notAToken(subject, text, "invalid-header-value");
}

export function checkWholeNumber(subject: string, value: number): number {
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw unwritable(`${subject} must be a whole number from 0 to 2^53 - 1.`);
}

/** Whether a flag is on. The string "false" is refused, not taken as true. */
export function isOn(subject: string, flag: boolean | undefined): boolean {
  if (flag === undefined || typeof flag === "boolean") return flag === true;
  throw wrongType(subject, "a boolean", flag, "invalid-header-value");
}

/** Refuses a property that would go unwritten, such as a misspelled `httpOnly`. */
export function checkProperties<T extends object>(subject: string, value: T, known: readonly string[]): T {
  checkKeys(subject, checkObject(subject, value), known, "invalid-header-value");
  return value;
}
