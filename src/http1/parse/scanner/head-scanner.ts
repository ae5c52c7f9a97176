/**
 * The scanner reads every valid head and trailer section, of any size and in any number of pieces. It copies the input
 * into the kernel's window, and goes as far as the grammar lets it. If that is the window's end, it waits for more.
 * Anywhere else, or at a limit, it declines, and `HeadReader` reads the same bytes to explain or forgive the fault.
 */

import { toByteString } from "../../../bytes/byte-string.js";
import { endOf, FieldSection } from "../../../header/field-section.js";
import { CONNECTION_ID, CONTENT_LENGTH_ID, HOST_ID, TRANSFER_ENCODING_ID } from "../../../header/line-mark.js";
import type { Head, Section } from "../head.js";
import type { InputQueue } from "../input-queue.js";
import type { Rules } from "../rules.js";
import type { Kernel } from "./kernel.js";
import { FLAGS_BY_ROW, METHODS_BY_ROW } from "./known-words.js";
import {
  FIRST_MARK,
  FOUND,
  HAS_REPEATS,
  HIGH_BYTES,
  HOST_IS_A_NAME,
  HOST_NAME_LENGTH,
  LAST_STATE,
  MARK_COUNT,
  METHOD_ROW,
  OPTION_ROW,
  WINDOW,
  WINDOW_BYTES,
} from "./memory.js";
import { PartialSection } from "./partial-section.js";
import { createSimdKernel } from "./simd-kernel.js";
import { DONE, NEW_LINE, REQUEST_START, RESPONSE_START } from "./states.js";
import { createWordKernel } from "./word-kernel.js";

/** What the scanner remembers for one parser. */
export interface Scan {
  /** What it has taken of a section that has not ended. */
  partial: PartialSection | undefined;
  /** The part of the stream that the window held when it was last filled for this parser. */
  windowStart: number;
  windowEnd: number;
}

/**
 * Takes input up to the end of a section, and gives that. It gives `undefined` once it has taken all the input. Where
 * it declines, the section is what `scan.partial` holds and then the input that is left.
 */
export type HeadScanner = (
  scan: Scan,
  input: InputQueue,
  rules: Rules,
  section: Section,
) => Head | "declined" | undefined;

/** All that the hot functions use is a constant of this closure, which engines compile into them. */
export function createHeadScanner({ memory, run }: Kernel): HeadScanner {
  const window = new Uint8Array(memory, WINDOW);
  // V8 would look `set` up anew at each call.
  const copyToWindow = window.set.bind(window);
  const found = new Int32Array(memory, FOUND);
  /** All parsers share the window. Until another one fills it, a pipelined head or a trailer section is already there. */
  let owner: Scan | undefined;

  const fillWindow = (scan: Scan, { chunk, at }: InputQueue, offset: number): void => {
    const size = Math.min(chunk.length - at, WINDOW_BYTES);
    copyToWindow(size === chunk.length ? chunk : chunk.subarray(at, at + size));
    window[size] = 0;
    if (owner !== scan) owner = scan;
    scan.windowStart = offset;
    scan.windowEnd = offset + size;
  };

  /**
   * It errs on the safe side, since the reader then counts exactly: the whole request line stands in for its target,
   * and a section that has not ended is taken to have one more field.
   */
  const mayPassLimit = (partial: PartialSection | undefined, size: number, rules: Rules): boolean => {
    const taken = partial === undefined ? 0 : partial.text.length;
    const oldMarks = partial === undefined ? 0 : partial.marks.length;
    const newMarks = found[MARK_COUNT] ?? 0;
    if (taken + size > rules.maxHeadBytes) return true;
    if (oldMarks + newMarks - (found[LAST_STATE] === DONE ? 1 : 0) > rules.maxFields) return true;
    if (taken + size <= rules.maxTargetBytes || oldMarks > 0 || !rules.isRequest) return false;
    return newMarks === 0 || taken + endOf(found[FIRST_MARK] ?? 0) > rules.maxTargetBytes;
  };

  return (scan, input, rules, section) => {
    while (input.hasByte()) {
      const { offset } = input;
      if (owner !== scan || offset >= scan.windowEnd) fillWindow(scan, input, offset);
      const { partial, windowStart } = scan;
      const from = offset - windowStart;
      const first = partial === undefined ? firstState(rules, section) : partial.state;
      const to = run(first, from);
      const state = found[LAST_STATE] ?? 0;
      if (state !== DONE && windowStart + to < scan.windowEnd) return "declined";
      if (mayPassLimit(partial, to - from, rules)) return "declined";

      const marks: number[] = [];
      for (let at = FIRST_MARK, end = at + (found[MARK_COUNT] ?? 0); at < end; at++) marks.push(found[at] ?? 0);
      const connection = found[CONNECTION_ID] ?? 0;
      const piece: Head = {
        fields: new FieldSection(toByteString(window, from, to), marks),
        offset,
        mended: undefined,
        host: found[HOST_ID] ?? 0,
        connection,
        contentLength: found[CONTENT_LENGTH_ID] ?? 0,
        transferEncoding: found[TRANSFER_ENCODING_ID] ?? 0,
        hasRepeats: found[HAS_REPEATS] === 1,
        hasHighBytes: found[HIGH_BYTES] === 1,
        method: first === REQUEST_START ? METHODS_BY_ROW[found[METHOD_ROW] ?? 0] : undefined,
        connectionFlag: connection === 0 ? 0 : (FLAGS_BY_ROW[found[OPTION_ROW] ?? 0] ?? 0),
        hostNameLength: found[HOST_NAME_LENGTH] ?? 0,
        isHostAName: found[HOST_IS_A_NAME] === 1,
      };
      input.at += to - from;
      if (state === DONE && partial === undefined) return piece;
      if (partial === undefined) scan.partial = new PartialSection(piece, marks, state);
      else if (state !== DONE) partial.add(piece, state);
      else {
        scan.partial = undefined;
        return partial.finish(piece);
      }
    }
    return undefined;
  };
}

function firstState({ isRequest }: Rules, section: Section): number {
  return section === "trailers" ? NEW_LINE : isRequest ? REQUEST_START : RESPONSE_START;
}

export const scanHead: HeadScanner = /* @__PURE__ */ createHeadScanner(
  /* @__PURE__ */ createSimdKernel() ?? /* @__PURE__ */ createWordKernel(),
);
