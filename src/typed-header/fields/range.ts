import { skipToken, splitAtCommas } from "../../bytes/grammar.js";
import {
  checkObject,
  checkProperties,
  checkString,
  checkToken,
  checkWholeNumber,
  unwritable,
} from "../grammar/checks.js";
import { parseCappedDecimal } from "../grammar/decimal.js";
import { formatEach, parseEach, singletonField } from "../grammar/field-shape.js";
import type { TypedHeader } from "../typed-header.js";

/**
 * One range that is asked for: `first` to `last`, both included, or to the end; the last `suffix` units; or, for a unit
 * other than bytes, `other` syntax (RFC 9110 14.1.1).
 */
export type RangeSpec =
  | { readonly first: number; readonly last?: number | undefined }
  | { readonly suffix: number }
  | { readonly other: string };

/** The value of `Range`. */
export interface RangeSet {
  /** In lower case. It is nearly always `"bytes"`. */
  readonly unit: string;
  /** One or more, in the order sent. */
  readonly ranges: readonly RangeSpec[];
}

/** A {@link RangeSet} to write. The unit defaults to `"bytes"`. */
export interface RangeSetInput {
  readonly unit?: string | undefined;
  readonly ranges: readonly RangeSpec[];
}

const OTHER_RANGE = /^[\x21-\x2b\x2d-\x7e]+$/;

function parseNumericSpec(text: string): RangeSpec | undefined {
  const [, from = "", to = ""] = /^(\d*)-(\d*)$/.exec(text) ?? [];
  const first = parseCappedDecimal(from);
  const last = parseCappedDecimal(to);
  if (first === undefined) return last === undefined ? undefined : { suffix: last };
  if (last === undefined) return { first };
  return first <= last ? { first, last } : undefined;
}

function parseSpec(unit: string, text: string): RangeSpec | undefined {
  return parseNumericSpec(text) ?? (unit !== "bytes" && OTHER_RANGE.test(text) ? { other: text } : undefined);
}

function parseRangeSet(text: string): RangeSet | undefined {
  const end = skipToken(text);
  if (end === 0 || text[end] !== "=") return undefined;
  const unit = text.slice(0, end).toLowerCase();
  const members = splitAtCommas(text.slice(end + 1)).filter((member) => member !== "");
  const ranges = parseEach(members, (member) => parseSpec(unit, member));
  return ranges === undefined || ranges.length === 0 ? undefined : { unit, ranges };
}

export function formatSpan(first: number, last: number): string {
  if (checkWholeNumber("A range's first", first) <= checkWholeNumber("A range's last", last)) return `${first}-${last}`;
  throw unwritable("A range cannot end before it starts. Both first and last are included.");
}

function formatSpec(unit: string, spec: RangeSpec): string {
  checkObject("A range", spec);
  if ("suffix" in spec) return `-${checkWholeNumber("A suffix", checkProperties("A suffix", spec, ["suffix"]).suffix)}`;
  if ("other" in spec) {
    if (unit !== "bytes" && OTHER_RANGE.test(checkString("A range's other", spec.other))) return spec.other;
    throw unwritable("A range's other must be visible ASCII without a comma, in a unit that is not bytes.");
  }
  const { first, last } = checkProperties("A range", spec, ["first", "last"]);
  return last === undefined ? `${checkWholeNumber("A range's first", first)}-` : formatSpan(first, last);
}

function formatRangeSet(input: RangeSetInput): string {
  checkProperties("Range", input, ["unit", "ranges"]);
  const unit = checkToken("A range unit", input.unit ?? "bytes").toLowerCase();
  const specs = formatEach("The ranges", input.ranges, (spec) => formatSpec(unit, spec));
  if (specs.length === 0) throw unwritable("Range cannot be empty. Give a range, or delete the field.");
  return `${unit}=${specs.join(",")}`;
}

/** `Range` (RFC 9110 14.2). A position above 2^53 - 1 is read as that. To answer it, see `selectRanges`. */
export const Range: TypedHeader<RangeSet, RangeSetInput> = /* @__PURE__ */ singletonField("Range", {
  expected: "a unit and its ranges, such as bytes=0-499",
  parse: parseRangeSet,
  format: formatRangeSet,
});
