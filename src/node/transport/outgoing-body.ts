import { isWhole, type WholeContent } from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import type { HeaderMap } from "../../header/header-map.js";
import type { AnyLink } from "./socket-transport.js";

/** More is written in slices, so that a slow reader shows progress before the write timeout. */
const SLICE_BYTES = 128 * 1024;

export function isSmall(content: WholeContent | ChunkSource): content is WholeContent {
  return isWhole(content) && content.length <= SLICE_BYTES;
}

/** Sends a head with all of its body, in one write. */
export function sendSmall(link: AnyLink, head: string, content: WholeContent, trailers: HeaderMap): void {
  const prefix = link.connection.writeDataPrefix(content.length);
  link.write(head + prefix, content, (prefix && "\r\n") + link.connection.writeEnd(trailers));
}

/**
 * Sends a body as fast as the peer takes it. `head` is what is still to be written of the head, and `first` the read
 * that is already under way. `onWait` hears whenever the source, not the peer, is what is waited for.
 */
export async function sendStream(
  link: AnyLink,
  head: string,
  first: Promise<Uint8Array | undefined>,
  source: ChunkSource,
  trailers: HeaderMap,
  onWait?: (isWaiting: boolean) => void,
): Promise<void> {
  const { connection } = link;
  let pending = head;
  let chunk = await first;
  while (chunk !== undefined) {
    onWait?.(false);
    // The bytes that fill a declared length wait for the source's end. Were it to go on or fail, the peer would
    // already have taken the body for whole.
    const isLast = chunk.length === connection.remaining;
    const extra = isLast ? await source.read() : undefined;
    if (extra !== undefined) connection.writeDataPrefix(chunk.length + extra.length);
    const prefix = connection.writeDataPrefix(chunk.length);
    pending += prefix;
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
      const isEnd = at + SLICE_BYTES >= chunk.length;
      const after = isEnd ? (isLast ? connection.writeEnd(trailers) : prefix && "\r\n") : "";
      link.write(pending, chunk.length > SLICE_BYTES ? chunk.subarray(at, at + SLICE_BYTES) : chunk, after);
      pending = "";
      if (isEnd && isLast) return;
      await link.drained(Math.min(chunk.length, SLICE_BYTES));
    }
    onWait?.(true);
    chunk = await source.read();
  }
  link.write(pending + connection.writeEnd(trailers));
}

/** Whether a read settles before the event loop's next turn, so that a head can share its write. It may reject. */
export function settlesAtOnce(read: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve, reject) => {
    const turn = setImmediate(resolve, false);
    read.then(() => resolve(true), reject).finally(() => clearImmediate(turn));
  });
}
