/**
 * Values keep their bytes in byte strings: strings with one character, 00 to FF, for each byte. Engines store these
 * at one byte a character, nothing can change them, and a slice costs a tenth of what a typed array does.
 */
import { tagOf, textDecoder, textEncoder } from "./platform.js";

/** What `Buffer` calls to read and write Latin-1, after checks that cost as much as the work. */
interface Latin1Methods {
  latin1Slice(this: Uint8Array, start: number, end: number): string;
  latin1Write(this: Uint8Array, text: string, offset: number, length: number): number;
}

const NativeBuffer = typeof Buffer === "function" ? Buffer : undefined;
const PORTABLE_STEP = 4096;
const NON_ASCII = /[^\x00-\x7f]/;
const LONE_SURROGATE = /\p{Surrogate}/u;
const utf8Encoder = /* @__PURE__ */ textEncoder();
const utf8Decoder = /* @__PURE__ */ textDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Also true for arrays from another realm, such as a test runner's sandbox. */
export function isBytes(input: unknown): input is Uint8Array {
  return input instanceof Uint8Array || isForeignBytes(input);
}

function isForeignBytes(input: unknown): boolean {
  return ArrayBuffer.isView(input) && tagOf(input) === "Uint8Array";
}

export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

/** The index of the first surrogate without a partner, which UTF-8 cannot carry, or -1. */
export function findLoneSurrogate(text: string & { isWellFormed?(): boolean }): number {
  return text.isWellFormed?.() ? -1 : text.search(LONE_SURROGATE);
}

/** `TextDecoder("latin1")` cannot serve here: it is windows-1252, and alters 80 to 9F. */
export function toByteStringPortably(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  for (let at = start; at < end; at += PORTABLE_STEP) {
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, Math.min(at + PORTABLE_STEP, end)));
  }
  return text;
}

function hasLatin1Methods(buffer: object): buffer is Uint8Array & Latin1Methods {
  return "latin1Slice" in buffer && "latin1Write" in buffer;
}

const bufferMethods: object = NativeBuffer?.prototype ?? {};
const { latin1Slice, latin1Write }: Partial<Latin1Methods> = hasLatin1Methods(bufferMethods) ? bufferMethods : {};

export function toByteString(bytes: Uint8Array, start = 0, end = bytes.length): string {
  if (start === end) return "";
  return latin1Slice === undefined ? toByteStringPortably(bytes, start, end) : latin1Slice.call(bytes, start, end);
}

/** Writes a byte string into an array that has room for it. */
export function writeByteString(text: string, target: Uint8Array, offset: number): void {
  // V8 keeps an array of up to 64 bytes on its heap, and native code would have to move it first.
  if (latin1Write !== undefined && target.length > 64 && text.length > 16) {
    latin1Write.call(target, text, offset, text.length);
  } else {
    for (let at = 0; at < text.length; at++) target[offset + at] = text.charCodeAt(at);
  }
}

/** A new array whose buffer holds these bytes and nothing else. */
export function fromByteString(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  writeByteString(text, bytes, 0);
  return bytes;
}

/** The longest text that is encoded by way of `scratch`. That spares a pass to count its bytes, and so half the time. */
const SHORT_TEXT = 64 * 1024;
let scratch: Uint8Array<ArrayBuffer> | undefined;

/** Callers first rule out lone surrogates, which would become U+FFFD. */
export function encodeUtf8(text: string): Uint8Array<ArrayBuffer> {
  const encoded = encodeUtf8Cheaply(text);
  return typeof encoded === "string" ? fromByteString(encoded) : encoded;
}

/** As `encodeUtf8`, but a short text comes back as a byte string, which costs the collector much less than an array. */
export function encodeUtf8Cheaply(text: string): string | Uint8Array<ArrayBuffer> {
  if (text.length > SHORT_TEXT || latin1Slice === undefined) return utf8Encoder.encode(text);
  scratch ??= new Uint8Array(3 * SHORT_TEXT);
  const { written } = utf8Encoder.encodeInto(text, scratch);
  return written === text.length ? text : toByteString(scratch, 0, written);
}

/** The text that the bytes spell, or `undefined` where they are not UTF-8. A byte order mark is kept. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return utf8Decoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** A string as it is, bytes as a byte string, and `undefined` for anything else. */
export function textOf(input: unknown): string | undefined {
  if (typeof input === "string") return input;
  return isBytes(input) ? toByteString(input) : undefined;
}
