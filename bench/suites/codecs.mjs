// What decodeBody adds to the least that any server must do: decode the bytes, parse them and run the schema.
// Then forms and uploads, against the readers that Node servers use for them.
import querystring from "node:querystring";
import Busboy from "@fastify/busboy";
import { type } from "arktype";
import { Request } from "hopwire";
import { decodeBody, form, json, multipart, multipartStream } from "hopwire/body";
import { parseRequest } from "hopwire/http1";
import * as v from "valibot";
import { z } from "zod";
import { compare } from "../measure.mjs";

const TARGET = 1.5;

const order = (id) => ({
  id,
  customer: { name: "Renée Dubois", email: `customer${id}@example.com`, newsletter: id % 2 === 0 },
  note: "Leave the parcel with the neighbour if nobody is at home.",
  items: Array.from({ length: 10 }, (_, at) => ({
    sku: `SKU-${id}-${at}`,
    title: `Notebook, ruled, no. ${at}`,
    quantity: at + 1,
    price: 4.25 + at,
  })),
  tags: ["gift", "priority", "spring-sale"],
});

const schemas = {
  Zod: z.object({
    id: z.int(),
    customer: z.object({ name: z.string(), email: z.email(), newsletter: z.boolean() }),
    note: z.string(),
    items: z.array(z.object({ sku: z.string(), title: z.string(), quantity: z.int(), price: z.number() })),
    tags: z.array(z.string()),
  }),
  Valibot: v.object({
    id: v.pipe(v.number(), v.integer()),
    customer: v.object({ name: v.string(), email: v.pipe(v.string(), v.email()), newsletter: v.boolean() }),
    note: v.string(),
    items: v.array(
      v.object({ sku: v.string(), title: v.string(), quantity: v.pipe(v.number(), v.integer()), price: v.number() }),
    ),
    tags: v.array(v.string()),
  }),
  ArkType: type({
    id: "number.integer",
    customer: { name: "string", email: "string.email", newsletter: "boolean" },
    note: "string",
    items: type({ sku: "string", title: "string", quantity: "number.integer", price: "number" }).array(),
    tags: "string[]",
  }),
};

const requests = Array.from({ length: 64 }, (_, id) => {
  const body = JSON.stringify(order(1000 + id));
  const fields = `Host: shop.example\r\nAccept: */*\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}`;
  return parseRequest(`POST /orders HTTP/1.1\r\n${fields}\r\n\r\n${body}`);
});

const decoder = new TextDecoder();
for (const [name, schema] of Object.entries(schemas)) {
  const codec = json(schema);
  const [ours, bare] = await compare(
    `A buffered JSON body of ${requests[0].body.length} bytes, with ${name}`,
    requests,
    {
      decodeBody: async (request) => (await decodeBody(request, codec)).body.id,
      "decode + JSON.parse + schema": ({ body }) =>
        schema["~standard"].validate(JSON.parse(decoder.decode(body))).value.id,
    },
  );
  console.log(`  ${ours.name} takes ${(1 / bare.ratio).toFixed(2)}x as long; the target is at most ${TARGET}x`);
}

const decode = async (headers, body, codec) =>
  (await decodeBody(new Request({ method: "POST", target: "/", headers, body }), codec)).body;

const FORM = { "content-type": "application/x-www-form-urlencoded" };
const fields = Array.from({ length: 12 }, (_, at) => [`field${at}`, at % 3 ? `value${at}` : `a b&c ${at}é`]);
const formCodec = form();
await compare("A form of 12 fields", Array(50).fill(Buffer.from(String(new URLSearchParams(fields)))), {
  "form()": async (body) => (await decode(FORM, body, formCodec)).field3.length,
  "node:querystring": async (body) => querystring.parse(body.toString()).field3.length,
});

const BOUNDARY = "b0undary7MA4YWxk";
const MULTIPART = { "content-type": `multipart/form-data; boundary=${BOUNDARY}` };
const partHead = (parameters) => `--${BOUNDARY}\r\nContent-Disposition: form-data; ${parameters}\r\n\r\n`;
const upload = (size) =>
  Buffer.concat([
    Buffer.from(`${partHead('name="title"')}Holiday\r\n${partHead('name="file"; filename="a.bin"')}`),
    Uint8Array.from({ length: size }, (_, at) => Math.imul(at, 0x9e3779b1) >>> 24),
    Buffer.from(`\r\n--${BOUNDARY}--\r\n`),
  ]);

/** The pieces of the file in an upload. */
const busboy = (body) =>
  new Promise((resolve) => {
    const pieces = [];
    new Busboy({ headers: MULTIPART })
      .on("file", (_name, file) => file.on("data", (piece) => pieces.push(piece)))
      .on("field", () => {})
      .on("finish", () => resolve(pieces))
      .end(body);
  });

const [buffered, streamed] = [multipart(), multipartStream()];
for (const [size, uploads] of [
  ["1 KB", Array(20).fill(upload(1 << 10))],
  ["4 MiB", [upload(4 << 20)]],
]) {
  await compare(`An upload of ${size}, collected`, uploads, {
    "multipart()": async (body) => (await decode(MULTIPART, body, buffered)).file.size,
    "@fastify/busboy": async (body) => Buffer.concat(await busboy(body)).length,
  });
  await compare(`An upload of ${size}, streamed`, uploads, {
    "multipartStream()": async (body) => {
      let length = 0;
      for await (const part of await decode(MULTIPART, body, streamed))
        if (part.filename !== undefined) for await (const piece of part.body) length += piece.length;
      return length;
    },
    "@fastify/busboy": async (body) => (await busboy(body)).reduce((length, piece) => length + piece.length, 0),
  });
}
