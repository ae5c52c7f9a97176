/** The bytes of each field that tells how far the next one is. */
const WIDTHS = { magic: 4, descriptor: 1, block: 3, skippable: 4 } as const;
/** The magic number of a skippable frame, without its lowest four bits. */
const SKIPPABLE = 0x184d2a5;
const RLE_BLOCK = 1;

/** Follows the frames of zstd data (RFC 8878 3.1) without decoding them, since zlib may take cut data for complete. */
export class ZstdFrames {
  #field: keyof typeof WIDTHS = "magic";
  #value = 0;
  #bytesRead = 0;
  #bytesToSkip = 0;
  #checksumBytes = 0;

  /** Whether the data so far ends where a frame does. */
  get isComplete(): boolean {
    return this.#field === "magic" && this.#bytesRead === 0 && this.#bytesToSkip === 0;
  }

  push(chunk: Uint8Array): void {
    for (let at = 0; ; at++) {
      const skipped = Math.min(this.#bytesToSkip, chunk.length - at);
      this.#bytesToSkip -= skipped;
      at += skipped;
      const byte = chunk[at];
      if (byte === undefined) return;
      this.#value += byte * 256 ** this.#bytesRead++;
      if (this.#bytesRead < WIDTHS[this.#field]) continue;
      this.#endField(this.#value);
      this.#value = this.#bytesRead = 0;
    }
  }

  #endField(value: number): void {
    if (this.#field === "magic") {
      this.#field = value >>> 4 === SKIPPABLE ? "skippable" : "descriptor";
    } else if (this.#field === "skippable") {
      this.#bytesToSkip = value;
      this.#field = "magic";
    } else if (this.#field === "descriptor") {
      const isSingleSegment = (value & 0x20) !== 0;
      const windowBytes = isSingleSegment ? 0 : 1;
      const dictionaryBytes = (1 << (value & 3)) >> 1;
      const sizeBytes = value >> 6 === 0 ? Number(isSingleSegment) : 1 << (value >> 6);
      this.#bytesToSkip = windowBytes + dictionaryBytes + sizeBytes;
      this.#checksumBytes = (value & 4) === 0 ? 0 : 4;
      this.#field = "block";
    } else {
      const isLast = (value & 1) === 1;
      this.#bytesToSkip = (((value >> 1) & 3) === RLE_BLOCK ? 1 : value >> 3) + (isLast ? this.#checksumBytes : 0);
      if (isLast) this.#field = "magic";
    }
  }
}
