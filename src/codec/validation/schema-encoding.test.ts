import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { Schema } from "effect";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod-3";
import { json, jsonSchemaOf } from "../../body/index.js";

const write = async (schema, value) => JSON.parse((await json(schema).encode(value)).content);
const double = (n) => n * 2;
const length = (text) => text.length;
const valibot = v.object({
  name: v.string(),
  twice: v.pipe(v.number(), v.transform(double)),
  sizes: v.array(v.nullable(v.pipe(v.string(), v.transform(length)))),
});

describe.each([
  [
    "Zod",
    z.object({
      name: z.string(),
      twice: z.number().transform(double),
      sizes: z.array(z.string().transform(length).nullable()),
    }),
  ],
  [
    "Zod Mini",
    mini.object({
      name: mini.string(),
      twice: mini.number().check(mini.overwrite(double)),
      sizes: mini.array(mini.nullable(mini.pipe(mini.string(), mini.transform(length)))),
    }),
  ],
  ["Valibot", valibot],
  ["wrapped Valibot", toStandardJsonSchema(valibot)],
  [
    "ArkType",
    type({ name: "string", twice: type("number").pipe(double), sizes: type("string").pipe(length).or("null").array() }),
  ],
])("one-way transforms in %s", (_, schema) => {
  test("are not applied again", async () => {
    const decoded = json(schema).decode(Buffer.from('{"name":"a","twice":2,"sizes":["abc",null]}'));
    expect(await write(schema, decoded)).toEqual({ name: "a", twice: 4, sizes: [3, null] });
  });

  test("leave the rest of the value checked", async () => {
    await expect(write(schema, { name: 1, twice: 4, sizes: [3] })).rejects.toMatchObject({
      code: "invalid-output",
      status: undefined,
      cause: { issues: [{ path: "name" }] },
    });
  });
});

test.each([
  z.object({ a: z.array(z.object({ b: z.number().transform(double) })) }),
  v.object({ a: v.array(v.object({ b: v.pipe(v.number(), v.transform(double)) })) }),
  type({ a: type({ b: "number", "+": "delete" }).array(), "+": "delete" }),
])("keys that the schema drops are not sent, case %#", async (schema) => {
  expect(await write(schema, { a: [{ b: 1, hash: "x" }], hash: "x" })).toEqual({ a: [{ b: 1 }] });
});

describe("Zod", () => {
  const epoch = z.codec(z.int(), z.date(), { decode: (ms) => new Date(ms), encode: (date) => date.getTime() });

  test("codecs run backwards, beside one-way transforms and through recursion", async () => {
    const Tree = z.object({
      at: epoch,
      n: z.preprocess(Number, z.number()).optional(),
      size: z.string().transform(length).pipe(z.int().max(9)).optional(),
      next: z.lazy(() => Tree).optional(),
      get all() {
        return z.array(Tree).optional();
      },
    });
    const leaf = { at: new Date(2), n: 1, size: 3 };
    const wire = { at: 2, n: 1, size: 3 };
    expect(await write(Tree, { at: new Date(1), next: leaf, all: [leaf] })).toEqual({ at: 1, next: wire, all: [wire] });
    await expect(write(Tree, { ...leaf, size: 10 })).rejects.toThrow("size");
  });

  test("a schema can be asynchronous", async () => {
    const schema = z.int().refine(async (n) => n > 0);
    expect(await write(schema, 1)).toBe(1);
    await expect(write(schema, 0)).rejects.toMatchObject({ code: "invalid-output" });
  });

  test("the output JSON Schema keeps descriptions, ids and the types after a transform", () => {
    const Name = z.string().trim().meta({ id: "TrimmedName", title: "Name" });
    const schema = z
      .object({
        at: epoch,
        first: Name,
        last: Name.describe("Family name"),
        note: z.string().describe("Free text").trim().max(9),
        size: z.string().transform(length).pipe(z.number()).describe("Length"),
      })
      .describe("A person");
    const { description, properties, $defs } = jsonSchemaOf(schema, "output");
    expect([description, $defs]).toEqual(["A person", { TrimmedName: { type: "string", title: "Name" } }]);
    expect(properties).toEqual({
      ...jsonSchemaOf(schema, "input").properties,
      size: { type: "number", description: "Length" },
    });
    expect(properties.last).toEqual({ $ref: "#/$defs/TrimmedName", description: "Family name" });
    expect(properties.note.description).toBe("Free text");
    expect(z.toJSONSchema(z.globalRegistry, { io: "input" }).schemas.TrimmedName.title).toBe("Name");
  });

  test("the output JSON Schema is that of the wire", () => {
    expect(jsonSchemaOf(z.object({ at: epoch }), "output").properties.at.type).toBe("integer");
    const codec = json(z.object({ n: z.int().default(1), id: z.bigint() }));
    expect(codec.jsonSchema("output").required).toEqual(["n", "id"]);
    expect(codec.jsonSchema("input")).toMatchObject({
      $schema: "https://json-schema.org/draft/2020-12/schema",
      properties: { id: { type: "integer", format: "bigint" } },
      required: ["id"],
    });
  });
});

