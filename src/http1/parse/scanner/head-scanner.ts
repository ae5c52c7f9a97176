/**
 * The fast path: one pass over a head that is whole, well-formed, written the usual way and within every limit. It
 * gives up on anything else and never reports an error; `HeadReader` then reads the same bytes one at a time.
 */
import { byteSet, DIGITS, LETTERS } from "../../../bytes/ascii.js";
import { byteStringReader } from "../../../bytes/byte-string.js";
import { FieldSection, NAMES_BY_ID } from "../../../header/field-section.js";
import { HeaderName } from "../../../header/header-name.js";
import { type Head, USUAL_CONNECTION, USUAL_FRAMING, USUAL_HOST, USUAL_METHOD, USUAL_TARGET } from "../head.js";
import type { Rules } from "../rules.js";
import { INPUT, type LineScanner, MARKS, MAX_SCANNED_BYTES, MAX_SCANNED_FIELDS, TOKENS } from "./memory.js";
import { createSimdScanner } from "./simd-scanner.js";
import { createWordScanner } from "./word-scanner.js";

const SP = 0x20;
const COLON = 0x3a;
const SLASH = 0x2f;
const ZERO = 0x30;
// Runs of bytes, read as little-endian numbers.
const CRLF = 0x0a0d;
const GET_SP = 0x20544547;
const HTTP = 0x50545448;
const SLASH_ONE_DOT = 0x2e312f;
const KEEP = 0x7065656b;
const HYPHEN_ALI = 0x696c612d;
const VE = 0x6576;

/** Most heads fit in this, so that a body or a long pipeline behind one is not copied with it. */
const FIRST_WINDOW = 2048;

/** Gives the head at `start` in `chunk`, or `undefined`. `offset` is its place in the stream. */
export type HeadScanner = (chunk: Uint8Array, start: number, offset: number, rules: Rules) => Head | undefined;

/** All that the hot functions use is a constant of this closure, which engines compile into them. */
export function createHeadScanner({ memory, scanLines }: LineScanner): HeadScanner {
  const input = new Uint8Array(memory, INPUT);
  const words = new DataView(memory, INPUT);
  const tokens = new Uint8Array(memory, TOKENS, 256);
  const foundMarks = new Int32Array(memory, MARKS);
  const readText = byteStringReader(input);
  const hostBytes = byteSet(`${LETTERS}${DIGITS}.-`);
  const hostId = NAMES_BY_ID.indexOf(HeaderName.HOST);
  const connectionId = NAMES_BY_ID.indexOf(HeaderName.CONNECTION);
  const lengthId = NAMES_BY_ID.indexOf(HeaderName.CONTENT_LENGTH);
  const codingId = NAMES_BY_ID.indexOf(HeaderName.TRANSFER_ENCODING);

  const isDigitAt = (at: number): boolean => (words.getUint8(at) - ZERO) >>> 0 < 10;

  /** Where the target starts, or 0. */
  const skipMethod = (): number => {
    if (words.getInt32(0, true) === GET_SP) return 4;
    let at = 0;
    while (tokens[words.getUint8(at)] === 1) at++;
    return at > 0 && words.getUint8(at) === SP ? at + 1 : 0;
  };

  /** Where the reason phrase starts, or 0. */
  const skipStatus = (): number => {
    const isVersion =
      words.getInt32(0, true) === HTTP && (words.getInt32(4, true) & 0xffffff) === SLASH_ONE_DOT && isDigitAt(7);
    const isStatus = isDigitAt(9) && words.getUint8(9) !== ZERO && isDigitAt(10) && isDigitAt(11);
    if (!isVersion || words.getUint8(8) !== SP || !isStatus) return 0;
    if (words.getUint8(12) === SP) return 13;
    return words.getUint16(12, true) === CRLF ? 12 : 0;
  };

  /** The number that up to nine digits spell, or -1. */
  const decimalAt = (start: number, end: number): number => {
    if (start === end || end - start > 9) return -1;
    let value = 0;
    for (let at = start; at < end; at++) {
      if (!isDigitAt(at)) return -1;
      value = value * 10 + words.getUint8(at) - ZERO;
    }
    return value;
  };

  const usualInLine = (target: number, end: number): number =>
    (words.getInt32(0, true) === GET_SP ? USUAL_METHOD : 0) |
    (words.getUint8(target) === SLASH && words.getUint8(end - 1) !== ZERO ? USUAL_TARGET : 0);

  const isPlainHost = (start: number, end: number): boolean => {
    let at = start;
    while (hostBytes[words.getUint8(at)] === 1) at++;
    return at === end || (at > start && words.getUint8(at) === COLON && decimalAt(at + 1, end) >>> 0 <= 65535);
  };

  const isKeepAlive = (start: number, end: number): boolean =>
    end - start === 10 &&
    (words.getInt32(start, true) | 0x20202020) === KEEP &&
    (words.getInt32(start + 4, true) | 0x20202000) === HYPHEN_ALI &&
    (words.getUint16(start + 8, true) | 0x2020) === VE;

  const scanWindow = (
    chunk: Uint8Array,
    from: number,
    size: number,
    offset: number,
    rules: Rules,
  ): Head | undefined => {
    input.set(size === chunk.length ? chunk : chunk.subarray(from, from + size));
    input[size] = 0;
    const start = rules.isRequest ? skipMethod() : skipStatus();
    const count =
      start === 0 ? 0 : scanLines(start, rules.isRequest ? 1 : 0, Math.min(rules.maxFields, MAX_SCANNED_FIELDS));
    if (count === 0) return undefined;

    const marks = new Array<number>(count);
    let mark = foundMarks[0] ?? 0;
    marks[0] = mark;
    const lineEnd = mark >> 15;
    if (rules.isRequest && (lineEnd - 9 === start || lineEnd - 9 - start > rules.maxTargetBytes)) return undefined;
    let usual = USUAL_CONNECTION | USUAL_FRAMING | (rules.isRequest ? usualInLine(start, lineEnd) : 0);
    let hosts = 0;
    let length = -1;
    for (let line = 1; line < count; line++) {
      const lineStart = (mark >> 15) + 2;
      mark = foundMarks[line] ?? 0;
      marks[line] = mark;
      const id = mark & 0xff;
      if (id === hostId) {
        hosts += isPlainHost(lineStart + 6, mark >> 15) ? 1 : 2;
      } else if (id === connectionId) {
        if (!isKeepAlive(lineStart + 12, mark >> 15)) usual &= ~USUAL_CONNECTION;
      } else if (id === lengthId || id === codingId) {
        length = id === lengthId && length < 0 ? decimalAt(lineStart + 16, mark >> 15) : -1;
        if (length < 0) usual &= ~USUAL_FRAMING;
      }
    }
    if (hosts === 1) usual |= USUAL_HOST;
    const bytes = readText(0, (mark >> 15) + 4);
    return { bytes, lineEnd, fields: new FieldSection(bytes, marks), offset, places: undefined, usual, length };
  };

  return (chunk, start, offset, rules) => {
    const most = Math.min(chunk.length - start, rules.maxHeadBytes, MAX_SCANNED_BYTES);
    const head = scanWindow(chunk, start, Math.min(most, FIRST_WINDOW), offset, rules);
    return head !== undefined || most <= FIRST_WINDOW ? head : scanWindow(chunk, start, most, offset, rules);
  };
}

export const scanHead: HeadScanner = /* @__PURE__ */ createHeadScanner(
  /* @__PURE__ */ createSimdScanner() ?? /* @__PURE__ */ createWordScanner(),
);
