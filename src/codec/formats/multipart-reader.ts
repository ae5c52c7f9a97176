/**
 * Reads a whole `multipart/form-data` body (RFC 7578). The platform's `formData()` cannot serve: it puts U+FFFD for bad
 * UTF-8, ignores a part's charset, has no limit on parts, and reads quotes, backslashes and empty names differently on
 * each runtime.
 */
import { NO_BYTES } from "../../bytes/byte-buffer.js";
import type { MediaType } from "../../typed-header/fields/media-type.js";
import { decodeText, encodingOf, UTF_8 } from "../content/charset.js";
import type { PartHead } from "./multipart-head.js";
import { MultipartParser } from "./multipart-parser.js";
import { uploadedFile } from "./uploaded-file.js";

/** The value is `undefined` for a file input in which nothing was chosen. */
export type Entry = [name: string, value: string | File | undefined, mediaType: MediaType, content: Uint8Array];

function partValue({ filename, mediaType }: PartHead, content: Uint8Array, charset: string | undefined): string | File {
  if (filename === undefined)
    return decodeText(content, encodingOf(content, mediaType.charset ?? charset, false), "A text field");
  return uploadedFile(content, filename, mediaType.toString());
}

export function readMultipart(
  bytes: Uint8Array,
  mediaType: MediaType | undefined,
  maxParts: number,
  charset = mediaType?.charset,
): Entry[] {
  const parser = new MultipartParser(mediaType, maxParts, charset);
  parser.feed(bytes);
  parser.finish();
  const parts: [PartHead, Uint8Array][] = [];
  for (let event = parser.next(); event?.type === "head"; event = parser.next()) {
    // A body that is fed whole gives the content of a part in one piece.
    let content: Uint8Array = NO_BYTES;
    for (let piece = parser.next(); piece?.type === "data"; piece = parser.next()) content = piece.bytes;
    parts.push([event.head, content]);
  }
  // A `_charset_` field holds for the names before it too.
  if (parser.charset !== charset && parser.charset !== UTF_8)
    return readMultipart(bytes, mediaType, maxParts, parser.charset);
  return parts.map(([head, content]) => {
    // This is how a browser sends a file input in which nothing was chosen.
    const isUnchosen = head.filename === "" && content.length === 0;
    return [head.name, isUnchosen ? undefined : partValue(head, content, charset), head.mediaType, content];
  });
}
