import { HttpError } from "../../error/http-error.js";
import { type HeaderMap, serializeFields } from "../../header/header-map.js";

/** The pieces of one chunk, whose data must not be empty (RFC 9112 7.1). */
export function chunk<Data extends { readonly length: number }>(data: Data): [string, Data, string] {
  return [`${data.length.toString(16)}\r\n`, data, "\r\n"];
}

/** RFC 9110 6.5.1: a reader that merges trailers into headers would be misled by these. */
const HEAD_ONLY = ["content-length", "transfer-encoding", "host"];

export function checkTrailerNames(trailers: HeaderMap): void {
  const misplaced = trailers.size === 0 ? undefined : HEAD_ONLY.find((name) => trailers.has(name));
  if (misplaced !== undefined)
    throw new HttpError(`A trailer cannot be named ${misplaced}. Remove it.`, { code: "unexpected-trailers" });
}

/** The last chunk and the trailer section. */
export function chunkedEnd(trailers: HeaderMap): string {
  checkTrailerNames(trailers);
  return `0\r\n${serializeFields(trailers)}\r\n`;
}