test("an ArkType codec runs backwards, and is never skipped in silence", async () => {
  const { codec } = await import("arktype/codecs");
  const at = codec("number", "Date", { decode: (ms) => new Date(ms), encode: (date) => date.getTime() });
  expect(await write(type({ at }), { at: new Date(5) })).toEqual({ at: 5 });
  expect(await write(type({ n: type("number").pipe(double) }), { n: 2 })).toEqual({ n: 2 });
  await expect(write(type({ at, n: type("number").pipe(double) }), { at: new Date(5), n: 2 })).rejects.toThrow(
    "one-way",
  );
});

test("another library's schema gives a verdict, and the value goes out as it is", async () => {
  const validate = async (value) =>
    typeof value === "number" ? { value: value * 2 } : { issues: [{ message: "No" }] };
  const schema = { "~standard": { version: 1, vendor: "other", validate } };
  expect(await write(schema, 2)).toBe(2);
  await expect(write(schema, "2")).rejects.toMatchObject({ code: "invalid-output" });
  expect([json(schema).jsonSchema(), json().jsonSchema(), jsonSchemaOf(valibot)]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
});

describe("Valibot", () => {
  const sized = v.object({ size: v.pipe(v.string(), v.transform(length)) });
  const named = v.object({ name: v.string() });

  test.each([
    [v.union([sized, named]), { size: 1 }],
    [v.intersect([sized, named]), { size: 1, name: "a" }],
    [toStandardJsonSchema(v.union([sized, named])), { size: 1 }],
  ])("keys are dropped where branches transform, case %#", async (schema, value) => {
    expect(await write(schema, { ...value, hash: "x" })).toEqual(value);
  });

  test("keys are dropped from items that are sorted or filtered, and the list is sent as it is", async () => {
    class Row {
      name = "a";
      hash = "x";
    }
    const items = v.array(v.object({ name: v.string(), note: v.optional(v.string()) }));
    const given = [{ name: "b", note: "n", hash: "x" }, new Row()];
    const sent = [{ name: "b", note: "n" }, { name: "a" }];
    for (const action of [v.sortItems((a, b) => a.name.localeCompare(b.name)), v.filterItems(({ note }) => !note)]) {
      const list = v.pipe(items, action);
      expect(await write(list, given)).toEqual(sent);
      expect(await write(v.object({ list }), { list: given })).toEqual({ list: sent });
    }
  });

  test("a branch that keeps unknown keys still does", async () => {
    const value = { size: 1, more: "x" };
    expect(await write(v.union([named, v.looseObject(sized.entries)]), value)).toEqual(value);
  });
});

describe('an ArkType morph beside "+": "delete"', () => {
  const n = type("string").pipe(length, type("number"));
  const item = type({ n, "+": "delete" });

  test.each([
    [type({ n: "number", "+": "delete" }).pipe(({ n }) => ({ n: n * 2 })), { n: 2, hash: "x" }, { n: 2 }],
    [
      type({ s: "string" }).pipe(({ s }) => ({ n: s.length }), type({ n: "number", "+": "delete" })),
      { n: 1, hash: "x" },
      { n: 1 },
    ],
    [type({ n: "number", "+": "delete" }).narrow(({ n }) => n > 0), { n: 1, hash: "x" }, { n: 1 }],
    [item, { n: 1, hash: "x" }, { n: 1 }],
    [item.narrow(({ n }) => n > 0), { n: 1, hash: "x" }, { n: 1 }],
    [item.to({ n: "number > 0" }), { n: 1, hash: "x" }, { n: 1 }],
    [type({ item }).narrow(Boolean), { item: { n: 1, hash: "x" }, more: 1 }, { item: { n: 1 }, more: 1 }],
    [item.narrow(Boolean).narrow(Boolean).or("null").array(), [null, { n: 1, hash: "x" }], [null, { n: 1 }]],
    [
      type({ list: item.narrow(Boolean).array() }).narrow(Boolean),
      { list: [{ n: 1, hash: "x" }] },
      { list: [{ n: 1 }] },
    ],
    [
      type({ inner: type({ a: "number = 1", "+": "delete" }).narrow(Boolean) }),
      { inner: { a: 2, hash: "x" } },
      { inner: { a: 2 } },
    ],
    [type({ list: item.array() }), { list: [{ n: 1, hash: "x" }], more: 1 }, { list: [{ n: 1 }], more: 1 }],
    [
      type({ n, inner: { a: "number", "+": "delete" } }),
      { n: 1, inner: { a: 1, hash: "x" } },
      { n: 1, inner: { a: 1 } },
    ],
    [item.or("null").array(), [null, { n: 1, hash: "x" }], [null, { n: 1 }]],
    [item.or({ n: "number", b: "string", "+": "delete" }), { n: 1, b: "b", hash: "x" }, { n: 1, b: "b" }],
    [
      type.module({ tree: { n, "kids?": "tree[]", "+": "delete" } }).tree,
      { n: 1, kids: [{ n: 2, hash: "x" }] },
      { n: 1, kids: [{ n: 2 }] },
    ],
  ])("drops keys from a copy, case %#", async (schema, value, sent) => {
    const before = structuredClone(value);
    expect([await write(schema, value), value]).toEqual([sent, before]);
  });

  test("a narrowed type still checks the value", async () => {
    for (const value of [{ n: 0 }, { n: "1" }])
      await expect(
        write(
          item.narrow(({ n }) => n > 0),
          value,
        ),
      ).rejects.toMatchObject({ code: "invalid-output" });
  });

  test('still refuses a wrong value, and a key under "reject"', async () => {
    const schema = type({ n, strict: { a: "number", "+": "reject" }, "+": "delete" });
    expect(await write(schema, { n: 1, strict: { a: 1 }, hash: "x" })).toEqual({ n: 1, strict: { a: 1 } });
    for (const value of [
      { n: "1", strict: { a: 1 } },
      { n: 1, strict: { a: 1, hash: "x" } },
    ])
      await expect(write(schema, value)).rejects.toMatchObject({ code: "invalid-output" });
  });
});

describe("Valibot sends no key that a schema after a transform drops", () => {
  const User = v.object({ name: v.string(), at: v.optional(v.date()) });
  const declared = (output) => v.pipe(v.unknown(), v.transform(structuredClone), output);
  const stored = { name: "Ada", hash: "x1f" };
  class Row {
    name = "Ada";
    hash = "x1f";
  }

  test.each([
    [declared(User), stored, { name: "Ada" }],
    [declared(User), new Row(), { name: "Ada" }],
    [declared(User), { ...stored, at: new Date(0) }, { name: "Ada", at: "1970-01-01T00:00:00.000Z" }],
    [v.pipe(v.string(), v.parseJson(), v.array(User)), [stored], [{ name: "Ada" }]],
    [v.object({ user: v.optional(declared(User)) }), { user: stored, more: 1 }, { user: { name: "Ada" } }],
    [declared(v.record(v.string(), declared(User))), { a: stored }, { a: { name: "Ada" } }],
    [v.pipe(User, v.transform(structuredClone), User, v.readonly()), stored, { name: "Ada" }],
    [declared(v.looseObject({ user: User })), { user: stored, more: 1 }, { user: { name: "Ada" }, more: 1 }],
    [
      v.pipe(
        declared(User),
        v.transform(() => ({ id: 1 })),
      ),
      { id: 1 },
      { id: 1 },
    ],
  ])("case %#", async (schema, value, sent) => {
    expect(JSON.parse((await json(schema).encode(value)).content)).toEqual(sent);
  });
});

describe("Valibot sends the keys that it keeps, and no others, where a run stops at a transform's output", () => {
  const User = v.object({ at: v.pipe(v.string(), v.transform(Date.parse)), id: v.number() });
  const [stored, sent] = [
    { at: 0, id: 1, hash: "x1f" },
    { at: 0, id: 1 },
  ];
  const prefixed = v.pipe(
    v.string(),
    v.transform((key) => `x${key}`),
  );

  test.each([
    ["abortEarly in an object", v.config(User, { abortEarly: true }), stored, sent],
    ["abortEarly in a list", v.config(v.array(User), { abortEarly: true }), [stored, stored], [sent, sent]],
    ["a fallback", v.fallback(v.array(User), []), [stored], [sent]],
    ["a fallback of null", v.fallback(v.nullable(User), null), stored, sent],
    ["a fallback that is made", v.fallback(User, () => ({ id: 0 })), stored, sent],
    ["a tuple with an item too many", v.tuple([User]), [stored, stored], [sent]],
    ["a record that changes its keys", v.record(prefixed, User), { xa: stored }, { xa: sent }],
    ["a union with two branches that fit", v.union([v.object({ other: prefixed }), User]), stored, sent],
    ["a union", v.union([v.object({ hash: v.string(), salt: v.string() }), User]), stored, sent],
  ])("%s", async (_, schema, value, expected) => {
    expect(await write(schema, value)).toEqual(expected);
  });
});

describe("a union under Standard Schema alone", () => {
  const Admin = z3.object({ kind: z3.literal("admin"), hash: z3.string() });
  const User = z3.object({ kind: z3.literal("user"), name: z3.string().trim() });
  const Person = z3.union([Admin, User]);
  const PersonOfEffect = Schema.Union(
    Schema.Struct({ kind: Schema.Literal("admin"), hash: Schema.String }),
    Schema.Struct({ kind: Schema.Literal("user"), name: Schema.String }),
  );
  const reverse = (list) => [...list].reverse();
  const reversed = (item) => z3.array(item).transform(reverse);
  const admin = { kind: "admin", hash: "public" };
  const user = { kind: "user", name: " Ada" };
  const stored = { ...user, hash: "secret" };

  test.each([
    [reversed(Person), [stored, admin], [user, admin]],
    [reversed(z3.discriminatedUnion("kind", [Admin, User])), [stored, { ...admin, name: "Bo" }], [user, admin]],
    [reversed(z3.discriminatedUnion("kind", [Admin, User])), [stored, admin], [user, admin]],
    [
      z3.array(Person.nullable()).transform(([first, ...rest]) => [...rest, first]),
      [{ ...admin, name: "Bo" }, stored, null],
      [admin, user, null],
    ],
    [
      reversed(z3.object({ person: Person })),
      [{ person: stored }, { person: admin }],
      [{ person: user }, { person: admin }],
    ],
    [reversed(Person.refine(async () => true)), [stored, admin], [user, admin]],
    [reversed(z3.object({ note: z3.string().optional() })), [{ note: "a" }, {}], [{ note: "a" }, {}]],
    [
      Schema.standardSchemaV1(
        Schema.transform(Schema.Array(PersonOfEffect), Schema.Any, { decode: reverse, encode: reverse }),
      ),
      [stored, { ...admin, name: "Bo" }],
      [user, admin],
    ],
  ])("sends each item's own keys where the items change places, case %#", async (schema, value, expected) => {
    expect(await write(schema, value)).toEqual(expected);
  });

  test.each([
    ["a list in its order", z3.array(Person), [stored, admin], [user, admin]],
    ["items that keep the same keys", reversed(Person), [stored, stored], [user, user]],
    ["an item in the place of null", reversed(Person.nullable()), [stored, null], [user, null]],
    ["lists of two lengths", reversed(z3.array(Person)), [[stored, admin], []], [[user, admin], []]],
    ["a filter", z3.array(Person).transform((list) => list.slice(1)), [admin, stored], [admin, user]],
    ["a Map", Person.transform((person) => new Map([[1, person]])), stored, user],
    [
      "an intersection",
      z3.intersection(z3.object({ id: z3.number().optional() }), User).transform((both) => [both]),
      { id: 1, ...stored },
      { id: 1, ...user },
    ],
    [
      "a default that varies",
      z3.array(z3.union([Admin, User.extend({ id: z3.string().default(() => crypto.randomUUID()) })])),
      [stored, admin],
      [user, admin],
    ],
    ["a result that varies", Person.transform((person) => [person, crypto.randomUUID(), new Date()]), stored, user],
    [
      "an intersection that is read as a Date",
      z3.intersection(z3.object({ at: z3.coerce.date().default(new Date(0)) }), User).transform((both) => [both]),
      { at: "2020-01-01", ...stored },
      { at: "2020-01-01", ...user },
    ],
    [
      "an asynchronous branch beside one with a transform",
      z3.array(z3.union([Admin.refine(async () => true), User.transform(({ name }) => name)])),
      [admin, stored],
      [admin, user],
    ],
    [
      "an intersection beside a branch with a transform",
      z3.array(z3.union([z3.object({ id: z3.number() }).and(Admin), User.transform(({ name }) => name)])),
      [{ id: 1, ...admin }, user],
      [{ id: 1, ...admin }, user],
    ],
    [
      "an intersection that is reshaped only in some items",
      z3.array(z3.intersection(z3.object({ id: z3.number() }), Admin).transform((both) => (both.id ? [both] : both))),
      [0, 1].map((id) => ({ id, ...admin, token: "secret" })),
      [0, 1].map((id) => ({ id, ...admin })),
    ],
    ["a transform that omits a key", z3.array(Admin.transform(({ kind }) => ({ kind }))), [admin], [{ kind: "admin" }]],
  ])("sends only the keys of the branch that fits: %s", async (_, schema, value, sent) => {
    expect(await write(schema, value)).toEqual(sent);
  });
});
