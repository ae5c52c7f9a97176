// The streaming codecs in an app's routes, over loopback.
import { createHash } from "node:crypto";
import { EventEmitter, on } from "node:events";
import { Request } from "hopwire";
import { App } from "hopwire/app";
import { decodeBody, encodeBody, eventStream, json, multipartStream } from "hopwire/body";
import { Client, serve } from "hopwire/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";

const counts = eventStream(json(z.object({ n: z.int() })));

async function start(app) {
  const server = await serve(app.handle, { port: 0, host: "127.0.0.1" });
  const client = new Client();
  onTestFinished(async () => {
    await client.close();
    await server.close();
  });
  const target = `http://127.0.0.1:${server.port}/`;
  const post = async (body, codec) =>
    client.send(await encodeBody(new Request({ method: "POST", target, body }), codec));
  return { target, post, get: () => client.send(new Request({ target })) };
}

const uploads = new App().post("/", { body: multipartStream() }, async ({ body }) => {
  const sums = {};
  for await (const part of body) {
    if (part.filename === undefined) continue;
    const hash = createHash("sha1");
    for await (const chunk of part.body) hash.update(chunk);
    sums[part.filename] = hash.digest("hex");
  }
  return sums;
});

test("an upload larger than any buffered limit arrives, from our client and from fetch", async () => {
  const { target, post } = await start(uploads);
  const content = Buffer.alloc(12 << 20, "\r\n--hopwire");
  const expected = { "é.bin": createHash("sha1").update(content).digest("hex") };
  const parts = [
    { name: "skipped", body: "text" },
    { name: "f", body: new File([content], "é.bin") },
  ];
  expect(JSON.parse(await (await post(parts, multipartStream())).body.text())).toEqual(expected);
  const form = new FormData();
  for (const { name, body } of parts) form.append(name, body);
  expect(await (await fetch(target, { method: "POST", body: form })).json()).toEqual(expected);
});

test("an upload without its last boundary gets a 400", async () => {
  const { target } = await start(uploads);
  const headers = { "Content-Type": "multipart/form-data; boundary=b" };
  const body = "--b\r\nContent-Disposition: form-data; name=f; filename=a\r\n\r\ncut";
  const response = await fetch(target, { method: "POST", headers, body });
  expect([response.status, (await response.json()).code]).toEqual([400, "malformed-body"]);
});

test("a route reads events, and a bad one gets a 422", async () => {
  const app = new App().post("/", { body: counts }, async ({ body }) => {
    let sum = 0;
    for await (const { data } of body) sum += data.n;
    return sum;
  });
  const { post } = await start(app);
  expect(await (await post([{ data: { n: 1 } }, { data: { n: 2 } }], counts)).body.text()).toBe("3");
  const refused = await post([{ data: '{"n":"x"}' }], eventStream());
  expect([refused.status.code, JSON.parse(await refused.body.text()).issues[0].path]).toEqual([422, "n"]);
});

test("each event is sent as it comes, and a client that leaves ends the subscription", async () => {
  const news = new EventEmitter();
  const app = new App().get("/", { response: counts }, () => {
    const emitted = on(news, "count");
    const next = async () => ({ value: { data: { n: (await emitted.next()).value?.[0] } } });
    return { [Symbol.asyncIterator]: () => ({ next, return: () => emitted.return() }) };
  });
  // The head comes before any event does.
  const response = await (await start(app)).get();
  news.emit("count", 1);
  for await (const { data } of (await decodeBody(response, counts)).body) {
    if (data.n === 3) break;
    news.emit("count", data.n + 1);
  }
  await vi.waitFor(() => expect(news.listenerCount("count")).toBe(0), 10_000);
});
