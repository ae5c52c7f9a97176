import { once } from "node:events";
import http from "node:http";
import { afterEach, describe, expect, test, vi } from "vitest";
import { startServer } from "../../../test/support/network.js";
import { startOn, transportNames } from "../../../test/support/transports.js";
import { Body } from "../../body/index.js";
import { HeaderMap, HttpError, Request, Response } from "../../index.js";
import { Client } from "../../node/index.js";
import { reverseProxy } from "../../proxy/index.js";
import { App, accessLog, gzip, TestClient } from "../index.js";

const pause = () => new Promise((resolve) => setTimeout(resolve, 20));
const fail = (error) => {
  throw error;
};
const get = (target) => new Request({ method: "GET", target, body: Body.from() });

async function* text(...steps) {
  for (const step of steps) yield typeof step === "function" ? ((await step()) ?? "") : step;
}

function recorder() {
  const entries = [];
  const only = async () => {
    await vi.waitFor(() => expect(entries).not.toEqual([]), { timeout: 10_000, interval: 5 });
    await pause();
    expect(entries).toHaveLength(1);
    return entries[0];
  };
  return { log: accessLog((entry) => entries.push(entry)), entries, only };
}

afterEach(() => vi.restoreAllMocks());

describe.each(transportNames)("under %s", (name) => {
  test.each([
    ["a string", "GET", () => ({ body: "hé" }), [200, 3, true]],
    ["a whole Body", "GET", () => ({ body: Body.from("abc") }), [200, 3, true]],
    ["a long string", "GET", () => ({ body: "a".repeat(200_000) }), [200, 200_000, true]],
    ["a Blob", "GET", () => ({ body: new Blob(["abc"]) }), [200, 3, true]],
    ["a stream", "GET", () => ({ body: text("ab", pause, "c") }), [200, 3, true]],
    ["HEAD", "HEAD", () => ({ body: "abc" }), [200, 0, true]],
    ["HEAD of a stream", "HEAD", () => ({ body: new Blob(["abc"]) }), [200, 0, true]],
    ["204", "GET", () => ({ status: 204 }), [204, 0, true]],
    ["304 with a stream", "GET", () => ({ status: 304, body: text("a") }), [304, 0, true]],
    ["204 with content", "GET", () => ({ status: 204, body: "a" }), [500, 22, false]],
    ["a handler that throws", "GET", () => fail(new Error("no")), [500, 22, true]],
    ["a handler that refuses", "GET", () => fail(new HttpError("No", { status: 403 })), [403, 3, true]],
    ["a body that fails at once", "GET", () => ({ body: text(() => fail(new Error("no"))) }), [500, 22, false]],
    [
      "a body that fails later",
      "GET",
      () => ({ body: text("ab", pause, () => fail(new Error("no"))) }),
      [200, 2, false],
    ],
  ])("%s is logged, and is sent as without the log", async (_, method, init, [status, bytesSent, completed]) => {
    const { log, only } = recorder();
    const handler = async () => new Response(init());
    const call = async (each) => {
      const seen = await (await startOn(name, each)).call({ method, path: "/a%20b?token=secret" });
      return [seen.status, seen.text, seen.isCut, seen.headers?.["content-length"]];
    };
    expect(await call(log(handler))).toEqual(await call(handler));
    expect(await only()).toEqual({
      method,
      path: "/a%20b",
      status,
      bytesSent,
      completed,
      durationMs: expect.any(Number),
    });
  });
});

test("trailers that are set late still go out", async () => {
  const trailers = new HeaderMap();
  const body = text("a", pause, () => void trailers.set("Sum", "1"));
  const { call } = await startOn(
    "serve",
    recorder().log(() => new Response({ body, trailers })),
  );
  expect((await call()).trailers).toEqual({ sum: "1" });
});

