/** The line scanner in JavaScript, four bytes at a time, for wherever WebAssembly cannot be compiled. */
import {
  firstSlot,
  INPUT,
  type LineScanner,
  MARKS,
  MEMORY_BYTES,
  NAME_RECORDS,
  NAME_SLOTS,
  TOKENS,
  writeTables,
} from "./memory.js";

const HTAB = 0x09;
const SP = 0x20;
// Runs of bytes, read as little-endian numbers.
const CRLF = 0x0a0d;
const COLON_SP = 0x203a;
const SP_HTT = 0x54544820;
const P_SLASH_ONE_DOT = 0x2e312f50;

export function createWordScanner(): LineScanner {
  const memory = new ArrayBuffer(MEMORY_BYTES);
  writeTables(memory);
  const input = new DataView(memory, INPUT);
  const tokens = new Uint8Array(memory, TOKENS, 256);
  const slots = new Uint8Array(memory, NAME_SLOTS, 1024);
  const records = new DataView(memory, NAME_RECORDS);
  const marks = new Int32Array(memory, MARKS);

  /**
   * The index of the first byte that is below `floor`, given four times over, or above 7E. Subtracting sets the top
   * bit of a low byte, and adding 1 that of a high one. A borrow or carry misleads only about later bytes.
   */
  const skipPrintable = (start: number, floor: number): number => {
    for (let at = start; ; at += 4) {
      const word = input.getInt32(at, true);
      const flags = ((word - floor) | (word + 0x01010101)) & 0x80808080;
      if (flags !== 0) return at + ((31 - Math.clz32(flags & -flags)) >> 3);
    }
  };

  const skipFieldBytes = (start: number): number => {
    for (let at = start; ; at++) {
      at = skipPrintable(at, 0x20202020);
      const byte = input.getUint8(at);
      if (byte !== HTAB && byte < 0x80) return at;
    }
  };

  /** Visible ASCII but `#`, which is 23. */
  const skipTargetBytes = (start: number): number => {
    for (let at = start; ; at++) {
      at = skipPrintable(at, 0x24242424);
      const byte = input.getUint8(at);
      if (byte !== 0x21 && byte !== 0x22) return at;
    }
  };

  const isRecordOf = (record: number, start: number, length: number): boolean => {
    if (records.getUint8(record + 63) !== length) return false;
    for (let at = 0; ; at += 4) {
      const difference = (input.getInt32(start + at, true) | 0x20202020) ^ records.getInt32(record + at, true);
      if (length - at <= 4) return difference << ((4 - length + at) * 8) === 0;
      if (difference !== 0) return false;
    }
  };

  const nameId = (start: number, length: number): number => {
    let slot = firstSlot(input.getUint16(start, true), input.getUint16(start + length - 2, true), length);
    for (; ; slot = (slot + 1) & 1023) {
      const id = slots[slot] ?? 0;
      if (id === 0 || isRecordOf(id * 64, start, length)) return id;
    }
  };

  const scanLines = (start: number, isRequest: 0 | 1, maxFields: number): number => {
    let at = isRequest ? skipTargetBytes(start) : skipFieldBytes(start);
    if (isRequest) {
      const isVersion = input.getInt32(at, true) === SP_HTT && input.getInt32(at + 4, true) === P_SLASH_ONE_DOT;
      if (!isVersion || (input.getUint8(at + 8) - 0x30) >>> 0 > 9) return 0;
      at += 9;
    }
    marks[0] = at << 15;
    for (let count = 1; input.getUint16(at, true) === CRLF; count++) {
      const line = at + 2;
      if (input.getUint16(line, true) === CRLF) return count;
      let colon = line;
      while (tokens[input.getUint8(colon)] === 1) colon++;
      const length = colon - line;
      if (count > maxFields || length === 0 || length > 127 || input.getUint16(colon, true) !== COLON_SP) return 0;
      at = skipFieldBytes(colon + 2);
      if (at > colon + 2 && (input.getUint8(colon + 2) <= SP || input.getUint8(at - 1) <= SP)) return 0;
      marks[count] = (at << 15) | (length << 8) | (length < 2 ? 0 : nameId(line, length));
    }
    return 0;
  };

  return { memory, scanLines };
}
