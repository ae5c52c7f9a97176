// The limits and the memory figures of SECURITY.md, in a process with a 256 MB heap. That a refusal is quick shows in
// how little of an endless input was taken; time is measured by `npm run bench -- scaling`.
import { execFile } from "node:child_process";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { entryPoints } from "../scripts/entry-points.mjs";

const KIB = 1024;
const MIB = KIB * KIB;
const TIMEOUT = 120_000;

const bundles = new Map();

function bundleOf(script) {
  if (!bundles.has(script)) {
    const { outputFiles } = buildSync({
      entryPoints: [`test/limits/${script}.mjs`],
      alias: Object.fromEntries(entryPoints.map(({ specifier, source }) => [specifier, resolve(source)])),
      bundle: true,
      write: false,
      format: "esm",
      platform: "node",
    });
    bundles.set(script, outputFiles[0].text);
  }
  return bundles.get(script);
}

async function runInSmallHeap(script, cases, moreFlags = []) {
  const flags = ["--max-old-space-size=256", "--input-type=module", ...moreFlags];
  const source = bundleOf(script);
  const running = promisify(execFile)(process.execPath, [...flags, "-", JSON.stringify(cases)], {
    timeout: 6 * TIMEOUT,
  });
  running.child.stdin.end(source);
  return JSON.parse((await running).stdout);
}

const HEADS = [
  ["a target", "target-too-long", 414, 16 * KIB],
  ["a method", "head-too-large", 431, 64 * KIB],
  ["empty lines before a request", "head-too-large", 431, 64 * KIB],
  ["a field name", "head-too-large", 431, 64 * KIB],
  ["a field value", "head-too-large", 431, 64 * KIB],
  ["blanks in a value", "head-too-large", 431, 64 * KIB],
  ["fields", "too-many-fields", 431, 255 * 6],
  ["a chunk size", "chunk-line-too-long", 400, 4 * KIB],
  ["chunk extensions", "chunk-line-too-long", 400, 4 * KIB],
  ["a trailer value", "head-too-large", 431, 64 * KIB],
  ["trailers", "too-many-fields", 431, 256 * 6],
  ["a reason phrase", "head-too-large", 502, 64 * KIB],
  ["folds", "head-too-large", 502, 64 * KIB],
  ["fields of a response", "too-many-fields", 502, 256 * 5],
  ["padding after a chunk size", "chunk-line-too-long", 502, 4 * KIB],
];
const STREAMS = [
  ["a collected body", "body-too-large", 413, 10 * MIB],
  ["a decoded body", "body-too-large", 413, 10 * MIB],
  ["empty deflate blocks", "body-too-large", 413, 10 * MIB],
  ["an NDJSON line", "body-too-large", 413, MIB],
  ["a preamble", "malformed-body", 400, 64 * KIB],
  ["padding after a boundary", "malformed-body", 400, 256],
  ["the head of a streamed part", "malformed-body", 400, 16 * KIB],
  ["streamed parts", "body-too-large", 413, 1000 * 49],
  ["a line of an event", "body-too-large", 413, MIB],
  ["a comment in an event stream", "body-too-large", 413, MIB],
  ["empty lines of data", "body-too-large", 413, 1.25 * MIB],
];
const WHOLE = [
  ["a declared length", "body-too-large", 413],
  ["a whole message in small chunks", "body-too-large", 413],
  ["a gzip bomb", "body-too-large", 413],
  ["a gzip bomb in gzip", "body-too-large", 413],
  ["a gzip bomb that is streamed", "body-too-large", 413],
  ["three codings", "unsupported-content-coding", 415],
  ["nested arrays", "body-too-deep", 400],
  ["nested objects", "body-too-deep", 400],
  ["many small arrays", "body-too-large", 413],
  ["the digits of an integer", "malformed-body", 400],
  ["the fields of a form", "body-too-large", 413],
  ["multipart parts", "body-too-large", 413],
  ["the head of a part", "malformed-body", 400],
];

