import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { z } from "zod";
import { bytes } from "../../../test/support/bytes.js";
import { decodeBody, encodeBody, ndjson } from "../../body/index.js";
import { Request } from "../../index.js";

const open = async (body, codec = ndjson(), headers = {}, options = {}) =>
  (
    await decodeBody(
      new Request({ target: "/", headers: { "content-type": "application/jsonl", ...headers }, body }),
      codec,
      options,
    )
  ).body;

/** The items, then the error if there is one. */
async function read(...parts) {
  const seen = [];
  try {
    for await (const item of await open(...parts)) seen.push(item);
  } catch (error) {
    seen.push(error);
  }
  return seen;
}

async function* pieces(whole, size) {
  for (let at = 0; at < whole.length; at += size) yield whole.subarray(at, at + size);
}

test("any items survive a round trip, in any pieces and in UTF-16", async () => {
  const codec = ndjson(z.object({ id: z.bigint(), text: z.string() }));
  const items = fc.array(
    fc.record({ id: fc.bigInt(), text: fc.string({ unit: fc.constantFrom(..."a\n\u0a0aé😀") }) }),
    { maxLength: 4 },
  );
  await fc.assert(
    fc.asyncProperty(
      items,
      fc.integer({ min: 1, max: 50 }),
      fc.constantFrom("utf8", "utf16le"),
      async (sent, size, encoding) => {
        const { body, headers } = await encodeBody(new Request({ target: "/", body: sent }), codec);
        expect(headers.has("content-length")).toBe(false);
        expect(await read(pieces(Buffer.from(await body.text(), encoding), size), codec)).toEqual(sent);
      },
    ),
    { numRuns: 100 },
  );
});

test("a mark, CRLF, blank lines and no last line break are all in order", async () => {
  expect(await read("\ufeff1\r\n\r\n \n2")).toEqual([1, 2]);
  expect(await read("")).toEqual([]);
});

test("a bad line fails after the lines before it, and is named", async () => {
  expect(await read("1\n\n{\n2")).toMatchObject([1, { status: 400, message: expect.stringContaining("Line 3") }]);
  expect(await read(bytes('1\n"\xe9"'))).toMatchObject([
    1,
    { message: expect.stringContaining("Line 2 is not valid UTF-8") },
  ]);
  expect(await read('{"a":1}\n{"a":""}', ndjson(z.object({ a: z.int() })))).toMatchObject([
    { a: 1 },
    { status: 422, issues: [{ path: "[1].a" }] },
  ]);
});

test.each([1, 100])("maxLineBytes holds in pieces of %i", async (size) => {
  expect(await read(pieces(bytes("123\r\n1234\n"), size), ndjson(undefined, { maxLineBytes: 3 }))).toMatchObject([
    123,
    { status: 413 },
  ]);
});

test.each([1, 3, 100])("in UTF-16 too, a bad line fails after the lines before it, in pieces of %i", async (size) => {
  const littleEndian = (text) => Buffer.from(text, "utf16le");
  for (const encode of [littleEndian, (text) => littleEndian(text).swap16()]) {
    const lines = (text) => read(pieces(encode(text), size), ndjson(undefined, { maxLineBytes: 10 }));
    expect(await lines('"\u0a00\u0100\u0a00"\r\n\r\n"\ud800"\n3')).toMatchObject([
      "\u0a00\u0100\u0a00",
      { message: expect.stringContaining("Line 3 is not valid UTF-16") },
    ]);
    expect(await lines("1\n123456\ud800")).toMatchObject([1, { status: 413 }]);
  }
});

function endless(chunk) {
  const state = { pulled: 0, isReleased: false };
  async function* source() {
    try {
      for (; ; state.pulled++) yield chunk;
    } finally {
      state.isReleased = true;
    }
  }
  return [source(), state];
}

test("nothing is read ahead, and leaving the loop releases the source", async () => {
  const [source, state] = endless(bytes("1\n"));
  for await (const item of await open(source)) if (item === 1) break;
  await expect.poll(() => state).toEqual({ pulled: 0, isReleased: true });
});

test("endless input ends at a limit", async () => {
  expect(await read(endless(bytes("1".repeat(65536)))[0])).toMatchObject([{ status: 413 }]);
  expect(await read(endless(bytes("1\n"))[0], ndjson(), {}, { maxBytes: 4 })).toMatchObject([1, 1, { status: 413 }]);
  const [source, state] = endless(gzipSync(`${" ".repeat(65536)}\n`));
  expect(await read(source, ndjson(), { "content-encoding": "gzip" })).toMatchObject([{ status: 413 }]);
  await expect.poll(() => state.isReleased).toBe(true);
});

test("a failure of the source is not taken for bad compression", async () => {
  const failure = new Error("reset");
  async function* source() {
    yield gzipSync("1\n").subarray(0, 12);
    throw failure;
  }
  expect((await read(source(), ndjson(), { "content-encoding": "gzip" })).at(-1)).toBe(failure);
});

test("each item is checked as it is encoded", async () => {
  await expect(ndjson(z.int()).encode([1, "2"]).content.text()).rejects.toMatchObject({ code: "invalid-output" });
  expect(() => ndjson().encode("12")).toThrow("iterable");
});

test("lines that end with CR alone are named as the cause", async () => {
  const lines = ndjson().decode(new TextEncoder().encode('{"a":1}\r{"a":2}\r'));
  await expect(lines[Symbol.asyncIterator]().next()).rejects.toThrow(/end with CR alone/);
});

test("plain JSON that was sent as NDJSON is named, and a line that is an array is not", async () => {
  const faultOf = async (text, schema, options) => {
    try {
      for await (const _ of ndjson(schema, options).decode(new TextEncoder().encode(text)));
    } catch (error) {
      return [error.status, error.message.includes("one JSON array"), error.message.includes("pretty-printed")];
    }
  };
  const items = [{ a: 1 }, { a: 2 }];
  const Item = z.object({ a: z.int() });
  expect(await faultOf(JSON.stringify(items, null, 2))).toEqual([400, true, false]);
  expect(await faultOf('[{"a":1},\r\n{"a":2}]')).toEqual([400, true, false]);
  expect(await faultOf(JSON.stringify(items), Item)).toEqual([422, true, false]);
  expect(await faultOf(JSON.stringify(items), Item, { maxLineBytes: 10 })).toEqual([413, true, false]);
  expect(await faultOf(JSON.stringify(items[0], null, 2))).toEqual([400, false, true]);
  expect(await faultOf(JSON.stringify(items))).toBeUndefined();
  expect(await faultOf("[1]", z.array(z.int()).min(2))).toEqual([422, false, false]);
});
