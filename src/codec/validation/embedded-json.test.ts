import { type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { json } from "../formats/json.js";
import { validate } from "./validation.js";

const decode = (value, schema, options?) => json(schema, options).decode(Buffer.from(JSON.stringify(value)));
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
  expect(decode("[[],[]]", schema, { maxContainers: 3 })).toEqual([[], []]);
  expect(() => decode("[[],[],[]]", schema, { maxContainers: 3 })).toThrow(refusal("body-too-large"));
});

test("the strings of a body count together, however deep they lie and however they are escaped", () => {
  const schema = z.any().transform((value) => value);
  const tooMany = (value) => () => decode(value, schema, { maxContainers: 5 });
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
