/** Undoes `Content-Encoding` (RFC 9110 8.4) with the platform's `DecompressionStream`, or else with `node:zlib`. */

import { Body } from "../../body/body.js";
import { lookAhead } from "../../body/lookahead.js";
import { transformed } from "../../body/transform.js";
import { bodyTooLarge, malformedBody } from "../../error/body-errors.js";
import { HttpError } from "../../error/http-error.js";
import type { HeaderMap } from "../../header/header-map.js";
import { throughZlib, zlibOpener } from "./zlib-coding.js";

/** The platform's name for each coding. */
const FORMATS: ReadonlyMap<string, string> = /* @__PURE__ */ new Map([
  ["gzip", "gzip"],
  ["deflate", "deflate"],
  ["br", "brotli"],
  ["zstd", "zstd"],
]);
/** Each layer multiplies the work that a byte can cause. */
const MOST_CODINGS = 2;
/** The most that deflate makes of this many bytes is 4 MiB. */
const SLICE_BYTES = 4096;

function openDecompressor(format: string): DecompressionStream {
  // The compiler's list of formats is shorter than that of some runtimes.
  return Reflect.construct(DecompressionStream, [format]);
}

let inPlatform: readonly string[] | undefined;
let supported: readonly string[] | undefined;

function platformCodings(): readonly string[] {
  inPlatform ??= [...FORMATS].flatMap(([coding, format]) => {
    try {
      openDecompressor(format);
      return [coding];
    } catch {
      return [];
    }
  });
  return inPlatform;
}

/** The codings that this runtime can undo. */
export function supportedCodings(): readonly string[] {
  supported ??= [...FORMATS.keys()].filter((coding) => platformCodings().includes(coding) || zlibOpener(coding));
  return supported;
}

/** The codings of a message, in the order in which to undo them. Throws `unsupported-content-coding`. */
export function codingsOf(headers: HeaderMap): string[] {
  const codings = headers
    .list("content-encoding")
    .map((member) => member.toString().toLowerCase())
    .filter((coding) => coding !== "identity" && coding !== "")
    .map((coding) => (coding === "x-gzip" ? "gzip" : coding));
  if (codings.length <= MOST_CODINGS && codings.every((coding) => supportedCodings().includes(coding)))
    return codings.reverse();
  throw new HttpError(
    `The Content-Encoding is not supported. Send the body as it is, or with at most ${MOST_CODINGS} of: ${supportedCodings().join(", ")}.`,
    { code: "unsupported-content-coding", status: 415 },
  );
}

/** Some senders leave the zlib wrapper off "deflate" (RFC 9110 8.4.1.2). Its first two bytes show it (RFC 1950 2.2). */
function hasZlibHeader([method = 0, flags = 0]: Uint8Array): boolean {
  return (method & 0x0f) === 8 && (method * 256 + flags) % 31 === 0;
}

/** The chunks of a body, up to a limit. */
export async function* limited(
  chunks: AsyncIterable<Uint8Array>,
  maxBytes: number,
  subject: string,
): AsyncGenerator<Uint8Array> {
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    if (length > maxBytes)
      throw bodyTooLarge(`${subject} is longer than ${maxBytes} bytes. Send less, or raise maxBytes.`);
    yield chunk;
  }
}

async function* inflate(compressed: Body, coding: string): AsyncGenerator<Uint8Array> {
  const [head, body] = await lookAhead(compressed, 2);
  if (head.length === 0) return;
  const explain = (): HttpError =>
    malformedBody(`The body is not valid ${coding} data, or is cut short. Check its Content-Encoding.`);
  const isBare = coding === "deflate" && !hasZlibHeader(head);
  // Deno's DecompressionStream reports no error for deflate data that is cut short.
  const prefersZlib = !platformCodings().includes(coding) || (coding === "deflate" && "Deno" in globalThis);
  const openZlib = prefersZlib ? zlibOpener(coding, isBare) : undefined;
  if (openZlib !== undefined) return yield* throughZlib(body, coding, openZlib(), explain);
  yield* transformed(body, openDecompressor(isBare ? "deflate-raw" : (FORMATS.get(coding) ?? coding)), {
    sliceBytes: SLICE_BYTES,
    explain,
  });
}

/** The body without its codings. Reading fails with `body-too-large` as soon as any layer passes `maxBytes`. */
export function decompress(body: Body, codings: readonly string[], maxBytes: number): Body {
  return codings.reduce(
    (layer, coding) => Body.from(limited(inflate(layer, coding), maxBytes, "The body, once decompressed,")),
    body,
  );
}
