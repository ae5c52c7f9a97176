import { isBytes } from "../bytes/byte-string.js";
import { wrongType } from "../internal/arguments.js";

/** Where the chunks of a streamed body come from. `read` is called only when the last call has settled. */
export interface ChunkSource {
  /** The next chunk, or `undefined` at the end. */
  read(): Promise<Uint8Array | undefined>;
  /** Releases whatever is behind the source. It never throws. */
  cancel(reason: unknown): void;
}

function ignore(): void {}

function chunkOf(result: { done?: boolean | undefined; value?: unknown }): Uint8Array | undefined {
  if (result.done) return undefined;
  if (isBytes(result.value)) return result.value;
  throw wrongType("Each chunk of a body", "a Uint8Array", result.value);
}

/** `open` is called at the first read, so that a body which is never read locks and starts nothing. */
export function streamSource(open: () => ReadableStream<Uint8Array>): ChunkSource {
  let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  return {
    async read() {
      reader ??= open().getReader();
      return chunkOf(await reader.read());
    },
    cancel(reason) {
      (reader ?? open()).cancel(reason).catch(ignore);
    },
  };
}

export function iterableSource(iterable: AsyncIterable<Uint8Array>): ChunkSource {
  let iterator: AsyncIterator<Uint8Array> | undefined;
  // A Node stream that fails before it is read would crash the process. The first read still throws its error.
  if ("on" in iterable && typeof iterable.on === "function") iterable.on("error", ignore);
  const release = async (): Promise<void> => {
    // The iterator of a Node stream does nothing on return() until it has started, or while it waits.
    if ("destroy" in iterable && typeof iterable.destroy === "function") iterable.destroy();
    await (iterator ?? iterable[Symbol.asyncIterator]()).return?.();
  };
  return {
    async read() {
      iterator ??= iterable[Symbol.asyncIterator]();
      return chunkOf(await iterator.next());
    },
    cancel() {
      release().catch(ignore);
    },
  };
}
