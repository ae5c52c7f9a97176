import { CR, LF } from "../../bytes/ascii.js";
import { concatBytes, NO_BYTES } from "../../bytes/byte-buffer.js";

/** The bytes that were fed and not yet read. They stay in the caller's arrays until `own` is called. */
export class InputQueue {
  /** The array being read, and the index of its next byte. */
  chunk: Uint8Array = NO_BYTES;
  at = 0;
  #chunkOffset = 0;
  #isChunkOwned = true;
  #waiting: Uint8Array[] = [];
  #nextWaiting = 0;
  #firstBorrowed = 0;
  #total = 0;

  /** How many bytes of the stream were read. */
  get offset(): number {
    return this.#chunkOffset + this.at;
  }

  get unread(): number {
    return this.#total - this.offset;
  }

  push(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    if (this.unread === 0) this.#load(bytes, false);
    else this.#waiting.push(bytes);
    this.#total += bytes.length;
  }

  /** Whether `chunk[at]` is there, after moving to the next array if need be. */
  hasByte(): boolean {
    return this.at < this.chunk.length || this.#loadNext();
  }

  /** The next byte, once `hasByte` has said that there is one. */
  readByte(): number {
    return this.chunk[this.at++] ?? 0;
  }

  /** Skips CRLF where both of its bytes come next in one array, and tells whether they did. */
  skipCrlf(): boolean {
    const { chunk, at } = this;
    if (at + 2 > chunk.length || chunk[at] !== CR || chunk[at + 1] !== LF) return false;
    this.at = at + 2;
    return true;
  }

  /** A view of up to `most` bytes, once `hasByte` has said that there are some. */
  readView(most: number): Uint8Array {
    const { chunk, at } = this;
    this.at = Math.min(chunk.length, at + most);
    return this.at - at === chunk.length ? chunk : chunk.subarray(at, this.at);
  }

  /** Copies what is unread, each byte once at most, so that the caller can reuse its arrays. */
  own(): void {
    if (!this.hasByte()) return;
    if (!this.#isChunkOwned) this.#load(new Uint8Array(this.chunk.subarray(this.at)), true);
    const waiting = this.#waiting;
    for (let at = Math.max(this.#firstBorrowed, this.#nextWaiting); at < waiting.length; at++) {
      waiting[at] = new Uint8Array(waiting[at] ?? NO_BYTES);
    }
    this.#firstBorrowed = waiting.length;
  }

  /** Reads all that is left, and gives it after the byte string `before` in a new array. */
  takeAll(before: string): Uint8Array<ArrayBuffer> {
    const pieces: (Uint8Array | string)[] = [before];
    while (this.hasByte()) pieces.push(this.readView(Number.POSITIVE_INFINITY));
    return concatBytes(pieces);
  }

  #load(chunk: Uint8Array, isOwned: boolean): void {
    this.#chunkOffset += this.at;
    this.chunk = chunk;
    this.at = 0;
    this.#isChunkOwned = isOwned;
  }

  #loadNext(): boolean {
    const waiting = this.#waiting;
    if (waiting.length === 0) {
      // Letting go keeps an idle connection from holding its last read.
      this.#load(NO_BYTES, true);
      return false;
    }
    const index = this.#nextWaiting++;
    this.#load(waiting[index] ?? NO_BYTES, index < this.#firstBorrowed);
    waiting[index] = NO_BYTES;
    if (this.#nextWaiting * 2 >= waiting.length) {
      this.#waiting = waiting.slice(this.#nextWaiting);
      this.#firstBorrowed = Math.max(0, this.#firstBorrowed - this.#nextWaiting);
      this.#nextWaiting = 0;
    }
    return true;
  }
}
