import { readFileSync } from "node:fs";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { bytes as raw } from "../../test/support/bytes.js";
import { Body, bytes, decodeBody, form, json, multipart, RAW_BODY, text } from "../body/index.js";
import { parseRequest } from "../http1/index.js";
import { Request, Response } from "../index.js";

const JSON_TYPE = "application/json";
const post = (type, body, more = {}) =>
  new Request({ method: "POST", target: "/", headers: { ...(type && { "content-type": type }), ...more }, body });
const read = async (type, body, codec = json(), more = {}, options = {}) =>
  (await decodeBody(post(type, body, more), codec, options)).body;
const captured = (name) => parseRequest(readFileSync(`test/fixtures/clients/${name}.http`));
async function* pieces(whole, size) {
  for (let at = 0; at < whole.length; at += size) yield whole.subarray(at, at + size);
}

describe("captured requests", () => {
  test("JSON from Node's fetch", async () => {
    const request = await decodeBody(
      captured("node-fetch-json"),
      json(z.object({ name: z.string(), price: z.number() })),
    );
    expect(request.body).toEqual({ name: "pen", price: 1.5 });
    expect(`${request.method} ${request.target}`).toBe("POST /items");
  });

  test("a form from Wget", async () => {
    const { body } = await decodeBody(captured("wget-form"), form(z.object({ name: z.string(), age: z.int() })));
    expect(body).toEqual({ name: "René B", age: 30 });
  });

  test("an upload from Chromium", async () => {
    const codec = multipart(z.object({ title: z.string(), file: z.file() }));
    const { title, file } = (await decodeBody(captured("chromium-multipart"), codec)).body;
    expect([title, file.name, file.type, await file.text()]).toEqual([
      "Café menu",
      "prix é.csv",
      "text/csv",
      "a,b\n1,2\n",
    ]);
  });
});

describe("messages", () => {
  test.each([
    ["a string", () => '["é"]'],
    ["bytes", () => Buffer.from('["é"]')],
    ["a Blob", () => new Blob(['["é"]'])],
    ["a stream", () => new Blob(['["é"]']).stream()],
    ["an iterable", () => pieces(Buffer.from('["é"]'), 1)],
    ["a Body", () => Body.from(pieces(Buffer.from('["é"]'), 3), { length: 6 })],
  ])("the body can be %s", async (_, source) => {
    expect(await read(JSON_TYPE, source())).toEqual(["é"]);
  });

  test("a response stays a response", async () => {
    const response = await decodeBody(
      new Response({ status: 201, headers: { "content-type": JSON_TYPE }, body: "1" }),
      json(),
    );
    expect([response.status.code, response.body]).toEqual([201, 1]);
  });

  test("the raw bytes are those that arrived, and only the new message has them", async () => {
    const sent = gzipSync('{ "a": 1 }');
    const request = post(JSON_TYPE, pieces(sent, 7), { "content-encoding": "gzip" });
    const decoded = await decodeBody(request, json());
    expect(sent.equals(decoded.extensions.get(RAW_BODY))).toBe(true);
    expect(request.extensions.has(RAW_BODY)).toBe(false);
  });

  test("a caller's mistakes have no status", async () => {
    const mistake = { code: "invalid-argument", status: undefined };
    for (const codec of [json, z.string(), [], [json(), 1]])
      await expect(decodeBody(post(JSON_TYPE, "1"), codec)).rejects.toMatchObject(mistake);
    await expect(decodeBody({ body: "1" }, json())).rejects.toMatchObject(mistake);
    expect(() => json({ coerce: true })).toThrow(/options come second/);
    const used = post(JSON_TYPE, Body.from("1"));
    await decodeBody(used, json());
    await expect(decodeBody(used, json())).rejects.toMatchObject({ code: "body-used", status: undefined });
  });
});

describe("media types", () => {
  test.each([
    "Application/JSON",
    'application/json ; Charset="UTF-8"; v=2',
    "application/vnd.api+json",
    "text/json",
    "application/json;",
  ])("%s is JSON", async (type) => expect(await read(type, "[1]")).toEqual([1]));

  test.each([undefined, "text/plain", "application/jsonp", "json", [JSON_TYPE, "text/plain"]])(
    "%s is refused",
    async (type) => {
      await expect(read(type, "[1]")).rejects.toMatchObject({ code: "unsupported-media-type", status: 415 });
    },
  );

  test("Content-Type chooses among codecs, and a listed type beats an accepted one", async () => {
    const codecs = [bytes(), text(), json(), form()];
    expect(await read(JSON_TYPE, "1", codecs)).toBe(1);
    expect(await read("text/plain", "1", codecs)).toBe("1");
    expect(await read("application/x-www-form-urlencoded", "a=1", codecs)).toEqual({ a: "1" });
    expect(await read(undefined, "1", codecs)).toEqual(raw("1"));
  });

  test("mediaTypes replaces the usual ones", async () => {
    const images = bytes(undefined, { mediaTypes: ["Image/*"] });
    expect(await read("image/png", "1", images)).toEqual(raw("1"));
    await expect(read("text/plain", "1", images)).rejects.toThrow("Send image/*");
  });

  test("an empty body reaches the schema as undefined, whatever its label", async () => {
    const schema = z.undefined().transform(() => "nothing");
    for (const codec of [json(schema), form(schema), multipart(schema), text(schema), bytes(schema)]) {
      expect(await read(undefined, undefined, codec)).toBe("nothing");
      expect(await read(undefined, pieces(raw(""), 1), codec)).toBe("nothing");
      expect(await read("image/png", "", codec, { "content-encoding": "gzip" })).toBe("nothing");
    }
    await expect(read(JSON_TYPE, "", json(z.object({})))).rejects.toMatchObject({ status: 422 });
    await expect(read(undefined, pieces(raw("1"), 1))).rejects.toMatchObject({ status: 415 });
  });
});

