import { Request } from "hopwire";
import { Body, decodeBody, encodeBody, form, json, multipart, ndjson, text } from "hopwire/body";
import { z } from "zod";
import { bytes, EVERY_BYTE, latin1, refused, same } from "./assert.mjs";

const MULTIPART = "multipart/form-data; boundary=b";

const post = (body, headers) => new Request({ method: "POST", target: "/", headers, body });
const decode = async (codec, type, body, more) =>
  (await decodeBody(post(body, { "Content-Type": type, ...more }), codec)).body;
const again = async (codec, value) => (await decodeBody(await encodeBody(post(value), codec), codec)).body;

async function* byteByByte(array) {
  for (const byte of array) yield Uint8Array.of(byte);
}

const zlib = globalThis.process?.getBuiltinModule?.("node:zlib");
const ZLIB_OPENERS = { brotli: "createBrotliDecompress", zstd: "createZstdDecompress" };

function hasFormat(format) {
  try {
    return Boolean(new DecompressionStream(format));
  } catch {
    return false;
  }
}

const codingCheck =
  (coding, format) =>
  async ({ compressed }) => {
    const { small, bomb } = compressed[format];
    const read = (body) => decode(text(), "text/plain", body, { "Content-Encoding": coding });
    if (!hasFormat(format) && !zlib?.[ZLIB_OPENERS[format]]) {
      await refused(() => read(bytes(small)), "unsupported-content-coding", 415);
      return `no ${coding}`;
    }
    same([await read(bytes(small)), await read(byteByByte(bytes(small)))], [compressed.text, compressed.text]);
    await refused(() => read(bytes("\xff".repeat(20))), "malformed-body", 400);
    await refused(() => read(bytes(bomb)), "body-too-large", 413);
    await refused(() => read(bytes(small.slice(0, -4))), "malformed-body", 400);
    return undefined;
  };

export const codecChecks = {
  async "a Body takes each source"() {
    for (const source of ["é", new Blob(["é"]), new Blob(["é"]).stream(), byteByByte([0xc3, 0xa9])])
      same(await new Response(Body.from(source).stream()).text(), "é");
    await refused(() => Body.from(new Blob(["abc"]).stream()).bytes({ maxBytes: 2 }), "body-too-large", 413);
  },

  async "JSON keeps integers, and is refused without being quoted"() {
    same(await again(json(), [2n ** 63n, "é"]), [2n ** 63n, "é"]);
    await refused(() => decode(json(z.int()), "application/json", '"a"'), "validation-failed", 422);
    await refused(() => decode(json(), "application/json", "[".repeat(100_000)), "body-too-deep", 400);
    const error = await decode(json(), "application/json", "[hunter2]").catch((thrown) => thrown);
    same([error.status, error.message.includes("hunter2")], [400, false]);
  },

  async "text is read in its charset"() {
    const read = (charset, body) => decode(text(), `text/plain; charset=${charset}`, bytes(body));
    same([await read("latin1", "\x80\xe9"), await read("utf-16", "\xfe\xff\0a\x20\xac")], ["€é", "a€"]);
    same(await read("shift_jis", "\x82\xa0"), "あ");
    await refused(() => read("utf-8", "\xc3"), "malformed-body", 400);
    await refused(() => read("utf-16le", "a\0\0\xd8"), "malformed-body", 400);
    await refused(() => read("none", "a"), "unsupported-charset", 415);
  },

  async "a form is coerced to its schema"() {
    const value = { age: 7, tags: ["a b", "é&"] };
    same(await again(form(z.object({ age: z.int(), tags: z.array(z.string()) })), value), value);
  },

  async "a multipart file keeps its bytes, name and type"() {
    const { file } = await again(multipart(), { file: new File([bytes(EVERY_BYTE)], "é.bin", { type: "image/png" }) });
    same([latin1(new Uint8Array(await file.arrayBuffer())), file.name, file.type], [EVERY_BYTE, "é.bin", "image/png"]);
  },

  async "multipart text and names are kept"() {
    const fields = { a: ["", "x\ny\r\n"], é: "€", 'q"': "1", "b\\c": "2", "%41": "3", "": "4" };
    same(await again(multipart(), fields), fields);
  },

  async "multipart is read as other senders write it"() {
    const part = (parameters) => `--b\r\nContent-Disposition: form-data; ${parameters}\r\n\r\n`;
    const body = `preamble\r\n${part("name=a")}1\r\n${part('name="unchosen"; filename=""')}\r\n--b--`;
    same(await decode(multipart(), MULTIPART, body), { a: "1" });
  },

  async "NDJSON streams"() {
    const items = [];
    for await (const item of await again(ndjson(), [{ a: "é" }, 2])) items.push(item);
    same(items, [{ a: "é" }, 2]);
  },

  "gzip is undone within the limit": codingCheck("gzip", "gzip"),
  "deflate is undone within the limit": codingCheck("deflate", "deflate"),
  "bare deflate is undone within the limit": codingCheck("deflate", "deflate-raw"),
  "br is undone within the limit, or refused": codingCheck("br", "brotli"),
  "zstd is undone within the limit, or refused": codingCheck("zstd", "zstd"),
};
