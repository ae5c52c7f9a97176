import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { bytes, thrown } from "../../../test/support/bytes.js";
import { decodeBody, decodeFields, decodeQuery, form } from "../../body/index.js";
import { Request } from "../../index.js";
import { MediaType } from "../../typed-header/index.js";

const read = (text, codec = form(), charset = "utf-8") =>
  codec.decode(bytes(text), { mediaType: MediaType.from(`a/b; charset=${charset}`) });
const paths = (call) => thrown(call).issues.map(({ path }) => path);

describe.each([
  [
    "Zod",
    z.object({
      tag: z.array(z.string()),
      ids: z.array(z.int()),
      on: z.boolean(),
      n: z.number(),
      s: z.string(),
      big: z.bigint(),
    }),
  ],
  [
    "Valibot",
    toStandardJsonSchema(
      v.object({
        tag: v.array(v.string()),
        ids: v.array(v.number()),
        on: v.boolean(),
        n: v.number(),
        s: v.string(),
        big: v.bigint(),
      }),
    ),
  ],
  ["ArkType", type({ tag: "string[]", ids: "number[]", on: "boolean", n: "number", s: "string", big: "bigint" })],
])("with %s", (_, schema) => {
  const codec = form(schema);

  test("text becomes what the schema asks for, in a form and in a query", async () => {
    const text = "tag=a&ids=1&ids=2&on=off&n=3&s=007&big=4";
    const value = { tag: ["a"], ids: [1, 2], on: false, n: 3, s: "007", big: 4n };
    expect(read(text, codec)).toEqual(value);
    expect(await decodeQuery(new Request({ target: `/?${text}` }), schema)).toEqual(value);
  });

  test("every fault is reported, and a blank is never 0 or false", () => {
    expect(paths(() => read("ids=1&ids=&on=&n=+&s=a&s=b&big=1.5", codec)).sort()).toEqual([
      "big",
      "ids[1]",
      "n",
      "on",
      "s",
    ]);
  });

  test("any value survives a round trip", () => {
    const text = fc.string({ unit: "binary" });
    const n = fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0);
    const values = fc.record({
      tag: fc.array(text),
      ids: fc.array(fc.integer()),
      on: fc.boolean(),
      n,
      s: text,
      big: fc.bigInt(),
    });
    fc.assert(fc.property(values, (value) => void expect(read(codec.encode(value).content, codec)).toEqual(value)));
  });
});

describe("coercion", () => {
  const one = (schema, text) => decodeFields({ a: text }, z.object({ a: schema })).a;

  test.each([
    ...["false", "0", "no", "OFF"].map((text) => [text, z.coerce.boolean(), false]),
    ...["true", "1", "Yes", "on"].map((text) => [text, z.boolean(), true]),
    [" -1.5e2 ", z.number(), -150],
    ["", z.number().optional(), undefined],
    ["", z.coerce.number().default(7), 7],
    ["", z.number().nullable(), null],
    ["null", z.number().nullable(), null],
    ["", z.string().nullable(), ""],
    ["", z.enum(["x"]).optional(), undefined],
    ["", z.array(z.int()), []],
    ["2", z.literal([1, 2]), 2],
    ["all", z.union([z.int(), z.literal("all")]), "all"],
    ["3", z.union([z.int(), z.string()]), "3"],
    ["3", z.union([z.int(), z.array(z.int())]), 3],
    ["3", z.array(z.int()).nullable(), [3]],
    ["3", z.string().transform((text) => `${text}!`), "3!"],
    ["3", z.int().meta({ id: "a/count" }), 3],
    ["3", z.unknown(), "3"],
  ])("%j, case %#", (text, schema, value) => expect(one(schema, text)).toEqual(value));

  test.each(["", "0x10", "1,5", "Infinity", "1e999", "9007199254740993"])("%j is no number", (text) => {
    expect(paths(() => one(z.number(), text))).toEqual(["a"]);
  });

  test("a blank is not 0 even to a schema that coerces", () => {
    expect(paths(() => one(z.coerce.number(), ""))).toEqual(["a"]);
  });

  test("the tag of a union decides the types of the other fields", () => {
    const schema = z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("word"), value: z.string() }),
      z.object({ kind: z.literal("count"), value: z.int() }),
    ]);
    expect(read("kind=word&value=1", form(schema)).value).toBe("1");
    expect(read("kind=count&value=1", form(schema)).value).toBe(1);
  });

  test.each([
    [true, false, "on"],
    [false, true, "0"],
    [1, 2, "01"],
  ])("the tag %j is known in any spelling", (ours, other, text) => {
    const schema = z.discriminatedUnion("kind", [
      z.object({ kind: z.literal(other), value: z.string() }),
      z.object({ kind: z.literal(ours), value: z.int() }),
    ]);
    expect(read(`kind=${text}&value=1`, form(schema))).toEqual({ kind: ours, value: 1 });
  });

  test("a blank or wrong choice in a branch of a union spoils no other field", () => {
    const schema = z.discriminatedUnion("kind", [
      z.object({ kind: z.literal("word"), value: z.string() }),
      z.object({ kind: z.literal("count"), value: z.int(), n: z.int(), unit: z.enum(["kg"]).optional() }),
    ]);
    expect(read("kind=count&value=1&n=2&unit=", form(schema))).toEqual({ kind: "count", value: 1, n: 2 });
    expect(paths(() => read("kind=count&value=1&n=2&unit=lb", form(schema.nullable())))).toEqual(["unit"]);
  });

  test("brackets mark a list only where one is wanted", () => {
    expect(read("tag[]=a&tag%5B%5D=b&x[]=c", form(z.looseObject({ tag: z.array(z.string()) })))).toEqual({
      tag: ["a", "b"],
      "x[]": "c",
    });
  });

  test("without a JSON Schema, the caller may name the lists", async () => {
    const schema = v.object({ tag: v.array(v.string()) });
    expect(read("tag=a", form(schema))).toEqual({ tag: ["a"] });
    expect(read("tag=a", form(schema, { lists: ["tag"] }))).toEqual({ tag: ["a"] });
    expect(await decodeQuery("?tag=a&b=1&b=2&c", undefined, { lists: ["tag"] })).toEqual({
      tag: ["a"],
      b: ["1", "2"],
      c: "",
    });
  });
});

