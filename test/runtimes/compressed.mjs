// A small text and a bomb in each content coding, as Latin-1 strings.
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from "node:zlib";

const ZSTD_BLOCK = 128 * 1024;

/** Node 20 has no zstd, but one repeated byte needs only run-length blocks (RFC 8878 3.1.1). */
function zstdOfRun(run) {
  const frame = [0x28, 0xb5, 0x2f, 0xfd, 0x00, 0x38];
  for (let at = 0; at < run.length; at += ZSTD_BLOCK) {
    const size = Math.min(ZSTD_BLOCK, run.length - at);
    const header = (size << 3) | 0b010 | Number(at + size === run.length);
    frame.push(header & 0xff, (header >> 8) & 0xff, header >> 16, run[0]);
  }
  return Buffer.from(frame);
}

const COMPRESSORS = {
  gzip: gzipSync,
  deflate: deflateSync,
  "deflate-raw": deflateRawSync,
  brotli: (bytes) => brotliCompressSync(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } }),
  zstd: zstdOfRun,
};

export function compressedSamples() {
  const [small, bomb] = [Buffer.alloc(1000, "a"), Buffer.alloc(32 * 1024 * 1024, "a")];
  const samples = Object.entries(COMPRESSORS).map(([format, compress]) => [
    format,
    { small: compress(small).toString("latin1"), bomb: compress(bomb).toString("latin1") },
  ]);
  return { text: small.toString(), ...Object.fromEntries(samples) };
}
