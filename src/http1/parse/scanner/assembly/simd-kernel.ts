/**
 * The scanner's kernel in AssemblyScript. It does what ../word-kernel.ts does, sixteen bytes at a time, on the memory
 * that ../memory.ts lays out. `npm run build:scanner` compiles it.
 */
import {
  CONNECTION_ID,
  END_UNIT,
  HOST_ID,
  ID_BITS,
  IRREGULAR,
  LENGTH_SHIFT,
  LONGEST_NAME,
  TRANSFER_ENCODING_ID,
} from "../../../../header/line-mark";
import {
  FIRST_MARK,
  FOUND,
  HAS_REPEATS,
  HIGH_BYTES,
  HOST_IS_A_NAME,
  HOST_NAME_LENGTH,
  HOST_TABLE,
  LAST_STATE,
  MARK_COUNT,
  METHOD_ROW,
  METHOD_WORDS,
  NAME_RECORDS,
  NAME_SLOTS,
  OPTION_ROW,
  OPTION_WORDS,
  TOKEN_TABLE,
  TRANSITIONS,
  WINDOW,
  WORD_BYTES,
} from "../memory";
import {
  AFTER_HIGH_BYTE,
  DONE,
  LAST_WITH_WORK,
  LINE_START,
  NEW_LINE,
  REQUEST_START,
  RESPONSE_START,
  STUCK,
  TARGET,
  VALUE,
} from "../states";

const HTAB: i32 = 0x09;
const SP: i32 = 0x20;
const COLON: i32 = 0x3a;
// Runs of bytes, read as little-endian numbers.
const CRLF_PAIR: i32 = 0x0a0d;
const HTTP: i32 = 0x50545448;
const SLASH_ONE_DOT_ONE: i32 = 0x312e312f;
const SP_200: i32 = 0x30303220;

function byteAt(at: i32): i32 {
  return load<u8>(at, WINDOW);
}

function pairAt(at: i32): i32 {
  return load<u16>(at, WINDOW);
}

function bytesAt(at: i32): v128 {
  return v128.load(at, WINDOW);
}

function equalTo(bytes: v128, byte: i8): v128 {
  return i8x16.eq(bytes, i8x16.splat(byte));
}

function within(bytes: v128, low: i8, high: i8): v128 {
  return v128.and(i8x16.gt_s(bytes, i8x16.splat(low - 1)), i8x16.gt_s(i8x16.splat(high + 1), bytes));
}

/** How many of the sixteen lanes, from the first, are set. */
function leadingRun(lanes: v128): i32 {
  return ctz(~i8x16.bitmask(lanes));
}

/** A bit for each of sixteen bytes that is not printable ASCII. Adding 1 makes 7F and up negative, or zero. */
function unprintableAt(at: i32): i32 {
  return i8x16.bitmask(i8x16.gt_s(i8x16.splat(0x21), i8x16.add(bytesAt(at), i8x16.splat(1))));
}

function skipFieldBytes(start: i32): i32 {
  let at = start;
  while (true) {
    const bytes = bytesAt(at);
    const controls = v128.or(i8x16.le_u(bytes, i8x16.splat(0x1f)), equalTo(bytes, 0x7f));
    const stops = i8x16.bitmask(v128.andnot(controls, equalTo(bytes, HTAB as i8)));
    if (stops !== 0) return at + ctz(stops);
    at += 16;
  }
}

/** The index of the first byte that is not printable ASCII. It takes half the instructions of `skipFieldBytes`. */
function skipPrintable(start: i32): i32 {
  let at = start;
  while (true) {
    const low = u32(inline.always(unprintableAt(at)) | (inline.always(unprintableAt(at + 16)) << 16));
    const high = u32(inline.always(unprintableAt(at + 32)) | (inline.always(unprintableAt(at + 48)) << 16));
    const stops = u64(low) | (u64(high) << 32);
    if (stops !== 0) return at + i32(ctz(stops));
    at += 64;
  }
}

