/** `JSON.parse`, with limits on arrays and objects, and with no integer changed. */
import { BACKSLASH, COMMA, DQUOTE, OPEN_BRACKET, SP } from "../../bytes/ascii.js";
import { HttpError } from "../../error/http-error.js";
import { MAX_INTEGER_DIGITS, readNumber } from "../../internal/number-text.js";
import { type PlainObject, setMember } from "../../internal/plain-object.js";
import { bodyTooLarge, malformedBody } from "../body-errors.js";

const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
/** Up to this length, parsing too deep a text costs so little that its depth can be judged afterwards. */
const SHORT_TEXT = 8192;

export interface JsonLimits {
  readonly maxDepth: number;
  readonly maxContainers: number;
}

function tooDeep(subject: string, maxDepth: number): HttpError {
  return new HttpError(`${subject} is nested more than ${maxDepth} deep. Flatten it, or raise maxDepth.`, {
    code: "body-too-deep",
    status: 400,
  });
}

/** The index after the string that starts at `start`. */
function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at + 1;
  }
  return text.length;
}

/** An empty array takes two bytes of text and about sixty of memory, so containers are counted before parsing. */
function checkLimits(text: string, { maxDepth, maxContainers }: JsonLimits, subject: string): void {
  let depth = 0;
  let containers = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === DQUOTE) at = endOfString(text, at) - 1;
    else if (code === CLOSE_BRACKET || code === CLOSE_BRACE) depth--;
    else if (code === OPEN_BRACKET || code === OPEN_BRACE) {
      if (++depth > maxDepth) throw tooDeep(subject, maxDepth);
      if (++containers > maxContainers)
        throw bodyTooLarge(
          `${subject} has more than ${maxContainers} arrays and objects. Send fewer, or raise maxContainers.`,
        );
    }
  }
}

/** How deep {@link isOrdinary} looks before it hands over to code that needs no stack. */
const QUICK_DEPTH = 256;

/** Whether a parsed value is shallow and has no number past 2^53 - 1. A look at the value is cheaper than at its text. */
function isOrdinary(value: unknown, depthLeft: number): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (!isContainer(value)) return true;
  if (depthLeft === 0) return false;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) if (!isOrdinary(value[at], depthLeft - 1)) return false;
  } else {
    for (const key in value) {
      const member = value[key];
      if (typeof member !== "string" && !isOrdinary(member, depthLeft - 1)) return false;
    }
  }
  return true;
}

function isContainer(value: unknown): value is PlainObject | unknown[] {
  return typeof value === "object" && value !== null;
}

function endOfWord(text: string, start: number): number {
  let at = start;
  for (let code = text.charCodeAt(at); code > SP; code = text.charCodeAt(++at))
    if (code === COMMA || code === CLOSE_BRACKET || code === CLOSE_BRACE) break;
  return at;
}

function readWord(word: string, subject: string, at: number): unknown {
  if (word === "true" || word === "false") return word === "true";
  if (word === "null") return null;
  const number = readNumber(word);
  if (number !== undefined) return number;
  throw malformedBody(
    `${subject} has a number at character ${at} that is past the range of a double, or has more than ${MAX_INTEGER_DIGITS} digits. Send it as a string.`,
  );
}

function objectOf(keysAndValues: readonly unknown[]): PlainObject {
  const object: PlainObject = {};
  for (let at = 0; at < keysAndValues.length; at += 2)
    setMember(object, String(keysAndValues[at]), keysAndValues[at + 1]);
  return object;
}

/**
 * Reads text that is known to be JSON, and keeps each large integer as a bigint. An array is made when it closes, at its
 * exact size: one that grows by `push` takes three times the memory where it is short.
 */
function readExactly(text: string, subject: string): unknown {
  const values: unknown[] = [];
  const starts: number[] = [];
  for (let at = 0; at < text.length; ) {
    const code = text.charCodeAt(at);
    const start = at++;
    if (code === OPEN_BRACKET || code === OPEN_BRACE) starts.push(values.length);
    else if (code === CLOSE_BRACKET || code === CLOSE_BRACE) {
      const members = values.splice(starts.pop() ?? 0);
      values.push(code === CLOSE_BRACKET ? members : objectOf(members));
    } else if (code === DQUOTE) {
      at = endOfString(text, start);
      values.push(JSON.parse(text.slice(start, at)));
    } else if (code > SP && code !== COMMA && text[start] !== ":") {
      at = endOfWord(text, start);
      values.push(readWord(text.slice(start, at), subject, start));
    }
  }
  return values[0];
}

function notJson(subject: string, error: unknown): HttpError {
  // The engine's message quotes the text, so only a position is taken from it, and it is not kept as the cause.
  const position = /in JSON at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(String(error))?.[1];
  const place = position === undefined ? "" : ` (character ${position})`;
  return malformedBody(
    `${subject} is not valid JSON${place}. Check quotes, commas and brackets; JSON has no comments or NaN.`,
  );
}

/** Reads one JSON text. A value that may hold a bigint is passed through `adjust`. */
export function readJson(
  text: string,
  limits: JsonLimits,
  subject: string,
  adjust: (value: unknown) => unknown,
): unknown {
  const isShort = text.length <= Math.min(SHORT_TEXT, limits.maxContainers);
  if (!isShort) checkLimits(text, limits, subject);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (isShort) checkLimits(text, limits, subject);
    throw notJson(subject, error);
  }
  if (isOrdinary(value, Math.min(limits.maxDepth, QUICK_DEPTH))) return value;
  if (isShort) checkLimits(text, limits, subject);
  // The first reading need not stay in memory during the second.
  value = undefined;
  return adjust(readExactly(text, subject));
}
