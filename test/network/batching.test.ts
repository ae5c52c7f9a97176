// Work for several connections is grouped within a turn of the event loop. A handler must not be able to tell.
import { AsyncLocalStorage } from "node:async_hooks";
import { randomBytes } from "node:crypto";
import { createServer as createHttpServer } from "node:http";
import { createServer } from "node:net";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { Request, Response } from "hopwire";
import { SEND_INTERIM } from "hopwire/body";
import { TUNNEL } from "hopwire/node";
import { expect, test, vi } from "vitest";
import { dial, listen, startClient, startScripted, startServer, until } from "../support/network.js";

const GET = "GET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n";
const NO_CONTENT = "HTTP/1.1 204 OK\r\n\r\n";

test("an array is sent as it was when it was handed over", async () => {
  async function* letters() {
    const reused = Buffer.alloc(5000);
    for (const letter of "abc") yield reused.fill(letter);
  }
  const server = await startServer(() => new Response({ body: letters() }));
  expect((await (await fetch(server.url)).text()).replace(/(.)\1+/g, "$1")).toBe("abc");
});

test("a 1xx leaves before the handler goes on", async () => {
  let socket;
  const listener = createServer((accepted) => {
    socket = accepted;
  });
  await listen(listener);
  const server = await startServer(
    ({ extensions }) => {
      extensions.get(SEND_INTERIM)(new Response({ status: 103 }));
      return new Response({ body: `held ${socket.writableLength}` });
    },
    { listener },
  );
  expect(await dial(server, GET).closed).toMatch(/held 0$/);
});

test("one connection's AsyncLocalStorage does not reach another's handler", async () => {
  const storage = new AsyncLocalStorage();
  let waiting;
  const upstream = await startScripted((socket) => {
    waiting = socket;
  });
  const peer = dial(await startServer(() => new Response({ body: `store ${storage.getStore()}` })));
  const answer = storage.run("alice", () => startClient().send(new Request({ target: upstream.url })));
  await until(() => waiting);
  waiting.write(NO_CONTENT);
  peer.write(GET);
  await answer;
  expect(await peer.closed).toMatch(/store undefined$/);
});

test("a handler that lives long does not keep its finished calls", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const upstream = await startScripted((socket) => socket.write(NO_CONTENT));
  const client = startClient();
  const server = await startServer(async (request) => {
    const bodies = [];
    for (let count = 0; count < 20; count++) {
      const body = new Uint8Array(1);
      bodies.push(new WeakRef(body));
      await client.send(request.with({ target: upstream.url, headers: {}, body }));
    }
    await sleep(0);
    collect();
    return new Response({ body: String(bodies.filter((body) => body.deref()).length) });
  });
  expect(Number(await (await fetch(server.url)).text())).toBeLessThan(5);
});

test("a request that is sent again has the same bytes", async () => {
  let turn = 0;
  const listener = createHttpServer(async (request, response) => {
    if (++turn === 2) request.socket.destroy();
    else response.end(await buffer(request));
  });
  const { url } = await listen(listener);
  const client = startClient();
  const echo = async () => (await client.send(new Request({ method: "PUT", target: url, body: "Grüße" }))).body.text();
  expect([await echo(), await echo(), turn]).toEqual(["Grüße", "Grüße", 3]);
});

test("connections that are read in one turn keep their own bytes", async () => {
  const bodyOf = (path) => Buffer.alloc(Number(path.slice(1)), Number(path.slice(1)) % 251);
  const server = await startServer(({ target }) => new Response({ body: bodyOf(target.path) }));
  const client = startClient();
  const paths = [1, 200, 4096, 4097, 16_385, 70_000, 300_001, 1_000_003].map((length) => `/${length}`);
  const responses = await Promise.all(paths.map((path) => client.send(new Request({ target: server.url + path }))));
  for (const [at, { body }] of responses.entries()) expect(bodyOf(paths[at]).equals(await body.bytes())).toBe(true);
});

test.each([10, 14_000, 3_000_000])(
  "a client that asks to close gets all of %i bytes, and a clean end",
  async (size) => {
    const server = await startServer(() => new Response({ body: "x".repeat(size) }));
    const peer = dial(server, GET);
    const text = await peer.closed;
    expect([text.length - text.indexOf("\r\n\r\n") - 4, peer.error]).toEqual([size, undefined]);
  },
);

test("a tunnel that is read in small pieces holds its sender back, and loses nothing", async () => {
  const sent = randomBytes(8_000_000);
  const upstream = await startScripted((socket) => {
    socket.write("HTTP/1.1 101 OK\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n");
    socket.end(sent);
  });
  const headers = { Connection: "upgrade", Upgrade: "x" };
  const tunnel = (await startClient().send(new Request({ target: upstream.url, headers }))).extensions.get(TUNNEL);
  const pieces = [];
  for (let count = 0; count < 50; count++) {
    pieces.push(tunnel.read(100) ?? Buffer.alloc(0));
    await sleep(1);
  }
  expect(tunnel.readableLength).toBeLessThan(600_000);
  for await (const piece of tunnel) pieces.push(piece);
  expect(Buffer.concat(pieces).equals(sent)).toBe(true);
});

test.each([
  "CONNECT a:1 HTTP/1.0\r\n\r\n",
  "POST / HTTP/1.0\r\n\r\n",
  "GET / HTTP/1.1\r\nHost: a\r\nConnection: close, upgrade\r\nUpgrade: x\r\n\r\n",
])("a refusal reaches a client that goes on sending after %j", async (head) => {
  const refuse = vi.fn(() => new Response({ status: 403 }));
  const peer = dial(await startServer(refuse), head);
  peer.socket.pause();
  await until(() => refuse.mock.calls.length > 0);
  for (let count = 0; count < 4; count++) {
    await sleep(10);
    peer.write("early");
  }
  peer.socket.resume();
  expect([(await peer.closed).slice(0, 12), peer.error]).toEqual(["HTTP/1.1 403", undefined]);
});
