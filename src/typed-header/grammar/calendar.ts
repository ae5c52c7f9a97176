/** A moment in UTC as a date spells it. The month counts from 0. */
export interface DateParts {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
}

const MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];

/** The month that three letters name in any case, or -1. */
export function monthNumber(name: string): number {
  return MONTHS.indexOf(name.toLowerCase());
}

/** The moment, or `undefined` where the calendar has none such. */
export function dateOf({ year, month, day, hour, minute, second }: DateParts): Date | undefined {
  // Date.UTC would take the years 0 to 99 as 1900 to 1999.
  const date = new Date(0);
  date.setUTCFullYear(year, month, day);
  date.setUTCHours(hour, minute, second);
  return hour < 24 && minute < 60 && second < 60 && date.getUTCMonth() === month ? date : undefined;
}
