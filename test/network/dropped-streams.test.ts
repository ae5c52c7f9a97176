/** A stream that is given to hopwire and never sent must be closed, and its failure must not end the process. */
import { EventEmitter } from "node:events";
import { Readable } from "node:stream";
import { describe, expect, test, vi } from "vitest";
import { App, gzip, TestClient } from "../../src/app/index.js";
import { Body, encodeBody, eventStream, json, multipartStream, ndjson, text } from "../../src/body/index.js";
import { Request, Response } from "../../src/index.js";
import { Client, serve } from "../../src/node/index.js";

const turn = () => new Promise((resolve) => setTimeout(resolve, 0));
const quiet = () => new App({ onError: () => {} });
const part = (body, name = "file") => ({ name, filename: "a.txt", body });

const STREAMS = {
  "stays open": () => new Readable({ read() {} }),
  "fails to open": () => new Readable({ construct: (done) => process.nextTick(done, new Error("ENOENT")), read() {} }),
};

describe.each(Object.entries(STREAMS))("a stream that %s", (_, open) => {
  async function expectClosed(stream) {
    await vi.waitFor(() => expect(stream.closed).toBe(true));
    await turn();
  }

  test.each([
    ["Accept allows no codec", "get", { response: [ndjson(), eventStream()] }, (stream) => stream, 406],
    ["Accept allows no codec of parts", "get", { response: [multipartStream(), json()] }, (each) => [part(each)], 406],
    ["the codec refuses it", "get", { response: text() }, (stream) => stream, 500],
    ["the status has no content", "get", { status: 204 }, (stream) => stream, 500],
    ["the request is HEAD", "head", { response: ndjson() }, (stream) => stream, 200],
    ["it is a part of an answer to HEAD", "head", { response: multipartStream() }, (each) => [part(each)], 200],
  ])("is closed where %s", async (_, method, options, resultOf, status) => {
    let stream;
    const app = quiet().get("/", options, () => {
      stream = open();
      return resultOf(stream);
    });
    const response = await new TestClient(app)[method]("/", { headers: { Accept: "image/png" } });
    expect(response.status).toBe(status);
    await expectClosed(stream);
  });

  test.each([[[]], [[gzip()]]])("is closed where a middleware throws after next, case %#", async (inner) => {
    let stream;
    const failing = (next) => async (request) => {
      await next(request);
      throw new Error("late");
    };
    const app = quiet()
      .use(failing, ...inner)
      .get("/", () => {
        stream = open();
        return new Response({ headers: { "Content-Type": "text/plain" }, body: stream });
      });
    const response = await new TestClient(app).get("/", { headers: { "Accept-Encoding": "gzip" } });
    expect(response.status).toBe(500);
    await expectClosed(stream);
  });

  test.each([
    ["an earlier part fails", (stream) => [part(STREAMS["fails to open"]()), part(stream)]],
    ["its own name is refused", (stream) => [part(stream, 1)].values()],
  ])("is closed where %s", async (_, partsOf) => {
    const stream = open().on("error", () => {});
    const { body } = await encodeBody(new Response({ body: partsOf(stream) }), multipartStream());
    await expect(body.bytes()).rejects.toThrow();
    await expectClosed(stream);
  });

  test("is closed where the body is cancelled before its part", async () => {
    const stream = open();
    const { content } = multipartStream().encode([part("first"), part(stream)]);
    await turn();
    await content.cancel();
    await expectClosed(stream);
  });
});

test("an iterable that serves many readers is not destroyed, and gains no listener", async () => {
  const hub = Object.assign(new EventEmitter(), { destroy: vi.fn(), async *[Symbol.asyncIterator]() {} });
  await ndjson().encode(hub).content.cancel();
  await Body.from(hub).cancel();
  expect([hub.destroy.mock.calls, hub.listenerCount("error")]).toEqual([[], 0]);
});

test("a stream stays open where only a later call of next fails", async () => {
  const stream = STREAMS["stays open"]();
  const twice = (next) => async (request) => {
    await next(request);
    return next(request.with({ target: "/broken" }));
  };
  const app = quiet()
    .use(twice)
    .get("/", () => new Response({ body: stream }))
    .get("/broken", () => Promise.reject(new Error("broken")));
  expect((await new TestClient(app).get("/")).status).toBe(500);
  await app.stop();
  expect(stream.destroyed).toBe(false);
});

test("an upload that fails without a reason fails its request", async () => {
  const server = await serve(async (request) => new Response({ body: await request.body.text() }), { port: 0 });
  const client = new Client();
  const body = new ReadableStream({
    start: (controller) => controller.enqueue("a"),
    pull: (controller) => turn().then(() => controller.error()),
  });
  const sent = client.send(new Request({ method: "POST", target: server.url, body }));
  await expect(sent).rejects.toMatchObject({ code: "invalid-output" });
  await Promise.all([client.close(), server.close()]);
});
