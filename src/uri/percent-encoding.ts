import { DIGITS, hexByte, hexValue, LETTERS, PERCENT, SP as SPACE } from "../bytes/ascii.js";
import { decodeUtf8, encodeUtf8, findLoneSurrogate, isAscii, isBytes, toByteString } from "../bytes/byte-string.js";
import { HttpError } from "../error/http-error.js";
import { toUtf8Bytes, wrongType } from "../internal/arguments.js";
import { Flaw } from "./flaw.js";

const PLUS = 0x2b;
const UNRESERVED = `${LETTERS}${DIGITS}-._~`;

function escapeByte(char: string): string {
  return `%${hexByte(char.charCodeAt(0))}`;
}

function bytesOf(input: string | Uint8Array): Uint8Array {
  if (typeof input === "string") return toUtf8Bytes(input);
  if (isBytes(input)) return input;
  throw wrongType("The input", "a string or bytes", input);
}

/**
 * Escapes all but letters, digits and `-._~`, so that the result is data in any part of a URI (RFC 3986 2.1).
 * A string is taken as UTF-8.
 *
 * @example
 * percentEncode("a/b é"); // "a%2Fb%20%C3%A9"
 */
export function percentEncode(input: string | Uint8Array): string {
  return toByteString(bytesOf(input)).replace(/[^\w.~-]/g, escapeByte);
}

/** In a form or a query, a `+` is a space and a `%` that starts no escape is itself, as in the URL standard. */
export function unescapeBytes(encoded: Uint8Array, isForm: boolean): Uint8Array<ArrayBuffer> {
  const decoded = new Uint8Array(encoded.length);
  let length = 0;
  for (let at = 0; at < encoded.length; at++) {
    let byte = encoded[at] ?? 0;
    if (byte === PERCENT) {
      const high = hexValue(encoded[at + 1] ?? 0);
      const low = hexValue(encoded[at + 2] ?? 0);
      if (high >= 0 && low >= 0) {
        byte = high * 16 + low;
        at += 2;
      } else if (!isForm) {
        throw undecodable(`A "%" is not followed by two hex digits (byte ${at}). Write a percent sign as %25.`, at);
      }
    } else if (byte === PLUS && isForm) byte = SPACE;
    decoded[length++] = byte;
  }
  return decoded.slice(0, length);
}

/** Undoes percent-encoding. Throws `invalid-percent-encoding`, with status 400, for a `%` without two hex digits. */
export function percentDecodeBytes(input: string | Uint8Array): Uint8Array<ArrayBuffer> {
  return unescapeBytes(bytesOf(input), false);
}

/**
 * Undoes percent-encoding and reads the bytes as UTF-8. A `+` stays a `+`.
 * Throws `invalid-percent-encoding`, with status 400, for a bad escape and for bytes that are not UTF-8.
 */
export function percentDecode(input: string | Uint8Array): string {
  try {
    if (typeof input === "string") return input.includes("%") ? decodeURIComponent(input) : input;
  } catch {
    // The platform refuses the same input as the code below, but does not say why.
  }
  return utf8Of(percentDecodeBytes(input));
}

/** Up to this length, joining pieces of text costs less than going through bytes. */
const SHORT_TEXT = 256;

/** The byte that an escape stands for, or a negative number where there is none. */
function escapedByte(text: string, at: number): number {
  if (at + 2 >= text.length || text.charCodeAt(at) !== PERCENT) return -1;
  return (hexValue(text.charCodeAt(at + 1)) << 4) | hexValue(text.charCodeAt(at + 2));
}

/** As `decodeFormText`, for the escapes of ASCII and of two-byte characters. Gives `undefined` at any other. */
function decodeShortText(text: string): string | undefined {
  let decoded = "";
  let copied = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    let character = code === PLUS ? SPACE : code === PERCENT ? escapedByte(text, at) : -1;
    if (character < 0) continue;
    let length = code === PLUS ? 1 : 3;
    if (character >= 0x80) {
      const second = escapedByte(text, at + 3);
      if (character < 0xc2 || character > 0xdf || second >> 6 !== 2) return undefined;
      character = ((character & 0x1f) << 6) | (second & 0x3f);
      length = 6;
    }
    decoded += text.slice(copied, at) + String.fromCharCode(character);
    copied = at + length;
    at = copied - 1;
  }
  return decoded + text.slice(copied);
}

/** One name or value of a form or a query. Throws `invalid-percent-encoding` where its bytes are not UTF-8. */
export function decodeFormText(text: string): string {
  return (text.length <= SHORT_TEXT ? decodeShortText(text) : undefined) ?? utf8Of(unescapeBytes(bytesOf(text), true));
}

function utf8Of(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes);
  if (text === undefined) throw undecodable("The percent-encoded bytes are not UTF-8. Encode text as UTF-8 first.");
  return text;
}

function undecodable(message: string, offset?: number): HttpError {
  return new HttpError(message, { code: "invalid-percent-encoding", status: 400, offset });
}

/** The string view of URI bytes: 80 to FF are shown as escapes. */
export function escapeHighBytes(bytes: string): string {
  return bytes.replace(/[\x80-\xff]/g, escapeByte);
}

/** The bytes that an argument stands for in a URI: an array's own, or a string's with all but ASCII escaped. */
export function uriBytesOf(input: unknown): string | Flaw {
  if (typeof input !== "string") return isBytes(input) ? toByteString(input) : Flaw.ofType(input);
  if (isAscii(input)) return input;
  const lone = findLoneSurrogate(input);
  if (lone >= 0) return new Flaw("it has half of a surrogate pair, which UTF-8 cannot carry", lone);
  return escapeHighBytes(toByteString(encodeUtf8(input)));
}

/** Upper-cases escapes and undoes those of unreserved characters (RFC 3986 6.2.2.1 and 6.2.2.2). */
export function normalizeEscapes(text: string): string {
  // A lone "%" becomes %25 first. Left alone, it would make a new escape with digits that are decoded after it.
  return text.replace(/%([0-9a-f]{2})?/gi, (match, digits: string | undefined) => {
    if (digits === undefined) return "%25";
    const char = String.fromCharCode(Number.parseInt(digits, 16));
    return UNRESERVED.includes(char) ? char : match.toUpperCase();
  });
}