function skipTargetBytes(start: i32): i32 {
  let at = start;
  while (true) {
    const bytes = bytesAt(at);
    const run = leadingRun(v128.andnot(within(bytes, 0x21, 0x7e), equalTo(bytes, 0x23)));
    if (run < 16) return at + run;
    at += 16;
  }
}

/** The index of the first byte that a table of 256 does not have. */
function skipBytesIn(table: i32, start: i32): i32 {
  let at = start;
  while (load<u8>(table + byteAt(at)) !== 0) at++;
  return at;
}

/** A bit for each of sixteen bytes that is a lower-case letter, a digit, a dot or a hyphen. */
function plainBytesAt(at: i32): i32 {
  const bytes = bytesAt(at);
  return i8x16.bitmask(
    v128.or(within(bytes, 0x61, 0x7a), v128.andnot(within(bytes, 0x2d, 0x39), equalTo(bytes, 0x2f))),
  );
}

/** A bit for each of sixteen bytes that, in lower case, is the same as in a name's record. */
function matchesAt(at: i32, record: i32): i32 {
  return i8x16.bitmask(i8x16.eq(v128.or(bytesAt(at), i8x16.splat(0x20)), v128.load(record, NAME_RECORDS)));
}

/**
 * The id of the standard name that starts a line and ends at a colon after `length` bytes, or 0. Only letters and CR
 * turn into the bytes of a standard name under `| 20`, and the LF after a CR matches nothing, so a match is a token.
 */
function nameId(line: i32, length: i32): i32 {
  const ends = pairAt(line) | (i32(load<u16>(line + length, WINDOW - 2)) << 16) | 0x20202020;
  let slot = ((ends + length) * 0x2c1b3c6d) >>> 22;
  while (true) {
    const id = i32(load<u8>(slot, NAME_SLOTS));
    let same = ctz(~matchesAt(line, id << 6));
    if (same > length) return id;
    if (same === 16) same = 16 + ctz(~matchesAt(line + 16, (id << 6) + 16));
    if (same === 32) same = 32 + ctz(~matchesAt(line + 32, (id << 6) + 32));
    if (same > length) return id;
    if (id === 0) return 0;
    slot = (slot + 1) & 1023;
  }
}

function setFound(index: i32, value: i32): void {
  store<i32>(index << 2, value, FOUND);
}

/** All of a line's mark but its end, which is the CR at `end`; or 0 where the line is no field. */
function describeLine(line: i32, end: i32): i32 {
  let length = ctz(i8x16.bitmask(equalTo(bytesAt(line), COLON as i8)));
  if (length >= 16) {
    length = skipBytesIn(TOKEN_TABLE, line) - line;
    if (byteAt(line + length) !== COLON) return 0;
  }
  const colon = line + length;
  let description = nameId(line, length);
  if (description === 0) {
    if (length === 0 || skipBytesIn(TOKEN_TABLE, line) !== colon) return 0;
    if (length >= LONGEST_NAME) return (LONGEST_NAME << LENGTH_SHIFT) | IRREGULAR;
  }
  description |= length << LENGTH_SHIFT;
  if (byteAt(colon + 1) !== SP) return description | IRREGULAR;
  // Both are above SP where neither difference is negative.
  if (((byteAt(colon + 2) - SP - 1) | (byteAt(end - 1) - SP - 1)) >= 0) return description;
  return end === colon + 2 ? description : description | IRREGULAR;
}

/** The first row of a list of words that matches at an index. The row of zeros at its end matches anything. */
function findWord(words: i32, at: i32): i32 {
  const bytes = bytesAt(at);
  let row = words;
  while (v128.any_true(v128.xor(v128.and(bytes, v128.load(row, WORD_BYTES)), v128.load(row)))) row += 2 * WORD_BYTES;
  return i32(u32(row - words) / u32(2 * WORD_BYTES));
}

