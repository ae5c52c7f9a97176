// Swagger UI sends its requests through swagger-client, so what this sends is what the docs page sends.
import { App } from "hopwire/app";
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
  ["false", z.boolean(), false],
];
const BODIES = { "application/x-www-form-urlencoded": form, "multipart/form-data": multipart };

/** What a route gets for a value that swagger-client sends by the app's own document. */
async function arrival(place, member, value) {
  const schema = z.object({ v: member });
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

  test.skipIf(place === "path")("a blank number is absent", async () => {
    expect(await arrival(place, z.int().default(7), "")).toBe(7);
  });

  test.skipIf(place === "headers" || place === "cookies")("an item keeps its comma", async () => {
    expect(await arrival(place, z.array(z.string()), ["a,b", "c"])).toEqual(["a,b", "c"]);
  });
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
