export const NUL = 0x00;
export const HTAB = 0x09;
export const LF = 0x0a;
export const CR = 0x0d;
export const SP = 0x20;
export const DQUOTE = 0x22;
export const HASH = 0x23;
export const PERCENT = 0x25;
export const COMMA = 0x2c;
export const SLASH = 0x2f;
export const ZERO = 0x30;
export const COLON = 0x3a;
export const SEMICOLON = 0x3b;
export const OPEN_BRACKET = 0x5b;
export const BACKSLASH = 0x5c;
export const DEL = 0x7f;
/** CR and LF, read together as a little-endian number. */
export const CRLF_PAIR = 0x0a0d;
const CASE_BIT = 0x20;

export const DIGITS = "0123456789";
export const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/** A table, indexed by byte, that holds 1 for each of the given characters. */
export function byteSet(members: string): Uint8Array {
  const set = new Uint8Array(256);
  for (let at = 0; at < members.length; at++) set[members.charCodeAt(at)] = 1;
  return set;
}

export function isBlank(byte: number): boolean {
  return byte === SP || byte === HTAB;
}

export function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

export function isLetter(byte: number): boolean {
  const lower = byte | CASE_BIT;
  return lower >= 0x61 && lower <= 0x7a;
}

/** The value of a hexadecimal digit, or -1. */
export function hexValue(byte: number): number {
  if (isDigit(byte)) return byte - ZERO;
  const lower = byte | CASE_BIT;
  return lower >= 0x61 && lower <= 0x66 ? lower - 0x57 : -1;
}

/** Two upper-case hexadecimal digits. */
export function hexByte(byte: number): string {
  return byte.toString(16).toUpperCase().padStart(2, "0");
}

/** Whether `text` from `start` to `end` is `word`. Only ASCII letters fold: the Kelvin sign is no "k". */
export function matchesIgnoringCase(word: string, text: string, start: number, end: number): boolean {
  if (end - start !== word.length) return false;
  for (let at = 0; at < word.length; at++) {
    const byte = word.charCodeAt(at);
    const difference = byte ^ text.charCodeAt(start + at);
    if (difference !== 0 && (difference !== CASE_BIT || !isLetter(byte))) return false;
  }
  return true;
}

export function equalsIgnoringCase(word: string, text: string): boolean {
  return word === text || matchesIgnoringCase(word, text, 0, text.length);
}

/** A slice without its outer SP and HTAB. `String.trim` would also eat the byte A0. */
export function trimBlanks(text: string, start = 0, end = text.length): string {
  let from = start;
  let to = end;
  while (from < to && isBlank(text.charCodeAt(from))) from++;
  while (from < to && isBlank(text.charCodeAt(to - 1))) to--;
  return text.slice(from, to);
}
