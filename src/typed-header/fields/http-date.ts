import { wrongType } from "../../internal/arguments.js";
import { isDate } from "../../internal/built-ins.js";
import { dateOf, monthNumber } from "../grammar/calendar.js";
import { unwritable } from "../grammar/checks.js";
import { singletonField } from "../grammar/field-shape.js";
import type { TypedHeader } from "../typed-header.js";

const IMF_FIXDATE =
  /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun), (?<day>\d\d) (?<month>[A-Z][a-z]{2}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) GMT$/;
const RFC850_DATE =
  /^(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day, (?<day>\d\d)-(?<month>[A-Z][a-z]{2})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) GMT$/;
const ASCTIME_DATE =
  /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) (?<month>[A-Z][a-z]{2}) (?<day>[ \d]\d) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/;

/**
 * Reads a date in any of HTTP's three forms (RFC 9110 5.6.7), or gives `undefined`. A two-digit year is the latest that
 * is no more than 50 years ahead.
 *
 * @example
 * parseHttpDate("Sun, 06 Nov 1994 08:49:37 GMT")?.toISOString(); // "1994-11-06T08:49:37.000Z"
 */
export function parseHttpDate(text: string): Date | undefined {
  const found = (IMF_FIXDATE.exec(text) ?? RFC850_DATE.exec(text) ?? ASCTIME_DATE.exec(text))?.groups;
  if (found === undefined) return undefined;
  const { day = "", month = "", year = "", time = "" } = found;
  const [hour = 0, minute = 0, second = 0] = time.split(":").map(Number);
  // A Date has no leap seconds.
  const parts = { month: monthNumber(month), day: Number(day), hour, minute, second: second === 60 ? 59 : second };
  if (year.length === 4) return dateOf({ ...parts, year: Number(year) });
  const horizon = new Date();
  horizon.setUTCFullYear(horizon.getUTCFullYear() + 50);
  const latest = horizon.getUTCFullYear() - (horizon.getUTCFullYear() % 100) + Number(year);
  const isTooLate = Date.UTC(latest, parts.month, parts.day, hour, minute, parts.second) > horizon.getTime();
  return dateOf({ ...parts, year: isTooLate ? latest - 100 : latest });
}

export function checkDate(subject: string, date: Date): Date {
  if (!isDate(date)) throw wrongType(subject, "a Date", date, "invalid-header-value");
  const year = date.getUTCFullYear();
  if (year >= 0 && year <= 9999) return date;
  throw unwritable(`${subject} must be a valid Date in the years 0 to 9999.`);
}

/** A date in the one form that may be sent, which has no milliseconds: `Sun, 06 Nov 1994 08:49:37 GMT`. */
export function formatHttpDate(date: Date): string {
  return checkDate("A date", date).toUTCString();
}

function dateField(name: string): TypedHeader<Date> {
  return singletonField(name, {
    expected: "one date, such as Sun, 06 Nov 1994 08:49:37 GMT",
    parse: parseHttpDate,
    format: formatHttpDate,
  });
}

/** `Date` (RFC 9110 6.6.1), named so that it does not hide JavaScript's `Date`. */
export const DateHeader: TypedHeader<Date> = /* @__PURE__ */ dateField("Date");

/** `Expires` (RFC 9111 5.3). A cache must take a malformed one, such as `0`, as in the past. */
export const Expires: TypedHeader<Date> = /* @__PURE__ */ dateField("Expires");

/** `Last-Modified` (RFC 9110 8.8.2). */
export const LastModified: TypedHeader<Date> = /* @__PURE__ */ dateField("Last-Modified");

/** `If-Modified-Since` (RFC 9110 13.1.3). A malformed one is to be ignored, so read it with `tryReadHeader`. */
export const IfModifiedSince: TypedHeader<Date> = /* @__PURE__ */ dateField("If-Modified-Since");

/** `If-Unmodified-Since` (RFC 9110 13.1.4). A malformed one is to be ignored, so read it with `tryReadHeader`. */
export const IfUnmodifiedSince: TypedHeader<Date> = /* @__PURE__ */ dateField("If-Unmodified-Since");