describe("charsets", () => {
  const source = '["é€😀"]';
  const little = (value) => Buffer.from(value, "utf16le");
  test.each([
    ["", Buffer.from(`\ufeff${source}`)],
    ["; charset=iso-8859-1", Buffer.from(`\ufeff${source}`)],
    ["; charset=us-ascii", Buffer.from(source)],
    ["", little(`\ufeff${source}`)],
    ["; charset=utf-8", little(`\ufeff${source}`).swap16()],
    ["", little(source)],
    ["", little(source).swap16()],
    ["; charset=UTF-16", little(source).swap16()],
  ])("Unicode, case %#", async (parameter, body) => {
    expect(await read(JSON_TYPE + parameter, body)).toEqual(["é€😀"]);
  });

  test("legacy charsets", async () => {
    expect(await read("text/plain; charset=windows-1252", raw("\x80\xe9"), text())).toBe("€é");
    expect(await read(`${JSON_TYPE}; charset=Shift_JIS`, raw('"\x95\x5c"'))).toBe("表");
  });

  test("bad text is refused, never replaced", async () => {
    const notUtf8 = { code: "malformed-body", status: 400, message: expect.stringContaining("not valid UTF-8") };
    await expect(read(JSON_TYPE, raw('"\xe9"'))).rejects.toMatchObject(notUtf8);
    await expect(read("text/plain", raw("\xe9"), text())).rejects.toMatchObject(notUtf8);
    await expect(read(JSON_TYPE, raw("\xff\xfe1\x002"))).rejects.toThrow("not valid UTF-16LE");
    const unsupported = { code: "unsupported-charset", status: 415 };
    await expect(read(`${JSON_TYPE}; charset=klingon`, "1")).rejects.toMatchObject(unsupported);
    await expect(read(JSON_TYPE, raw("\xff\xfe\0\x001\0\0\0"))).rejects.toMatchObject(unsupported);
  });
});

describe("content codings", () => {
  const decode = (coding, body, options) => read(undefined, body, bytes(), { "content-encoding": coding }, options);
  const CODINGS = [
    ["gzip", gzipSync],
    ["X-GZIP", gzipSync],
    ["deflate", deflateSync],
    ["deflate", deflateRawSync],
    ["br", brotliCompressSync],
    ["br, gzip", (data) => gzipSync(brotliCompressSync(data))],
    ["identity", (data) => data],
    ["deflate, gzip", (data) => gzipSync(deflateSync(data))],
  ];

  test("any bytes come back, in any pieces", async () => {
    const property = fc.asyncProperty(
      fc.constantFrom(...CODINGS),
      fc.uint8Array(),
      fc.integer({ min: 1, max: 40 }),
      async ([coding, pack], data, size) => {
        expect([...(await decode(coding, pieces(pack(data), size)))]).toEqual([...data]);
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });

  test.each(["compress", "gzip, gzip, gzip"])("%s is refused", async (coding) => {
    await expect(decode(coding, "a")).rejects.toMatchObject({ code: "unsupported-content-coding", status: 415 });
  });

  test("damaged data is malformed", async () => {
    for (const body of ["plain text", gzipSync("hello").subarray(0, 20)])
      await expect(decode("gzip", body)).rejects.toMatchObject({ code: "malformed-body", status: 400 });
  });

  test("maxBytes holds before and after decompression", async () => {
    const tooLarge = { code: "body-too-large", status: 413 };
    const packed = gzipSync(new Uint8Array(1000));
    expect((await decode("gzip", packed, { maxBytes: 1000 })).length).toBe(1000);
    await expect(decode("gzip", packed, { maxBytes: 999 })).rejects.toMatchObject(tooLarge);
    await expect(decode("identity", "abc", { maxBytes: 2 })).rejects.toMatchObject(tooLarge);
    await expect(decode("identity", pieces(raw("abc"), 1), { maxBytes: 2 })).rejects.toMatchObject(tooLarge);
    const gigabytes = Buffer.concat(Array(4000).fill(gzipSync(new Uint8Array(1 << 20))));
    await expect(decode("gzip", gigabytes)).rejects.toMatchObject(tooLarge);
    await expect(decode("gzip, gzip", gzipSync(gigabytes))).rejects.toMatchObject(tooLarge);
  });
});
