/** Holds a body to its `Content-Length`, for carriers that do their own framing and check nothing. */

import { Body, type BodySource } from "../body/body.js";
import type { ChunkSource } from "../body/chunk-source.js";
import type { HeaderMap } from "../header/header-map.js";
import { storedFraming } from "../http1/encode/head-encoder.js";
import { Version } from "../version/version.js";

export function declaredLength(headers: HeaderMap): number | undefined {
  const framing = storedFraming(headers, Version.HTTP_11);
  return framing?.kind === "length" ? framing.length : undefined;
}

/** A copy without `Transfer-Encoding: chunked`, which tells of framing that the carrier adds and removes itself. */
export function withoutChunking(headers: HeaderMap): HeaderMap {
  const copy = headers.clone();
  if (copy.delete("transfer-encoding")) storedFraming(headers, Version.HTTP_11);
  return copy;
}

export function sizedBody(source: BodySource, headers: HeaderMap): Body {
  return Body.from(source, { length: declaredLength(headers) });
}

/**
 * Gives the chunk that completes `length` only once the source has ended well. A receiver that has counted all the
 * bytes takes the body for whole, whatever happens afterwards.
 */
export function confirmingEnd(source: ChunkSource, length: number | undefined): ChunkSource {
  if (length === undefined) return source;
  let remaining = length;
  return {
    async read() {
      const chunk = await source.read();
      remaining -= chunk?.length ?? 0;
      if (chunk !== undefined && remaining === 0) await source.read();
      return chunk;
    },
    cancel: (reason) => source.cancel(reason),
  };
}
