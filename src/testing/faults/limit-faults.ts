/** Messages that are valid, but larger than hopwire's default limits. The RFCs leave each limit to the recipient. */
import { ALLOWED, type Fault, withChunks, withLines, withSizeLine, withStart } from "./fault.js";

const KIB = 1024;

const longLine = (): string => `A: ${"a".repeat(64 * KIB)}`;
const manyLines = (): string[] => Array.from({ length: 257 }, () => "A: a");

export const LIMIT_FAULTS = [
  {
    name: "head-too-large",
    description: "The head or the trailer section is longer than 64 KiB",
    section: "RFC 9110 5.4",
    request: [431, "allowed"],
    response: ALLOWED.response,
    variants: [
      (draft) => withLines(longLine())(draft),
      withChunks(({ chunks }) => `${chunks.slice(0, -2)}${longLine()}\r\n\r\n`),
    ],
  },
  {
    name: "too-many-fields",
    description: "The head or the trailer section has more than 256 lines",
    section: "RFC 9110 5.4",
    request: [431, "allowed"],
    response: ALLOWED.response,
    variants: [
      (draft) => withLines(...manyLines())(draft),
      withChunks(({ chunks }) => `${chunks.slice(0, -2)}${manyLines().join("\r\n")}\r\n\r\n`),
    ],
  },
  {
    name: "target-too-long",
    description: "The target is longer than 16 KiB",
    section: "RFC 9112 3",
    request: [414, "allowed"],
    variants: [(draft) => withStart(`POST /${"a".repeat(16 * KIB)} HTTP/1.1`)(draft)],
  },
  {
    name: "chunk-line-too-long",
    description: "A chunk's size and extensions are longer than 4 KiB",
    section: "RFC 9112 7.1.1",
    ...ALLOWED,
    variants: [withSizeLine((size) => `${size};`.padEnd(4 * KIB + 1, "a"))],
  },
] as const satisfies readonly Fault[];
