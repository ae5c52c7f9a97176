/** The 64 KiB that a line scanner works in. assembly/simd-scanner.ts has the same addresses. */
import { writeByteString } from "../../../bytes/byte-string.js";
import { TOKEN_BYTES } from "../../../bytes/grammar.js";
import { NAMES_BY_ID } from "../../../header/field-section.js";

/** 256 bytes: 1 for each byte of a token. */
export const TOKENS = 0;
/** 1,024 bytes: a hash table of name ids. */
export const NAME_SLOTS = 256;
/** 64 bytes for each id: the name in lower case, and its length in the last byte. */
export const NAME_RECORDS = 1280;
/** A 32-bit mark for each line, as `FieldSection` describes. */
export const MARKS = 17664;
/** A copy of the head, and then a NUL that stops every loop, so that none tests for the end. */
export const INPUT = 18432;
export const MEMORY_BYTES = 65536;

/** What a mark can describe. */
export const MAX_SCANNED_BYTES = 32767;
/** A section is searched line by line, so more than this go to a list with an index. */
export const MAX_SCANNED_FIELDS = 128;

export interface LineScanner {
  readonly memory: ArrayBuffer;
  /**
   * Checks a head from `start`, where the target or the reason phrase begins, and writes a mark for each line. It
   * returns the number of marks, or 0 unless the head is whole, well-formed and without unusual padding.
   */
  readonly scanLines: (start: number, isRequest: 0 | 1, maxFields: number) => number;
}

/** Where the search for a name begins, from its first two and last two bytes as little-endian pairs. */
export function firstSlot(front: number, back: number, length: number): number {
  return Math.imul((front | (back << 16) | 0x20202020) + length, 0x2c1b3c6d) >>> 22;
}

/** Fills in the tables. Standard names hold only letters and hyphens, which no other token byte folds to under `| 20`. */
export function writeTables(memory: ArrayBuffer): void {
  const bytes = new Uint8Array(memory);
  const view = new DataView(memory);
  bytes.set(TOKEN_BYTES, TOKENS);
  for (const [id, name] of NAMES_BY_ID.entries()) {
    if (name === undefined) continue;
    const record = NAME_RECORDS + id * 64;
    const { length } = name.toString();
    writeByteString(name.toString(), bytes, record);
    bytes[record + 63] = length;
    let slot = firstSlot(view.getUint16(record, true), view.getUint16(record + length - 2, true), length);
    while (bytes[NAME_SLOTS + slot] !== 0) slot = (slot + 1) & 1023;
    bytes[NAME_SLOTS + slot] = id;
  }
}
