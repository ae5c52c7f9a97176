import { type } from "arktype";
import { Schema } from "effect";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { thrown } from "../../../test/support/bytes.js";
import { json, validate } from "../index.js";

const renamed = (schema) => ({ "~standard": { ...schema["~standard"], vendor: "mine" } });

test.each([v.object({ a: v.string() }), type({ a: "string" }), z.object({ a: z.string() })])(
  "library %# is redacted behind a wrapper, and the wrapper can encode",
  (schema) => {
    expect(thrown(() => validate({ a: 123 }, renamed(schema))).message).not.toContain("123");
    const wrapper = Object.assign(() => {}, { "~standard": schema["~standard"], safeParse() {} });
    expect(json(wrapper).encode({ a: "x" }).content).toBe('{"a":"x"}');
  },
);

test("a Zod schema under another name still drops what it does not list", () => {
  const schema = z.object({ a: z.string() });
  expect(json(Object.assign(schema, renamed(schema))).encode({ a: "x", hash: 1 }).content).toBe('{"a":"x"}');
});

test.each([
  [
    "Zod",
    () => ({ ...z.string(), "~standard": z.string()["~standard"], safeParse() {}, _zod: { version: { major: 5 } } }),
  ],
  ["ArkType", () => ({ "~standard": type("string")["~standard"], expression: "string" })],
  [
    "@valibot/to-json-schema",
    () => ({ "~standard": { ...v.string()["~standard"], jsonSchema: { input: () => ({}) } } }),
  ],
])("a version of %s that lacks what encoding needs still decodes, and says why it cannot encode", (library, make) => {
  const codec = json(make());
  expect(codec.decode(new TextEncoder().encode('"a"'))).toBe("a");
  expect(thrown(() => codec.encode("a")).message).toContain(`this version of ${library}`);
});

describe.each([
  ["Zod 3", z3.object({ id: z3.number(), tags: z3.array(z3.object({ at: z3.date() })) })],
  [
    "Effect",
    Schema.standardSchemaV1(
      Schema.Struct({ id: Schema.Number, tags: Schema.Array(Schema.Struct({ at: Schema.DateFromSelf })) }),
    ),
  ],
])("%s", (_, schema) => {
  test("sends no key that it would drop, from a record or an instance of a class", () => {
    const user = { id: 1, hash: "x", tags: [{ at: new Date(0), hash: "x" }] };
    class Row {
      toJSON() {
        return user;
      }
    }
    for (const value of [user, Object.assign(new Row(), user)])
      expect(json(schema).encode(value).content).toBe('{"id":1,"tags":[{"at":"1970-01-01T00:00:00.000Z"}]}');
  });

  test.each([{ id: "123" }, { id: [123] }, { id: 1, tags: { pin: 123 } }, 123])("does not echo %j", (value) => {
    expect(thrown(() => validate(value, schema)).message).not.toContain("123");
  });
});

const User3 = z3.object({ id: z3.number() });
const UserOfEffect = Schema.Struct({ id: Schema.Number });
const effect = Schema.standardSchemaV1;
const stored = Object.freeze({ id: 1, hash: "x" });

test.each([
  [User3.transform(({ id }) => ({ userId: id })), stored, '{"id":1}'],
  [User3.transform(({ id }) => id), stored, '{"id":1}'],
  [z3.array(User3).transform((users) => users.slice(1)), [stored, stored], '[{"id":1},{"id":1}]'],
  [
    User3.extend({ role: z3.string().default(""), any: z3.unknown() }),
    { ...stored, any: { a: 1 } },
    '{"id":1,"any":{"a":1}}',
  ],
  [
    effect(Schema.Struct({ a: Schema.propertySignature(Schema.Number).pipe(Schema.fromKey("id")) })),
    stored,
    '{"id":1}',
  ],
  [effect(Schema.OptionFromNullOr(UserOfEffect)), stored, '{"id":1}'],
  [effect(Schema.Chunk(UserOfEffect)), [stored], '[{"id":1}]'],
  [effect(Schema.ReadonlyMap({ key: Schema.String, value: UserOfEffect })), [["k", stored]], '[["k",{"id":1}]]'],
])("schema %#, whose result has another form, sends the keys that it reads and no others", (schema, value, sent) => {
  expect(json(schema).encode(value).content).toBe(sent);
});

test("an instance with toJSON loses the keys that are not read, unless the schema takes it whole", () => {
  class Row {
    #fields = stored;
    get id() {
      return this.#fields.id;
    }
    isSaved() {
      return this.#fields.id > 0;
    }
    toJSON() {
      return this.#fields;
    }
  }
  const write = (schema, value) => json(schema.transform((each) => [each])).encode(value).content;
  expect(write(User3, new Row())).toBe('{"id":1}');
  expect(write(z3.object({ user: User3 }), { user: new Row() })).toBe('{"user":{"id":1}}');
  const whole = z3.object({ user: z3.instanceof(Row).refine((row) => row.isSaved()) });
  expect(write(whole, { user: new Row() })).toBe('{"user":{"id":1,"hash":"x"}}');
});

const passOnError = (text, context) => {
  try {
    return JSON.parse(text);
  } catch ({ message }) {
    return context.addIssue({ code: "custom", message });
  }
};

test.each([
  [
    effect(Schema.compose(Schema.Trim, Schema.NumberFromString)),
    ' hunter"2 ',
    "Unable to decode [REDACTED] into a number",
  ],
  [effect(Schema.parseJson(Schema.Array(Schema.BigInt))), '["hunter2"]', "Unable to decode [REDACTED] into a bigint"],
  [effect(Schema.parseJson()), '{"password": hunter2, "other": 1234567890}', "[REDACTED] is not valid JSON"],
  [z.string().transform(passOnError), '{"password": hunter2, "other": 1234567890}', "[REDACTED] is not valid JSON"],
])("schema %# does not echo a part of a string that it has taken apart", (schema, value, message) => {
  expect(thrown(() => validate(value, schema)).issues.map((issue) => issue.message)).toEqual([message]);
});

test.each([(text) => text.trim(), (text) => text.trim().toLowerCase(), (text) => text.toUpperCase()])(
  "an unknown library does not echo a string that it has changed by %s",
  (change) => {
    const check = (text) => ({ issues: [{ message: `the value "${change(text)}" is bad` }] });
    const schema = { "~standard": { version: 1, vendor: "other", validate: check } };
    expect(thrown(() => validate(" Hunter2 ", schema)).issues[0].message).toMatch(/^the value ("\s)?\[REDACTED]/);
  },
);
