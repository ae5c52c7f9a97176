import { HeaderValue, Request, Response } from "hopwire";
import { TestClient } from "hopwire/app";
import { Body } from "hopwire/body";
import { fromFetchHandler, fromFetchHeaders, toFetchHandler, toFetchHeaders, toFetchRequest } from "hopwire/fetch";
import { reverseProxy } from "hopwire/proxy";
import { refused, same } from "./assert.mjs";
import { exampleApp, LONG_TEXT } from "./example-app.mjs";

export const handlerChecks = {
  async "an app routes, validates and describes itself"() {
    const client = new TestClient(exampleApp());
    same((await client.post("/items/7", { json: { name: "é" } })).json(), { id: 7, name: "é" });
    same((await client.post("/items/7", { json: {} })).status, 422);
    same("/items/{id}" in (await client.get("/openapi.json")).json().paths, true);
  },

  async "an app compresses"() {
    const { bytes } = await new TestClient(exampleApp()).get("/long", { headers: { "Accept-Encoding": "gzip" } });
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    same(await new globalThis.Response(stream).json(), LONG_TEXT);
  },

  async "a proxy forwards only end-to-end fields"() {
    const send = ({ target, headers }) => new Response({ body: `${target} ${headers.has("a")} ${headers.has("b")}` });
    const client = new TestClient(reverseProxy({ upstream: "http://upstream.test/base", send }));
    const response = await client.get("/x?y", { headers: { Connection: "a", A: "1", B: "2" } });
    same(response.text(), "http://upstream.test/base/x?y false true");
  },

  "Fetch's Headers keep bytes and cookies"() {
    const fields = { a: HeaderValue.fromLatin1("\x80\xe9\xff"), "set-cookie": ["a=1", "b=2"] };
    const headers = fromFetchHeaders(toFetchHeaders(fields));
    same([String(headers.get("a")), headers.getAll("set-cookie").map(String)], ["\x80\xe9\xff", ["a=1", "b=2"]]);
  },

  async "a body streams through Fetch's objects and back"() {
    const handler = fromFetchHandler(toFetchHandler(exampleApp().handle));
    const body = Body.from(new Blob(["there and back"]).stream());
    const response = await handler(new Request({ method: "POST", target: "http://app.test/echo", body }));
    same(await response.body.text(), "there and back");
  },

  "what Fetch would rewrite is refused": () =>
    refused(() => toFetchRequest(new Request({ target: "http://app.test/a/../b" })), "unrepresentable", undefined),
};
