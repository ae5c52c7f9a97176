import { concatBytes, NO_BYTES } from "../../bytes/byte-buffer.js";
import { fromByteString, isBytes } from "../../bytes/byte-string.js";
import { HttpError } from "../../error/http-error.js";
import { checkKeys, toUtf8Bytes, wrongType } from "../../internal/arguments.js";
import type { Message } from "../../message/message.js";
import { Request } from "../../message/request.js";
import { Response } from "../../message/response.js";
import { Method, type MethodInput } from "../../method/method.js";
import { Version } from "../../version/version.js";
import { chunk, chunkedEnd } from "./chunked-encoder.js";
import { type Content, type EncodedHead, encodeRequestHead, encodeResponseHead } from "./head-encoder.js";

/** A body that is all there. A string is sent as UTF-8. */
export type WholeBody = Uint8Array | string | undefined;

/** Options for {@link encodeResponse}. */
export interface EncodeResponseOptions {
  /** The method of the request that is answered. Defaults to GET. */
  method?: MethodInput | undefined;
}

export function wholeBodyBytes(body: WholeBody): Uint8Array {
  if (body === undefined) return NO_BYTES;
  if (typeof body === "string") return toUtf8Bytes(body);
  if (isBytes(body)) return body;
  throw wrongType("A body to encode", "bytes, a string or undefined", body);
}

function encodeWhole(
  message: Message<WholeBody>,
  encodeHead: (version: Version, content: Content) => EncodedHead,
): Uint8Array<ArrayBuffer> {
  const { version = Version.HTTP_11, trailers } = message;
  if (version.major !== 1) {
    throw new HttpError(`An ${version} message cannot be written as it is. Call with({ version: "HTTP/1.1" }) first.`, {
      code: "unsupported-version",
    });
  }
  const body = wholeBodyBytes(message.body);
  const { lines, framing } = encodeHead(version, { length: body.length, hasTrailers: trailers.size > 0 });
  if (framing.kind !== "chunked")
    return body.length === 0 ? fromByteString(`${lines}\r\n`) : concatBytes([`${lines}\r\n`, body]);
  return concatBytes([`${lines}\r\n`, ...(body.length === 0 ? [] : chunk(body)), chunkedEnd(trailers)]);
}

/**
 * Writes a request, with its fields as they are stored. It adds the framing field, and `Host` from the target, where
 * they are missing, and refuses fields that contradict the body.
 *
 * @example
 * encodeRequest(new Request({ target: "/", headers: { Host: "a" } })); // GET / HTTP/1.1, Host: a
 */
export function encodeRequest(request: Request<WholeBody>): Uint8Array<ArrayBuffer> {
  if (!(request instanceof Request)) throw wrongType("The request", "hopwire's Request", request);
  return encodeWhole(request, (version, content) => encodeRequestHead(request, version, content));
}

/**
 * Writes a response, with its fields as they are stored. It adds the framing field where it is missing and the
 * response can have content, and refuses fields that contradict the body.
 */
export function encodeResponse(
  response: Response<WholeBody>,
  options: EncodeResponseOptions = {},
): Uint8Array<ArrayBuffer> {
  if (!(response instanceof Response)) throw wrongType("The response", "hopwire's Response", response);
  checkKeys("The options", options, ["method"]);
  const method = Method.from(options.method ?? Method.GET);
  return encodeWhole(response, (version, content) =>
    encodeResponseHead(response, version, content, method, version !== Version.HTTP_10),
  );
}
