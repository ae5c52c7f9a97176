import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { thrown } from "../../../test/support/bytes.js";
import { Body, json } from "../../body/index.js";

const read = (text, codec = json()) => codec.decode(Buffer.from(text));
const write = (value) => json().encode(value).content;

const large = fc.bigInt({ min: 2n ** 53n, max: 2n ** 200n }).chain((n) => fc.constantFrom(n, -n));
const unicode = fc.string({
  unit: fc.oneof(fc.constantFrom(...'"\\[]{}:,1\ud800'), fc.string({ unit: "binary", maxLength: 1 })),
});
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      large,
      unicode,
      fc.boolean(),
      fc.constant(null),
      fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0),
    ),
    fc.array(tie("value"), { maxLength: 4 }),
    fc.dictionary(fc.oneof(unicode, fc.constant("__proto__")), tie("value"), { maxKeys: 4, noNullPrototype: true }),
  ),
}));

test("any value survives a round trip", () => {
  fc.assert(fc.property(anyValue, (value) => void expect(read(write(value))).toEqual(value)));
});

test("beside a large integer, everything reads as JSON.parse reads it", () => {
  const small = fc.jsonValue().filter((value) => !/\d{16}/.test(JSON.stringify(value)));
  fc.assert(
    fc.property(small, fc.constantFrom("", "\t", " \r\n"), (value, space) => {
      const text = JSON.stringify(value, null, space);
      expect(read(`[${text} , 9007199254740993 ]`)).toEqual([JSON.parse(text), 9007199254740993n]);
    }),
  );
});

describe("numbers", () => {
  test("an integer becomes a bigint past 2^53 - 1", () => {
    expect(read('[9007199254740991,-9007199254740993,1e21,0.1234567890123456789,"9007199254740993"]')).toEqual([
      9007199254740991,
      -9007199254740993n,
      1e21,
      0.12345678901234568,
      "9007199254740993",
    ]);
    expect(write({ id: 2n ** 64n, small: 1n })).toBe('{"id":18446744073709551616,"small":1}');
  });

  test.each(["1e999", "[-1e999]", "9".repeat(3000)])("what nothing holds is refused, case %#", (text) => {
    expect(thrown(() => read(text))).toMatchObject({ code: "malformed-body", status: 400 });
  });

  test.each([
    ["Zod", z.object({ id: z.bigint(), n: z.number() })],
    ["Valibot", toStandardJsonSchema(v.object({ id: v.bigint(), n: v.number() }))],
    ["ArkType", type({ id: "bigint", n: "number" })],
  ])("%s gets the kind that it asks for, where the value is the same", (_, schema) => {
    expect(read('{"id":5,"n":100000000000000000000}', json(schema))).toEqual({ id: 5n, n: 1e20 });
    expect(thrown(() => read('{"id":"5","n":9007199254740993}', json(schema))).issues.map(({ path }) => path)).toEqual([
      "id",
      "n",
    ]);
  });
});

test.each([0, 10_000])("maxDepth holds, with %i bytes of padding", (padding) => {
  const nested = (depth) => `${" ".repeat(padding)}${"[".repeat(depth)}"\\\\\\"[["${"]".repeat(depth)}`;
  expect(read(nested(256)).flat(256)).toEqual(['\\"[[']);
  expect(thrown(() => read(nested(257)))).toMatchObject({ code: "body-too-deep", status: 400 });
  expect(thrown(() => read(nested(3), json(undefined, { maxDepth: 2 }))).code).toBe("body-too-deep");
  expect(read(nested(300), json(undefined, { maxDepth: 300 })).flat(300)).toHaveLength(1);
});

test("a syntax error quotes nothing", () => {
  for (const text of ['{"password": hunter2}', '{"hunter2" 1}', " ", "hunter2"]) {
    const error = thrown(() => read(text));
    expect(error).toMatchObject({ code: "malformed-body", status: 400 });
    expect(`${error.stack}${error.cause}`).not.toContain("hunter2");
  }
});

test("__proto__ is an ordinary key", () => {
  const codecs = [
    z.looseObject({}),
    v.looseObject({}),
    type({ "n?": "unknown" }),
    type({ d: "number = 1" }),
    undefined,
  ].flatMap((schema) => [json(schema), json(schema, { coerce: true })]);
  for (const codec of codecs)
    for (const n of ["1", "9007199254740993"]) {
      const value = read(`{"__proto__":{"admin":true},"n":${n}}`, codec);
      expect([value.admin, {}.admin]).toEqual([undefined, undefined]);
    }
});

test("coerce is off unless asked for, and then works at any depth", () => {
  const Node = z.object({
    n: z.int(),
    name: z.string().optional(),
    get below() {
      return z.array(Node).optional();
    },
    pair: z.tuple([z.boolean(), z.number()]).optional(),
    counts: z.record(z.string(), z.int()).optional(),
  });
  const text = '{"n":"1","name":"2","below":[{"n":"3","pair":["off","4.5"],"counts":{"a":"6"}}]}';
  expect(thrown(() => read(text, json(Node))).status).toBe(422);
  expect(read(text, json(Node, { coerce: true }))).toEqual({
    n: 1,
    name: "2",
    below: [{ n: 3, pair: [false, 4.5], counts: { a: 6 } }],
  });
});

describe("writing", () => {
  test("dates, toJSON and class instances are written, and undefined members are left out", () => {
    class Point {
      x = 1n;
    }
    expect(write({ at: new Date(0), url: new URL("http://a/"), point: new Point(), no: undefined })).toBe(
      '{"at":"1970-01-01T00:00:00.000Z","url":"http://a/","point":{"x":1}}',
    );
  });

  const cycle = { a: [] };
  cycle.a.push(cycle, cycle);
  test.each(
    [
      Number.NaN,
      new Map([[1, 2]]),
      new Set(),
      new Uint8Array(1),
      [undefined],
      () => {},
      new Date(Number.NaN),
      cycle,
      Body.from("a"),
      Promise.resolve(),
    ].map((value) => [value]),
  )("what JSON would lose is refused, case %#", (value) => {
    expect(thrown(() => write({ list: [value] }))).toMatchObject({
      code: "invalid-output",
      status: undefined,
      message: expect.stringContaining("at list[0]"),
    });
  });
});

test("maxContainers counts arrays and objects, but not brackets in strings", () => {
  const read = (text) => json(undefined, { maxContainers: 3 }).decode(Buffer.from(text));
  expect(read('[{},["[{"]]')).toEqual([{}, ["[{"]]);
  expect(() => read("[{},[[]]]")).toThrow(expect.objectContaining({ code: "body-too-large", status: 413 }));
});

test("a codec can be made before the target of a lazy schema is defined", () => {
  const codec = json(z.object({ first: z.lazy(() => Later) }));
  const Later = z.object({ name: z.string() });
  expect(codec.decode(Buffer.from('{"first":{"name":"a"}}'))).toEqual({ first: { name: "a" } });
});
