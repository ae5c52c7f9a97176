import { skipToken } from "../../bytes/grammar.js";
import { checkObject, checkProperties, checkToken, checkWholeNumber, unwritable } from "../grammar/checks.js";
import { parseExactDecimal } from "../grammar/decimal.js";
import { singletonField } from "../grammar/field-shape.js";
import type { TypedHeader } from "../typed-header.js";
import { formatSpan } from "./range.js";

/** Two positions, counted from 0. Both are included. */
export interface InclusiveRange {
  readonly first: number;
  readonly last: number;
}

/** The value of `Content-Range`. It has a range, a length, or both. */
export interface ContentRangeValue {
  /** In lower case. It is nearly always `"bytes"`. */
  readonly unit: string;
  /** The part that the message holds. A 416 response has none. */
  readonly range: InclusiveRange | undefined;
  /** The length of the whole, where it is known. */
  readonly length: number | undefined;
}

/** A {@link ContentRangeValue} to write. The unit defaults to `"bytes"`. */
export interface ContentRangeValueInput {
  readonly unit?: string | undefined;
  readonly range?: InclusiveRange | undefined;
  readonly length?: number | undefined;
}

function parseContentRange(text: string): ContentRangeValue | undefined {
  const end = skipToken(text);
  const [, from, to = "", whole] = /^ (?:(\d+)-(\d+)|\*)\/(\d+|\*)$/.exec(text.slice(end)) ?? [];
  if (end === 0 || whole === undefined) return undefined;
  const unit = text.slice(0, end).toLowerCase();
  const length = parseExactDecimal(whole);
  if (from === undefined) return length === undefined ? undefined : { unit, range: undefined, length };
  const first = parseExactDecimal(from);
  const last = parseExactDecimal(to);
  if (first === undefined || last === undefined || last < first) return undefined;
  return whole === "*" || (length !== undefined && last < length)
    ? { unit, range: { first, last }, length }
    : undefined;
}

function formatContentRange(input: ContentRangeValueInput): string {
  const { unit = "bytes", range, length } = checkProperties("Content-Range", input, ["unit", "range", "length"]);
  if (range === undefined && length === undefined) throw unwritable("Content-Range needs a range, a length, or both.");
  const part = range === undefined ? "*" : formatSpan(checkObject("A range", range).first, range.last);
  const whole = length === undefined ? "*" : checkWholeNumber("A length", length);
  if (range !== undefined && length !== undefined && range.last >= length)
    throw unwritable("A range must end before the length. Positions count from 0, and last is included.");
  return `${checkToken("A range unit", unit).toLowerCase()} ${part}/${whole}`;
}

/** `Content-Range` (RFC 9110 14.4). */
export const ContentRange: TypedHeader<ContentRangeValue, ContentRangeValueInput> = /* @__PURE__ */ singletonField(
  "Content-Range",
  {
    expected: "a unit, a range and a length beyond it, such as bytes 0-499/1234",
    parse: parseContentRange,
    format: formatContentRange,
  },
);
