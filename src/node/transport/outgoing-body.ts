import { isWhole, sourceOf, type WholeContent } from "../../body/body.js";
import type { Content } from "../../handler/outgoing-content.js";
import type { HeaderMap } from "../../header/header-map.js";
import type { AnyTransport } from "./socket-transport.js";

/** More is written in slices, so that a slow reader shows progress, and no write holds much memory. */
const SLICE_BYTES = 128 * 1024;

export function isSmall(content: Content, sliceBytes = SLICE_BYTES): content is WholeContent {
  return isWhole(content) && content.length <= sliceBytes;
}

export function slicesOf(chunk: Uint8Array, sliceBytes = SLICE_BYTES): Uint8Array[] {
  if (chunk.length <= sliceBytes) return [chunk];
  const count = Math.ceil(chunk.length / sliceBytes);
  return Array.from({ length: count }, (_, at) => chunk.subarray(at * sliceBytes, (at + 1) * sliceBytes));
}

/** Ends a message with its last bytes, in one write with whatever of it is still in the writer. */
export function sendSmall(transport: AnyTransport, content: WholeContent, trailers: HeaderMap): void {
  transport.writer.data(content);
  transport.writer.end(trailers);
  transport.send();
}

/**
 * Sends the head that was written, and then a body as fast as the peer takes it. `onWait` hears whether it is the
 * source that is waited for, rather than the peer.
 */
export async function sendStream(
  transport: AnyTransport,
  content: Content,
  trailers: HeaderMap,
  onWait?: (isWaiting: boolean) => void,
): Promise<void> {
  const source = sourceOf(content);
  const { writer } = transport;
  transport.send();
  while (!writer.isFull) {
    const chunk = await source.read();
    if (chunk === undefined) break;
    for (const slice of slicesOf(chunk)) {
      onWait?.(false);
      writer.data(slice);
      // The peer may answer the last bytes at once, so the message must have ended by the time that they go out.
      if (writer.isFull) break;
      transport.send();
      if (transport.mustWaitAfter(slice.length)) await transport.drained();
    }
    if (!writer.isFull && transport.isFlushed) source.recycle?.(chunk);
    onWait?.(true);
  }
  sendSmall(transport, "", trailers);
}
