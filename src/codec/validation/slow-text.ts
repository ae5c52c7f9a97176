/**
 * Text on which the platform takes time in the square of its length: a long label of a host, which `URL` turns into
 * Punycode, and a long run of combining marks, which `normalize` sorts. No real text has either.
 */

import { bodyTooLarge } from "../../error/body-errors.js";

/** A shorter run costs no more than any other text. */
const BLOCK = 256;
const LONGEST_RUN = 5000;

/** The schemes whose hosts are domains. A URL parser passes over tabs and line breaks anywhere. */
const AUTHORITY = /^[\0- ]*(?:h\s*t\s*t\s*p|f\s*t\s*p|w\s*s|f\s*i\s*l\s*e)\s*(?:s\s*)?:[/\\\s]*([^/\\?#]*)/i;
const DOTS = [0x2e, 0x3002, 0xff0e, 0xff61];
/** The last two are letters that decompose to marks. */
const NOT_A_MARK = /[^\p{M}\p{Cs}\uff9e\uff9f]/u;
const SAMPLE = 32;

function* labelLengths(text: string): Iterable<number> {
  const authority = AUTHORITY.exec(text)?.[1] ?? "";
  let start = authority.lastIndexOf("@") + 1;
  for (let at = start; at <= authority.length; at++) {
    if (at < authority.length && !DOTS.includes(authority.charCodeAt(at))) continue;
    if (at - start >= BLOCK) yield at - start;
    start = at + 1;
  }
}

/** It looks only at the start of each block. */
function* markRunLengths(text: string): Iterable<number> {
  let length = 0;
  for (let at = 0; at + SAMPLE <= text.length; at += BLOCK) {
    if (!NOT_A_MARK.test(text.slice(at, at + SAMPLE))) length += BLOCK;
    else if (length > 0) {
      yield length;
      length = 0;
    }
  }
  yield length;
}

/** A check for the strings and keys of one value. It throws once they cost more than one run of `LONGEST_RUN`. */
export function slowTextCheck(): (text: string) => void {
  let cost = 0;
  const add = (lengths: Iterable<number>, what: string): void => {
    for (const length of lengths) cost += length ** 2;
    if (cost > LONGEST_RUN ** 2)
      throw bodyTooLarge(`The body has ${what}, which would take too long to check. Send a shorter text.`);
  };
  return (text) => {
    if (text.length < BLOCK) return;
    add(labelLengths(text), "a URL with a very long host");
    add(markRunLengths(text), "a very long run of combining marks");
  };
}
