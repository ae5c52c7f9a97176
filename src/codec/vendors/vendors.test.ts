import { type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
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
