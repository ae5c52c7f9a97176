import { type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod-3";
import { z as z40 } from "zod-4.0";
import { rename } from "../../schema/index.js";
import { json } from "../formats/json.js";
import { jsonLimitsOf, runSchema, validate } from "./validation.js";

const decode = (value, schema, options?) => json(schema, options).decode(Buffer.from(JSON.stringify(value)));
const runWith = (value, schema, options) =>
  runSchema(value, schema, undefined, { json: jsonLimitsOf(schema, options) });
const deep = (depth) => "[".repeat(depth) + "]".repeat(depth);
const refusal = (code) =>
  expect.objectContaining({ code, message: expect.stringContaining("inside the body's strings") });

const zLists = z.array(z.lazy(() => zLists));
const vLists = v.array(v.lazy(() => vLists));
const zParsed = z.string().transform((text) => JSON.parse(text));
const PARSING = [
  ["Zod", zParsed.pipe(zLists)],
  ["Valibot", v.pipe(v.string(), v.parseJson(), vLists)],
  ["ArkType", type("string.json.parse").to(type.module({ lists: "lists[]" }).lists)],
];

test.each(PARSING)("JSON that %s parses out of a string has the limits of the body", (_, schema) => {
  expect(decode(deep(256), schema)).toEqual(JSON.parse(deep(256)));
  for (const text of [deep(257), deep(2000), ` \n${deep(100_000)}`, "[".repeat(100_000)])
    expect(() => decode(text, schema)).toThrow(refusal("body-too-deep"));
  expect(decode(deep(300), schema, { maxDepth: 300 })).toEqual(JSON.parse(deep(300)));
  expect(runWith("[[],[]]", schema, { maxContainers: 3 })).toEqual([[], []]);
  expect(() => runWith("[[],[],[]]", schema, { maxContainers: 3 })).toThrow(refusal("body-too-large"));
});

test.each(PARSING)("limits that are lowered for the body do not apply to what %s parses", (_, schema) => {
  expect(decode("[[],[[]]]", schema, { maxDepth: 1, maxContainers: 1 })).toEqual([[], [[]]]);
});

const same = (value) => value;
const zRow = (z, text = z.pipe(z.string(), z.transform(same))) => z.object({ parsed: text, stored: z.string() });
const vRow = v.object({ parsed: v.pipe(v.string(), v.transform(same)), stored: v.string() });
const aRow = { parsed: type("string").pipe(same), stored: "string" };
const zTree = zRow(z).extend({ kids: z.optional(z.array(z.lazy(() => zTree))) });
const vTree = v.object({ ...vRow.entries, kids: v.optional(v.array(v.lazy(() => vTree))) });
const inKids = (row) => ({ parsed: "", stored: "", kids: [row] });

test.each([
  ["Zod", zRow(z), same],
  ["Zod 4.0", zRow(z40), same],
  ["Zod Mini", zRow(mini), same],
  ["Zod 3", zRow(z3, z3.string().transform(same)), same],
  ["a refined object", zRow(z).refine(Boolean), same],
  ["a record of unions", z.record(z.string(), zRow(z).or(z.null())), (row) => ({ row })],
  ["a recursive Zod schema", zTree, inKids],
  [
    "a renamed object",
    rename(zRow(z), "SCREAMING_SNAKE_CASE"),
    ({ parsed, stored }) => ({ PARSED: parsed, STORED: stored }),
  ],
  ["Valibot", v.array(vRow), (row) => [row]],
  ["a recursive Valibot schema", vTree, inKids],
  ["ArkType", type(aRow).array(), (row) => [row]],
  [
    "a recursive ArkType type",
    type.module({ tree: { "kids?": "row[]" }, row: { ...aRow, "up?": "tree" } }).tree,
    inKids,
  ],
])("only the members that a transform gets are counted: %s", (_, schema, place) => {
  expect(() => decode(place({ parsed: deep(300), stored: "" }), schema)).toThrow(refusal("body-too-deep"));
  expect(JSON.stringify(decode(place({ parsed: "", stored: deep(300) }), schema))).toContain(deep(300));
});

test.each([
  ["a transformed object", z.object({ a: z.array(z.string()) }).transform(same)],
  ["a transformed member", z.object({ a: z.preprocess(same, z.any()) })],
  ["mapped items", v.object({ a: v.pipe(v.array(v.string()), v.mapItems(same)) })],
  ["a lazy schema that looks at its input", v.lazy((input) => (input ? v.pipe(v.any(), v.transform(same)) : v.null()))],
  ["a piped object", type({ a: "string[]" }).pipe(same)],
])("everything below a transform is counted: %s", (_, schema) => {
  expect(() => decode({ a: [deep(300)] }, schema)).toThrow(refusal("body-too-deep"));
});

test.each([
  ["refine", z.string().refine(Boolean)],
  ["superRefine", z.string().superRefine(() => {})],
  ["custom", z.custom(Boolean)],
  ["stringFormat", z.stringFormat("json", Boolean)],
  ["Zod 3", z3.string().refine(Boolean)],
  ["Valibot", v.pipe(v.string(), v.check(Boolean))],
  ["ArkType", type("string.json")],
])("under a check, a string counts only where it would fill the memory by itself: %s", (_, schema) => {
  const run = (text) => runSchema(text, schema, undefined, { spareBytes: 100_000 });
  const list = (item) => `[${Array(1000).fill(item)}]`;
  const wrapped = Buffer.from(` ${list('{"34":"???>>>"}')}`)
    .toString("base64url")
    .replace(/.{75}/g, "$&\r\n");
  for (const text of [deep(300), list('{"a":1}')]) expect(run(text)).toBe(text);
  for (const text of [list('{"34":1}'), btoa(list('{"34":1}')), wrapped])
    expect(() => run(text)).toThrow(refusal("body-too-large"));
});

test.each([z.jwt(), z.string().jwt(), z40.jwt(), z3.string().jwt()])(
  "the header of a JWT counts, case %#",
  (schema) => {
    const token = (item) => `${btoa(`{"alg":"none","x":[${Array(1000).fill(item)}]}`).replaceAll("=", "")}.e30.x`;
    const run = (text) => runSchema(text, schema, undefined, { spareBytes: 100_000 });
    expect(run(token('{"a":1}'))).toBe(token('{"a":1}'));
    expect(() => run(token('{"34":1}'))).toThrow(refusal("body-too-large"));
  },
);

test("the strings of a body count together, however deep they lie and however they are escaped", () => {
  const schema = z.any().transform((value) => value);
  const tooMany = (value) => () => runWith(value, schema, { maxContainers: 5 });
  expect(tooMany({ a: "[[],[]]", b: [{ c: "[[],[]]" }] })).toThrow(refusal("body-too-large"));
  expect(tooMany('{"a":"[[],[],[],[]]"}')).toThrow(refusal("body-too-large"));
  expect(tooMany('{"a":"\\u005b[],[],[],[]]"}')).toThrow(refusal("body-too-large"));
  expect(tooMany({ a: '{"a":"[[],[],[]]"}' })()).toEqual({ a: '{"a":"[[],[],[]]"}' });
});

test.each([
  ["a log in colour", `[12:00] ${"\x1b[31mfailed\x1b[0m\n".repeat(20_000)}`],
  ["brackets that are never closed", "[".repeat(1000)],
  ["a template", "{{#each items}}{{".repeat(10_000)],
  ["a quotation", `"Well," she said. ${"[".repeat(100_000)}`],
])("text that only starts like JSON is no JSON: %s", (_, text) => {
  const schema = z.string().transform((each) => each.length);
  expect(decode(text, schema)).toBe(text.length);
});

test("nothing is counted for a schema that cannot parse, or for a value of the caller's own", () => {
  for (const schema of [z.string().min(1), v.pipe(v.string(), v.trim()), type("string > 0")])
    expect(decode(deep(300), schema)).toBe(deep(300));
  expect(validate(deep(300), zParsed)).toEqual(JSON.parse(deep(300)));
});

test("the issues of much JSON in a short body are cut off as those of any large value", () => {
  const schema = zParsed.pipe(z.array(z.string()));
  const run = (count) => () => decode(JSON.stringify(Array(count).fill(1)), schema);
  expect(run(1500)).toThrow(
    expect.objectContaining({ isTruncated: false, issues: expect.objectContaining({ length: 1500 }) }),
  );
  expect(run(5000)).toThrow(
    expect.objectContaining({ isTruncated: true, issues: expect.objectContaining({ length: 1000 }) }),
  );
});
