import { wrongType } from "../../internal/arguments.js";
import { isDate } from "../../internal/built-ins.js";
import { unwritable } from "../grammar/checks.js";
import { readDate } from "../grammar/date-syntax.js";
import { singletonField } from "../grammar/field-shape.js";
import type { TypedHeader } from "../typed-header.js";

function hasFourDigitYear(date: Date): boolean {
  const year = date.getUTCFullYear();
  return year >= 0 && year <= 9999;
}

/**
 * Reads a date in any of HTTP's three forms (RFC 9110 5.6.7), or in a variation that has only one meaning, such as a
 * one-digit day or a numeric offset. Otherwise it gives `undefined`. A two-digit year is the latest that is no more
 * than 50 years ahead.
 *
 * @example
 * parseHttpDate("Sun, 06 Nov 1994 08:49:37 GMT")?.toISOString(); // "1994-11-06T08:49:37.000Z"
 */
export function parseHttpDate(text: string): Date | undefined {
  const date = readDate(String(text));
  return date !== undefined && hasFourDigitYear(date) ? date : undefined;
}

export function checkDate(subject: string, date: Date): Date {
  if (!isDate(date)) throw wrongType(subject, "a Date", date, "invalid-header-value");
  if (hasFourDigitYear(date)) return date;
  throw unwritable(`${subject} must be a valid Date in the years 0 to 9999.`);
}

/** A date in the one form that may be sent, which has no milliseconds: `Sun, 06 Nov 1994 08:49:37 GMT`. */
export function formatHttpDate(date: Date): string {
  return checkDate("A date", date).toUTCString();
}

function parseExpiry(text: string): Date {
  return parseHttpDate(text) ?? new Date(0);
}

function dateField(name: string, parse = parseHttpDate): TypedHeader<Date> {
  return singletonField(name, {
    expected: "one date, such as Sun, 06 Nov 1994 08:49:37 GMT",
    parse,
    format: formatHttpDate,
  });
}

/** `Date` (RFC 9110 6.6.1), named so that it does not hide JavaScript's `Date`. */
export const DateHeader: TypedHeader<Date> = /* @__PURE__ */ dateField("Date");

/** `Expires` (RFC 9111 5.3). What is no date, such as `0` or `-1`, means the past, and is read as the start of 1970. */
export const Expires: TypedHeader<Date> = /* @__PURE__ */ dateField("Expires", parseExpiry);

/** `Last-Modified` (RFC 9110 8.8.2). */
export const LastModified: TypedHeader<Date> = /* @__PURE__ */ dateField("Last-Modified");

/** `If-Modified-Since` (RFC 9110 13.1.3). To act on it, see `evaluatePreconditions`. */
export const IfModifiedSince: TypedHeader<Date> = /* @__PURE__ */ dateField("If-Modified-Since");

/** `If-Unmodified-Since` (RFC 9110 13.1.4). To act on it, see `evaluatePreconditions`. */
export const IfUnmodifiedSince: TypedHeader<Date> = /* @__PURE__ */ dateField("If-Unmodified-Since");
