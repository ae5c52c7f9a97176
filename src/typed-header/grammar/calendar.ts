/** A moment in UTC as a date spells it. The month counts from 0. */
export interface DateParts {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
}

const MONTHS = [
  "january",
  "february",
  "march",
  "april",
  "may",
  "june",
  "july",
  "august",
  "september",
  "october",
  "november",
  "december",
];

/** The month whose name starts with these three or more letters, in any case, or -1. */
export function monthNumber(name: string): number {
  const start = name.toLowerCase();
  return start.length < 3 ? -1 : MONTHS.findIndex((month) => month.startsWith(start));
}

/** The moment, or `undefined` where the calendar has none such. */
export function dateOf({ year, month, day, hour, minute, second }: DateParts): Date | undefined {
  // Date.UTC would take the years 0 to 99 as 1900 to 1999.
  const date = new Date(0);
  date.setUTCFullYear(year, month, day);
  date.setUTCHours(hour, minute, second);
  return hour < 24 && minute < 60 && second < 60 && date.getUTCMonth() === month ? date : undefined;
}
