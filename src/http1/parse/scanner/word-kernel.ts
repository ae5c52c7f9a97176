/** The kernel in JavaScript, four bytes at a time, for wherever WebAssembly cannot be compiled. */

import { COLON, CRLF_PAIR, HTAB, SP } from "../../../bytes/ascii.js";
import {
  CONNECTION_ID,
  END_UNIT,
  HOST_ID,
  ID_BITS,
  IRREGULAR,
  LENGTH_SHIFT,
  LONGEST_NAME,
  TRANSFER_ENCODING_ID,
} from "../../../header/line-mark.js";
import { firstSlot, type Kernel, writeTables } from "./kernel.js";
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
  MEMORY_BYTES,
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
} from "./memory.js";
import {
  AFTER_HIGH_BYTE,
  LAST_WITH_WORK,
  LINE_START,
  NEW_LINE,
  REQUEST_START,
  STUCK,
  TARGET,
  VALUE,
} from "./states.js";

export function createWordKernel(): Kernel {
  const memory = new ArrayBuffer(MEMORY_BYTES);
  writeTables(memory);
  const input = new DataView(memory, WINDOW);
  const tokens = new Uint8Array(memory, TOKEN_TABLE, 256);
  const hostBytes = new Uint8Array(memory, HOST_TABLE, 256);
  const words = new DataView(memory);
  const slots = new Uint8Array(memory, NAME_SLOTS, 1024);
  const records = new DataView(memory, NAME_RECORDS);
  const transitions = new Uint8Array(memory, TRANSITIONS);
  const found = new Int32Array(memory, FOUND);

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
    if (length > 63 || records.getUint8(record + length) !== COLON) return false;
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

  const skipBytesIn = (table: Uint8Array, start: number): number => {
    let at = start;
    while (table[input.getUint8(at)] === 1) at++;
    return at;
  };

  /** All of a line's mark but its end, which is the CR at `end`; or 0 where the line is no field. */
  const describeLine = (line: number, end: number): number => {
    const colon = skipBytesIn(tokens, line);
    if (colon === line || input.getUint8(colon) !== COLON) return 0;
    const length = Math.min(colon - line, LONGEST_NAME);
    const id = length < 2 ? 0 : nameId(line, length);
    const value = colon + 2;
    const isRegular =
      input.getUint8(colon + 1) === SP &&
      length < LONGEST_NAME &&
      (end === value || (input.getUint8(value) > SP && input.getUint8(end - 1) > SP));
    return (length << LENGTH_SHIFT) | (isRegular ? 0 : IRREGULAR) | id;
  };

  /** The first row of a list of words that matches at an index. The row of zeros at its end matches anything. */
  const findWord = (list: number, at: number): number => {
    for (let row = list; ; row += 2 * WORD_BYTES) {
      let same = 0;
      while (
        same < WORD_BYTES &&
        (input.getInt32(at + same) & words.getInt32(row + WORD_BYTES + same)) === words.getInt32(row + same)
      )
        same += 4;
      if (same === WORD_BYTES) return (row - list) / (2 * WORD_BYTES);
    }
  };

  /** Notes a line whose name the parser obeys, and what its value is known to hold. */
  const noteLine = (id: number, line: number, afterColon: number): void => {
    if (found[id] !== 0) {
      found[HAS_REPEATS] = 1;
      return;
    }
    found[id] = line;
    const value = input.getUint8(afterColon) === SP ? afterColon + 1 : afterColon;
    if (id === CONNECTION_ID) found[OPTION_ROW] = findWord(OPTION_WORDS, value);
    if (id !== HOST_ID) return;
    const nameEnd = skipBytesIn(hostBytes, value);
    found[HOST_NAME_LENGTH] = nameEnd - value;
    found[HOST_IS_A_NAME] = Number(input.getUint16(nameEnd, true) === CRLF_PAIR);
  };

  const run = (first: number, from: number): number => {
    let state = first;
    let at = from;
    let mark = FIRST_MARK;
    for (let index = 0; index < METHOD_ROW; index++) found[index] = 0;
    if (first === REQUEST_START) found[METHOD_ROW] = findWord(METHOD_WORDS, from);
    for (; ; at++) {
      if (state <= LAST_WITH_WORK) {
        if (state === NEW_LINE) {
          found[mark++] = (at - from) * END_UNIT;
          while (input.getUint16(at, true) !== CRLF_PAIR) {
            const end = skipFieldBytes(at);
            const description = input.getUint16(end, true) === CRLF_PAIR ? describeLine(at, end) : 0;
            if (description === 0) break;
            const id = description & ID_BITS;
            if (id > 0 && id <= TRANSFER_ENCODING_ID)
              noteLine(id, mark - FIRST_MARK, at + (description >> LENGTH_SHIFT) + 1);
            at = end + 2;
            found[mark++] = (at - from) * END_UNIT + description;
          }
          state = LINE_START;
        } else if (state === VALUE) {
          at = skipFieldBytes(at);
        } else {
          if (state === AFTER_HIGH_BYTE) found[HIGH_BYTES] = 1;
          at = skipTargetBytes(at);
          state = TARGET;
        }
      }
      const next = transitions[state * 256 + input.getUint8(at)] ?? STUCK;
      if (next === STUCK) break;
      state = next;
    }
    found[LAST_STATE] = state;
    found[MARK_COUNT] = mark - FIRST_MARK;
    return at;
  };

  return { memory, run };
}
