import { Body, type BodySource } from "../body/body.js";
import { encodeUtf8 } from "../bytes/byte-string.js";
import { withForeignFields } from "../error/origin.js";
import { contentToSend, declaredLength, sizedBody, withoutChunking } from "../handler/outgoing-content.js";
import { type ResponsePlan, takesNoContent } from "../handler/response-plan.js";
import type { HeaderMap } from "../header/header-map.js";
import { wrongType } from "../internal/arguments.js";
import { Response } from "../message/response.js";
import type { StatusCode } from "../status/status-code.js";
import { checkNoTrailers, fromFetchContent, type StreamWatcher, toFetchContent } from "./content.js";
import { wasDecoded } from "./content-coding.js";
import { fromFetchHeaders, toFetchHeaders } from "./headers.js";
import { checkFetchObject, unrepresentable } from "./refusal.js";
import { fetchedBody } from "./upstream-fault.js";

/** Options for {@link fromFetchResponse}. */
export interface FromFetchResponseOptions {
  /**
   * Whether the body has already been decoded from its `Content-Encoding`. By default it has where the response came
   * from `fetch` and names only gzip, deflate and br. For zstd you must say, because runtimes differ.
   */
  decompressed?: boolean | undefined;
}

export function checkFetchCanHold({ code }: StatusCode, trailers: HeaderMap): void {
  if (code < 200 || code > 599) throw unrepresentable(`status ${code}`, "Use 200 to 599.");
  checkNoTrailers(trailers);
}

export function fetchResponseOf(
  { response, length, content }: Omit<ResponsePlan, "kind">,
  watcher?: StreamWatcher,
): globalThis.Response {
  const headers = toFetchHeaders(withoutChunking(response.headers));
  const announced = declaredLength(response.headers) ?? (length || undefined);
  if (announced !== undefined) headers.set("content-length", String(announced));
  // Without encodeBody, workerd would compress a body that has a Content-Encoding once more.
  const init: ResponseInit & { encodeBody: "manual" } = {
    status: response.status.code,
    statusText: response.reason,
    headers,
    encodeBody: "manual",
  };
  return new globalThis.Response(toFetchContent(content, watcher), init);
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
  const { status, headers, trailers } = response;
  const body = Body.from(response.body);
  checkFetchCanHold(status, trailers);
  if (takesNoContent(status.code) && body.length !== 0)
    throw unrepresentable(`a ${status.code} response with content`, "Remove the body.");
  if (body.length === 0) void body.cancel();
  const content = body.length === 0 ? "" : contentToSend(sizedBody(body, headers), () => checkNoTrailers(trailers));
  return fetchResponseOf({ response, length: body.length, content });
}

/** Node's fetch reads a reason phrase as UTF-8. Where it was not, its bytes are gone, and the usual phrase stands in. */
function reasonOf({ statusText }: globalThis.Response): string | Uint8Array | undefined {
  if (statusText === "" || statusText.includes("\ufffd")) return undefined;
  return /[^\0-\xff]/.test(statusText) ? encodeUtf8(statusText) : statusText;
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
  const body = response.url ? fetchedBody(open(headers)) : open(headers);
  const made = new Response({ status: response.status, reason: reasonOf(response), headers, body });
  return response.url ? withForeignFields(made) : made;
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
