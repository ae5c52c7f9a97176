/** Values on which a schema library fails by itself, where it should report an issue. */

import { bodyTooLarge } from "../../error/body-errors.js";
import { isError } from "../../internal/built-ins.js";
import { isPlainObject } from "../../internal/plain-object.js";
import type { StandardSchema } from "../standard-schema.js";
import { vendorOf } from "../vendors/vendor-of.js";
import { ValidationError } from "./validation-error.js";

const LONG_STRING = 100_000;
const MOST_CONTROLS = 1_000_000;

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

/** An error that a library throws, and the member of a value that makes it do so. */
interface Fault {
  readonly isError: (name: string, message: string) => boolean;
  readonly isCause: Test;
  readonly message: string;
}

const typeError =
  (pattern: RegExp): Fault["isError"] =>
  (name, message) =>
    name === "TypeError" && pattern.test(message);

/** Each pattern has the words of V8, JavaScriptCore and SpiderMonkey. */
const FAULTS: readonly Fault[] = [
  {
    // Zod compares the `length` of anything with a number, and an object whose `toString` is data cannot be converted.
    isError: /* @__PURE__ */ typeError(
      /^(?!.*(?:bigint|symbol)).*(?:to primitive|to (?:number|string)$|No default value)/i,
    ),
    isCause: (member) =>
      isPlainObject(member) && Object.hasOwn(member, "toString") && typeof member.toString !== "function",
    message: 'Invalid input: an object with the key "toString"',
  },
  {
    // An integer past 2^53 is read as a bigint, which `Date` and `Math` do not take.
    isError: /* @__PURE__ */ typeError(/BigInt(?: value to a |' to '| to )number/),
    isCause: (member) => typeof member === "bigint" && !Number.isSafeInteger(Number(member)),
    message: "Invalid input: too large an integer",
  },
  {
    // Early Zod 4 reads `constructor.prototype` to tell a record.
    isError: /* @__PURE__ */ typeError(
      /^(?:Cannot read properties of null|null is not an object|can't access property).{0,40}prototype/,
    ),
    isCause: (member, key) => key === "constructor" && member === null,
    message: "Invalid input: null under this key",
  },
  {
    // ArkType 2 groups the errors of a union by their paths, in an object that already has such a key.
    isError: /* @__PURE__ */ typeError(/\.push is not a function/),
    isCause: (_, key) => typeof key === "string" && key in Object.prototype,
    message: "Invalid input",
  },
  {
    // Zod 3 and Valibot report this as an issue. Zod 4 throws, and does not say where the intersection is.
    isError: (name, message) => name === "Error" && message.startsWith("Unmergable intersection."),
    isCause: () => true,
    message: "Invalid input: the sides of an intersection give different values for it",
  },
];

/** What a schema threw on a value, or a refusal where a part of the value is the cause. */
export function blamingValue(error: unknown, value: unknown, schema: StandardSchema): unknown {
  if (!isError(error)) return error;
  const { name, message } = error;
  // A pattern that repeats a group takes stack for each repetition.
  if (name === "RangeError" && message.includes("call stack") && findIn(value, (...both) => both.some(isLong)))
    return bodyTooLarge(
      "The body has a string that is too long for its schema's pattern to check. Send a shorter one.",
    );
  const fault = FAULTS.find((each) => each.isError(name, message));
  const path = fault && findIn(value, fault.isCause);
  if (fault && path) return new ValidationError([{ path, message: fault.message }]);
  const isRefused = name === "TypeError" && vendorOf(schema).threwOnRefusal?.(schema, value, message);
  return isRefused ? new ValidationError([{ path: [], message: "Invalid input" }]) : error;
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
