/** Byte strings from the grammar of RFC 9110 5. In every choice the plainest comes first, so shrinking ends there. */
import fc, { type Arbitrary } from "fast-check";
import { invalidArgument } from "../../internal/arguments.js";
import { type PlainField, withoutOuterBlanks } from "../plain-message.js";

export const LETTERS = "abcdefghijklmnopqrstuvwxyz";

function byteRange(first: number, last: number): string {
  return String.fromCharCode(...Array.from({ length: last - first + 1 }, (_, index) => first + index));
}

/** The package accepts any version as its peer, so that it never blocks an install. */
function checkFastCheck(): void {
  if (Number.parseInt(fc.__version, 10) < 3)
    throw invalidArgument(
      `hopwire/testing needs fast-check 3 or later, but found ${fc.__version}. Run "npm install fast-check@4".`,
    );
}

/** One of several arbitraries, shrinking toward the first. */
export function either<T>(...choices: Arbitrary<T>[]): Arbitrary<T> {
  checkFastCheck();
  return fc.oneof({ withCrossShrink: true }, ...choices);
}

/** `plain` most of the time, and always where the edge is not wanted. */
export function sometimes<T>(isWanted: boolean, plain: T, edge: Arbitrary<T>, weight = 2): Arbitrary<T> {
  checkFastCheck();
  if (!isWanted) return fc.constant(plain);
  return fc.oneof({ withCrossShrink: true }, { arbitrary: fc.constant(plain), weight }, { arbitrary: edge, weight: 1 });
}

/** Text whose units come from some sets, each set as likely as any other. A string is a set of characters. */
export function textFrom(sets: (string | string[])[], minLength: number, maxLength: number): Arbitrary<string> {
  const unit = either(...sets.map((set) => fc.constantFrom(...set)));
  return fc.array(unit, { minLength, maxLength }).map((units) => units.join(""));
}

export function insertAt<T>(list: readonly T[], place: number, ...added: T[]): T[] {
  const at = place % (list.length + 1);
  return [...list.slice(0, at), ...added, ...list.slice(at)];
}

export type Casing = "same" | "lower" | "upper" | "mixed";

export function casing(): Arbitrary<Casing> {
  return fc.constantFrom("same", "lower", "upper", "mixed");
}

export function recase(token: string, to: Casing): string {
  if (to === "same") return token;
  if (to === "mixed") return token.replace(/./g, (char, at: number) => recase(char, at % 2 ? "upper" : "lower"));
  return to === "lower" ? token.toLowerCase() : token.toUpperCase();
}

/** RFC 9110 5.6.2. */
export function token(): Arbitrary<string> {
  return textFrom([LETTERS, `${LETTERS.toUpperCase()}0123456789`, "-_.!#$%&'*+^`|~"], 1, 8);
}

export function blanks(): Arbitrary<string> {
  return fc.constantFrom(" ", "\t", "  ", " \t ");
}

/** Bytes 80 to FF, leaning toward those that text functions change: NEL, NBSP, windows-1252, UTF-8 and its BOM. */
export const OPAQUE: (string | string[])[] = [
  byteRange(0x80, 0xff),
  ["\x80", "\x85", "\xa0", "\xff", "\xc3\xa9", "\xe2\x80\xa8", "\xef\xbb\xbf"],
];

/** What a field value or a reason phrase is made of, outer blanks included. */
export function fieldText(hasOpaque: boolean): Arbitrary<string> {
  return textFrom(
    [LETTERS, byteRange(0x21, 0x7e), [" ", "a b", "\t", ",", ", ", ":", '"'], ...(hasOpaque ? OPAQUE : [])],
    0,
    8,
  );
}

/** RFC 9110 5.5. */
export function fieldValue(hasOpaque: boolean): Arbitrary<string> {
  return either(fieldText(hasOpaque).map(withoutOuterBlanks), fc.constantFrom("", "chunked", "close", '"a,b", c'));
}

/** RFC 9110 5.6.4. */
export function quotedString(hasOpaque: boolean): Arbitrary<string> {
  return fieldText(hasOpaque).map((text) => `"${text.replace(/["\\]/g, "\\$&")}"`);
}

// Names that a parser, a server or a proxy acts on, and that a random token is short enough to hit.
const RESERVED_NAME = /^(?:te|via|age|host|date|range|expect|server|trailer|upgrade)$/i;
const LIST_NAMES = ["A", "X-Trace", "Accept-Language", "Cache-Control", "Set-Cookie", "Cookie"];
const LOOK_ALIKE_NAMES = ["__proto__", "constructor", "Content_Length", "Transfer-Encodings", "X-Connection", "Hos"];

/** The name of an end-to-end field that has no say in framing or routing. */
export function ordinaryName(): Arbitrary<string> {
  return either(
    fc.constantFrom(...LIST_NAMES),
    token().filter((name) => !RESERVED_NAME.test(name)),
    fc.constantFrom(...LOOK_ALIKE_NAMES),
  );
}

/** Field lines in which a name often comes again, in another case and not always next to the first. */
export function fieldLines(name: Arbitrary<string>, hasOpaque: boolean, maxLength: number): Arbitrary<PlainField[]> {
  const value = fieldValue(hasOpaque);
  const line = fc.record({ name, value, again: sometimes<Casing | undefined>(true, undefined, casing()) });
  return fc.array(line, { maxLength }).map((lines) =>
    lines.map(({ name, value, again }, at): PlainField => {
      const earlier = lines[at >> 1]?.name ?? name;
      return [again === undefined ? name : recase(earlier, again), value];
    }),
  );
}

/** The values of one or more lines that together list these members, in any case (RFC 9110 5.6.1). */
export function listLines(members: Arbitrary<string[]>): Arbitrary<string[]> {
  const style = fc.tuple(casing(), fc.constantFrom(", ", ",", " ,\t", "\n"));
  return fc.tuple(members, fc.array(style, { maxLength: 4 })).map(([names, styles]) => spellList(names, styles));
}

/** A separator of LF starts a new line. */
export function spellList(members: readonly string[], styles: readonly (readonly [Casing, string])[]): string[] {
  const parts = members.map((member, at) => {
    const [to, separator] = styles[at] ?? ["same", ", "];
    return (at === 0 ? "" : separator) + recase(member, to);
  });
  return parts.length === 0 ? [] : parts.join("").split("\n");
}

/** Any bytes, leaning toward those that look like framing. */
export function content(minLength = 0): Arbitrary<string> {
  const decoys = ["\r\n", "\n", "\0", "0\r\n\r\n", "GET / HTTP/1.1\r\n\r\n", "HTTP/1.1 200 OK\r\n\r\n"];
  return textFrom([LETTERS, byteRange(0, 0xff), decoys], minLength, 12);
}
