import { Data, Option, Redacted, Schema } from "effect";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { z } from "zod-3";
import { json } from "../../../body/index.js";

const write = async (schema, value) => JSON.parse((await json(schema).encode(value)).content);
const refusal = (words) => ({ code: "invalid-output", message: expect.stringContaining(words) });
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, v]) => [key, change(v, key)]));
const wrap = (value) => [value];
const copy = (value) => (typeof value === "object" && !Array.isArray(value) && value !== null ? { ...value } : value);
const ofEffect = (schema, decode) => Schema.transform(schema, Schema.Any, { strict: false, decode, encode: decode });

const LIBRARIES = {
  "Zod 3": {
    string: z.string(),
    number: z.number(),
    list: (item) => z.array(item),
    record: (item) => z.record(item),
    object: (members) => z.object(mapValues(members, ([type, isOptional]) => (isOptional ? type.optional() : type))),
    union: (branches) => z.union(branches),
    changed: (type, change) => type.transform(change),
    prepared: (type, change) => z.preprocess(change, type),
    slow: (type) => type.refine(async () => true),
    standard: (type) => type,
  },
  Effect: {
    string: Schema.String,
    number: Schema.Number,
    list: (item) => Schema.Array(item),
    record: (value) => Schema.Record({ key: Schema.String, value }),
    object: (members) =>
      Schema.Struct(mapValues(members, ([type, isOptional]) => (isOptional ? Schema.optional(type) : type))),
    union: (branches) => Schema.Union(...branches),
    changed: ofEffect,
    prepared: (type, decode) => Schema.transform(Schema.Any, type, { strict: false, decode, encode: decode }),
    slow: (type) => type,
    standard: (type, errors = "all") => Schema.standardSchemaV1(type, { errors }),
  },
};

