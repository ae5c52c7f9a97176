import { toByteString, writeByteString } from "./byte-string.js";

export const NO_BYTES: Uint8Array<ArrayBuffer> = /* @__PURE__ */ new Uint8Array(0);

const NEVER_SHARED = /* @__PURE__ */ new Uint8Array(0);

/** In V8, a copy of an empty array takes a tenth of the time that `new Uint8Array(0)` does. */
export function newEmptyBytes(): Uint8Array<ArrayBuffer> {
  return new Uint8Array(NEVER_SHARED);
}

/** Collects copies of bytes. It doubles as it grows, so many tiny pieces cost no more than a few large ones. */
export class ByteBuffer {
  #bytes = NO_BYTES;
  #length = 0;

  get length(): number {
    return this.#length;
  }

  push(byte: number): void {
    this.#reserve(1);
    this.#bytes[this.#length++] = byte;
  }

  append(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.#bytes.set(bytes, this.#length);
    this.#length += bytes.length;
  }

  /** Part of the content as a byte string. */
  text(start = 0, end = this.#length): string {
    return toByteString(this.#bytes, start, end);
  }

  /** Hands over the content, in a buffer of exactly its size, and starts again. */
  take(): Uint8Array<ArrayBuffer> {
    const bytes = this.#length === this.#bytes.length ? this.#bytes : this.#bytes.slice(0, this.#length);
    this.#bytes = NO_BYTES;
    this.#length = 0;
    return bytes === NO_BYTES ? newEmptyBytes() : bytes;
  }

  #reserve(extra: number): void {
    const needed = this.#length + extra;
    if (needed <= this.#bytes.length) return;
    const grown = new Uint8Array(Math.max(needed, this.#bytes.length * 2, 64));
    grown.set(this.#bytes);
    this.#bytes = grown;
  }
}

/** Joins arrays and byte strings into one new array, which `allocate` makes. */
export function concatBytes(
  pieces: readonly (Uint8Array | string)[],
  allocate = (length: number): Uint8Array<ArrayBuffer> => new Uint8Array(length),
): Uint8Array<ArrayBuffer> {
  let length = 0;
  for (const piece of pieces) length += piece.length;
  const joined = allocate(length);
  let at = 0;
  for (const piece of pieces) {
    if (typeof piece === "string") writeByteString(piece, joined, at);
    else joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

/** The same bytes in a buffer that holds nothing else, so that whoever gets them can neither see nor transfer more. */
export function withOwnBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}
