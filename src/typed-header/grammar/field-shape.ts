/** The two shapes that most fields have: one value, or a comma-separated list (RFC 9110 5.5). */
import { splitList } from "../../bytes/grammar.js";
import { HeaderValue } from "../../header/header-value.js";
import { wrongType } from "../../internal/arguments.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";

/** A value, or a member of a list, as a byte string. `parse` gives `undefined` for a malformed one. */
export interface Syntax<T, Input = T> {
  readonly expected: string;
  parse(text: string): T | undefined;
  format(value: Input): string;
}

interface SingletonField<T, Input> extends TypedHeader<T, Input> {
  encode(value: Input): HeaderValue;
}

/** A field with one value. Lines that repeat it exactly leave no doubt; lines that differ are malformed. */
export function singletonField<T, Input = T>(name: string, syntax: Syntax<T, Input>): SingletonField<T, Input> {
  return Object.freeze({
    name,
    expected: syntax.expected,
    decode: (lines: FieldLines): T | undefined =>
      lines.every((line) => line.equals(lines[0])) ? syntax.parse(lines[0].toString()) : undefined,
    encode: (value: Input): HeaderValue => HeaderValue.fromLatin1(syntax.format(value)),
  });
}

/** A list over any number of lines, which is written as one. */
export function listField<T, Input = T>(name: string, member: Syntax<T, Input>): TypedHeader<T[], readonly Input[]> {
  return Object.freeze({
    name,
    expected: member.expected,
    decode: (lines: FieldLines): T[] | undefined => parseEach(membersOf(lines), member.parse),
    encode: (values: readonly Input[]): HeaderValue =>
      HeaderValue.fromLatin1(formatEach(name, values, member.format).join(", ")),
  });
}

export function membersOf(lines: readonly HeaderValue[]): string[] {
  const [first] = lines;
  // flatMap would cost more than splitting the one line that most fields have.
  if (first !== undefined && lines.length === 1) return splitList(first.toString());
  return lines.flatMap((line) => splitList(line.toString()));
}

/** Every text parsed, or `undefined` where one is malformed. */
export function parseEach<T>(texts: readonly string[], parse: (text: string) => T | undefined): T[] | undefined {
  const values: T[] = [];
  for (const text of texts) {
    const value = parse(text);
    if (value === undefined) return undefined;
    values.push(value);
  }
  return values;
}

export function formatEach<T>(subject: string, values: readonly T[], format: (value: T) => string): string[] {
  if (!Array.isArray(values)) throw wrongType(subject, "an array", values, "invalid-header-value");
  return Array.from(values, (value) => format(value));
}
