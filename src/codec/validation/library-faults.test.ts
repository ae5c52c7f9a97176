import { type as type2 } from "arktype-2";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { z as z40 } from "zod-4.0";
import { json } from "../../body/index.js";

const decode = async (schema, text) => json(schema).decode(Buffer.from(text));
const at = (path) => ({ status: 422, issues: [expect.objectContaining({ path })] });
const PADDING = `,"pad":[${"0,".repeat(9000)}0]`;

test.each([
  [z.object({ a: z.string().min(1) }), '{"length":{"toString":1}}', "a.length"],
  [z.object({ a: z.array(z.int()).max(9) }).refine(async () => true), '{"length":{"toString":1}}', "a.length"],
  [z3.object({ a: z3.coerce.number() }), '{"toString":1}', "a"],
  [z3.object({ a: z3.coerce.string() }), '[{"toString":null}]', "a[0]"],
  [z3.object({ a: z3.coerce.date() }), "1700000000000000000", "a"],
  [v.object({ a: v.pipe(v.array(v.unknown()), v.sortItems()) }), '[1,{"toString":1}]', "a[1]"],
  [v.object({ a: v.pipe(v.any(), v.minValue(1)) }), '{"toString":1}', "a"],
  [z40.object({ a: z40.record(z40.string(), z40.any()) }), '{"constructor":null}', "a.constructor"],
  [type2({ a: "boolean" }), '{"constructor":{"name":{"toString":1}}}', "a.constructor.name"],
  [z.object({ a: z.string().trim().and(z.string()) }), '" x"', ""],
  [z40.object({ a: z40.string().trim().and(z40.string()) }), '" x"', ""],
])("a member on which a library throws is an issue, case %#", async (schema, member, path) => {
  for (const rest of ["", PADDING])
    await expect(decode(schema, `{"a":${member}${rest}}`)).rejects.toMatchObject(at(path));
});

test.each(["toString", "constructor", "valueOf"])("ArkType 2 refuses the key %s under a union", async (key) => {
  const schema = type2({ "[string]": "string.email | string.uuid" });
  await expect(decode(schema, `{"${key}":"a"}`)).rejects.toMatchObject(at(key));
});

test.each([
  [type2({ "[string]": { a: "string" } }).or("string[]"), '{"p":1,"q":1}'],
  [type2({ "[string]": "string > 1" }).or({ z: "1" }), '{"p":1,"q":null}'],
  [type2("string.json.parse").to({ "[string]": "string.email | string.uuid" }), '"{\\"valueOf\\":\\"a\\"}"'],
])("ArkType 2 refuses a value whose issue it fails to word, case %#", async (schema, text) => {
  await expect(decode(schema, text)).rejects.toMatchObject({ status: 422 });
});

test("a mistake in a function of ArkType 2 is not blamed on the value", async () => {
  const mistake = (value) => value.missing.key;
  for (const schema of [type2("number").narrow(mistake), type2("number").pipe(mistake)])
    await expect(decode(schema, "1")).rejects.toBeInstanceOf(TypeError);
});

test.each([
  ['{"constructor":null}', (value) => value.constructor.name],
  ['{"a":null}', (value) => value.a.prototype],
  ['{"a":1}', (value) => value.a.push(1)],
  ['{"toString":1}', (value) => value.missing.key],
  ["1700000000000000000", (value) => value.missing.key],
  ["{}", () => `${Object.create(null)}`],
  ["1700000000000000000", (value) => JSON.stringify(value)],
  ["1700000000000000000", (value) => value * 1.2],
  ["1700000000000000000", (value) => BigInt(value.missing)],
  ["1", (value) => value + 1n],
])("a mistake in a transform is not blamed on %s", async (text, transform) => {
  await expect(decode(z.any().transform(transform), text)).rejects.toBeInstanceOf(TypeError);
});
