/** Undoes the codings that `node:zlib` has and `DecompressionStream` may lack. It imports nothing of Node's. */

import type { Body } from "../../body/body.js";
import { ZstdFrames } from "./zstd-frames.js";

/** What is used of a zlib stream. */
interface ZlibStream extends AsyncIterable<Uint8Array> {
  /** How much of the input it has used. */
  readonly bytesWritten: number;
  write(chunk: Uint8Array, done: () => void): unknown;
  end(): unknown;
  destroy(): unknown;
}

interface Zlib {
  readonly createInflate?: (options: object) => ZlibStream;
  readonly createInflateRaw?: (options: object) => ZlibStream;
  readonly createBrotliDecompress?: (options: object) => ZlibStream;
  readonly createZstdDecompress?: (options: object) => ZlibStream;
}

/** Each piece of output is a trip to the thread pool. */
const CHUNK_BYTES = 64 * 1024;
/** `ZSTD_d_windowLogMax`. In HTTP a window is at most 8 MiB (RFC 9659 3), where zlib would allow 128. */
const ZSTD_PARAMETERS = { 100: 23 };

/** What opens a zlib stream for a coding, where this runtime has one. Bare deflate lacks its wrapper. */
export function zlibOpener(coding: string, isBare = false): (() => ZlibStream) | undefined {
  const zlib: Zlib | undefined = globalThis.process?.getBuiltinModule?.("node:zlib");
  const { createBrotliDecompress, createZstdDecompress } = zlib ?? {};
  const createInflate = isBare ? zlib?.createInflateRaw : zlib?.createInflate;
  if (coding === "deflate" && createInflate) return () => createInflate({ chunkSize: CHUNK_BYTES });
  if (coding === "br" && createBrotliDecompress) return () => createBrotliDecompress({ chunkSize: CHUNK_BYTES });
  if (coding === "zstd" && createZstdDecompress)
    return () => createZstdDecompress({ chunkSize: CHUNK_BYTES, params: ZSTD_PARAMETERS });
  return undefined;
}

/**
 * The output of a zlib stream for some input. zlib pauses while its output is unread, even within one chunk of input,
 * which matters where a few bytes stand for gigabytes. `explain` gives the error for bad data; one from the input
 * passes as it is.
 */
export async function* throughZlib(
  input: Body,
  coding: string,
  stream: ZlibStream,
  explain: () => unknown,
): AsyncGenerator<Uint8Array> {
  const frames = coding === "zstd" ? new ZstdFrames() : undefined;
  let length = 0;
  let failure: { readonly error: unknown } | undefined;
  const feed = async (): Promise<void> => {
    for await (const chunk of input) {
      length += chunk.length;
      frames?.push(chunk);
      await new Promise<void>((resolve) => stream.write(chunk, resolve));
    }
    stream.end();
  };
  feed().catch((error: unknown) => {
    failure = { error };
    stream.destroy();
  });
  try {
    yield* stream;
  } catch {
    throw failure === undefined ? explain() : failure.error;
  } finally {
    stream.destroy();
    await input.cancel();
  }
  // zlib stops without an error at bytes that follow the end of the data.
  if (stream.bytesWritten < length || frames?.isComplete === false) throw explain();
}