test("__proto__ and constructor are ordinary keys", () => {
  const value = read("__proto__=a&__proto__=b&constructor=c");
  expect(Object.entries(value)).toEqual([
    ["__proto__", ["a", "b"]],
    ["constructor", "c"],
  ]);
  expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
});

test("escapes are read in the declared charset, and never replaced", async () => {
  expect(read("a=%E9+%80&b=\xe9%2B\r\n", form(), "windows-1252")).toEqual({ a: "é €", b: "é+" });
  expect(thrown(() => read("a=%E9"))).toMatchObject({
    code: "malformed-body",
    status: 400,
    message: expect.stringContaining("UTF-8"),
  });
  expect(read("a=100%&b=50%off%2")).toEqual({ a: "100%", b: "50%off%2" });
  await expect(decodeQuery("a=%E9")).rejects.toMatchObject({ code: "malformed-query", status: 400 });
});

test("bare white space at the end is no part of the last value", () => {
  expect(read("a=1+%0A \r\n\n")).toEqual({ a: "1 \n" });
});

test("fields are limited", () => {
  expect(read("a&b", form(undefined, { maxFields: 2 }))).toEqual({ a: "", b: "" });
  expect(thrown(() => read("a&b&c", form(undefined, { maxFields: 2 })))).toMatchObject({
    code: "body-too-large",
    status: 413,
  });
});

test("no query is an empty object", async () => {
  expect(await decodeQuery(new Request({ target: "/" }), z.object({ page: z.int().default(1) }))).toEqual({ page: 1 });
});

test.each([[{ a: { "b]": 1 } }], [{ a: [[]] }], [{ a: { b: new Map() } }], [{ a: Number.NaN }], [new Map()], ["a=1"]])(
  "what a form cannot hold is refused, case %#",
  (value) => {
    expect(thrown(() => form().encode(value)).code).toBe("invalid-output");
  },
);

test("two Zod schemas with one id are both described, so their text is still coerced", () => {
  const [a, b] = [z.int(), z.boolean()].map((n) => z.object({ n }).meta({ id: "Twice" }));
  expect(decodeFields({ "a[n]": "1", "b[n]": "1" }, z.object({ a, b }))).toEqual({ a: { n: 1 }, b: { n: true } });
});

test("a form in which no box is checked has no fields, unless the schema takes an absent body", async () => {
  const Boxes = z.object({ news: z.boolean().default(false), tags: z.array(z.string()) });
  const read = async (schema, headers = { "Content-Type": "application/x-www-form-urlencoded" }) =>
    (await decodeBody(new Request({ method: "POST", target: "/", headers }), form(schema))).body;
  for (const schema of [Boxes, z.preprocess(async (sent) => sent, Boxes)])
    expect(await read(schema)).toEqual({ news: false, tags: [] });
  expect(await read(Boxes.optional())).toBeUndefined();
  await expect(read(z.object({ agreed: z.literal(true) }))).rejects.toMatchObject({ issues: [{ path: "agreed" }] });
  await expect(read(Boxes, {})).rejects.toMatchObject({ status: 422, issues: [{ path: "" }] });
});
