// What a garbage collection must free, and what it must not. Needs --expose-gc.
import { setTimeout as sleep } from "node:timers/promises";
import { type } from "arktype";
import { Request, Response } from "hopwire";
import { App, timeout } from "hopwire/app";
import { ABORT_SIGNAL, Body, decodeBody, json } from "hopwire/body";
import { fromFetchHandler, fromFetchRequest } from "hopwire/fetch";
import { z } from "zod";

async function collect() {
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await sleep(10);
  }
  return process.memoryUsage().heapUsed;
}

function requestWith(signal) {
  const request = new Request({ target: "/", headers: { Host: "a" }, body: Body.from() });
  request.extensions.set(ABORT_SIGNAL, signal);
  return request;
}

async function bytesLeftBy(handler, signalOf = () => new AbortController().signal) {
  const call = async () => Body.from((await handler(requestWith(signalOf()))).body).bytes();
  // The first call loads Fetch.
  await call();
  const before = await collect();
  for (let count = 0; count < 5000; count++) await call();
  return Math.round(((await collect()) - before) / 5000);
}

async function listening(request) {
  request.extensions.get(ABORT_SIGNAL).addEventListener("abort", () => request);
  return new Response();
}

const app = new App().use(timeout(60_000)).get("/", ({ request }) => listening(request));

/** `start` gets a signal, and a function to pass the signal that should follow it. */
async function isAbortHeard(start) {
  const controller = new AbortController();
  let isHeard = false;
  const kept = await start(controller.signal, (signal) => signal.addEventListener("abort", () => (isHeard = true)));
  await collect();
  controller.abort();
  return isHeard && kept !== null;
}

/** The schemas stay, as those of routes do. */
const SCHEMAS = [z.json(), z.json().refine(async () => true), type("'a' | 'b'")];
const objects = (count) => `[${"{},".repeat(count)}[]]`;
const letters = (count) => `"${"abc".repeat(20 * count)}"`;

async function bytesKeptBy(schema, bodyOf) {
  const decode = async (count) => {
    const body = bodyOf(count);
    const headers = { "Content-Type": "application/json" };
    await decodeBody(new Request({ method: "POST", target: "/", headers, body }), json(schema)).catch((error) => {
      if (error.status !== 422) throw error;
    });
  };
  await decode(3000);
  const before = await collect();
  await decode(100_000);
  return (await collect()) - before;
}

const shared = new AbortController().signal;
const pending = (listen) => (request) => new Promise(() => listen(request.signal));
const streaming = (listen) => (request) => listen(request.signal) ?? new globalThis.Response(new ReadableStream());
console.log(
  JSON.stringify({
    left: [
      await bytesLeftBy(app.handle),
      await bytesLeftBy(app.handle, () => shared),
      await bytesLeftBy(timeout(60_000)(listening), () => shared),
      await bytesLeftBy(fromFetchHandler(() => new globalThis.Response("a"))),
    ],
    kept: [
      await bytesKeptBy(SCHEMAS[0], objects),
      await bytesKeptBy(SCHEMAS[1], objects),
      await bytesKeptBy(SCHEMAS[2], letters),
    ],
    heard: [
      await isAbortHeard((signal, listen) => void fromFetchHandler(pending(listen))(requestWith(signal))),
      await isAbortHeard((signal, listen) => fromFetchHandler(streaming(listen))(requestWith(signal))),
      await isAbortHeard((signal, listen) => {
        const request = fromFetchRequest(new globalThis.Request("http://a/", { signal }));
        listen(request.extensions.get(ABORT_SIGNAL));
        return request;
      }),
    ],
  }),
);
