import type { Body } from "../../body/body.js";
import { lookAhead } from "../../body/lookahead.js";
import { CR, LF } from "../../bytes/ascii.js";
import { ByteBuffer, concatBytes, NO_BYTES } from "../../bytes/byte-buffer.js";
import { bodyTooLarge } from "../../error/body-errors.js";
import { decodeText, encodingOf, isUtf16 } from "../content/charset.js";

/** The same bytes, in chunks that never cut a code unit of UTF-16 in two. */
async function* inWholeUnits(body: Body): AsyncGenerator<Uint8Array> {
  let half: Uint8Array = NO_BYTES;
  for await (const chunk of body) {
    const bytes = half.length === 0 ? chunk : concatBytes([half, chunk]);
    const even = bytes.length - (bytes.length % 2);
    half = new Uint8Array(bytes.subarray(even));
    yield bytes.subarray(0, even);
  }
  yield half;
}

/** In UTF-16 the byte 0A is also part of other characters. In every other charset of the web, it only ends a line. */
function findCharacter(bytes: Uint8Array, ascii: number, from: number, encoding: string): number {
  if (!isUtf16(encoding)) return bytes.indexOf(ascii, from);
  const low = encoding === "utf-16le" ? 0 : 1;
  for (let at = bytes.indexOf(ascii, from); at >= 0; at = bytes.indexOf(ascii, at + 1))
    if (at % 2 === low && bytes[at ^ 1] === 0) return at - low;
  return -1;
}

/** The lines that are not empty, without their LF or CRLF, and their numbers from 1. The text must start in ASCII. */
export async function* readLines(
  source: Body,
  charset: string | undefined,
  maxLineBytes: number,
): AsyncGenerator<[line: string, number: number]> {
  // Two bytes are the shortest line, and they show UTF-16. Only then, or after half a mark, are more worth waiting for.
  let [head, body] = await lookAhead(source, 2);
  if (head.subarray(0, 2).some((byte) => byte === 0 || byte >= 0xef)) [head, body] = await lookAhead(body, 4);
  try {
    if (head.length === 0) return;
    const encoding = encodingOf(head, charset, true);
    const unit = isUtf16(encoding) ? 2 : 1;
    const pending = new ByteBuffer();
    let number = 1;
    const checkLength = (length: number): void => {
      if (length > maxLineBytes)
        throw bodyTooLarge(`Line ${number} is longer than ${maxLineBytes} bytes. Send less, or raise maxLineBytes.`);
    };
    const textOf = (bytes: Uint8Array): string => {
      const line = findCharacter(bytes, CR, bytes.length - unit, encoding) < 0 ? bytes : bytes.subarray(0, -unit);
      checkLength(line.length);
      return decodeText(line, encoding, `Line ${number}`);
    };
    const keep = (bytes: Uint8Array): void => {
      // One character more may be the CR of a line that is just short enough.
      checkLength(pending.length + bytes.length - unit);
      pending.append(bytes);
    };
    for await (const chunk of unit === 1 ? body : inWholeUnits(body)) {
      let start = 0;
      const findEnd = (): number => findCharacter(chunk, LF, start, encoding);
      for (let end = findEnd(); end >= 0; start = end + unit, end = findEnd()) {
        const piece = chunk.subarray(start, end);
        if (pending.length > 0) keep(piece);
        if (pending.length + piece.length > 0) yield [textOf(pending.length > 0 ? pending.take() : piece), number];
        number++;
      }
      keep(chunk.subarray(start));
    }
    if (pending.length > 0) yield [textOf(pending.take()), number];
  } finally {
    await body.cancel();
  }
}
