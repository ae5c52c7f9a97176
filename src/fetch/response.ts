import { Body, type BodySource } from "../body/body.js";
import { checkResponse } from "../handler/failure.js";
import { declaredLength, sizedBody, withoutChunking } from "../handler/sized-body.js";
import type { HeaderMap } from "../header/header-map.js";
import { wrongType } from "../internal/arguments.js";
import { Response } from "../message/response.js";
import { checkNoTrailers, fromFetchContent, type StreamWatcher, toFetchContent } from "./content.js";
import { wasDecoded } from "./content-coding.js";
import { fromFetchHeaders, toFetchHeaders } from "./headers.js";
import { checkFetchObject, unrepresentable } from "./refusal.js";

/** Options for {@link fromFetchResponse}. */
export interface FromFetchResponseOptions {
  /**
   * Whether the body has already been decoded from its `Content-Encoding`. By default it has where the response came
   * from `fetch` and names only gzip, deflate and br. For zstd you must say, because runtimes differ.
   */
  decompressed?: boolean | undefined;
}

const NULL_BODY_STATUSES = [204, 205, 304];

/** A response to HEAD keeps the length of the body that it would have had, and the body is cancelled. */
export function convertResponse(
  response: Response<BodySource>,
  isHead: boolean,
  watcher?: StreamWatcher,
): globalThis.Response {
  const { status, trailers } = checkResponse(response);
  if (status.code < 200 || status.code > 599) throw unrepresentable(`status ${status.code}`, "Use 200 to 599.");
  if (!isHead) checkNoTrailers(trailers);
  const headers = withoutChunking(response.headers);
  const isNull = NULL_BODY_STATUSES.includes(status.code);
  let body = Body.from(response.body);
  if (isNull && body.length !== 0) throw unrepresentable(`a ${status.code} response with content`, "Remove the body.");
  if (!isHead && status.code !== 304) body = sizedBody(body, headers);
  const length = declaredLength(headers) ?? (body.length || undefined);
  if (length !== undefined) headers.set("content-length", length);
  if (isHead || isNull) void body.cancel();
  // Without encodeBody, workerd would compress a body that has a Content-Encoding once more.
  const init: ResponseInit & { encodeBody: "manual" } = {
    status: status.code,
    statusText: response.reason,
    headers: toFetchHeaders(headers),
    encodeBody: "manual",
  };
  return new globalThis.Response(isHead || isNull ? null : toFetchContent(body, trailers, watcher), init);
}

/**
 * A response as Fetch's `Response`, which takes over its body. One without a body keeps any `Content-Length`, as an
 * answer to HEAD does.
 *
 * Throws `unrepresentable` for a status outside 200 to 599, content on 204, 205 or 304, and trailers. Trailers that
 * appear at the end of a streamed body fail the stream.
 */
export function toFetchResponse(response: Response<BodySource>): globalThis.Response {
  if (!(response instanceof Response)) throw wrongType("The response", "hopwire's Response", response);
  const body = Body.from(response.body);
  const isHeadOnly = body.length === 0 && response.trailers.size === 0 && Boolean(declaredLength(response.headers));
  return convertResponse(response.with({ body }), isHeadOnly);
}

/** Makes the response, around a body that `open` gives for the fields that remain. */
export function responseAround(
  response: globalThis.Response,
  isDecoded: boolean,
  open: (headers: HeaderMap) => Body,
): Response<Body> {
  if (response.status === 0)
    throw unrepresentable("the status of an opaque response or a network error", "Convert one that can be read.");
  const headers = withoutChunking(fromFetchHeaders(response.headers));
  if (isDecoded && headers.delete("content-encoding")) {
    // RFC 9530 2 and 3: the digests too are of the encoded bytes.
    for (const name of ["content-length", "content-digest", "repr-digest"]) headers.delete(name);
  }
  const reason = response.statusText || undefined;
  return new Response({ status: response.status, reason, headers, body: open(headers) });
}

/**
 * Fetch's `Response` as a response, which takes over its body. A body that `fetch` has decompressed loses the
 * `Content-Encoding`, `Content-Length` and digests that no longer describe it.
 *
 * Throws `body-used` where the body was read, and `unrepresentable` for an opaque response or `Response.error()`.
 */
export function fromFetchResponse(
  response: globalThis.Response,
  options: FromFetchResponseOptions = {},
): Response<Body> {
  checkFetchObject("Response", response);
  const isDecoded = options.decompressed ?? wasDecoded(response);
  if (isDecoded === undefined) {
    throw unrepresentable(
      "whether it has decoded a zstd body, and runtimes differ",
      "Pass { decompressed }, or leave zstd out of Accept-Encoding.",
    );
  }
  return responseAround(response, isDecoded, (headers) => fromFetchContent(response, headers));
}
