/** Values on which a schema library fails by itself, where it should report an issue. */

import { bodyTooLarge } from "../../error/body-errors.js";
import { isError } from "../../internal/built-ins.js";
import { isPlainObject } from "../../internal/plain-object.js";
import { ValidationError } from "./validation-error.js";

const LONG_STRING = 100_000;
const MOST_CONTROLS = 1_000_000;
/** As V8, JavaScriptCore and SpiderMonkey word it. */
const NOT_A_NUMBER = /BigInt(?: value to a |' to '| to )number/;

type Key = string | number;
type Test = (member: unknown, key: Key | undefined) => boolean;

/** The path to the first member that passes a test. */
function findIn(value: unknown, test: Test, key?: Key, seen = new Set<unknown>()): Key[] | undefined {
  if (test(value, key)) return [];
  if (!(Array.isArray(value) || isPlainObject(value)) || seen.has(value)) return undefined;
  seen.add(value);
  for (const next of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const path = findIn(Reflect.get(value, next), test, next, seen);
    if (path !== undefined) return [next, ...path];
  }
  return undefined;
}

const isLong = (text: unknown): text is string => typeof text === "string" && text.length >= LONG_STRING;

function asIssue(value: unknown, test: Test, message: string): ValidationError | undefined {
  const path = findIn(value, test);
  return path && new ValidationError([{ path, message }]);
}

/** What a schema threw on a value, or a refusal where a part of the value is the cause. */
export function blamingValue(error: unknown, value: unknown): unknown {
  if (!isError(error)) return error;
  const { name, message } = error;
  // A pattern that repeats a group takes stack for each repetition.
  if (name === "RangeError" && message.includes("call stack") && findIn(value, (...both) => both.some(isLong)))
    return bodyTooLarge(
      "The body has a string that is too long for its schema's pattern to check. Send a shorter one.",
    );
  if (name !== "TypeError") return error;
  // Zod compares the `length` of anything with a number, and an object whose `toString` is data cannot be converted.
  if (/to primitive|to (?:number|string)$|No default value/.test(message) && !/bigint|symbol/i.test(message)) {
    const hidesMethod: Test = (member) =>
      isPlainObject(member) && Object.hasOwn(member, "toString") && typeof member.toString !== "function";
    return asIssue(value, hidesMethod, 'Invalid input: an object with the key "toString"') ?? error;
  }
  // An integer past 2^53 is read as a bigint, which `Date` and `Math` do not take.
  const isHuge: Test = (member) => typeof member === "bigint" && !Number.isSafeInteger(Number(member));
  return (NOT_A_NUMBER.test(message) && asIssue(value, isHuge, "Invalid input: too large an integer")) || error;
}

function countControls(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 0x20 && code !== 0x09 && code !== 0x0a && code !== 0x0d) count++;
  }
  return count;
}

/**
 * For a library that prints a bad string as JSON, several times over, and keeps each bad key so. A control character
 * then takes six.
 */
export function checkPrintable(value: unknown): void {
  let inKeys = 0;
  const hasTooMany: Test = (member, key) => {
    if (typeof key === "string") inKeys += countControls(key);
    return inKeys > MOST_CONTROLS || (isLong(member) && countControls(member) > MOST_CONTROLS);
  };
  if (findIn(value, hasTooMany))
    throw bodyTooLarge(
      `The body has over ${MOST_CONTROLS} control characters in one text, or in its names. Send such data as bytes.`,
    );
}
