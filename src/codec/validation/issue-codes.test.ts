import { type } from "arktype";
import * as v from "valibot";
import { expect, test } from "vitest";
import { z } from "zod";
import { App, TestClient } from "../../app/index.js";
import { json, ndjson, problem, ValidationError } from "../../body/index.js";

const other = (issue) => ({ "~standard": { version: 1, vendor: "other", validate: () => ({ issues: [issue] }) } });
const encode = (text) => new TextEncoder().encode(text);
const failureOf = async (work) => {
  try {
    await work();
  } catch (error) {
    return error;
  }
};

test.each([
  [z.object({ a: z.number().min(5) }), "too_small"],
  [v.object({ a: v.pipe(v.number(), v.minValue(5)) }), "min_value"],
  [type({ a: "number >= 5" }), "min"],
  [other({ path: ["a"], message: "No", code: "own" }), "own"],
])("schema %# gives the code, in a problem and through NDJSON", async (schema, code) => {
  const error = await failureOf(() => json(schema).decode(encode('{"a":1}')));
  expect(JSON.parse(new TextDecoder().decode(problem(error).body)).issues).toMatchObject([{ path: "a", code }]);
  const late = await failureOf(() => ndjson(schema).decode(encode('{"a":1}')).next());
  expect(late.issues).toMatchObject([{ path: "[0].a", code }]);
});

test("a user's code survives merging", () => {
  const { issues } = new ValidationError([{ message: "a", code: "taken" }, { message: "b" }]);
  expect(new ValidationError(issues).issues.map(({ code }) => code)).toEqual(["taken", "invalid"]);
});

test.each([
  [v.object({ a: v.string() }), "string"],
  [other({ path: ["a"], message: "No", code: 7 }), "invalid"],
])("derived code %# can be read and an app sends it, but the issue's own JSON lacks it", async (schema, code) => {
  const [issue] = (await failureOf(() => json(schema).decode(encode('{"a":1}')))).issues;
  expect([issue.code, Object.keys(issue)]).toEqual([code, ["path", "message"]]);
  const client = new TestClient(new App().post("/", { body: json(schema) }, () => ({})));
  expect((await client.post("/", { json: { a: 1 } })).json().issues).toMatchObject([{ code }]);
});
