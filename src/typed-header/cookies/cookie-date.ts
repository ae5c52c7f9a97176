import { dateOf, monthNumber } from "../grammar/calendar.js";

const DELIMITER = /[\t\x20-\x2f\x3b-\x40\x5b-\x60\x7b-\x7e]/;
const TIME = /^(\d\d?):(\d\d?):(\d\d?)(?!\d)/;
const DAY = /^\d\d?(?!\d)/;
const YEAR = /^\d{2,4}(?!\d)/;

export const FIRST_COOKIE_YEAR = 1601;

/** Reads `Expires` as browsers do (RFC 6265 5.1.1): each word is the first missing part that it can be. */
export function parseCookieDate(text: string): Date | undefined {
  let time: number[] | undefined;
  let day: number | undefined;
  let month: number | undefined;
  let year: number | undefined;
  for (const word of text.split(DELIMITER)) {
    if (time === undefined && TIME.test(word)) time = TIME.exec(word)?.slice(1).map(Number);
    else if (day === undefined && DAY.test(word)) day = Number.parseInt(word, 10);
    else if (month === undefined && monthNumber(word.slice(0, 3)) >= 0) month = monthNumber(word.slice(0, 3));
    else if (year === undefined && YEAR.test(word)) year = Number.parseInt(word, 10);
  }
  if (time === undefined || day === undefined || month === undefined || year === undefined) return undefined;
  if (year < 100) year += year < 70 ? 2000 : 1900;
  const [hour = 0, minute = 0, second = 0] = time;
  return year < FIRST_COOKIE_YEAR ? undefined : dateOf({ year, month, day, hour, minute, second });
}
