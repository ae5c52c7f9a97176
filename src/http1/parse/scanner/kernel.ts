import { writeByteString } from "../../../bytes/byte-string.js";
import { TOKEN_BYTES } from "../../../bytes/grammar.js";
import { NAMES_BY_ID } from "../../../header/field-section.js";
import { isHostNameByte } from "../../../uri/host-syntax.js";
import { writeKnownWords } from "./known-words.js";
import { HOST_TABLE, NAME_RECORDS, NAME_SLOTS, TOKEN_TABLE, TRANSITIONS } from "./memory.js";
import { writeTransitions } from "./transitions.js";

/** The scanner's inner loop, and the memory that it works in. There is one in WebAssembly and one in JavaScript. */
export interface Kernel {
  readonly memory: ArrayBuffer;
  /**
   * Follows the table of transitions from a state and an index in the window, and gives the index of the first byte
   * that leads nowhere. It leaves what it found at `FOUND`. Marks count from `from`.
   */
  readonly run: (state: number, from: number) => number;
}

/** Where the search for a name begins, from its first two and last two bytes as little-endian pairs. */
export function firstSlot(front: number, back: number, length: number): number {
  return Math.imul((front | (back << 16) | 0x20202020) + length, 0x2c1b3c6d) >>> 22;
}

/** Fills in the tables. Standard names hold only letters and hyphens, which no other token byte folds to under `| 20`. */
export function writeTables(memory: ArrayBuffer): void {
  const bytes = new Uint8Array(memory);
  const view = new DataView(memory);
  bytes.set(TOKEN_BYTES, TOKEN_TABLE);
  for (let byte = 0; byte < 256; byte++) bytes[HOST_TABLE + byte] = Number(isHostNameByte(byte));
  writeKnownWords(bytes);
  writeTransitions(bytes.subarray(TRANSITIONS));
  for (const [id, name] of NAMES_BY_ID.entries()) {
    if (name === undefined) continue;
    const record = NAME_RECORDS + id * 64;
    const { length } = name.toString();
    writeByteString(`${name}:`, bytes, record);
    let slot = firstSlot(view.getUint16(record, true), view.getUint16(record + length - 2, true), length);
    while (bytes[NAME_SLOTS + slot] !== 0) slot = (slot + 1) & 1023;
    bytes[NAME_SLOTS + slot] = id;
  }
}
