/**
 * Text on which the platform takes time in the square of its length: a long label of a host, which `URL` turns into
 * Punycode, and a long run of combining marks, which `normalize` sorts. No real text has either.
 */

import { bodyTooLarge } from "../../error/body-errors.js";

/** A shorter run costs little more than any other text. */
const SHORTEST_RUN = 1024;
const LONGEST_RUN = 5000;

/** The schemes whose hosts are domains. A URL parser passes over tabs and line breaks anywhere. */
const AUTHORITY =
  /^[\0- ]*(?:h\s*t\s*t\s*p\s*(?:s\s*)?|w\s*s\s*(?:s\s*)?|f\s*t\s*p\s*|f\s*i\s*l\s*e\s*):[/\\\s]*([^/\\?#]*)/i;
const DOTS = [0x2e, 0x3002, 0xff0e, 0xff61];
const PERCENT = 0x25;
/** The last two are letters that decompose to marks. */
const NOT_A_MARK = /[^\p{M}\p{Cs}\uff9e\uff9f]/u;
const BLOCK = 256;
const SAMPLE = 32;

/** Punycode goes over a label once for each character outside ASCII. Node does so before it refuses a space in a host. */
function* labelCosts(text: string): Iterable<number> {
  const authority = AUTHORITY.exec(text)?.[1] ?? "";
  let [start, wide] = [authority.lastIndexOf("@") + 1, 0];
  for (let at = start; at <= authority.length; at++) {
    const code = authority.charCodeAt(at);
    if (at < authority.length && !DOTS.includes(code)) {
      if (code > 0x7f || code === PERCENT) wide++;
      continue;
    }
    if (wide > 0) yield wide * (at - start);
    [start, wide] = [at + 1, 0];
  }
}

/** It looks only at the start of each block. */
function* markRunCosts(text: string): Iterable<number> {
  let length = 0;
  for (let at = 0; at + SAMPLE <= text.length; at += BLOCK) {
    if (!NOT_A_MARK.test(text.slice(at, at + SAMPLE))) length += BLOCK;
    else if (length > 0) {
      yield length ** 2;
      length = 0;
    }
  }
  yield length ** 2;
}

/** A check for the strings and keys of one value. It throws once they cost more than one run of `LONGEST_RUN`. */
export function slowTextCheck(): (text: string) => void {
  let total = 0;
  const add = (costs: Iterable<number>, what: string): void => {
    for (const cost of costs) if (cost >= SHORTEST_RUN ** 2) total += cost;
    if (total > LONGEST_RUN ** 2)
      throw bodyTooLarge(`The body has ${what}, which would take too long to check. Send a shorter text.`);
  };
  return (text) => {
    if (text.length < SHORTEST_RUN) return;
    add(labelCosts(text), "a URL with a very long host");
    add(markRunCosts(text), "a very long run of combining marks");
  };
}
