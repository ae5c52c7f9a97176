/**
 * The line scanner in AssemblyScript. It does what src/http1/parse/scanner/word-scanner.ts does, sixteen bytes at a time,
 * on the memory that src/http1/parse/scanner/memory.ts lays out. `npm run build:scanner` compiles it.
 */
const TOKENS: i32 = 0;
const NAME_SLOTS: i32 = 256;
const NAME_RECORDS: i32 = 1280;
const MARKS: i32 = 17664;
const INPUT: i32 = 18432;

const HTAB: i32 = 0x09;
const SP: i32 = 0x20;
// Runs of bytes, read as little-endian numbers.
const CRLF: i32 = 0x0a0d;
const COLON_SP: i32 = 0x203a;
const SP_HTT: i32 = 0x54544820;
const P_SLASH_ONE_DOT: i32 = 0x2e312f50;

function byteAt(at: i32): i32 {
  return load<u8>(at, INPUT);
}

function pairAt(at: i32): i32 {
  return load<u16>(at, INPUT);
}

function bytesAt(at: i32): v128 {
  return v128.load(at, INPUT);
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

/** A bit for each control byte among sixteen. */
function controlsAt(at: i32): i32 {
  const bytes = bytesAt(at);
  return i8x16.bitmask(v128.or(i8x16.le_u(bytes, i8x16.splat(0x1f)), equalTo(bytes, 0x7f)));
}

function skipFieldBytes(start: i32): i32 {
  let at = start;
  while (true) {
    const stops = controlsAt(at) | (controlsAt(at + 16) << 16);
    if (stops === 0) {
      at += 32;
      continue;
    }
    at += ctz(stops);
    if (byteAt(at) !== HTAB) return at;
    at++;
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

/** Letters and hyphens go by in one step. The table is for the rest of a name, where there is any. */
function skipName(start: i32): i32 {
  let at = start;
  let run = 16;
  while (run === 16) {
    const bytes = bytesAt(at);
    run = leadingRun(v128.or(within(v128.or(bytes, i8x16.splat(0x20)), 0x61, 0x7a), equalTo(bytes, 0x2d)));
    at += run;
  }
  if (pairAt(at) !== COLON_SP) while (load<u8>(byteAt(at), TOKENS) !== 0) at++;
  return at;
}

function isRecordOf(record: i32, start: i32, length: i32): bool {
  if (i32(load<u8>(record, NAME_RECORDS + 63)) !== length) return false;
  let same = 0;
  while (true) {
    const folded = v128.or(bytesAt(start + same), i8x16.splat(0x20));
    const run = leadingRun(i8x16.eq(folded, v128.load(record + same, NAME_RECORDS)));
    if (same + run >= length) return true;
    if (run < 16) return false;
    same += 16;
  }
}

function nameId(start: i32, length: i32): i32 {
  const ends = pairAt(start) | (pairAt(start + length - 2) << 16) | 0x20202020;
  let slot = ((ends + length) * 0x2c1b3c6d) >>> 22;
  while (true) {
    const id = i32(load<u8>(slot, NAME_SLOTS));
    if (id === 0 || isRecordOf(id << 6, start, length)) return id;
    slot = (slot + 1) & 1023;
  }
}

export function scanLines(start: i32, isRequest: i32, maxFields: i32): i32 {
  let at: i32;
  if (isRequest !== 0) {
    at = skipTargetBytes(start);
    const isVersion = load<i32>(at, INPUT) === SP_HTT && load<i32>(at, INPUT + 4) === P_SLASH_ONE_DOT;
    if (!isVersion || u32(byteAt(at + 8) - 0x30) > 9) return 0;
    at += 9;
  } else {
    at = skipFieldBytes(start);
  }
  store<i32>(0, at << 15, MARKS);
  for (let count = 1; pairAt(at) === CRLF; count++) {
    const line = at + 2;
    if (pairAt(line) === CRLF) return count;
    // Both scans begin at the line's start, so that the processor can run them side by side.
    at = skipFieldBytes(line);
    const colon = skipName(line);
    const length = colon - line;
    if (count > maxFields || u32(length - 1) > 126 || pairAt(colon) !== COLON_SP) return 0;
    if (at > colon + 2 && (byteAt(colon + 2) <= SP || byteAt(at - 1) <= SP)) return 0;
    store<i32>(count << 2, (at << 15) | (length << 8) | (length < 2 ? 0 : nameId(line, length)), MARKS);
  }
  return 0;
}
