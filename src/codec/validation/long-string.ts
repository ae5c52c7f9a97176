/** Strings of megabytes on which a schema library fails by itself. */

import { bodyTooLarge } from "../../error/body-errors.js";
import { isError } from "../../internal/built-ins.js";
import { isPlainObject } from "../../internal/plain-object.js";

const LEAST_LENGTH = 100_000;
const MOST_CONTROLS = 1_000_000;

/** The long strings and keys in a value. */
function longStringsIn(value: unknown): string[] {
  const strings: string[] = [];
  const pending = new Set<unknown>([[value]]);
  const add = (member: unknown): void => {
    if (typeof member === "object") pending.add(member);
    else if (typeof member === "string" && member.length >= LEAST_LENGTH) strings.push(member);
  };
  for (const next of pending)
    if (Array.isArray(next)) for (const item of next) add(item);
    else if (isPlainObject(next))
      for (const key in next) {
        add(key);
        add(next[key]);
      }
  return strings;
}

/**
 * What a schema threw on a value, or a refusal where one of its strings is the cause. A pattern that repeats a group
 * takes stack for each repetition.
 */
export function blamingLongString(error: unknown, value: unknown): unknown {
  const isOverflow = isError(error) && error.name === "RangeError" && error.message.includes("call stack");
  return isOverflow && longStringsIn(value).length > 0
    ? bodyTooLarge("The body has a string that is too long for its schema's pattern to check. Send a shorter one.")
    : error;
}

/** For a library that prints a bad string as JSON, several times over. A control character then takes six. */
export function checkPrintable(value: unknown): void {
  for (const text of longStringsIn(value)) {
    let count = 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code < 0x20 && code !== 0x09 && code !== 0x0a && code !== 0x0d) count++;
    }
    if (count > MOST_CONTROLS)
      throw bodyTooLarge(`The body has a text with over ${MOST_CONTROLS} control characters. Send such data as bytes.`);
  }
}
