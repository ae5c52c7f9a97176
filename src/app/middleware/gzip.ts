import { Body, type BodySource } from "../../body/index.js";
import { transformed } from "../../body/transform.js";
import { streamClass } from "../../bytes/platform.js";
import { takesNoContent } from "../../handler/response-plan.js";
import type { HeaderMap, Response } from "../../index.js";
import { checkKeys } from "../../internal/arguments.js";
import { andThen } from "../../internal/eventual.js";
import {
  CacheControl,
  ContentLength,
  ContentType,
  ETag,
  IfNoneMatch,
  negotiateEncoding,
  tryReadHeader,
  writeHeader,
} from "../../typed-header/index.js";
import { varyBy } from "../added-fields.js";
import type { Middleware } from "../app.js";
import { checkInteger } from "../arguments.js";

/** Options for {@link gzip}. */
export interface GzipOptions {
  /** A body that is known to be shorter goes as it is: 1,024. */
  readonly minBytes?: number | undefined;
}

const TEXTUAL: readonly string[] = ["json", "xml", "javascript", "yaml", "wasm"];
/** With one of these, the bytes are coded already, or are promised to be exactly these. */
const EXACT: readonly string[] = ["content-encoding", "content-range", "content-digest", "repr-digest"];

/** The compressor holds bytes back, so types that are read as they come, such as events and NDJSON, are left out. */
function isCompressible({ status, headers }: Response<BodySource>): boolean {
  if (status.code < 200 || status.code === 206 || takesNoContent(status.code)) return false;
  if (EXACT.some((name) => headers.has(name)) || tryReadHeader(headers, CacheControl)?.noTransform) return false;
  const type = tryReadHeader(headers, ContentType);
  if (type?.type === "text") return type.subtype !== "event-stream";
  return type !== undefined && TEXTUAL.includes(type.suffix ?? type.subtype);
}

function relabel(headers: HeaderMap): void {
  headers.set("Content-Encoding", "gzip");
  headers.delete("content-length");
  headers.delete("accept-ranges");
  // A strong tag names exact bytes (RFC 9110 8.8.1).
  const tag = tryReadHeader(headers, ETag);
  if (tag !== undefined) writeHeader(headers, ETag, { tag: tag.tag, weak: true });
}

/** A cache updates only the copy that has a 304's very tag (RFC 9111 4.3.4), and a compressed copy has the weak one. */
function matchHeldTag(asking: HeaderMap, headers: HeaderMap): void {
  const own = tryReadHeader(headers, ETag);
  const held = tryReadHeader(asking, IfNoneMatch);
  if (own === undefined || !Array.isArray(held)) return;
  const same = held.filter(({ tag }) => tag === own.tag);
  if (same.length > 0 && same.every(({ weak }) => weak)) writeHeader(headers, ETag, { tag: own.tag, weak: true });
}

/** Compresses textual responses for clients that accept gzip. */
export function gzip(options: GzipOptions = {}): Middleware {
  checkKeys("The options of gzip", options, ["minBytes"]);
  const minBytes = Math.max(1, checkInteger("minBytes", options.minBytes ?? 1024, 0));
  return (next) => (request) =>
    andThen(next(request), (response) => {
      // A 304 repeats the Vary of the response that it stands for (RFC 9110 15.4.5).
      const isUnchanged = response.status.code === 304;
      if (!isUnchanged && !isCompressible(response)) return response;
      const answer = response.with({});
      varyBy(answer.headers, "Accept-Encoding");
      if (isUnchanged) matchHeldTag(request.headers, answer.headers);
      if (isUnchanged || negotiateEncoding(request.headers, ["gzip", "identity"]) !== "gzip") return answer;
      const body = Body.from(response.body);
      if ((body.length ?? tryReadHeader(response.headers, ContentLength) ?? minBytes) < minBytes) return answer;
      relabel(answer.headers);
      return answer.with({
        body: transformed(body, new (streamClass("CompressionStream"))("gzip"), { sliceBytes: 64 * 1024 }),
      });
    });
}
