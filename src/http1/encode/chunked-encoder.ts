import { HttpError } from "../../error/http-error.js";
import { type HeaderMap, serializeFields } from "../../header/header-map.js";

/** What goes before the data of a chunk that is not empty (RFC 9112 7.1). CRLF goes after it. */
export function chunkStart(length: number): string {
  return `${length.toString(16)}\r\n`;
}

/** RFC 9110 6.5.1: a reader that merges trailers into headers would be misled by these. */
const HEAD_ONLY = ["content-length", "transfer-encoding", "host"];

/** The last chunk and the trailer section. */
export function chunkedEnd(trailers: HeaderMap): string {
  const misplaced = HEAD_ONLY.find((name) => trailers.has(name));
  if (misplaced === undefined) return `0\r\n${serializeFields(trailers)}\r\n`;
  throw new HttpError(`A trailer cannot be named ${misplaced}. Remove it.`, { code: "unexpected-trailers" });
}
