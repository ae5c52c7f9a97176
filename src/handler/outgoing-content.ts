/** The content of a message that is being sent, by a server or a client, over any transport. */

import { Body, type BodySource, isWhole, takeContent, type WholeContent } from "../body/body.js";
import type { ChunkSource } from "../body/chunk-source.js";
import type { HeaderMap } from "../header/header-map.js";
import { storedFraming } from "../http1/encode/head-encoder.js";
import type { Eventual } from "../internal/eventual.js";
import type { Message } from "../message/message.js";
import { Version } from "../version/version.js";

export type Content = WholeContent | ChunkSource;

/** The value of `Content-Length`. It throws where the framing fields could not be sent. */
export function declaredLength(headers: HeaderMap): number | undefined {
  const framing = storedFraming(headers, Version.HTTP_11);
  return framing?.kind === "length" ? framing.length : undefined;
}

/** A copy without `Transfer-Encoding: chunked`, for a transport that adds and removes its own framing. */
export function withoutChunking(headers: HeaderMap): HeaderMap {
  const copy = headers.clone();
  if (copy.delete("transfer-encoding")) storedFraming(headers, Version.HTTP_11);
  return copy;
}

/** A body that fails where it is not as long as `Content-Length` says. */
export function sizedBody(source: BodySource, headers: HeaderMap): Body {
  return Body.from(source, { length: declaredLength(headers) });
}

/** The length for a message's head. With none, HTTP/1.1 sends chunks, which is the only way that trailers can follow. */
export function lengthToAnnounce(
  { headers, trailers }: Message<unknown>,
  body: Body,
  canChunk: boolean,
): number | undefined {
  const wantsChunks = canChunk && (trailers.size > 0 || headers.has("trailer") || headers.has("transfer-encoding"));
  return wantsChunks ? declaredLength(headers) : body.length;
}

/** Releases the body of a message that will not be sent. */
export function discard(message: Message<BodySource>, reason?: unknown): void {
  try {
    void Body.from(message.body).cancel(reason);
  } catch {
    // A value that is no body holds nothing to release.
  }
}

/** The same source with another `read`, which must give each chunk once and keep none that it has given. */
function readThrough(source: ChunkSource, read: ChunkSource["read"]): ChunkSource {
  return { read, cancel: (reason) => source.cancel(reason), recycle: (chunk) => source.recycle?.(chunk) };
}

/**
 * Uses a body up. A stream of known length gives its last chunk only once it has ended and `checkEnd` has passed. A
 * receiver that has counted all the bytes takes the body for complete, and would never learn of a later failure.
 */
export function contentToSend(body: Body, checkEnd?: () => void, isBorrowed = false): Content {
  const source = takeContent(body);
  if (isWhole(source)) return source;
  if (isBorrowed) source.lend?.();
  let remaining = body.length ?? Number.POSITIVE_INFINITY;
  const pass = (chunk: Uint8Array | undefined): Eventual<Uint8Array | undefined> => {
    if (chunk === undefined) return void checkEnd?.();
    remaining -= chunk.length;
    if (remaining > 0) return chunk;
    return source
      .read()
      .then(pass)
      .then(() => chunk);
  };
  return readThrough(source, () => source.read().then(pass));
}

/**
 * Starts to read a stream, and resolves when the head of its message should go out: once the first read is done, or in
 * the next turn if that takes longer. A stream that fails at once thus rejects while nothing has been sent. A head that
 * announces a length of 0 is a complete message, so it always waits. A stream that proves empty comes back as `""`.
 */
export function startReading(
  source: ChunkSource,
  length: number | undefined,
  inNextTurn: (task: () => void) => void,
): Promise<Content> {
  return new Promise((resolve, reject) => {
    let first: Promise<Uint8Array | undefined> | undefined = source.read();
    const started = readThrough(source, () => {
      const next = first ?? source.read();
      first = undefined;
      return next;
    });
    first.then((chunk) => resolve(chunk === undefined ? "" : started), reject);
    if (length !== 0) inNextTurn(() => resolve(started));
  });
}
