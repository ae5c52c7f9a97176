import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import { Request } from "hopwire";
import { App, TestClient } from "hopwire/app";
import { decodeBody, decodeQuery, form, json, multipart } from "hopwire/body";
import qs from "qs";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod-3";

const Row = z.strictObject({ name: z.string(), done: z.boolean().optional(), ids: z.array(z.int()).optional() });
const Fields = z
  .strictObject({
    b: z.boolean(),
    maybe: z.boolean().nullable(),
    terms: z.literal(true),
    count: z.boolean().or(z.int()),
    n: z.int(),
    size: z.enum(["s", "m"]),
    ids: z.array(z.int()),
    flags: z.array(z.boolean()),
    sizes: z.array(z.enum(["s", "m"])),
    days: z.array(z.iso.date()),
    names: z.array(z.string().min(1)),
    words: z.array(z.string()),
    gaps: z.array(z.int().nullable()),
    zeros: z.array(z.int().default(0)),
    pair: z.tuple([z.int().optional(), z.int()]),
    user: Row,
    rows: z.array(Row),
    loose: z.array(Row.partial()),
    boxes: z.array(z.object({ a: z.boolean(), b: z.boolean() })),
    rights: z.record(z.string(), z.boolean()),
    raw: z.preprocess((sent) => sent.at(-1) === "1", z.boolean()),
  })
  .partial();

async function asBody(body, codec) {
  const { headers, body: stream } = new Response(body);
  return (await decodeBody(new Request({ target: "/", headers: [...headers], body: stream }), codec)).body;
}

function asMultipart(text, schema) {
  const data = new FormData();
  for (const [name, value] of new URLSearchParams(text)) data.append(name, value);
  return asBody(data, multipart(schema));
}

describe.each([
  ["a query", decodeQuery],
  ["a form", (text, schema) => asBody(new URLSearchParams(text), form(schema))],
  ["a multipart body", asMultipart],
])("in %s", (_, read) => {
  const [a, b] = [{ name: "a" }, { name: "b" }];

  test.each([
    ["b=0&b=1", { b: true }],
    ["b=0", { b: false }],
    ["b=true&n=1&b=false", { b: true, n: 1 }],
    ["b=&b=on", { b: true }],
    ["size=&size=s&n=&n=0&b=&b=false&maybe=&maybe=no", { size: "s", n: 0, b: false, maybe: false }],
    ["user[name]=a&user[done]=&user[done]=false", { user: { ...a, done: false } }],
    ["maybe=&maybe=on&terms=0&terms=1", { maybe: true, terms: true }],
    ["user[name]=a&user[done]=0&user[done]=1", { user: { ...a, done: true } }],
    ["rows[0].name=a&rows[0].done=true&rows[0].done=false", { rows: [{ ...a, done: true }] }],
    ["rights[7]=0&rights[7]=1&rights[8]=0", { rights: { 7: true, 8: false } }],
    ["flags[0]=0&flags[0]=1&flags[1]=0", { flags: [true, false] }],
    ["flags=0&flags=1", { flags: [false, true] }],
    ["flags[]=0&flags[]=1", { flags: [false, true] }],
    ["raw=0&raw=1", { raw: true }],
    ["boxes[][a]=0&boxes[][a]=1&boxes[][b]=0&boxes[][b]=1", { boxes: [{ a: true, b: true }] }],
    ["loose[][done]=0&loose[][done]=1", { loose: [{ done: false }, { done: true }] }],
    [
      "rows[][name]=a&rows[][done]=0&rows[][done]=1&rows[][name]=b",
      {
        rows: [
          { ...a, done: false },
          { ...b, done: true },
        ],
      },
    ],
    ["ids[]=&ids[]=1&ids[]=2", { ids: [1, 2] }],
    ["ids=&ids[]=1&ids=2", { ids: [1, 2] }],
    ["ids=&ids=1", { ids: [1] }],
    ["flags[]=&flags[]=1&sizes[]=&sizes[]=m", { flags: [true], sizes: ["m"] }],
    ["days[]=&days[]=2024-02-29&names[]=&names[]=a", { days: ["2024-02-29"], names: ["a"] }],
    ["ids[]=&days[]=&names[]=", { ids: [], days: [], names: [] }],
    ["rows[]=&rows[][name]=a&rows[][ids][]=&rows[][ids][]=1", { rows: [{ ...a, ids: [1] }] }],
    ["words[]=&words[]=a", { words: ["", "a"] }],
    ["gaps=&gaps=1&zeros=&zeros=1&pair=&pair=1", { gaps: [null, 1], zeros: [0, 1], pair: [undefined, 1] }],
    ["_b=on&_ids=1&_words=on", { b: false, ids: [], words: [] }],
    ["b=true&_b=on&_ids=on&ids=1&_ids=on&words[]=a&_words=1", { b: true, ids: [1], words: ["a"] }],
    [
      "rows[0].name=a&_rows[0].done=on&user.name=b&_user.done=on",
      { rows: [{ ...a, done: false }], user: { ...b, done: false } },
    ],
    ["_ids=1&ids.0=3&_words=1&words[a]=x&words.Index=a", { ids: [3], words: ["x"] }],
    ["user.name=a&user[done]=on&_user.done=on", { user: { ...a, done: true } }],
    ["_terms=on", {}],
    ["ids[a]=1050&ids[b]=2000&ids.index=b&ids.index=a", { ids: [2000, 1050] }],
    ["rows.Index=7&rows[7].name=a&rows.Index=5&rows.Index=2&rows[2].name=b", { rows: [a, b] }],
    ["rows.Index=x&rows[x].name=a&rows[x].ids.Index=y&rows[x].ids[y]=1", { rows: [{ ...a, ids: [1] }] }],
    ["rows.Index=x&rows[x].name=a&rows[x].done=true&rows[x].done=false", { rows: [{ ...a, done: true }] }],
  ])("%s", async (text, value) => {
    expect(await read(text, Fields)).toStrictEqual(value);
  });

  test.each([
    ["b=1&b=1", "b"],
    ["b=0&b=0", "b"],
    ["b=0&b=1&b=0", "b"],
    ["b=maybe&b=1", "b"],
    ["n=0&n=1", "n"],
    ["count=0&count=1", "count"],
    ["size=s&size=", "size"],
    ["size=&size=s&size=m", "size"],
    ["user[name]=&user[name]=a", "user.name"],
    ["ids[]=1&ids[]=&ids[]=2", "ids[1]"],
    ["ids[]=&ids[]=&ids[]=2", "ids[0]"],
    ["ids[0]=&ids[1]=2", "ids[0]"],
    ["ids[a]=1&ids[b]=2&ids.index=a", "ids"],
    ["_n=on", ""],
    ["_b=1", ""],
    ["_loose[][done]=on", ""],
  ])("%s is refused", async (text, path) => {
    await expect(read(text, Fields)).rejects.toMatchObject({ status: 422, issues: [{ path }] });
  });
});

