import { Body } from "../../body/body.js";
import type { BodyCodec, DecodeContext } from "../body-codec.js";
import type { Items } from "./item-source.js";
import { readMaxParts } from "./multipart-parser.js";
import { type MultipartPartInput, streamMultipart } from "./multipart-writer.js";
import { type MultipartPart, PartIterator } from "./part-iterator.js";

/** Options for {@link multipartStream}. */
export interface MultipartStreamOptions {
  /** The most fields and files. Past it, `body-too-large` is thrown, with status 413. 1,000. */
  maxParts?: number | undefined;
}

/**
 * The codec for `multipart/form-data` that streams both ways, so an upload of any size takes constant memory. Read each
 * part's body before asking for the next part, which skips what is left of it.
 *
 * @example
 * for await (const part of (await decodeBody(request, multipartStream())).body) {
 *   if (part.filename !== undefined) for await (const chunk of part.body) hash.update(chunk);
 * }
 */
export function multipartStream(
  options?: MultipartStreamOptions,
): BodyCodec<AsyncIterable<MultipartPart>, Items<MultipartPartInput>, Body> {
  const maxParts = readMaxParts(options?.maxParts);
  const decodeStream = (body: Body, context?: DecodeContext): AsyncIterable<MultipartPart> =>
    new PartIterator(body, context?.mediaType, maxParts);
  return {
    mediaTypes: ["multipart/form-data"],
    decode: (bytes, context) => decodeStream(Body.from(bytes), context),
    decodeStream,
    encode: streamMultipart,
  };
}
