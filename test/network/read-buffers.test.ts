// A proxy writes an upstream's reads straight to its client, and then uses their buffers again. Nobody must be able to tell.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer as createHttpServer, get } from "node:http";
import { createServer } from "node:net";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Request } from "hopwire";
import { expect, test } from "vitest";
import { listen, startClient, startProxy, until } from "../support/network.js";

const SIZE = 6_000_000;
const NOISE = randomBytes(SIZE + 100);
/** Each number has a body that differs from the others at nearly every byte. */
const bodyOf = (number) => NOISE.subarray(number, number + SIZE);
const NUMBERS = [0, 1, 2, 3, 4, 5];

/** Odd numbers come in chunks of many sizes, and even ones with a length. */
function startUpstream() {
  const server = createHttpServer((request, response) => {
    const number = Number(request.url.slice(1));
    const body = bodyOf(number);
    if (number % 2 === 0) return void response.end(body);
    for (let at = 0, size = 1; at < SIZE; at += size, size = (size * 31) % 400_009)
      response.write(body.subarray(at, at + size));
    response.end();
  });
  return listen(server);
}

/** Whether a body arrives intact. Every third client reads slowly, so that the proxy's writes have to wait. */
async function download({ url }, number) {
  const [response] = await once(get(`${url}/${number}`, { agent: false }), "response");
  const chunks = [];
  for await (const chunk of response) if (chunks.push(chunk) % 4 === 0 && number % 3 === 0) await sleep(2);
  return bodyOf(number).equals(Buffer.concat(chunks));
}

const downloadAll = (proxy) => Promise.all(NUMBERS.map((number) => download(proxy, number)));

test("large bodies that pass a proxy side by side keep their own bytes", async () => {
  const proxy = await startProxy((await startUpstream()).url);
  for (let round = 0; round < 3; round++) expect(await downloadAll(proxy)).not.toContain(false);
});

test("the chunks that a program reads stay as they were, each in a buffer of its own", async () => {
  const upstream = await startUpstream();
  const proxy = await startProxy(upstream.url);
  await downloadAll(proxy);
  const chunks = [];
  for await (const chunk of (await startClient().send(new Request({ target: `${upstream.url}/10` }))).body)
    chunks.push(chunk);
  await downloadAll(proxy);
  expect(bodyOf(10).equals(Buffer.concat(chunks))).toBe(true);
  expect(chunks.filter(({ length, buffer }) => length !== buffer.byteLength)).toHaveLength(0);
});

test("so do those that a stream in place of a socket has kept", async () => {
  const listener = createServer();
  await listen(listener);
  const { url } = await startUpstream();
  await startProxy(url, { server: { listener } });
  const kept = [];
  const write = (chunk, _, done) => done(void kept.push(chunk));
  const options = { setNoDelay: () => stream, setKeepAlive: () => stream };
  const stream = Object.assign(new Duplex({ read() {}, write }), options);
  listener.emit("connection", stream);
  stream.push("GET /10 HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n");
  await until(() => stream.writableEnded);
  await downloadAll(await startProxy(url));
  expect(bodyOf(10).equals(Buffer.concat(kept).subarray(-SIZE))).toBe(true);
  stream.destroy();
});