test.each([
  type({ b: "boolean", ids: "number[]" }),
  toStandardJsonSchema(v.object({ b: v.boolean(), ids: v.array(v.number()) })),
])("library %# reads hidden inputs too", async (schema) => {
  expect(await decodeQuery("b=0&b=1&ids[]=&ids[]=1", schema)).toEqual({ b: true, ids: [1] });
});

test.each([
  z.object({ photo: z.file() }),
  z3.object({ photo: z3.instanceof(File) }),
  v.object({ photo: v.file() }),
  type({ photo: "File" }),
])("library %# takes a file after a hidden blank", async (schema) => {
  const data = new FormData();
  data.append("photo", "");
  data.append("photo", new File(["x"], "a.png"));
  expect((await asBody(data, multipart(schema))).photo.name).toBe("a.png");
});

test("named indexes need no JSON Schema", async () => {
  const schema = v.strictObject({ rows: v.array(v.object({ name: v.string() })) });
  expect(await decodeQuery("rows.Index=x&rows[x].name=a", schema)).toEqual({ rows: [{ name: "a" }] });
});

test("the tag of a union decides whether a key is a checkbox, and may be one", async () => {
  const schema = z.discriminatedUnion("on", [
    z.object({ on: z.literal(true), value: z.boolean() }),
    z.object({ on: z.literal(false), value: z.array(z.int()) }),
  ]);
  expect(await decodeQuery("on=0&on=1&value=0&value=1", schema)).toEqual({ on: true, value: true });
  expect(await decodeQuery("on=&on=false&value=&value=1", schema)).toEqual({ on: false, value: [1] });
  expect(await decodeQuery("on=0&value=0&value=1", schema)).toEqual({ on: false, value: [0, 1] });
});

test("a schema that takes the name of a control field gets that field", async () => {
  const b = z.boolean().optional();
  expect(await decodeQuery("_b=on", z.object({ b, _b: b }))).toEqual({ _b: true });
  expect(await decodeQuery("_b=on", z.looseObject({ b }))).toEqual({ _b: "on", b: false });
  const pages = z.object({ pages: z.array(z.object({ index: z.int() })) });
  await expect(decodeQuery("pages.index=1", pages)).rejects.toMatchObject({ status: 422 });
  const lists = z.record(z.string(), z.array(z.string()));
  expect(await decodeQuery("a.index=x&_a=1", lists)).toEqual({ "a.index": ["x"], _a: ["1"] });
});

