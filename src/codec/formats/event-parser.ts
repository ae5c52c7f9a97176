/** Reads server-sent events as their bytes arrive (HTML 9.2.6, "Interpreting an event stream"). It does no I/O. */

import { CR, LF } from "../../bytes/ascii.js";
import { ByteBuffer } from "../../bytes/byte-buffer.js";
import { textDecoder } from "../../bytes/platform.js";
import { bodyTooLarge } from "../../error/body-errors.js";

/** An event as {@link eventStream} reads it. */
export interface ServerSentEvent<Data = string> {
  /** The type of the event: `message` unless it names another. */
  readonly event: string;
  /** The last id that the stream has set, in this event or an earlier one. Empty before the first. */
  readonly id: string;
  /** The last reconnection time that the stream has set, in milliseconds. */
  readonly retry: number | undefined;
  readonly data: Data;
}

/** The standard puts U+FFFD for bytes that are not UTF-8, and removes a byte order mark only from the first line. */
const lineDecoder = /* @__PURE__ */ textDecoder("utf-8", { ignoreBOM: true });

export class EventParser {
  readonly #maxEventBytes: number;
  readonly #unfinishedLine = new ByteBuffer();
  #isFirstLine = true;
  #isAfterCr = false;
  /** The length of this event's lines that are kept. Comments are not, so heartbeats can go on for ever. */
  #eventBytes = 0;
  #data: string[] = [];
  #type = "";
  #id = "";
  #retry: number | undefined;

  constructor(maxEventBytes: number) {
    this.#maxEventBytes = maxEventBytes;
  }

  /** The events that a chunk completes. A CR ends its line at once, and an LF right after it is passed over. */
  *read(chunk: Uint8Array): Generator<ServerSentEvent> {
    let start = 0;
    for (let end = findLineEnd(chunk, 0); end < chunk.length; start = end + 1, end = findLineEnd(chunk, start)) {
      const isRestOfCrlf = this.#isAfterCr && end === start && chunk[end] === LF;
      this.#isAfterCr = chunk[end] === CR;
      const event = isRestOfCrlf ? undefined : this.#endLine(chunk.subarray(start, end));
      if (event !== undefined) yield event;
    }
    if (start === chunk.length) return;
    this.#isAfterCr = false;
    this.#checkRoom(chunk.length - start);
    this.#unfinishedLine.append(chunk.subarray(start));
  }

  #checkRoom(length: number): void {
    if (this.#eventBytes + this.#unfinishedLine.length + length <= this.#maxEventBytes) return;
    throw bodyTooLarge(`An event is longer than ${this.#maxEventBytes} bytes. Send less, or raise maxEventBytes.`);
  }

  #endLine(lastPiece: Uint8Array): ServerSentEvent | undefined {
    this.#checkRoom(lastPiece.length);
    let bytes = lastPiece;
    if (this.#unfinishedLine.length > 0) {
      this.#unfinishedLine.append(lastPiece);
      bytes = this.#unfinishedLine.take();
    }
    let line = bytes.length === 0 ? "" : lineDecoder.decode(bytes);
    if (this.#isFirstLine && line.startsWith("\ufeff")) line = line.slice(1);
    this.#isFirstLine = false;
    if (line === "") return this.#dispatch();
    if (this.#keepField(line)) this.#eventBytes += bytes.length;
    return undefined;
  }

  /** Whether the line's text is kept. A comment is a field without a name. */
  #keepField(line: string): boolean {
    const colon = line.indexOf(":");
    const name = colon < 0 ? line : line.slice(0, colon);
    const value = colon < 0 ? "" : line.slice(line[colon + 1] === " " ? colon + 2 : colon + 1);
    if (name === "data") this.#data.push(value);
    else if (name === "event") this.#type = value;
    else if (name === "id" && !value.includes("\0")) this.#id = value;
    else {
      if (name === "retry" && /^\d+$/.test(value)) this.#retry = Math.min(Number(value), Number.MAX_SAFE_INTEGER);
      return false;
    }
    return true;
  }

  #dispatch(): ServerSentEvent | undefined {
    const lines = this.#data;
    const event = this.#type || "message";
    this.#data = [];
    this.#type = "";
    this.#eventBytes = 0;
    return lines.length === 0 ? undefined : { event, id: this.#id, retry: this.#retry, data: lines.join("\n") };
  }
}

function findLineEnd(bytes: Uint8Array, from: number): number {
  let at = from;
  while (at < bytes.length && bytes[at] !== LF && bytes[at] !== CR) at++;
  return at;
}
