import type { HeaderMap } from "../../header/header-map.js";
import { invalidArgument, readLimit } from "../../internal/arguments.js";
import { Method, type MethodInput } from "../../method/method.js";
import type { InclusiveRange } from "../fields/content-range.js";
import { Range, type RangeSpec } from "../fields/range.js";
import { tryReadHeader } from "../typed-header.js";
import { currentOf, methodOf, permitsRange, type Validators } from "./preconditions.js";

/** What to answer: 200 with the whole, 206 with these bytes, or 416 because none that was asked for exists. */
export type RangeSelection =
  | { readonly status: 200 }
  | { readonly status: 206; readonly ranges: readonly [InclusiveRange, ...InclusiveRange[]] }
  | { readonly status: 416 };

/** RFC 9110 14.1.2. */
function resolve(spec: RangeSpec, length: number): InclusiveRange[] {
  if ("other" in spec) return [];
  const first = "suffix" in spec ? Math.max(length - spec.suffix, 0) : spec.first;
  const last = "suffix" in spec ? length - 1 : Math.min(spec.last ?? length, length - 1);
  return first <= last ? [{ first, last }] : [];
}

/**
 * The bytes that `Range` and `If-Range` ask of a representation (RFC 9110 14.2). Call it after `evaluatePreconditions`.
 *
 * The answer is 200 where `Range` is to be ignored: the method is not GET or QUERY (RFC 10008 2.8), the field is
 * malformed or in another unit, `If-Range` does not match, or the content is empty. It is 200 too for more than
 * `maxRanges` ranges, and for ranges that add up to more than the whole. `maxRanges` defaults to 1, since more need a
 * `multipart/byteranges` body.
 */
export function selectRanges(
  request: { readonly method: MethodInput; readonly headers: HeaderMap },
  representation: Validators & { readonly length: number },
  options: { readonly maxRanges?: number | undefined } = {},
): RangeSelection {
  const method = methodOf(request);
  const current = currentOf(representation);
  const maxRanges = readLimit("maxRanges", options.maxRanges, 1, 1);
  const { length } = representation;
  if (!Number.isSafeInteger(length) || length < 0) throw invalidArgument("length must be a whole number from 0 up.");
  const takesRanges = method === Method.GET || method === Method.QUERY;
  const asked = takesRanges && length > 0 ? tryReadHeader(request.headers, Range) : undefined;
  if (asked?.unit !== "bytes" || !permitsRange(request.headers, current)) return { status: 200 };
  const ranges = asked.ranges.flatMap((spec) => resolve(spec, length));
  const [head, ...rest] = ranges;
  if (head === undefined) return { status: 416 };
  const total = ranges.reduce((sum, { first, last }) => sum + last - first + 1, 0);
  return ranges.length > maxRanges || total > length ? { status: 200 } : { status: 206, ranges: [head, ...rest] };
}