describe.each(Object.entries(LIBRARIES))(
  "%s",
  (_, { string, number, list, record, object, union, changed, prepared, slow, standard }) => {
    const Admin = object({ level: [number], hash: [string] });
    const User = object({ name: [string] });
    const [admin, user] = [{ level: 1, hash: "public" }, { name: "Ada" }];
    // The first fails as an admin by a missing key, and the second by a wrong value.
    const stored = [{ ...user, hash: "secret" }, admin, { ...user, level: "1", hash: "secret" }];
    const sent = [user, admin, user];
    const times = (count, items) => Array.from({ length: count }, (_, at) => ({ ...items[at % items.length] }));

    describe.each([
      ["a union", union([Admin, User])],
      ["an asynchronous union", union([slow(Admin), User])],
      ["a union that gets a copy", prepared(union([Admin, User]), copy)],
    ])("%s sends no key that only another branch reads", (_, Person) => {
      test.each([
        ["each item is wrapped", list(changed(Person, wrap))],
        ["the list is wrapped", changed(list(Person), (all) => ({ all }))],
        ["the list is filtered", changed(list(Person), (all) => all.slice(2))],
        ["the list is counted", changed(list(Person), (all) => all.length)],
      ])("where %s", async (_, schema) => {
        for (const count of [1, 3, 1500])
          expect(await write(standard(schema), times(count, stored))).toEqual(times(count, sent));
        expect(await write(standard(schema, "first"), times(30, stored))).toEqual(times(30, sent));
      });
    });

    test("two members that change places do not send each other's keys", async () => {
      const Person = union([Admin, User]);
      const swapped = changed(object({ a: [Person], b: [Person] }), ({ a, b }) => ({ a: b, b: a }));
      const both = { name: "Ada", level: "1", hash: "secret" };
      expect(await write(standard(swapped), { a: both, b: admin })).toEqual({ a: user, b: admin });
    });

    test("a union around a whole list does not lend its first branch's keys", async () => {
      const schema = changed(union([list(Admin), list(union([Admin, User]))]), (all) => ({ all }));
      expect(await write(standard(schema), times(30, stored))).toEqual(times(30, sent));
    });

    test("a key that a transform adds is not sent with the value of one that was dropped", async () => {
      const masked = changed(User, (each) => ({ ...each, hash: "***", kind: "user" }));
      expect(await write(standard(masked), { ...stored[0], kind: "user" })).toEqual({ ...user, kind: "user" });
    });

    test("a key that a transform omits from some items is sent for the others", async () => {
      const schema = list(changed(Admin, ({ level, hash }) => (level > 1 ? { level } : { level, hash })));
      expect(await write(standard(schema), [admin, { level: 2, hash: "secret" }])).toEqual([admin, { level: 2 }]);
    });

    test("a record of any size is sent whole", async () => {
      const entries = Array.from({ length: 3000 }, (_, at) => [`key${at}`, at]);
      const Entries = changed(record(number), Object.entries);
      const [large, small] = [Object.fromEntries(entries), entries.map((entry) => Object.fromEntries([entry]))];
      expect(await write(standard(Entries), large)).toEqual(large);
      expect(await write(standard(list(Entries)), small)).toEqual(small);
    });

    test("a value is refused if it decodes to something else without a dropped key", async () => {
      const schema = changed(
        union([object({ name: [string], hash: [number, true] }), object({ name: [string], id: [number] })]),
        wrap,
      );
      await expect(write(standard(schema), { ...stored[0], id: 1 })).rejects.toMatchObject(refusal("something else"));
    });

    describe("an object that gains a key", () => {
      const withRole = ({ hash: _, ...rest }) => ({ role: "user", ...rest });
      const Stripping = changed(object({ name: [string], hash: [string, true], role: [string, true] }), withRole);

      test("does not send an optional key that is dropped", async () => {
        const rows = [stored[0], { ...stored[0], role: "admin" }, { ...user, hash: "user" }];
        const expected = [user, { ...user, role: "admin" }, user];
        expect(await write(standard(list(Stripping)), rows)).toEqual(expected);
        expect(await write(standard(changed(list(Stripping), wrap)), rows)).toEqual(expected);
      });

      test("is refused where a required key is dropped, unless it has all the keys of its result", async () => {
        const schema = standard(changed(object({ name: [string], hash: [string] }), withRole));
        await expect(write(schema, stored[0])).rejects.toMatchObject(refusal('requires "hash"'));
        expect(await write(schema, { ...stored[0], role: "user" })).toEqual({ ...user, role: "user" });
      });

      test.each([
        ["is renamed", ({ name, age }) => ({ name, years: age })],
        ["is changed and renamed", ({ name, age }) => ({ name, months: 12 * age })],
        ["is compared", ({ name, age }) => ({ name, isAdult: age >= 18 })],
        ["changes another", ({ name, age }) => ({ name: `${name} (${age})` })],
        ["is left for the object's id", ({ name }) => name],
      ])("sends a key that %s", async (_, change) => {
        const schema = standard(list(changed(object({ name: [string], age: [number] }), change)));
        expect(await write(schema, [{ ...stored[0], age: 36 }])).toEqual([{ ...user, age: 36 }]);
      });
    });

    test.each([
      ["gains a key", (row) => ({ ...row, url: `/${row.id}` })],
      ["has its keys renamed", ({ id, name }) => ({ key: id, label: name })],
      ["has its keys renamed and changed", ({ id, name }) => ({ id, label: `${name}!` })],
      ["is wrapped", wrap],
    ])("a long list in a union takes a few runs where each item %s", async (_, change) => {
      let calls = 0;
      const item = changed(object({ id: [number], name: [string] }), (row) => {
        calls++;
        return change(row);
      });
      const rows = Array.from({ length: 1200 }, (_, id) => ({ id, name: `n${id}` }));
      const given = rows.map((row) => ({ ...row, hash: "secret" }));
      expect(await write(standard(union([list(item), string]), "first"), given)).toEqual(rows);
      expect(calls).toBeLessThanOrEqual(16 * rows.length);
    });

    const CHANGES = {
      wrap,
      rename: (value) => (Array.isArray(value) ? { items: value } : { ...Object.entries(value) }),
      reverse: (value) => (Array.isArray(value) ? value.toReversed() : value),
      filter: (value) => (Array.isArray(value) ? value.slice(1) : value),
      mark: (value) => (typeof value === "string" ? `${value}!` : value),
    };
    const KEYS = ["a", "b", "c", "d"];
    const { spec } = fc.letrec((tie) => {
      const members = fc.dictionary(fc.constantFrom(...KEYS), fc.tuple(tie("spec"), fc.boolean()), {
        minKeys: 1,
        noNullPrototype: true,
      });
      const extras = { change: fc.option(fc.constantFrom(...Object.keys(CHANGES)), { freq: 2 }), way: fc.nat(5) };
      const node = (parts) => fc.record({ ...parts, ...extras });
      return {
        spec: fc.oneof(
          { maxDepth: 3 },
          node({ leaf: fc.constantFrom("string", "number") }),
          node({ members }),
          node({ item: tie("spec") }),
          node({ branches: fc.array(node({ members }), { minLength: 2, maxLength: 3 }) }),
        ),
      };
    });
    const build = ({ leaf, members, item, branches, change, way }, transforms) => {
      const inner = (part) => build(part, transforms);
      let type = { string, number }[leaf];
      if (members) type = object(mapValues(members, ([part, isOptional]) => [inner(part), isOptional]));
      if (item) type = list(inner(item));
      if (branches) type = union(branches.map(inner));
      if (way === 0) type = prepared(type, copy);
      if (way === 1) type = slow(type);
      return transforms && change ? changed(type, CHANGES[change]) : type;
    };
    const sampleOf = ({ leaf, members, item, branches }, random) => {
      if (leaf) return leaf === "string" ? `s${random(1e6)}` : random(1e6);
      if (item) return Array.from({ length: random(4) }, () => sampleOf(item, random));
      const present = ({ members }) =>
        Object.entries(members).flatMap(([key, [part, isOptional]]) =>
          isOptional && random(2) ? [] : [[key, sampleOf(part, random)]],
        );
      const others = branches ? present(branches[random(branches.length)]) : [[KEYS[random(4)], `x${random(1e6)}`]];
      const own = present(branches ? branches[random(branches.length)] : { members });
      return Object.fromEntries([...others, ...own]);
    };

    test("what is sent is what the same schema keeps without its transforms, or encoding is refused", async () => {
      const counts = { sent: 0, refused: 0 };
      const property = fc.asyncProperty(spec, fc.infiniteStream(fc.noBias(fc.nat())), async (described, numbers) => {
        const value = sampleOf(described, (below) => numbers.next().value % below);
        const expected = await standard(build(described, false))["~standard"].validate(value);
        if (expected.issues) return;
        const schema = standard(build(described, true));
        const outcome = await write(schema, value).catch((error) => error);
        if (outcome instanceof Error) expect(outcome).toMatchObject(refusal("keys to send are not known"));
        else if (!JSON.stringify(described).includes('"filter"')) expect(outcome).toEqual(expected.value);
        else {
          // An item that decoding leaves out may lose more of its keys.
          expect({ value: expected.value }).toMatchObject({ value: outcome });
          expect((await schema["~standard"].validate(outcome)).issues).toBeUndefined();
        }
        counts[outcome instanceof Error ? "refused" : "sent"]++;
      });
      await fc.assert(property);
      expect(counts.refused).toBeLessThan(counts.sent / 20);
    });
  },
);

