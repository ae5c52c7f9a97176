/** The methods and `Connection` options that a kernel recognises, so that nobody has to cut them out of a string. */
import { isLetter } from "../../../bytes/ascii.js";
import { CONNECTION_OPTIONS } from "../../../connection/connection-header.js";
import { Method } from "../../../method/method.js";
import { METHOD_WORDS, OPTION_WORDS, WORD_BYTES } from "./memory.js";

/** What each row of a list of words stands for. The last entry is for the row of zeros that ends the list. */
export const METHODS_BY_ROW: readonly (Method | undefined)[] = [...Object.values(Method), undefined];
export const FLAGS_BY_ROW: readonly number[] = [...CONNECTION_OPTIONS.map(([, flag]) => flag), 0];

/** A row holds a word with the byte that ends it, and then a mask of the bits that must match. */
function writeRows(rows: Uint8Array, words: readonly string[], letterMask: number): void {
  for (const [row, word] of words.entries()) {
    for (let at = 0; at < word.length; at++) {
      const mask = isLetter(word.charCodeAt(at)) ? letterMask : 0xff;
      rows[row * 2 * WORD_BYTES + at] = word.charCodeAt(at) & mask;
      rows[row * 2 * WORD_BYTES + WORD_BYTES + at] = mask;
    }
  }
}

export function writeKnownWords(memory: Uint8Array): void {
  const methods = Object.values(Method).map((method) => `${method} `);
  const options = CONNECTION_OPTIONS.map(([option]) => `${option}\r`);
  writeRows(memory.subarray(METHOD_WORDS), methods, 0xff);
  // An option is the same in any case.
  writeRows(memory.subarray(OPTION_WORDS), options, 0xdf);
}
