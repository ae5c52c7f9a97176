// An answer that comes before the request is complete loses neither of them.
import http from "node:http";
import https from "node:https";
import { createServer } from "node:net";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Request, Response } from "hopwire";
import { Body } from "hopwire/body";
import { describe, expect, test } from "vitest";
import { bytes } from "../support/bytes.js";
import {
  dial,
  endless,
  holdClock,
  listen,
  plateau,
  startClient,
  startProxy,
  startScripted,
  startServer,
  until,
} from "../support/network.js";
import { credentials } from "../support/tls.js";

const LARGE = new Uint8Array(8 * 2 ** 20);
const put = (target, body) => new Request({ method: "PUT", target, body });

async function* slowly(count, pause, size = 1000, advance = () => {}) {
  for (let sent = 0; sent < count; sent++) {
    yield new Uint8Array(size);
    await sleep(pause);
    advance(pause);
  }
}

/** A server that calls `answer` at the head of each request, and counts what it then reads. */
async function startEager(answer) {
  const counts = [];
  const server = http.createServer((request, response) => {
    let count = 0;
    request.on("data", (data) => (count += data.length)).on("end", () => counts.push(count));
    answer(response, request);
  });
  return Object.assign(await listen(server), { counts });
}

describe.each(["directly", "through a proxy"])("%s", (way) => {
  const reach = async ({ url }, options) => (way === "directly" ? url : (await startProxy(url, options)).url);

  test.each([
    [202, "queued"],
    [202, ""],
    [204, ""],
  ])("an early %i with %j does not end the upload", async (status, text) => {
    const upstream = await startEager((response) => Object.assign(response, { statusCode: status }).end(text));
    const [client, url] = [startClient(), await reach(upstream)];
    for (const body of [LARGE, slowly(5, 5)]) expect(await (await client.send(put(url, body))).body.text()).toBe(text);
    await until(() => upstream.counts.length === 2);
    expect([upstream.counts, upstream.accepted]).toEqual([[LARGE.length, 5000], 1]);
  });

  test("the upload's progress keeps the wait for a response's body from timing out", async () => {
    const upstream = await startEager((response, request) => {
      response.flushHeaders();
      request.on("end", () => response.end("done"));
    });
    const options = { bodyTimeout: 400 };
    const body = slowly(25, 40, 1000, holdClock());
    const response = await startClient(options).send(put(await reach(upstream, { client: options }), body));
    expect(await response.body.text()).toBe("done");
  });

  test.each(["http", "https"])("a refusal over %s is read, though the server closes at once", async (scheme) => {
    const refuse = (_, response) => response.writeHead(413, { Connection: "close" }).end("Too large.");
    const upstream = await listen(
      scheme === "http" ? http.createServer(refuse) : https.createServer(credentials, refuse),
      scheme,
    );
    const options = { tls: { ca: credentials.cert } };
    const [client, url] = [startClient(options), await reach(upstream, { client: options })];
    for (let round = 0; round < 20; round++) {
      const { status, body } = await client.send(put(url, LARGE));
      expect([status.code, await body.text()]).toEqual([413, "Too large."]);
    }
  });
});

test("an upload that fails or stalls after an early success fails the response's body", async () => {
  const { url } = await startEager((response) => response.end("ok"));
  async function* broken(stalls) {
    yield* slowly(2, 30);
    await (stalls ? new Promise(() => {}) : Promise.reject(new Error("disk")));
  }
  const client = startClient({ bodyTimeout: 200 });
  await expect((await client.send(put(url, broken(false)))).body.text()).rejects.toThrow("disk");
  await expect((await client.send(put(url, broken(true)))).body.text()).rejects.toMatchObject({ code: "timeout" });
});

test("an answer stands where the server then closes without reading", async () => {
  const { url } = await startScripted((socket) => {
    socket.pause().write("HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok");
    setTimeout(() => socket.destroy(), 50);
  });
  expect(await (await startClient().send(put(url, LARGE))).body.text()).toBe("ok");
});

test.each([
  ["in one write", () => new Uint8Array(100_000), 100_000],
  ["in slices", () => new Uint8Array(300_000), 300_000],
  ["in small chunks", () => Body.from(slowly(5, 0), { length: 5000 }), 5000],
])("an early success ends only once an upload %s has left the socket", async (_, body, size) => {
  let taken = "";
  const link = new Duplex({
    read() {},
    write(chunk, _encoding, done) {
      if (taken === "") this.push("HTTP/1.1 202 OK\r\nContent-Length: 2\r\n\r\nok");
      taken += chunk.toString("latin1");
      setTimeout(done, 20);
    },
  });
  const response = await startClient({ connect: () => link }).send(put("http://a/", body()));
  expect([await response.body.text(), link.writableLength]).toEqual(["ok", 0]);
  expect(taken.split("\r\n\r\n")[1].length).toBe(size);
});

test("a refusal that runs to the close ends, though the server takes no more of the upload", async () => {
  const upstream = await listen(createServer({ pauseOnConnect: true }));
  const source = endless();
  const sending = startClient().send(put(upstream.url, source.stream));
  await plateau(() => source.taken);
  for (const socket of upstream.sockets) socket.end("HTTP/1.0 413 Too Large\r\n\r\nno");
  expect(await (await sending).body.text()).toBe("no");
});

