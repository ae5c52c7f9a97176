import * as z from "zod";
import { invalidArgument, readLimit, wrongType } from "../internal/arguments.js";
import { isRegExp } from "../internal/built-ins.js";
import { readChoice } from "./arguments.js";
import { type CharacterUnit, readCharacters } from "./text-length.js";

/** Options for {@link truncate}. */
export interface TruncateOptions {
  /** Defaults to `"code-point"`, which is what JSON Schema counts. */
  unit?: CharacterUnit | undefined;
}

/** Options for {@link characters}. */
export interface CharactersOptions extends TruncateOptions {
  /** The fewest characters allowed. */
  min?: number | undefined;
  /** The most characters allowed. */
  max?: number | undefined;
}

/** Options for {@link alphanumeric}. */
export interface AlphanumericOptions {
  /** Allows the letters, combining marks and digits of every script, where the default is ASCII alone. */
  unicode?: boolean | undefined;
}

function readUnit(unit: CharacterUnit | undefined): CharacterUnit {
  return readChoice("unit", unit, ["code-point", "grapheme"]);
}

/** A string that is cut to `max` characters, where `max()` would refuse it. No character is split. */
export function truncate(max: number, options: TruncateOptions = {}): z.ZodString {
  const limit = readLimit("The length to truncate to", max, Number.NaN);
  if (Number.isNaN(limit)) throw wrongType("The length to truncate to", "a number", max);
  const unit = readUnit(options.unit);
  return z
    .string()
    .overwrite((text) => (text.length <= limit ? text : text.slice(0, readCharacters(text, limit, unit).end)));
}

/**
 * A string whose length in characters is within bounds.
 *
 * @example
 * characters({ max: 1, unit: "grapheme" }).parse("🇪🇬");
 */
export function characters(options: CharactersOptions): z.ZodString {
  if (typeof options !== "object" || options === null) throw wrongType("The bounds", "an object", options);
  const minimum = readLimit("min", options.min, 0);
  const maximum = readLimit("max", options.max, Number.POSITIVE_INFINITY);
  if (minimum > maximum || !Number.isFinite(minimum)) throw invalidArgument("min must be finite, and at most max.");
  const unit = readUnit(options.unit);
  const isBounded = Number.isFinite(maximum);
  const schema = z.string().check(({ value: input, issues }) => {
    const { count } = readCharacters(input, isBounded ? maximum + 1 : minimum, unit);
    const issue = { origin: "string", inclusive: true, input, continue: true } as const;
    if (count < minimum) issues.push({ code: "too_small", minimum, ...issue });
    if (count > maximum) issues.push({ code: "too_big", maximum, ...issue });
  });
  // A grapheme has any number of code points, so a limit in graphemes cannot be written as `maxLength`.
  return schema.meta({
    ...(minimum > 0 && { minLength: minimum }),
    ...(isBounded && unit === "code-point" && { maxLength: maximum }),
  });
}

/** A string of one or more letters and digits. */
export function alphanumeric(options: AlphanumericOptions = {}): z.ZodString {
  if (!options.unicode) return z.string().regex(/^[A-Za-z0-9]+$/);
  // A search for one bad character: repeating a class that has astral members overflows the stack on long input.
  const pattern = "^[\\p{L}\\p{M}\\p{Nd}]+$";
  return z
    .string()
    .check(({ value: input, issues }) => {
      if (input !== "" && !/[^\p{L}\p{M}\p{Nd}]/u.test(input)) return;
      issues.push({ code: "invalid_format", format: "regex", pattern: `/${pattern}/u`, input, continue: true });
    })
    .meta({ pattern });
}

/**
 * A string that matches from its first character to its last. Zod's `regex()` accepts a match anywhere.
 *
 * @example
 * pattern(/cat|dog/).safeParse("catalog").success; // false
 */
export function pattern(expression: RegExp): z.ZodString {
  if (!isRegExp(expression)) throw wrongType("The pattern", "a RegExp", expression);
  // Under the m flag, ^ and $ also match at each line break.
  const [start, end] = expression.multiline ? ["^(?<![\\s\\S])", "(?![\\s\\S])"] : ["^", "$"];
  return z.string().regex(new RegExp(`${start}(?:${expression.source})${end}`, expression.flags.replace(/[gy]/g, "")));
}