/** Notes a line whose name the parser obeys, and what its value is known to hold. */
function noteLine(id: i32, line: i32, afterColon: i32): void {
  if (load<i32>(id << 2, FOUND) !== 0) {
    setFound(HAS_REPEATS, 1);
    return;
  }
  setFound(id, line);
  const value = afterColon + i32(byteAt(afterColon) === SP);
  if (id === CONNECTION_ID) setFound(OPTION_ROW, inline.always(findWord(OPTION_WORDS, value)));
  if (id !== HOST_ID) return;
  const nameEnd = skipBytesIn(
    HOST_TABLE,
    value + ctz(~(inline.always(plainBytesAt(value)) | (inline.always(plainBytesAt(value + 16)) << 16))),
  );
  setFound(HOST_NAME_LENGTH, nameEnd - value);
  setFound(HOST_IS_A_NAME, i32(pairAt(nameEnd) === CRLF_PAIR));
}

function quadAt(at: i32): i32 {
  return load<i32>(at, WINDOW);
}

/** Whether `HTTP/1.1` stands at an index. */
function isVersionAt(at: i32): bool {
  return quadAt(at) === HTTP && quadAt(at + 4) === SLASH_ONE_DOT_ONE;
}

/**
 * Each step through the table waits for the one before, so this takes the usual fixed parts in one stride each:
 * `HTTP/1.1 200 ` in a status line, ` HTTP/1.1` and CRLF in a request line, and the empty line.
 */
export function run(first: i32, from: i32): i32 {
  let state = first;
  let at = from;
  let mark = FIRST_MARK;
  v128.store(0, i32x4.splat(0), FOUND);
  v128.store(16, i32x4.splat(0), FOUND);
  if (first === REQUEST_START) setFound(METHOD_ROW, inline.always(findWord(METHOD_WORDS, from)));
  if (first === RESPONSE_START && isVersionAt(at) && quadAt(at + 8) === SP_200 && byteAt(at + 12) === SP) {
    at += 13;
    state = VALUE;
  }
  for (; ; at++) {
    if (state <= LAST_WITH_WORK) {
      if (state === VALUE) {
        at = inline.always(skipFieldBytes(inline.always(skipPrintable(at))));
      } else if (state !== NEW_LINE) {
        if (state === AFTER_HIGH_BYTE) setFound(HIGH_BYTES, 1);
        at = skipTargetBytes(at);
        state = TARGET;
        if (byteAt(at) === SP && isVersionAt(at + 1) && pairAt(at + 9) === CRLF_PAIR) {
          at += 11;
          state = NEW_LINE;
        }
      }
      if (state === NEW_LINE) {
        setFound(mark++, (at - from) * END_UNIT);
        while (pairAt(at) !== CRLF_PAIR) {
          let end = inline.always(skipPrintable(at));
          if (pairAt(end) !== CRLF_PAIR) {
            end = inline.always(skipFieldBytes(end));
            if (pairAt(end) !== CRLF_PAIR) break;
          }
          const description = inline.always(describeLine(at, end));
          if (description === 0) break;
          const id = description & ID_BITS;
          if (u32(id - 1) < u32(TRANSFER_ENCODING_ID))
            inline.always(noteLine(id, mark - FIRST_MARK, at + (description >> LENGTH_SHIFT) + 1));
          at = end + 2;
          setFound(mark++, (at - from) * END_UNIT + description);
        }
        state = LINE_START;
        if (pairAt(at) === CRLF_PAIR) {
          at += 2;
          state = DONE;
          break;
        }
      }
    }
    const next = i32(load<u8>((state << 8) + byteAt(at), TRANSITIONS));
    if (next === STUCK) break;
    state = next;
  }
  setFound(LAST_STATE, state);
  setFound(MARK_COUNT, mark - FIRST_MARK);
  return at;
}