test("a large answer that had all arrived before a reset can be read", async () => {
  const link = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
  const sending = startClient({ connect: () => link }).send(put("http://a/", "a"));
  link.push(`HTTP/1.1 413 No\r\nContent-Length: 70002\r\n\r\n${"x".repeat(70_000)}`);
  const { body } = await sending;
  for (const last of "yz") link.push(last);
  await new Promise((resolve) => link.destroy(new Error("reset")).on("close", resolve));
  expect((await body.text()).slice(69_999)).toBe("xyz");
});

describe("a body that serve leaves unread", () => {
  const HEAD = "PUT / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n";
  const chunk = (size) => `${size.toString(16)}\r\n${"x".repeat(size)}\r\n`;
  const NEXT = "GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";
  const answers = (text) => text.match(/HTTP\/1.1 \d+|Connection: close/g);

  test.each([
    [9, ["HTTP/1.1 401", "HTTP/1.1 401", "Connection: close"]],
    [512 * 1024, ["HTTP/1.1 401", "Connection: close"]],
  ])("of %i bytes in chunks is drained, or the response says close", async (size, expected) => {
    const server = await startServer(() => new Response({ status: 401 }));
    expect(answers(await dial(server, `${HEAD}${chunk(size)}0\r\n\r\n${NEXT}`).closed)).toEqual(expected);
  });

  test("is drained however large, once the response has promised that", async () => {
    async function* firstChunk(body) {
      for await (const _ of body) break;
      yield bytes("done");
    }
    async function* reading(body) {
      const chunks = body[Symbol.asyncIterator]();
      await chunks.next();
      yield bytes("a");
      await sleep(10);
      yield* firstChunk({ [Symbol.asyncIterator]: () => chunks });
    }
    const server = await startServer(({ body }) => new Response({ body: reading(body) }));
    const received = await dial(server, `${HEAD}${chunk(2 ** 21)}0\r\n\r\n${NEXT}`).closed;
    expect(answers(received)).toEqual(["HTTP/1.1 200", "HTTP/1.1 200", "Connection: close"]);
  });
});

test.each([
  [408, 10],
  [200, 1000],
])("with minBodyRate, the answer is %i for pieces of %i bytes", async (status, size) => {
  const collect = async ({ body }) => new Response({ body: String((await body.bytes()).length) });
  const server = await startServer(collect, { minBodyRate: 2000, bodyTimeout: 500 });
  const response = await startClient().send(put(server.url, slowly(30, 40, size, holdClock())));
  expect([response.status.code, await response.body.text()]).toEqual([
    status,
    expect.stringMatching(status === 408 ? "minBodyRate" : "30000"),
  ]);
});

test("a body that no connection was found for can be sent elsewhere", async () => {
  const dead = await startServer(() => new Response());
  await dead.close();
  const live = await startServer(({ body }) => new Response({ body }));
  const client = startClient();
  for (const body of [Body.from("abc"), new Blob(["abc"]).stream(), Body.from(new Blob(["abc"]).stream())]) {
    const request = put("/", body);
    await expect(client.send(request, { origin: dead.url })).rejects.toMatchObject({ code: "connection-failed" });
    expect(await (await client.send(request, { origin: live.url })).body.text()).toBe("abc");
  }
});

test.each([
  ["has ended", (response) => response.writeHead(202).end("ok")],
  ["goes on", (response) => response.writeHead(202).write("ok")],
])("cancelling the body of an early success that %s lets the upload finish", async (_, answer) => {
  const upstream = await startEager(answer);
  await (await startClient().send(put(upstream.url, LARGE))).body.cancel();
  await until(() => upstream.counts.length === 1);
  expect(upstream.counts).toEqual([LARGE.length]);
});

test("cancelling an endless answer stops an endless upload", async () => {
  let isStopped = false;
  const upstream = await startEager((response) => response.write("ok"));
  const source = async function* () {
    try {
      yield* slowly(Number.POSITIVE_INFINITY, 5);
    } finally {
      isStopped = true;
    }
  };
  await (await startClient().send(put(upstream.url, source()))).body.cancel();
  await until(() => isStopped);
  expect(upstream.counts).toEqual([]);
});

test("an upload that waits for the end of the answer gets it, and is then finished", async () => {
  const upstream = await startEager((response) => response.end("done"));
  let finish;
  const source = async function* () {
    yield bytes("a");
    await new Promise((resolve) => (finish = resolve));
    yield bytes("b");
  };
  expect(await (await startClient().send(put(upstream.url, source()))).body.text()).toBe("done");
  finish();
  await until(() => upstream.counts.length === 1);
  expect(upstream.counts).toEqual([2]);
});

test.each([200_000, 2_000_000])("%i unread bytes before a close keep no place in the pool", async (size) => {
  const upstream = await listen(
    http.createServer((_, response) => response.writeHead(200, { Connection: "close" }).end("a".repeat(size))),
  );
  const client = startClient({ maxConnections: 1 });
  const get = () => client.send(new Request({ target: upstream.url }));
  const responses = [await get(), await get()];
  for (const { body } of responses) expect((await body.bytes()).length).toBe(size);
});

test("requests that wait for the pool do not make it read an unread body without end", async () => {
  const source = endless();
  const upstream = await startServer(() => new Response({ body: source.stream }));
  const client = startClient({ maxConnections: 1 });
  const get = () => client.send(new Request({ target: upstream.url }));
  await get();
  get().catch(() => {});
  const taken = await plateau(() => source.taken);
  for (let count = 0; count < 100; count++) {
    get().catch(() => {});
    await sleep(1);
  }
  expect((await plateau(() => source.taken)) - taken).toBeLessThan(4 * 2 ** 20);
});
