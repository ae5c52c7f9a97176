import { CR, hexValue, isBlank, LF, SEMICOLON } from "../../bytes/ascii.js";
import { describeByte } from "../../bytes/display.js";
import { isFieldByte, skipBlanks, skipQuotedString, skipToken } from "../../bytes/grammar.js";
import type { HttpError } from "../../error/http-error.js";
import type { InputQueue } from "./input-queue.js";
import { allowWith, refusal } from "./refusal.js";
import type { Rules } from "./rules.js";

type State = "size" | "padding" | "extensions" | "size-lf" | "data" | "data-cr" | "data-lf" | "done";

/** No size with this many digits is above 2^53 - 1. */
const SAFE_DIGITS = 13;
const SIZE_LINE = "A chunk starts with its size in hexadecimal, then CRLF.";

/** Takes the chunked coding off a body, up to its trailer section (RFC 9112 7.1). Extensions are checked and ignored. */
export class ChunkedDecoder {
  readonly #rules: Rules;
  #state: State = "size";
  /** The size read so far, and then the bytes of the chunk that are still to come. */
  #size = 0;
  #lineLength = 0;
  #extensions = "";

  constructor(rules: Rules) {
    this.#rules = rules;
  }

  /** Whether the last chunk was read, so that trailers come next. */
  get isDone(): boolean {
    return this.#state === "done";
  }

  /** The next piece of data, or `undefined` once the input or the chunks run out. */
  read(input: InputQueue): Uint8Array | undefined {
    while (this.#state !== "done" && input.hasByte()) {
      if (this.#state === "data") {
        const bytes = input.readView(this.#size);
        this.#size -= bytes.length;
        if (this.#size === 0) this.#state = "data-cr";
        return bytes;
      }
      if (this.#state === "data-cr" && input.skipCrlf()) {
        this.#state = "size";
      } else if (this.#state !== "size" || !this.#takePlainSize(input)) {
        const { offset } = input;
        this.#state = this.#after(input.readByte(), offset);
      }
    }
    return undefined;
  }

  /** Takes a size line of digits alone in one step, where all of it is there. */
  #takePlainSize(input: InputQueue): boolean {
    if (this.#lineLength > 0) return false;
    const { chunk, at: start } = input;
    const last = Math.min(chunk.length, start + Math.min(SAFE_DIGITS, this.#rules.maxChunkLineBytes));
    let at = start;
    let size = 0;
    for (; at < last; at++) {
      const digit = hexValue(chunk[at] ?? CR);
      if (digit < 0) break;
      size = size * 16 + digit;
    }
    input.at = at;
    if (at === start || !input.skipCrlf()) {
      input.at = start;
      return false;
    }
    this.#size = size;
    this.#state = size > 0 ? "data" : "done";
    return true;
  }

  #after(byte: number, offset: number): State {
    const state = this.#state;
    if (state === "size-lf" || state === "data-lf") {
      if (byte !== LF)
        throw refusal(
          this.#rules,
          "bare-cr",
          offset - 1,
          "Chunk framing has a CR that no LF follows",
          "End lines with CRLF.",
        );
      this.#lineLength = 0;
      return state === "data-lf" ? "size" : this.#size > 0 ? "data" : "done";
    }
    if (byte === LF) {
      throw refusal(
        this.#rules,
        "bare-lf",
        offset,
        "A line of chunk framing ends with LF instead of CRLF",
        "Chunk framing always needs CRLF.",
      );
    }
    if (state === "data-cr") {
      if (byte === CR) return "data-lf";
      throw refusal(
        this.#rules,
        "invalid-chunk-end",
        offset,
        "A chunk does not end where its size says",
        "Give the size in bytes, and put CRLF after the data.",
      );
    }
    if (byte === CR) return this.#endSizeLine(offset);
    if (++this.#lineLength > this.#rules.maxChunkLineBytes) {
      const problem = `A chunk's size line is longer than ${this.#rules.maxChunkLineBytes} bytes`;
      throw refusal(
        this.#rules,
        "chunk-line-too-long",
        offset,
        problem,
        "Shorten its extensions, or raise maxChunkLineBytes.",
      );
    }
    return state === "extensions" ? this.#afterExtensionByte(byte, offset) : this.#afterSizeByte(byte, offset);
  }

  #afterSizeByte(byte: number, offset: number): State {
    const digit = this.#state === "size" ? hexValue(byte) : -1;
    if (digit >= 0) {
      this.#size = this.#size * 16 + digit;
      if (this.#size > Number.MAX_SAFE_INTEGER) throw this.#badSize(offset, "A chunk size is above 2^53 - 1");
      return "size";
    }
    if (this.#lineLength > 1 && byte === SEMICOLON) return this.#afterExtensionByte(byte, offset);
    if (this.#lineLength === 1 || !isBlank(byte))
      throw this.#badSize(offset, `A chunk size cannot hold ${describeByte(byte)}`);
    if (this.#rules.lenient.chunkSizePadding) return "padding";
    throw this.#badSize(offset, "A blank follows a chunk size", allowWith("chunkSizePadding"));
  }

  #afterExtensionByte(byte: number, offset: number): State {
    if (!isFieldByte(byte)) throw this.#badExtension(offset);
    this.#extensions += String.fromCharCode(byte);
    return "extensions";
  }

  #endSizeLine(offset: number): State {
    if (this.#lineLength === 0) throw this.#badSize(offset, "A chunk has no size");
    const extensions = this.#extensions;
    if (extensions !== "") {
      const valid = skipExtensions(extensions);
      const end = this.#rules.lenient.chunkSizePadding ? skipBlanks(extensions, valid) : valid;
      if (end < extensions.length) throw this.#badExtension(offset - extensions.length + end);
      this.#extensions = "";
    }
    return "size-lf";
  }

  #badSize(offset: number, problem: string, remedy = SIZE_LINE): HttpError {
    return refusal(this.#rules, "invalid-chunk-size", offset, problem, remedy);
  }

  #badExtension(offset: number): HttpError {
    return refusal(
      this.#rules,
      "invalid-chunk-extension",
      offset,
      "A chunk extension is malformed",
      'Write ;name, ;name=token or ;name="text".',
    );
  }
}

/** The index just past the last whole extension (RFC 9112 7.1.1). */
function skipExtensions(text: string): number {
  let end = 0;
  for (let at = 0; text[at] === ";"; at = skipBlanks(text, end)) {
    const name = skipBlanks(text, at + 1);
    const nameEnd = skipToken(text, name);
    if (nameEnd === name) break;
    end = nameEnd;
    const equals = skipBlanks(text, nameEnd);
    if (text[equals] !== "=") continue;
    const value = skipBlanks(text, equals + 1);
    const valueEnd = Math.max(skipToken(text, value), skipQuotedString(text, value));
    if (valueEnd > value) end = valueEnd;
  }
  return end;
}