test("a key of an intersection is sent, and that of a branch that does not fit is not", async () => {
  const Person = z.union([z.object({ level: z.number(), hash: z.string() }), z.object({ name: z.string() })]);
  const schema = z.object({ id: z.number() }).and(Person).transform(wrap);
  expect(await write(schema, { id: 1, name: "Ada", hash: "secret" })).toEqual({ id: 1, name: "Ada" });
});

test.each([
  ["a value that equals its default", z.string().default("a"), "a"],
  ["true under coercion", z.coerce.boolean(), true],
  ["false under coercion", z.coerce.boolean(), false],
  ["anything", z.unknown(), 1],
  ["an object that is let through", z.custom(({ id }) => id > 0), { id: 1, more: 2 }],
  ["a value whose function throws on others", z.preprocess((text) => text.trim(), z.string()), "a"],
])("%s is sent under a transform", async (_, type, member) => {
  expect(await write(z.object({ member: type }).transform(wrap), { member, hash: "x" })).toEqual({ member });
});

test("so are thousands of values that may be anything", async () => {
  const value = Array.from({ length: 3000 }, (_, any) => ({ any }));
  expect(await write(z.array(z.object({ any: z.any() }).transform(wrap)), value)).toEqual(value);
});

test.each([
  ["a branch that coerces it", z.coerce.number()],
  ["a branch whose function throws on other values", z.preprocess((text) => text.trim(), z.string()).optional()],
])("a key is not sent for %s, and does not fit", async (_, hash) => {
  const schema = z.union([z.object({ level: z.number(), hash }), z.object({ name: z.string() })]).transform(wrap);
  expect(await write(schema, { name: "Ada", hash: "secret" })).toEqual({ name: "Ada" });
});