describe.each(["serve", "node:http"])("a client that leaves %s", (name) => {
  async function* endless() {
    for (;;) yield new Uint8Array(65_536);
  }

  test.each([endless, () => new Uint8Array(64 << 20)])("in the middle of body %#", async (body) => {
    const { log, only } = recorder();
    const { port } = await startOn(
      name,
      log(() => new Response({ body: body() })),
    );
    const [response] = await once(http.get({ host: "127.0.0.1", port }), "response");
    await pause();
    response.destroy();
    const entry = await only();
    expect(entry).toMatchObject({ status: 200, completed: false });
    expect(entry.bytesSent).toBeLessThan(32 << 20);
  });

  test("before there is a response", async () => {
    const { log, only } = recorder();
    const { port } = await startOn(
      name,
      log(() => new Promise(() => request.socket.resetAndDestroy())),
    );
    const request = http.get({ host: "127.0.0.1", port }).on("error", () => {});
    expect(await only()).toMatchObject({ status: undefined, bytesSent: 0, completed: false });
  });
});

test("an upgrade through a proxy is logged", async () => {
  const headers = { Connection: "Upgrade", Upgrade: "websocket" };
  const upstream = await startServer(() => new Response({ status: 101, headers }));
  const client = new Client();
  const { log, only } = recorder();
  const { port } = await startServer(log(reverseProxy({ upstream: upstream.url, send: (each) => client.send(each) })));
  const [, socket] = await once(http.get({ host: "127.0.0.1", port, headers }), "upgrade");
  expect(await only()).toMatchObject({ status: 101, bytesSent: 0, completed: true });
  socket.destroy();
  await client.close();
});

test("a 101 is logged though the handler has removed the offer from its request", async () => {
  const headers = { Connection: "Upgrade", Upgrade: "websocket" };
  const { log, only } = recorder();
  const upgrade = (request) => {
    request.headers.delete("upgrade");
    return new Response({ status: 101, headers });
  };
  const { port } = await startServer(log(upgrade));
  const [, socket] = await once(http.get({ host: "127.0.0.1", port, headers }), "upgrade");
  expect(await only()).toMatchObject({ status: 101, completed: true });
  socket.destroy();
});

test("in an app it sees 404s, compressed bytes and the whole path of a mount", async () => {
  const { log, entries } = recorder();
  const inner = new App().use(log, gzip()).get("/long", () => "a".repeat(5000));
  const client = new TestClient(new App().mount("/v1", inner));
  await client.get("/v1/none");
  await client.get("/v1/long", { headers: { "Accept-Encoding": "gzip" } });
  expect(entries).toMatchObject([
    { path: "/v1/none", status: 404, completed: true },
    { path: "/v1/long", status: 200, completed: true },
  ]);
  expect(entries[1].bytesSent).toBeLessThan(100);
});

test("with no server, it reports a body that was read, cancelled or failed, and a throw", async () => {
  for (const [body, use, expected] of [
    [text("ab"), (each) => each.text(), { bytesSent: 2, completed: true }],
    [text("ab"), (each) => each.cancel(), { bytesSent: 0, completed: false }],
    [text("a", () => fail(new Error("no"))), (each) => each.text().catch(() => {}), { bytesSent: 1, completed: false }],
  ]) {
    const { log, only } = recorder();
    await use(Body.from(log(() => new Response({ body }))(get("http://user:secret@a/b?c")).body));
    expect(await only()).toMatchObject({ path: "/b", status: 200, ...expected });
  }
  const { log, only } = recorder();
  expect(() => log(() => fail(new Error("no")))(get("/"))).toThrow("no");
  expect(await only()).toMatchObject({ status: undefined, completed: false });
});

test("the default writer prints one line", async () => {
  const print = vi.spyOn(console, "log").mockImplementation(() => {});
  await new TestClient(new App().use(accessLog()).get("/{any}", () => 1)).get("/%0a%1b%25s?secret");
  expect(print.mock.calls).toEqual([[expect.stringMatching(/^\S+Z GET \/%0a%1b%25s 200 1 B [\d.]+ ms$/)]]);
});

test.each([fail, async (error) => fail(error)])("writer %# fails, and the exchange does not", async (write) => {
  const complain = vi.spyOn(console, "error").mockImplementation(() => {});
  const response = await new TestClient(new App().use(accessLog(write)).get("/", () => 1)).get("/");
  expect([response.status, complain.mock.calls.length]).toEqual([200, 1]);
});
