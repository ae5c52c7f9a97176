/** Splits a multipart body into parts (RFC 2046 5.1.1) as its bytes arrive. It does no I/O. */

import { CR, isBlank, LF } from "../../bytes/ascii.js";
import { concatBytes, NO_BYTES } from "../../bytes/byte-buffer.js";
import { toByteString } from "../../bytes/byte-string.js";
import { bodyTooLarge } from "../../error/body-errors.js";
import { readLimit } from "../../internal/arguments.js";
import type { MediaType } from "../../typed-header/fields/media-type.js";
import { isCharsetField, namedEncoding } from "../content/form-charset.js";
import { DelimiterSearch } from "./delimiter-search.js";
import { malformedMultipart, type PartHead, readPartHead } from "./multipart-head.js";

const MAX_BOUNDARY_BYTES = 256;
const MAX_PADDING_BYTES = 256;
const MAX_HEAD_BYTES = 16 * 1024;
/** The most text before the first boundary, and the most that is worth reading after the last. */
export const MAX_FILLER_BYTES = 64 * 1024;
/** More than the name of any charset has. */
const MAX_LABEL_BYTES = 64;
/** Most heads are shorter. The string of one may stay in memory for as long as its name does. */
const HEAD_BYTES_AT_ONCE = 256;
const HYPHEN = 0x2d;
const HEAD_END = "\r\n\r\n";

export function readMaxParts(given: number | undefined): number {
  return readLimit("maxParts", given, 1000);
}

/** A part is a head, any number of pieces of content, and `part-end`. After the last part comes `end`, again and again. */
type MultipartEvent =
  | { readonly type: "head"; readonly head: PartHead }
  | { readonly type: "data"; readonly bytes: Uint8Array }
  | { readonly type: "part-end" | "end" };

const PART_END: MultipartEvent = { type: "part-end" };
const END: MultipartEvent = { type: "end" };

/** What a possible delimiter turns out to be. For a real one, this is the index just past its line. */
type Verdict = number | "content" | "undecided" | "overlong" | "bare-lf";

/** Judges what follows a boundary: two hyphens after the last one, and padding and CRLF after any other. */
function judgeLine(bytes: Uint8Array, start: number, isFinished: boolean): Verdict {
  const cutShort = isFinished ? "content" : "undecided";
  if (bytes[start] === HYPHEN) {
    if (start + 1 === bytes.length) return cutShort;
    if (bytes[start + 1] !== HYPHEN) return "content";
    const after = bytes[start + 2];
    if (after === undefined) return isFinished ? start + 2 : "undecided";
    return after === CR || after === LF || isBlank(after) ? start + 2 : "content";
  }
  let at = start;
  while (isBlank(bytes[at] ?? 0)) if (++at - start > MAX_PADDING_BYTES) return "overlong";
  if (at >= bytes.length) return cutShort;
  if (bytes[at] !== CR) return "content";
  if (at + 1 === bytes.length) return cutShort;
  return bytes[at + 1] === LF ? at + 2 : "content";
}

/** Call `next` until it gives `undefined`, then `feed` or `finish`. Between feeds it holds a head and a boundary at most. */
export class MultipartParser {
  readonly #search: DelimiterSearch;
  readonly #givenCharset: string | undefined;
  readonly #maxParts: number;
  #state: "preamble" | "head" | "content" | "epilogue" = "preamble";
  #bytes: Uint8Array = NO_BYTES;
  #at = 0;
  #isFinished = false;
  /** The bytes before this index are known to hold no delimiter. `#verdict` says what comes at it. */
  #clearEnd = 0;
  #verdict: Verdict = "content";
  #preambleLength = 0;
  #parts = 0;
  #head = "";
  /** The end of the head so far, in which `HEAD_END` may have begun. */
  #tail = "";
  /** The content so far, while the part is a `_charset_` field. */
  #label: string | undefined;
  #namedCharset: string | undefined;

  constructor(mediaType: MediaType | undefined, maxParts: number, charset = mediaType?.charset) {
    const boundary = mediaType?.parameters.boundary ?? "";
    if (boundary === "" || boundary.length > MAX_BOUNDARY_BYTES)
      throw malformedMultipart("Content-Type names no usable boundary");
    this.#search = new DelimiterSearch(boundary);
    this.#givenCharset = charset;
    this.#maxParts = maxParts;
  }

  /** The charset of the whole body: the one that was given, or else that of a `_charset_` field that has been passed. */
  get charset(): string | undefined {
    return this.#givenCharset ?? this.#namedCharset;
  }

  feed(chunk: Uint8Array): void {
    this.#bytes = this.#at === this.#bytes.length ? chunk : concatBytes([this.#bytes.subarray(this.#at), chunk]);
    this.#at = 0;
    this.#clearEnd = 0;
    this.#verdict = "content";
  }

