// Swagger UI sends its requests through swagger-client, so what this sends is what the docs page sends.
import { App, TestClient } from "hopwire/app";
import { form, multipart } from "hopwire/body";
import { negotiateLocale } from "hopwire/schema";
import SwaggerClient from "swagger-client";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { startServer } from "../support/network.js";

const Row = z.object({ name: z.string(), tags: z.array(z.string()), size: z.object({ w: z.int() }).optional() });
const row = { name: "a b", tags: ["c,d", "e"], size: { w: 2 } };
const CASES = [
  ["a list of text", z.array(z.string()), ["a", "b c"]],
  ["a list of one", z.array(z.string()), ["a"]],
  ["a list of numbers", z.array(z.int()), [1, 2]],
  ["a nullable list", z.array(z.enum(["a", "b"])).nullable(), ["a", "b"]],
  ["an object", Row, row],
  ["a record", z.record(z.string(), z.int()), { a: 1, 7: 2 }],
  ["a list of objects", z.array(Row), [row, { name: "", tags: [] }]],
  [
    "a list of lists",
    z.array(z.array(z.int())),
    [
      [1, 2],
      [3, 4],
    ],
  ],
  ["a list with a percent sign", z.array(z.string()), ["50%", "a b"]],
  ["a number or a list", z.int().or(z.array(z.int())), [1, 2]],
  ["a list of text or objects", z.array(z.string().or(Row)), ["a", row]],
  ["an item with a comma", z.array(z.string()), ["a,b", "c"]],
  ["a list with blanks", z.array(z.string()), ["a", "", " b "]],
  ["a list of text that looks like JSON", z.array(z.string()), ["7", "true"]],
  ["a list where text will do", z.string().or(z.array(z.string())), ["a", "b"]],
  ["text where a list will do", z.string().or(z.array(z.string())), "a,b é"],
  ["an object where text will do", z.string().or(z.object({ a: z.string() })), { a: "x,y" }],
  ["text alone in a list of text or objects", z.array(z.string().or(Row)), ["a", "b"]],
  ["null beside a blank", z.object({ a: z.string().nullable(), b: z.string().nullable() }), { a: null, b: "" }],
  ["a record of anything", z.record(z.string(), z.any()), { a: { b: 1 }, c: [1] }],
  ["an empty object", z.object({ a: z.string().optional() }), {}],
  ["an empty record", z.record(z.string(), z.int()), {}],
  ["a choice with a space", z.enum(["a b", "c"]), "a b"],
  ["false", z.boolean(), false],
];
const BODIES = { "application/x-www-form-urlencoded": form, "multipart/form-data": multipart };

/** What a route gets for a value that swagger-client sends by the app's own document. */
async function arrival(place, member, value, schema = z.object({ v: member })) {
  const codec = BODIES[place]?.(schema);
  const key = codec ? "body" : place;
  let received;
  const options = { operationId: "run", [key]: codec ?? schema };
  const app = new App().post(place === "path" ? "/{v}/end" : "/", options, (context) => {
    received = context[key].v;
    return {};
  });
  const client = await SwaggerClient(`${(await startServer(app.handle)).url}/openapi.json`.replace(/\/+open/, "/open"));
  const input = codec ? { requestBody: { v: value }, requestContentType: place } : { parameters: { v: value } };
  await client.execute({ operationId: "run", ...input });
  return received;
}

describe.each(["path", "query", "headers", "cookies", ...Object.keys(BODIES)])("in %s", (place) => {
  test.each(CASES)("%s arrives", async (_, member, value) => {
    expect(await arrival(place, member, value)).toEqual(value);
  });

  test("a blank number is absent, and a path without it is another path", async () => {
    const arrived = await arrival(place, z.int().default(7), "").catch(({ status }) => status);
    expect(arrived).toBe(place === "path" ? 404 : 7);
  });
});

test("a list arrives in a form that is a record", async () => {
  const Lists = z.record(z.string(), z.array(z.string()));
  expect(await arrival("application/x-www-form-urlencoded", undefined, ["a,b", "c"], Lists)).toEqual(["a,b", "c"]);
});

test("a number that the client may have changed is refused where text is wanted", async () => {
  await expect(arrival("headers", z.array(z.string()), ["1.10"])).rejects.toMatchObject({ status: 422 });
});

test("the document offers no value that would be changed", async () => {
  const app = new App().post(
    "/",
    {
      query: z.object({ any: z.any(), either: z.string().or(z.array(z.string())) }),
      cookies: z.object({ text: z.string() }),
      body: multipart(z.record(z.string(), z.array(z.string()))),
    },
    () => ({}),
  );
  const { parameters, requestBody } = (await new TestClient(app).get("/openapi.json")).json().paths["/"].post;
  const [any, either, cookie] = parameters.map(({ schema }) => schema);
  expect([any.type, either.minItems]).toEqual(["string", 2]);
  expect(requestBody.content["multipart/form-data"].schema.allOf[0].additionalProperties.maxItems).toBe(1);
  const ascii = Array.from({ length: 95 }, (_, at) => String.fromCharCode(32 + at));
  const offered = [...ascii, "é"].filter((char) => new RegExp(cookie.pattern, "u").test(char)).join("");
  expect(offered).toHaveLength(88);
  expect(await arrival("cookies", z.string(), offered)).toBe(offered);
});

test.each([
  ['"a,b"', '"a,b"'],
  ["[draft]", "[draft]"],
  ['["a"]', ["a"]],
])("a header %s that may be text or a list is a list only where it is one in JSON", async (v, expected) => {
  const app = new App().get("/", { headers: z.object({ v: z.string().or(z.array(z.string())) }) }, (c) => c.headers);
  expect((await new TestClient(app).get("/", { headers: { v } })).json()).toEqual({ v: expected });
});

test("an object that was not sent is empty in a query, and missing in a header", async () => {
  const v = z.object({ v: z.record(z.string(), z.string()) });
  const { issues } = (await new TestClient(new App().get("/", { query: v, headers: v }, () => ({}))).get("/")).json();
  expect(issues.map(({ location }) => location)).toEqual(["header"]);
});

test("files arrive, and a blank is none", async () => {
  const files = [new File(["1"], "a.txt"), new File(["22"], "b.txt")];
  const arrived = await arrival("multipart/form-data", z.array(z.file()), files);
  expect(arrived.map(({ name, size }) => `${name} ${size}`)).toEqual(["a.txt 1", "b.txt 2"]);
  expect(await arrival("multipart/form-data", z.file().optional(), "")).toBeUndefined();
});

test("every input's issues are in the language that libraryOptions chooses", async () => {
  const n = z.object({ n: z.int() });
  const app = new App({ libraryOptions: ({ headers }) => negotiateLocale(headers, ["en", "de"]) });
  app.post("/{n}", { path: n, query: n, headers: n, cookies: n, body: form(n) }, () => ({}));
  const { url } = await startServer(app.handle);
  const init = { method: "POST", headers: { "Accept-Language": "de" }, body: new URLSearchParams("n=x") };
  const { issues } = await (await fetch(new URL("/x", url), init)).json();
  expect(issues.map(({ message }) => message.split(":")[0])).toEqual(Array(5).fill("Ungültige Eingabe"));
});
