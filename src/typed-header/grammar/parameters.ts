/** `name=value` pairs, as media types, dispositions and directives have them (RFC 9110 5.6.6). */
import { SEMICOLON } from "../../bytes/ascii.js";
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
  return Object.create(null);
}

/** Whether blanks may stand around the "=". */
type Spacing = "tight" | "loose";

/** Reads `token [ "=" ( token / quoted-string ) ]`. */
export function readPair(text: string, start: number, spacing: Spacing = "tight"): Pair | undefined {
  const nameEnd = skipToken(text, start);
  if (nameEnd === start) return undefined;
  const name = text.slice(start, nameEnd).toLowerCase();
  const sign = spacing === "loose" ? skipBlanks(text, nameEnd) : nameEnd;
  if (text[sign] !== "=") return { name, value: undefined, end: nameEnd };
  const valueStart = spacing === "loose" ? skipBlanks(text, sign + 1) : sign + 1;
  const quotedEnd = skipQuotedString(text, valueStart);
  if (quotedEnd > valueStart) return { name, value: unquote(text.slice(valueStart, quotedEnd)), end: quotedEnd };
  const end = skipToken(text, valueStart);
  return end > valueStart ? { name, value: text.slice(valueStart, end), end } : undefined;
}

/**
 * Reads `*( OWS ";" OWS [ parameter ] )` from `start` to the end. A name with two different values is malformed:
 * readers disagree about which one counts.
 */
export function parseParameters(text: string, start: number, spacing?: Spacing): Record<string, string> | undefined {
  const parameters = emptyRecord<string>();
  let at = skipBlanks(text, start);
  while (at < text.length) {
    if (text.charCodeAt(at) !== SEMICOLON) return undefined;
    at = skipBlanks(text, at + 1);
    if (at === text.length || text.charCodeAt(at) === SEMICOLON) continue;
    const pair = readPair(text, at, spacing);
    if (pair?.value === undefined || (parameters[pair.name] ?? pair.value) !== pair.value) return undefined;
    parameters[pair.name] = pair.value;
    at = skipBlanks(text, pair.end);
  }
  return parameters;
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