test("an object of which no key is named is sent empty", async () => {
  expect(await write(z.object({ none: z.object({}) }).transform(wrap), { none: { hash: "x" } })).toEqual({ none: {} });
});

test("a key is not taken for unused where the result hides its value", async () => {
  const hidden = Schema.standardSchemaV1(ofEffect(Schema.Struct({ token: Schema.Unknown }), Redacted.make));
  await expect(write(hidden, { token: "t" })).rejects.toMatchObject(refusal("hides"));
});

test("a value is refused at once where very many keys would be tried one by one", async () => {
  let runs = 0;
  const shown = ({ id }) => `#${id}`;
  const counted = Schema.transform(Schema.Any, Schema.Array(ofEffect(Schema.Struct({ id: Schema.Number }), shown)), {
    strict: false,
    decode(all) {
      runs++;
      return all;
    },
    encode: (all) => all,
  });
  const value = Array.from({ length: 1001 }, (_, id) => ({ id }));
  await expect(write(Schema.standardSchemaV1(counted, { errors: "first" }), value)).rejects.toMatchObject(
    refusal("over 1000 keys"),
  );
  expect(runs).toBeLessThan(6);
});

describe("an instance of a class", () => {
  const User = z.object({ name: z.string() });
  const stored = { name: "Ada", hash: "secret" };
  class Row {
    constructor(fields) {
      Object.assign(this, fields);
    }
  }
  const rowWith = (methods) => Object.assign(Object.create(Object.assign(new Row(), methods)), stored);
  class Hidden {
    #fields;
    constructor(fields) {
      this.#fields = fields;
      this.id = fields.id;
    }
    get name() {
      return this.#fields.name;
    }
    isValid() {
      return this.#fields.id > 0;
    }
    toJSON() {
      return { ...this.#fields };
    }
  }

  test.each([
    ["is an error of Effect's", new (Data.TaggedError("NotFound"))(stored)],
    ["is iterable", rowWith({ *[Symbol.iterator]() {} })],
    ["is iterable and has toJSON", rowWith({ *[Symbol.iterator]() {}, toJSON: () => stored })],
    ["has a tag and toJSON", rowWith({ [Symbol.toStringTag]: "User", toJSON: () => stored })],
    ["writes itself as an instance", rowWith({ toJSON: () => new Row(stored) })],
    ["writes itself as a string", rowWith({ toJSON: () => JSON.stringify(stored) })],
    ["refuses to write itself", rowWith({ toJSON: () => expect.unreachable() })],
  ])("is sent key by key if it %s", async (_, row) => {
    expect(await write(User, row)).toEqual({ name: "Ada" });
    const trimming = z.object({ row: User, text: z.string().trim() });
    expect(await write(trimming, { row, text: " " })).toEqual({ row: { name: "Ada" }, text: " " });
  });

  test("is not sent whole in the place of a string", async () => {
    for (const owner of [z.string().catch(""), z.coerce.string()]) {
      expect(await write(z.object({ owner }), { owner: new Row(stored) })).toEqual({ owner: {} });
      expect(await write(z.object({ owner }), { owner: [new Row(stored)] })).toEqual({ owner: [{}] });
    }
    const named = rowWith({ toString: () => "Ada" });
    await expect(write(z.coerce.string(), named)).rejects.toMatchObject(refusal("cannot be seen"));
  });

  test("is refused if a wrapper's content loses a key, and else is sent as it writes itself", async () => {
    const schema = Schema.standardSchemaV1(Schema.OptionFromSelf(Schema.Struct({ name: Schema.String })));
    await expect(write(schema, Option.some(stored))).rejects.toMatchObject(refusal("not known"));
    expect(await write(schema, Option.some({ name: "Ada" }))).toEqual(Option.some({ name: "Ada" }).toJSON());
  });

  test("may have private fields, in the value or in the result", async () => {
    const fields = { id: 1, name: " Ada" };
    const checked = z.object({ row: z.instanceof(Hidden).refine((row) => row.isValid()), text: z.string().trim() });
    expect(await write(checked, { row: new Hidden(fields), text: " " })).toEqual({ row: fields, text: " " });
    const Fields = z.object({ id: z.number(), name: z.string().trim() });
    const written = z.preprocess((row) => row.toJSON(), Fields);
    expect(await write(written, new Hidden({ ...fields, hash: "secret" }))).toEqual(fields);
    class Account {
      #name;
      constructor({ id, name }) {
        this.id = id;
        this.#name = name;
      }
      get name() {
        return this.#name;
      }
    }
    const made = Fields.transform((each) => new Account(each));
    expect(await write(made, { ...fields, hash: "secret" })).toEqual(fields);
  });
});

test("a transform may clone its value", async () => {
  const schema = z.object({ meta: z.unknown().transform((meta) => structuredClone(meta)), name: z.string().trim() });
  const sent = { meta: { a: [1] }, name: " " };
  expect(await write(schema, { ...sent, hash: "secret" })).toEqual(sent);
});

test("a key that stands for another is sent", async () => {
  const schema = z.preprocess((each) => ({ ...each, name: each.name ?? each.login }), z.object({ name: z.string() }));
  expect(await write(schema, { login: "ada", hash: "secret" })).toEqual({ login: "ada" });
  const Weight = z.object({ amount: z.number(), unit: z.enum(["kg", "g"]).default("g") });
  const grams = Weight.transform(({ amount, unit }) => ({ amount: unit === "kg" ? 1000 * amount : amount }));
  expect(await write(grams, { amount: 2, unit: "kg" })).toEqual({ amount: 2, unit: "kg" });
});

test("a key that is renamed is sent, though it equals its default or is null", async () => {
  const Row = z.object({ id: z.number(), is_on: z.boolean().default(true), bio: z.string().nullable().default(null) });
  const schema = Row.extend({ size: z.number().default(20) }).transform(({ id, is_on, bio, size }) => ({
    id,
    isOn: is_on,
    about: bio,
    bytes: 1024 * size,
  }));
  const sent = { id: 1, is_on: true, bio: null, size: 20 };
  expect(await write(schema, { ...sent, hash: "secret" })).toEqual(sent);
});

describe.each([z.string().nullable(), z.string().min(1).nullish()])(
  "a text that is only tested for, case %#",
  (hash) => {
    test.each([(text) => Boolean(text), (text) => text !== null])("is not sent, case %#", async (isThere) => {
      const schema = z
        .object({ id: z.number(), hash })
        .transform(({ id, hash }) => ({ id, has: isThere(hash ?? null) }));
      expect(await write(schema, { id: 1, hash: "secret", has: true })).toEqual({ id: 1, has: true });
      await expect(write(schema, { id: 1, hash: "secret" })).rejects.toMatchObject(refusal('requires "hash"'));
    });
  },
);

test.each([
  [" ", (text) => ({ text: text.trim() || undefined })],
  ["李雷 Jr", (text) => ({ initial: text[0] })],
  ["abc", (text) => ({ length: text.length })],
])("the text %j is sent where its content counts", async (text, change) => {
  const schema = z.object({ id: z.number(), text: z.string() }).transform(({ id, text }) => ({ id, ...change(text) }));
  expect(await write(schema, { id: 1, text })).toEqual({ id: 1, text });
});

test.each([
  z.object({ id: z.number(), hash: z.string() }).transform((row) => ({ ...row, hash: undefined })),
  z.object({
    id: z.number(),
    hash: z
      .string()
      .optional()
      .transform(() => undefined),
  }),
])("a key that is set to undefined is not sent, case %#", async (schema) => {
  expect(await write(schema, { id: 1, hash: "secret" })).toEqual({ id: 1 });
});

test("bytes that are required and then removed are not sent", async () => {
  const schema = z.object({ id: z.number(), hash: z.instanceof(Buffer) }).transform(({ id }) => ({ id, kind: "user" }));
  await expect(write(schema, { id: 1, hash: Buffer.from("secret") })).rejects.toMatchObject(refusal('requires "hash"'));
});
