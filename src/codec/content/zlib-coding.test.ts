import { brotliCompressSync, constants, createBrotliDecompress } from "node:zlib";
import { afterEach, expect, test, vi } from "vitest";
import { Body } from "../../body/index.js";
import { decompress } from "./content-coding.js";
import { throughZlib, zlibOpener } from "./zlib-coding.js";
import { ZstdFrames } from "./zstd-frames.js";

const packed = brotliCompressSync("hello, hello, hello");
const bomb = brotliCompressSync(new Uint8Array(64 << 20), { params: { [constants.BROTLI_PARAM_QUALITY]: 2 } });
const read = (source) => decompress(Body.from(source), ["br"], 1 << 20).text();

async function* chunks(...values) {
  for (const value of values) {
    if (value instanceof Error) throw value;
    yield value;
  }
}

afterEach(() => vi.restoreAllMocks());

test("data that is corrupt, cut short or followed by more is a 400", async () => {
  expect(await read(packed)).toBe("hello, hello, hello");
  const cuts = Array.from(packed.subarray(1), (_, at) => packed.subarray(0, at + 1));
  for (const source of ["\xff".repeat(20), ...cuts, Buffer.concat([packed, packed]), chunks(packed, "x")])
    await expect(read(source)).rejects.toMatchObject({ code: "malformed-body", status: 400 });
});

test("a failure of the input passes as it is", async () => {
  const error = new Error("reset");
  await expect(read(chunks(packed.subarray(0, 4), error))).rejects.toBe(error);
});

test("a bomb is refused, and is not inflated ahead of its reader", async () => {
  await expect(read(bomb)).rejects.toMatchObject({ code: "body-too-large", status: 413 });
  const stream = createBrotliDecompress();
  const output = throughZlib(Body.from(bomb), "br", stream, Error);
  await output.next();
  await new Promise((resolve) => setTimeout(resolve, 50));
  expect(stream.readableLength).toBeLessThan(1 << 18);
  await output.return();
  expect(stream.destroyed).toBe(true);
});

test("a runtime without zlib has no opener", () => {
  vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  expect([zlibOpener("br"), zlibOpener("zstd")]).toEqual([undefined, undefined]);
});

test.each([
  ["a raw block and a checksum", "28b52ffd 04 58 290000 68656c6c6f a36d9f88"],
  ["a single segment, with a repeated byte and a raw block", "28b52ffd 20 06 2a0000 61 090000 62"],
  ["a dictionary and a wide size", "28b52ffd 83 58 01020304 00000000 010000"],
  ["a skippable frame", "5a2a4d18 02000000 0000"],
])("zstd with %s is complete only at its end", (_, hex) => {
  const data = Buffer.from(hex.replaceAll(" ", ""), "hex");
  const frames = new ZstdFrames();
  frames.push(data);
  const seen = Array.from(data, (byte) => {
    frames.push(Uint8Array.of(byte));
    return frames.isComplete;
  });
  expect(seen.indexOf(true)).toBe(data.length - 1);
});