test("a function of the user's sees no value for a marker, and both values of a checkbox at any depth", async () => {
  const isSent = z.preprocess((sent) => sent !== undefined, z.boolean());
  expect(await decodeQuery("_b=on", z.strictObject({ b: isSent }))).toEqual({ b: false });
  const nested = z.object({ user: z.object({ raw: Fields.shape.raw }) });
  expect(await decodeQuery("user[raw]=0&user[raw]=1", nested)).toEqual({ user: { raw: true } });
});

test("rows without indexes are read back, from a form with hidden inputs and from qs", async () => {
  const row = fc.record({ name: fc.constantFrom("a", "0", "1"), done: fc.boolean() });
  const property = fc.asyncProperty(fc.array(row, { minLength: 1 }), fc.boolean(), async (rows, isBoxFirst) => {
    const inputs = rows.flatMap(({ name, done }) => {
      const box = done ? "rows[][done]=0&rows[][done]=1" : "rows[][done]=0";
      return isBoxFirst ? [box, `rows[][name]=${name}`] : [`rows[][name]=${name}`, box];
    });
    const shuffled = rows.map(({ name, done }, at) => (at % 2 ? { done, name } : { name, done }));
    for (const query of [inputs.join("&"), qs.stringify({ rows: shuffled }, { arrayFormat: "brackets" })])
      expect(await decodeQuery(query, Fields)).toEqual({ rows });
  });
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test("JSON, header fields, cookies and paths have no hidden inputs", async () => {
  const { b, ids } = Fields.shape;
  const schema = z.object({ b, ids });
  const app = new App().post(
    "/{ids}",
    { path: schema, headers: schema, cookies: z.object({ b: z.boolean() }), body: json(schema, { coerce: true }) },
    () => ({}),
  );
  const response = await new TestClient(app).post("/,1", {
    headers: { b: ["0", "1"], Cookie: "_b=on" },
    json: { b: ["0", "1"], ids: ["", "1"] },
  });
  expect(response.json().issues.map(({ location, path }) => `${location} ${path}`)).toEqual([
    "path ids[0]",
    "header b",
    "cookie b",
    "body b",
    "body ids[0]",
  ]);
});

test.each([
  z.object({ a: z.array(z.int().optional()) }),
  z.object({ a: z.array(z.int().optional().readonly()) }),
  z.object({ a: z.array(z.union([z.int(), z.int().optional()])) }),
  toStandardJsonSchema(v.object({ a: v.array(v.optional(v.number())) })),
])("a first blank keeps its place where an item may be absent: %#", async (schema) => {
  expect(await decodeQuery("a=&a=1", schema)).toEqual({ a: [undefined, 1] });
});

test("the message for a repeated key keeps the choices that the schema names", async () => {
  const failure = await decodeQuery("size=s&size=", Fields).catch((error) => error);
  expect(failure.issues[0].message).toContain('"s"|"m"');
});

test.each([
  z3.object({
    ids: z3.array(z3.coerce.number()),
    size: z3.enum(["m"]),
    words: z3.array(z3.string()),
    o: z3.object({ a: z3.number() }).optional(),
  }),
  v.object({
    ids: v.array(v.pipe(v.string(), v.toNumber())),
    size: v.picklist(["m"]),
    words: v.array(v.string()),
    o: v.optional(v.object({ a: v.number() })),
  }),
])("library %# needs no JSON Schema for a hidden blank, a list of one, or JSON in a field", async (schema) => {
  const rest = { size: "m", words: ["", "a"] };
  for (const [sent, ids] of [
    ["ids[]=&ids[]=1", [1]],
    ["ids=&ids=1", [1]],
    ["ids=1", [1]],
    ["ids[]=", []],
  ])
    expect(await decodeQuery(`${sent}&size=&size=m&words=&words=a&o=`, schema)).toEqual({ ids, ...rest });
  expect((await asMultipart('ids=1&size=m&words=a&o={"a":1}', schema)).o).toEqual({ a: 1 });
});

test("a function in a Valibot schema decides what a blank or a single value is", async () => {
  const filled = v.transform((text) => text || "none");
  const schema = v.object({
    a: v.array(v.pipe(v.string(), filled, v.nonEmpty())),
    b: v.lazy((sent) => (typeof sent === "string" ? v.string() : v.array(v.string()))),
  });
  expect(await decodeQuery("a=&a=x&b=y", schema)).toEqual({ a: ["none", "x"], b: "y" });
});
