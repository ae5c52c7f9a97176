/** Dates as HTTP defines them (RFC 9110 5.6.7), and as senders write them. */
import { trimBlanks } from "../../bytes/ascii.js";
import { type DateParts, dateOf, monthNumber } from "./calendar.js";

const IMF_FIXDATE = /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun), \d\d [A-Z][a-z]{2} \d{4} \d\d:\d\d:\d\d GMT$/;
const RFC850_DATE = /^(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day, \d\d-[A-Z][a-z]{2}-\d\d \d\d:\d\d:\d\d GMT$/;
const ASCTIME_DATE = /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) [A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d \d{4}$/;

/** Whether a text has exactly one of HTTP's three forms. */
export function hasHttpDateForm(text: string): boolean {
  return IMF_FIXDATE.test(text) || RFC850_DATE.test(text) || ASCTIME_DATE.test(text);
}

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}(?: ?, ?| )/i;
/**
 * JavaScript adds the zone's name in brackets, in the user's language. Go adds it after the offset. Internet Explorer
 * adds the length of its copy to If-Modified-Since.
 */
const REMARK = /(?: \([^()]{1,100}\)|(?<= [+-]\d{4}) [a-z]{3,5}|; ?length=\d{1,20})$/i;
/** The names of other zones are left out, since several stand for more than one offset. */
const TIME_AND_ZONE =
  /(?<hour>\d\d?):(?<minute>\d\d?)(?::(?<second>\d\d?)(?:\.\d{1,9})?)?(?<zone>(?: ?(?:gmt|utc?|z))?(?: ?(?<sign>[+-])(?<hours>[01]\d|2[0-3])(?::?(?<minutes>[0-5]\d))?)?)/i;

// The layouts of a date, with "@" in the place of its time and zone.
/** HTTP's current form, RFC 850, mail and cookies. */
const DAY_FIRST = /^(?<day>\d\d?)[ -](?<month>[a-z]{3,9})[ -](?<year>\d{4}|\d\d),? @$/i;
/** JavaScript's Date.toString(). */
const MONTH_FIRST = /^(?<month>[a-z]{3,9}) (?<day>\d\d?),? (?<year>\d{4}) @$/i;
/** RFC 3339. */
const YEAR_FIRST = /^(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)[t ]@$/i;
/** Java's Date.toString(), and C's asctime, which is the one form that needs no zone. */
const YEAR_LAST = /^(?<month>[a-z]{3,9}) (?<day>\d\d?) @ (?<year>\d{4})$/i;

type Groups = Readonly<Record<string, string | undefined>>;

/** The latest year with these last two digits that puts the date no more than 50 years ahead. */
function fullYear({ year, month, day, hour, minute, second }: DateParts): number {
  const horizon = new Date();
  horizon.setUTCFullYear(horizon.getUTCFullYear() + 50);
  const latest = horizon.getUTCFullYear() - (horizon.getUTCFullYear() % 100) + year;
  return Date.UTC(latest, month, day, hour, minute, second) > horizon.getTime() ? latest - 100 : latest;
}

function momentOf({ year = "", month = "", day }: Groups, time: Groups): Date | undefined {
  const { hour, minute, second = "0", sign, hours, minutes = "0" } = time;
  const parts = {
    year: Number(year),
    month: month.length === 2 ? Number(month) - 1 : monthNumber(month),
    day: Number(day),
    hour: Number(hour),
    minute: Number(minute),
    // A Date has no leap seconds.
    second: second === "60" ? 59 : Number(second),
  };
  const local = dateOf(year.length === 2 ? { ...parts, year: fullYear(parts) } : parts);
  if (local === undefined || sign === undefined) return local;
  const offset = (Number(hours) * 60 + Number(minutes)) * 60_000;
  return new Date(local.getTime() + (sign === "+" ? -offset : offset));
}

/** The moment that a text names, in whole seconds, or `undefined` where it names none or could name several. */
export function readDate(text: string): Date | undefined {
  const spaced = trimBlanks(text).replace(/[\t ]{2,}|\t/g, " ");
  const bare = spaced.replace(WEEKDAY, "").replace(REMARK, "");
  const time = TIME_AND_ZONE.exec(bare);
  if (time?.groups === undefined) return undefined;
  const layout = `${bare.slice(0, time.index)}@${bare.slice(time.index + time[0].length)}`;
  const zoned = time.groups.zone
    ? (DAY_FIRST.exec(layout) ?? MONTH_FIRST.exec(layout) ?? YEAR_FIRST.exec(layout))
    : null;
  const date = (zoned ?? YEAR_LAST.exec(layout))?.groups;
  return date && momentOf(date, time.groups);
}
