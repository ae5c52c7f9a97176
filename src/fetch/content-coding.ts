/** `fetch` decodes a body but leaves the fields that describe the encoded one, and has no way to say that it did. */
import { Body } from "../body/body.js";
import { lookAhead } from "../body/lookahead.js";

const DECODED = ["gzip", "x-gzip", "deflate", "br"];
const MAGIC_LENGTH = 4;

/** RFC 8878 3.1.1 and 3.1.2: the magic number of a frame, or of a skippable one. */
function startsZstd(start: Uint8Array): boolean {
  const magic = start.subarray(0, MAGIC_LENGTH).reduceRight((number, byte) => number * 256 + byte, 0);
  return magic === 0xfd2fb528 || magic >>> 4 === 0x184d2a5;
}

/** Whether `fetch` decoded a response, or `undefined` for zstd, which some runtimes decode and others pass on. */
export function wasDecoded(response: globalThis.Response): boolean | undefined {
  const field = response.headers.get("content-encoding");
  // Only a response that came from fetch has a URL.
  if (field === null || !response.url || response.body === null) return false;
  const codings = field.split(",").map((coding) => coding.trim().toLowerCase());
  // One unknown coding stops all decoding.
  if (codings.some((coding) => coding !== "zstd" && !DECODED.includes(coding))) return false;
  return codings.includes("zstd") ? undefined : true;
}

/** Whether zstd was applied last, so that the first bytes of the body tell whether it was decoded. */
export function canSniff(response: globalThis.Response): boolean {
  return wasDecoded(response) === undefined && /zstd$/i.test(response.headers.get("content-encoding") ?? "");
}

/** Looks at the first bytes of a body, and gives a body that still has them. */
export async function sniffZstd(stream: ReadableStream<Uint8Array>): Promise<{ isZstd: boolean; body: Body }> {
  const [start, body] = await lookAhead(Body.from(stream), MAGIC_LENGTH);
  return { isZstd: startsZstd(start), body };
}
