import { ignore } from "../internal/ignore.js";
import { ChunkEncoder } from "./chunk-encoder.js";
import { destroyStream, guardStream } from "./streamed.js";

/** Where the chunks of a streamed body come from. `read` is called only when the last call has settled. */
export interface ChunkSource {
  /** The next chunk, or `undefined` at the end. */
  read(): Promise<Uint8Array | undefined>;
  /** Releases whatever is behind the source. It never throws. */
  cancel(reason: unknown): void;
  /**
   * For a reader that only writes the chunks to a socket. From now on, a chunk may share its buffer with other bytes of
   * its connection, so it must be shown to nobody.
   */
  lend?(): void;
  /** Says that this chunk and all before it have been written, so that the memory of lent ones can be used again. */
  recycle?(chunk: Uint8Array): void;
}

/** `open` is called at the first read, so that a body which is never read locks and starts nothing. */
export function streamSource(open: () => ReadableStream<Uint8Array | string>): ChunkSource {
  let reader: ReadableStreamDefaultReader<Uint8Array | string> | undefined;
  const encoder = new ChunkEncoder();
  return {
    async read() {
      reader ??= open().getReader();
      return encoder.bytesOf(await reader.read());
    },
    cancel(reason) {
      (reader ?? open()).cancel(reason).catch(ignore);
    },
  };
}

export function iterableSource(iterable: AsyncIterable<Uint8Array | string>): ChunkSource {
  let iterator: AsyncIterator<Uint8Array | string> | undefined;
  const encoder = new ChunkEncoder();
  guardStream(iterable);
  const release = async (): Promise<void> => {
    destroyStream(iterable);
    await (iterator ?? iterable[Symbol.asyncIterator]()).return?.();
  };
  const toBytes = (result: IteratorResult<unknown>): Uint8Array | undefined => encoder.bytesOf(result);
  return {
    read() {
      iterator ??= iterable[Symbol.asyncIterator]();
      return Promise.resolve(iterator.next()).then(toBytes);
    },
    cancel() {
      release().catch(ignore);
    },
  };
}