  /** Says that no more bytes will come. From here on, `next` never gives `undefined`. */
  finish(): void {
    this.#isFinished = true;
    if (this.#verdict === "undecided") this.#verdict = "content";
  }

  /** The next event, or `undefined` where it takes more bytes. Content is a view of what was fed. */
  next(): MultipartEvent | undefined {
    while (this.#state !== "epilogue") {
      if (this.#at === this.#clearEnd && this.#verdict === "content") this.#scan();
      let event: MultipartEvent | undefined;
      if (this.#at < this.#clearEnd) event = this.#readClearBytes();
      else if (typeof this.#verdict === "number") event = this.#readDelimiter(this.#verdict);
      else return this.#stall();
      if (event !== undefined) return event;
    }
    return END;
  }

  /** Looks for the next delimiter, or for something that may yet become one. */
  #scan(): void {
    const bytes = this.#bytes;
    const search = this.#search;
    // At the very start, a delimiter has no line break before it.
    const isFirst = this.#state === "preamble" && this.#preambleLength === 0 && search.matches(bytes, -2);
    for (
      let start = isFirst ? -2 : search.find(bytes, this.#at);
      ;
      start = search.find(bytes, Math.max(start + 1, 0))
    ) {
      this.#verdict = start === bytes.length ? "undecided" : judgeLine(bytes, start + search.length, this.#isFinished);
      // Taken for a preamble, the part after such a line would be lost.
      if (this.#state === "preamble" && bytes[start + search.length] === LF) this.#verdict = "bare-lf";
      this.#clearEnd = Math.max(start, 0);
      if (this.#verdict !== "content") return;
    }
  }

  #readClearBytes(): MultipartEvent | undefined {
    if (this.#state === "head") return this.#readHead();
    const start = this.#at;
    this.#at = this.#clearEnd;
    if (this.#label !== undefined)
      this.#label += toByteString(this.#bytes, start, Math.min(this.#at, start + MAX_LABEL_BYTES - this.#label.length));
    if (this.#state === "content") return { type: "data", bytes: this.#bytes.subarray(start, this.#at) };
    this.#preambleLength += this.#at - start;
    if (this.#preambleLength <= MAX_FILLER_BYTES) return undefined;
    throw malformedMultipart(`the boundary that Content-Type names is not within its first ${MAX_FILLER_BYTES} bytes`);
  }

  #readHead(): MultipartEvent | undefined {
    const start = this.#at;
    const room = Math.min(HEAD_BYTES_AT_ONCE, MAX_HEAD_BYTES - this.#head.length);
    const piece = toByteString(this.#bytes, start, Math.min(this.#clearEnd, start + room));
    const searched = this.#tail + piece;
    const found = searched.indexOf(HEAD_END);
    if (found >= 0) {
      const end = found - this.#tail.length;
      this.#at += end + HEAD_END.length;
      return this.#endHead((this.#head + piece).slice(0, this.#head.length + end));
    }
    this.#at += piece.length;
    this.#head += piece;
    this.#tail = searched.slice(1 - HEAD_END.length);
    if (this.#head.length < MAX_HEAD_BYTES) return undefined;
    throw malformedMultipart(`the head of a part does not end within ${MAX_HEAD_BYTES} bytes`);
  }

  #endHead(text: string): MultipartEvent {
    if (++this.#parts > this.#maxParts)
      throw bodyTooLarge(`The body has more than ${this.#maxParts} parts. Send fewer, or raise maxParts.`);
    const head = readPartHead(text, this.charset);
    if (isCharsetField(head.name) && head.filename === undefined && this.#givenCharset === undefined) this.#label = "";
    this.#head = "";
    this.#tail = "";
    this.#state = "content";
    return { type: "head", head };
  }

  #readDelimiter(lineEnd: number): MultipartEvent | undefined {
    if (this.#state === "head") {
      // In a part without content, the delimiter's own line break is the empty line.
      if (this.#tail.endsWith("\r\n")) return this.#endHead(this.#head.slice(0, -2));
      throw malformedMultipart("the head of a part does not end in an empty line");
    }
    if (this.#label !== undefined) this.#namedCharset = namedEncoding(this.#label, this.#namedCharset);
    this.#label = undefined;
    const event = this.#state === "content" ? PART_END : undefined;
    this.#state = this.#bytes[lineEnd - 1] === HYPHEN ? "epilogue" : "head";
    this.#at = lineEnd;
    this.#clearEnd = lineEnd;
    this.#verdict = "content";
    return event;
  }

  /** Nothing more can be read from the bytes so far. Throws where more bytes cannot help. */
  #stall(): undefined {
    if (this.#verdict === "overlong")
      throw malformedMultipart(`more than ${MAX_PADDING_BYTES} blanks follow a boundary`);
    if (this.#verdict === "bare-lf")
      throw malformedMultipart("the line of its first boundary ends in LF instead of CRLF");
    if (!this.#isFinished) return undefined;
    throw malformedMultipart(
      this.#state === "preamble"
        ? "it lacks the boundary that Content-Type names, on a line that ends in CRLF"
        : "it lacks its last boundary",
    );
  }
}
