// Uses a little of every entry point. It gives plain text, so that the result can leave the realm that it ran in.
import { HeaderMap, Request, Response, Uri } from "hopwire";
import { App, gzip, rateLimit, TestClient } from "hopwire/app";
import { Body, decodeBody, eventStream, form, json, text } from "hopwire/body";
import * as fetchAdapter from "hopwire/fetch";
import { ContentType, readHeader } from "hopwire/headers";
import { encodeRequest, parseRequest } from "hopwire/http1";
import { Client, serve } from "hopwire/node";
import { reverseProxy } from "hopwire/proxy";
import { u8 } from "hopwire/schema";
import * as testing from "hopwire/testing";
import { z } from "zod";

export const EXPECTED = JSON.stringify([
  ...["function", "object", "é", "é"],
  ...["/a", "text/html", "/%C3%A9", "€", ["é"], "blob", 2, { n: 7 }, "gzip"],
]);

/** The window's timers are not Node's: they have no `unref`, and `setImmediate` is missing. */
async function echoThroughProxy(http2) {
  const client = new Client({ http2 });
  const origin = await serve(({ body }) => new Response({ body }), { http2 });
  const send = (request) => client.send(request);
  const proxy = await serve(reverseProxy({ upstream: [origin.url, origin.url], send }), { http2 });
  async function* body() {
    yield "é";
  }
  try {
    return await (await send(new Request({ method: "POST", target: proxy.url, body: body() }))).body.text();
  } finally {
    await Promise.all([client.close(), proxy.close(), origin.close()]);
  }
}

export async function tour() {
  const post = (type, body) => new Request({ method: "POST", target: "/", headers: { "Content-Type": type }, body });
  const Item = z.object({ n: u8() });
  const app = new App()
    .use(gzip())
    .use(rateLimit({ limit: 9, windowMs: 60_000, key: () => "k".repeat(200) }))
    .post("/", { body: form(Item), response: json(Item) }, ({ body }) => body)
    .get("/", () => new Response({ headers: { "Content-Type": "text/plain" }, body: "a".repeat(5000) }));
  const client = new TestClient(app);
  const events = [];
  for await (const { data } of (await decodeBody(post("text/event-stream", "data: é\n\n"), eventStream())).body)
    events.push(data);
  return JSON.stringify([
    ...[
      typeof fetchAdapter.toFetchHandler,
      typeof testing,
      await echoThroughProxy(false),
      await echoThroughProxy(true),
    ],
    String(parseRequest(encodeRequest(new Request({ target: "/a", headers: { Host: "a" } }))).target),
    readHeader(new HeaderMap({ "Content-Type": "text/html" }), ContentType).essence,
    Uri.from(new URL("http://a/é")).path,
    (await decodeBody(post("text/plain; charset=windows-1252", new Uint8Array([0x80])), text())).body,
    events,
    await Body.from(new Blob(["blob"])).text(),
    (await Body.from("é").stream().getReader().read()).value.length,
    (await client.post("/", { form: { n: 7 } })).json(),
    String((await client.get("/", { headers: { "Accept-Encoding": "gzip" } })).headers.get("content-encoding")),
  ]);
}