describe("too much is refused", () => {
  const inPieces = (rows, sizes) =>
    rows.flatMap(([name, code, status, limit]) => sizes.map((size) => ({ name, code, status, limit, size })));
  const endless = [...inPieces(HEADS, [1, 8 * MIB]), ...inPieces(STREAMS, [64, 64 * KIB])];
  const whole = inPieces(WHOLE, [1]);
  const cases = [...endless, ...whole];
  let outcomes;
  beforeAll(async () => {
    const results = await runInSmallHeap(
      "large-inputs",
      cases.map(({ name, size }) => [name, size]),
    );
    outcomes = new Map(cases.map((row, at) => [row, results[at]]));
  }, TIMEOUT);

  test.each(endless)("$name without end, in pieces of $size", (row) => {
    const { code, status, taken } = outcomes.get(row);
    expect({ code, status }).toEqual({ code: row.code, status: row.status });
    // What leads up to the endless part is shorter than 64 bytes.
    expect(taken).toBeGreaterThan(row.limit);
    expect(taken).toBeLessThanOrEqual(row.limit + 64 + row.size);
  });

  test.each(whole)("$name", (row) => {
    expect(outcomes.get(row)).toEqual({ code: row.code, status: row.status, taken: 0 });
  });
});

test.each([
  "empty objects",
  "arrays of one item",
  "plus signs in a form",
  "escapes in a legacy charset",
  "near misses of a boundary",
  "a streamed upload of a gibibyte",
  "a skipped part of a gibibyte",
  "comments and unknown fields within one event",
])("a body within the limits fits in the heap: %s", { timeout: TIMEOUT }, async (name) => {
  expect(await runInSmallHeap("large-inputs", [[name]])).toEqual([{}]);
});

test("a value that is kept pins its head at most, and a copy pins nothing", { timeout: TIMEOUT }, async () => {
  const OVERHEAD = KIB;
  const cases = [
    { headBytes: 400 },
    { headBytes: 32_767 },
    { headBytes: 32_767, pieceBytes: 1400 },
    { headBytes: 64 * KIB },
    { headBytes: 32_767, isCopied: true },
    { headBytes: 64 * KIB, isCopied: true },
  ];
  // Code that is compiled or dropped, and buffers that are freed in the background, would blur the count.
  const pinned = await runInSmallHeap("pinned", cases, ["--expose-gc", "--single-threaded", "--no-flush-bytecode"]);
  // The measurement can see a head.
  expect(Math.max(...pinned)).toBeGreaterThan(32 * KIB);
  for (const [at, { headBytes, isCopied }] of cases.entries()) {
    expect(pinned[at], JSON.stringify(cases[at])).toBeLessThan((isCopied ? 0 : headBytes) + OVERHEAD);
  }
});

// This takes most of the file's time, so two processes share the cases.
test.concurrent.each([0, 1])(
  "no body is too costly for Zod, Valibot or ArkType, and large valid ones pass: share %i",
  { timeout: 6 * TIMEOUT },
  async (share) => {
    const { count, wrong } = await runInSmallHeap("schemas", [share, 2]);
    expect([count > 100, wrong]).toEqual([true, []]);
  },
);

test("nor for ArkType 2", { timeout: 6 * TIMEOUT }, async () => {
  const { count, wrong } = await runInSmallHeap("schemas", [0, 1, "arktype-2"]);
  expect([count > 50, wrong]).toEqual([true, []]);
});

test("timeout(), a fetch handler and a schema leave nothing behind, and a Fetch request follows its signal after a garbage collection", {
  timeout: TIMEOUT,
}, async () => {
  const { left, kept, heard } = await runInSmallHeap("collected", [], ["--expose-gc"]);
  expect(Math.max(...left)).toBeLessThan(400);
  expect(Math.max(...kept)).toBeLessThan(MIB);
  expect(heard).toEqual([true, true, true]);
});
