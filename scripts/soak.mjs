// Runs an app with every middleware and adapter for a minute, on loopback, under good, bad and abandoned requests, and checks that
// its heap stays flat. Usage: npm run test:large
import { setTimeout as sleep } from "node:timers/promises";
import { Request, Response } from "hopwire";
import { App, accessLog, addHeaders, bearerAuth, cors, gzip, rateLimit, requestId, timeout } from "hopwire/app";
import { ABORT_SIGNAL, json } from "hopwire/body";
import { fromFetchHandler } from "hopwire/fetch";
import { Client, fromNodeListener, serve } from "hopwire/node";
import { reverseProxy } from "hopwire/proxy";
import { z } from "zod";

const SECONDS = 60;
const WARM_UP_SECONDS = 15;
const MOST_GROWTH_MB = 2;
const TEXT = { "Content-Type": "text/plain" };

async function* lines() {
  for (let line = 0; line < 20; line++) yield new TextEncoder().encode("line\n".repeat(100));
}

const client = new Client();
const upstream = await serve(() => new Response({ headers: TEXT, body: lines() }));
const app = new App({ onError() {} })
  .use(accessLog(() => {}))
  .use(requestId(), cors({ origins: ["https://a.test"] }), addHeaders({ "X-Frame-Options": "DENY" }))
  .use(rateLimit({ limit: 1e9, windowMs: 1000 }), gzip(), timeout(50))
  .post(
    "/items",
    { body: json(z.object({ name: z.string() })), deps: { user: bearerAuth() } },
    ({ body, background }) => {
      background(() => sleep(1));
      return body;
    },
  )
  .get("/stream", () => new Response({ headers: TEXT, body: lines() }))
  .get("/wait/{ms:int}", async ({ path, request }) => {
    request.extensions.get(ABORT_SIGNAL).addEventListener("abort", () => request);
    await sleep(path.ms);
  })
  .get("/broken", () => Promise.reject(new Error("broken")))
  .mount(
    "/fetch",
    fromFetchHandler(({ signal }) => new globalThis.Response(String(signal.aborted))),
  )
  .mount(
    "/node",
    fromNodeListener((_, response) => response.end("node")),
  )
  .mount("/proxy", reverseProxy({ upstream: upstream.url, send: (request) => client.send(request), onError() {} }));

const server = await serve(app.handle);
const headers = {
  "Accept-Encoding": "gzip",
  Authorization: "Bearer a",
  "Content-Type": "application/json",
  Origin: "https://a.test",
};
const send = (path, body, options) =>
  client.send(new Request({ method: body ? "POST" : "GET", target: server.url + path, headers, body }), options);
const statusOf = async (sending) => {
  const { status, body } = await sending;
  await body.bytes();
  return status.code;
};

const CALLS = [
  [200, () => statusOf(send("/items", '{"name":"a"}'))],
  [422, () => statusOf(send("/items", "{}"))],
  [200, () => statusOf(send("/stream"))],
  [undefined, async () => (await send("/stream")).body.cancel()],
  [504, () => statusOf(send("/wait/200"))],
  [
    "aborted",
    () =>
      send("/wait/200", undefined, { signal: AbortSignal.timeout(2) }).then(
        () => "aborted",
        ({ code }) => code,
      ),
  ],
  [200, () => statusOf(send("/fetch"))],
  [200, () => statusOf(send("/node"))],
  [200, () => statusOf(send("/proxy"))],
  [404, () => statusOf(send("/none"))],
  [500, () => statusOf(send("/broken"))],
];

let [count, wrong] = [0, 0];

/** Gives the heap in MB, once the work of some seconds has ended and been collected. */
async function heapAfter(seconds) {
  const end = Date.now() + seconds * 1000;
  const work = async () => {
    while (Date.now() < end) {
      const [expected, call] = CALLS[count++ % CALLS.length];
      if ((await call()) !== expected) wrong++;
    }
  };
  await Promise.all(Array.from({ length: 16 }, work));
  for (let round = 0; round < 4; round++) {
    await sleep(100);
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed / 1e6;
}

const before = await heapAfter(WARM_UP_SECONDS);
const after = await heapAfter(SECONDS - WARM_UP_SECONDS);
await Promise.all([client.close(), server.close(), upstream.close(), app.stop()]);
console.log(`${count} requests, ${wrong} wrong answers`);
console.log(
  `heap: ${before.toFixed(1)} MB after the warm-up, ${after.toFixed(1)} MB at the end (at most ${MOST_GROWTH_MB} more)`,
);
if (wrong > 0 || after - before > MOST_GROWTH_MB) process.exitCode = 1;
