/** `name=value` pairs, as media types, dispositions and directives have them (RFC 9110 5.6.6). */
import { DQUOTE, SEMICOLON, trimBlanks } from "../../bytes/ascii.js";
import { skipBlanks, skipQuotedString, skipToken } from "../../bytes/grammar.js";
import { checkToken, entriesOf, unwritable } from "./checks.js";
import { tokenOrQuoted, unquote } from "./quoted-string.js";

/** Parameters by name, without quotes or escapes. Those that were read have lower-case names and no prototype. */
export type HeaderParameters = Readonly<Record<string, string>>;

export interface Pair {
  /** In lower case. */
  readonly name: string;
  /** `undefined` where the name stands alone. */
  readonly value: string | undefined;
  /** The index just past the pair. */
  readonly end: number;
}

/** A record in which `__proto__` and `constructor` are ordinary keys. */
export function emptyRecord<T>(): Record<string, T> {
  // V8 makes Object.create(null) a hash table, which costs several times as much to freeze.
  return Object.setPrototypeOf({}, null);
}

/** Most values have no parameters, and share this record. */
export const NO_PARAMETERS: HeaderParameters = /* @__PURE__ */ Object.freeze(/* @__PURE__ */ emptyRecord<string>());

/** Whether two values of a parameter mean the same. Of all parameters, only `charset` is known to ignore case. */
export function sameParameter(name: string, ours: string, theirs: string | undefined): boolean {
  return name === "charset" ? ours.toLowerCase() === theirs?.toLowerCase() : ours === theirs;
}

function readQuotedValue(name: string, text: string, start: number): Pair | undefined {
  const end = skipQuotedString(text, start);
  return end > start ? { name, value: unquote(text.slice(start, end)), end } : undefined;
}

/** Reads `token [ "=" ( token / quoted-string ) ]`. */
export function readPair(text: string, start: number): Pair | undefined {
  const sign = skipToken(text, start);
  if (sign === start) return undefined;
  const name = text.slice(start, sign).toLowerCase();
  if (text[sign] !== "=") return { name, value: undefined, end: sign };
  const end = skipToken(text, sign + 1);
  return end > sign + 1 ? { name, value: text.slice(sign + 1, end), end } : readQuotedValue(name, text, sign + 1);
}

/** A stray quote, or what may be a further parameter that lacks its semicolon. */
const UNCLEAR_VALUE = /"|[\t ][\w*-]+=[^=]/;

/**
 * Reads a parameter as senders write it: blanks may stand around the "=", and a value without quotes runs to the next
 * semicolon, as in `filename=my report.pdf` and `boundary=----=_Part_1`.
 */
export function readLoosePair(text: string, start: number): Pair | undefined {
  const nameEnd = skipToken(text, start);
  if (nameEnd === start) return undefined;
  const name = text.slice(start, nameEnd).toLowerCase();
  const sign = skipBlanks(text, nameEnd);
  if (text[sign] !== "=") return { name, value: undefined, end: nameEnd };
  const valueStart = skipBlanks(text, sign + 1);
  if (text.charCodeAt(valueStart) === DQUOTE) return readQuotedValue(name, text, valueStart);
  const semicolon = text.indexOf(";", valueStart);
  const end = semicolon < 0 ? text.length : semicolon;
  const value = trimBlanks(text, valueStart, end);
  return UNCLEAR_VALUE.test(value) ? undefined : { name, value, end };
}

/** Reads `*( OWS ";" OWS [ parameter ] )` from `start` to the end. */
export function readPairs(text: string, start: number, read: typeof readPair): Pair[] | undefined {
  const pairs: Pair[] = [];
  let at = skipBlanks(text, start);
  while (at < text.length) {
    if (text.charCodeAt(at) !== SEMICOLON) return undefined;
    at = skipBlanks(text, at + 1);
    if (at === text.length || text.charCodeAt(at) === SEMICOLON) continue;
    const pair = read(text, at);
    if (pair === undefined) return undefined;
    pairs.push(pair);
    at = skipBlanks(text, pair.end);
  }
  return pairs;
}

/** A name without a value is malformed. So is one with two different values: readers disagree about which counts. */
export function parametersOf(pairs: readonly Pair[]): HeaderParameters | undefined {
  if (pairs.length === 0) return NO_PARAMETERS;
  const parameters = emptyRecord<string>();
  for (const { name, value } of pairs) {
    if (value === undefined) return undefined;
    const earlier = parameters[name];
    if (earlier === undefined) parameters[name] = value;
    else if (!sameParameter(name, earlier, value)) return undefined;
  }
  return parameters;
}

/** The parameters from `start` to the end. */
export function parseParameters(text: string, start: number, read = readPair): HeaderParameters | undefined {
  const pairs = readPairs(text, start, read);
  return pairs && parametersOf(pairs);
}

/** A caller's entries with their names in lower case. `reserved` are the names that have a property of their own. */
export function namedEntries<T>(
  record: Readonly<Record<string, T>> | undefined,
  reserved: readonly string[] = [],
): [string, T][] {
  const entries = new Map<string, T>();
  for (const [given, value] of record === undefined ? [] : entriesOf("Parameters", record)) {
    const name = checkToken("A parameter name", given).toLowerCase();
    if (reserved.includes(name)) throw unwritable(`"${name}" has a property of its own. Set that instead.`);
    if (entries.has(name)) throw unwritable("Two parameter names differ only in case. Keep one of them.");
    entries.set(name, value);
  }
  return [...entries];
}

export function formatPair([name, value]: readonly [string, string]): string {
  return `${name}=${tokenOrQuoted(value)}`;
}

/** Each parameter with `; ` before it. */
export function formatParameters(parameters: HeaderParameters | undefined, reserved?: readonly string[]): string {
  return namedEntries(parameters, reserved)
    .map((entry) => `; ${formatPair(entry)}`)
    .join("");
}
