/** Values that are close to a given one, and so are likely to pass the same checks. */

import { isBytes } from "../../../bytes/byte-string.js";
import { isDate } from "../../../internal/built-ins.js";

/** Each character is followed by the next of its kind, so a hexadecimal digit stays one. */
const CYCLES = "01234567890 abcdefa ghijklmnopqrstuvwxyzg ABCDEFA GHIJKLMNOPQRSTUVWXYZG";
const YEAR = 400 * 24 * 60 * 60 * 1000;

const shifted = (text: string): string =>
  text.replace(/[0-9a-z]/gi, (character) => CYCLES.charAt(CYCLES.indexOf(character) + 1));

function changed(value: unknown, ofText: (text: string) => string, ofNumber: (number: number) => number): unknown {
  if (typeof value === "string") return ofText(value);
  if (typeof value === "number") return ofNumber(value);
  if (typeof value === "bigint") return BigInt(ofNumber(Number(BigInt.asIntN(32, value))));
  if (isDate(value)) return new Date(ofNumber(value.getTime() / YEAR) * YEAR);
  if (isBytes(value)) return value.map((byte) => byte ^ 1);
  return typeof value === "boolean" ? !value : value;
}

/**
 * Changes, from the least to the most. Each gives back a value that it cannot change. None empties a text, since a
 * result that only says whether there is a password does not need the password.
 */
export const NEARBY: readonly ((value: unknown) => unknown)[] = [
  (value) =>
    changed(
      value,
      (text) => text.replace(/[0-9a-z](?=[^0-9a-z]{0,9}$)/i, shifted),
      (number) => number + 1,
    ),
  (value) => changed(value, shifted, (number) => 1000 * (number || 1)),
  (value) =>
    Array.isArray(value) && value.length > 0
      ? []
      : changed(
          value,
          (text) => `a${text}`,
          (number) => (number === 0 ? -1 : 0),
        ),
];
