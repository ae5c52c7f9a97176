import type { ChunkSource } from "../../../body/chunk-source.js";
import { ignore } from "../../../internal/ignore.js";

/** As much as a server lets a new stream send by default (RFC 9113 6.9.2), and so as much as it can refuse. */
const MOST_BYTES = 64 * 1024;
/** What a kept chunk costs beside its bytes. */
const CHUNK_COST = 64;

/** Keeps the start of a streamed body, so that a request which the server did not process can be sent again. */
export class Recording implements ChunkSource {
  readonly #source: ChunkSource;
  /** Promises are kept, since the last read may still be waiting when the stream is refused. */
  #reads: Promise<Uint8Array | undefined>[] | undefined = [];
  #size = 0;

  constructor(source: ChunkSource) {
    this.#source = source;
  }

  read(): Promise<Uint8Array | undefined> {
    const reading = this.#source.read();
    if (this.#size > MOST_BYTES) this.forget();
    if (this.#reads?.push(reading)) reading.then((chunk) => (this.#size += (chunk?.length ?? 0) + CHUNK_COST), ignore);
    return reading;
  }

  cancel(reason: unknown): void {
    this.#source.cancel(reason);
  }

  forget(): void {
    this.#reads = undefined;
  }

  /** The body from its start, where all that was read has been kept. The recording must not be read afterwards. */
  replay(): ChunkSource | undefined {
    const reads = this.#reads;
    return reads && { read: () => reads.shift() ?? this.#source.read(), cancel: (reason) => this.cancel(reason) };
  }
}
