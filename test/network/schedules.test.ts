// Client, proxy and serve under random schedules. Whatever happens, each request gets its own whole answer or an error,
// an exchange that nothing disturbs gets its answer, as does one that a shutdown finds under way, an upload that the
// server goes on reading arrives whole, and nothing is left open.
import { createHook } from "node:async_hooks";
import { createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { Request, Response } from "hopwire";
import { Body, EXCHANGE_END } from "hopwire/body";
import { Client, serve } from "hopwire/node";
import { reverseProxy } from "hopwire/proxy";
import { expect, test } from "vitest";
import { dial, until } from "../support/network.js";
import { credentials } from "../support/tls.js";

const delay = fc.constantFrom(0, 0, 1, 8);
const content = fc.record({
  size: fc.constantFrom(0, 9, 70_000, 600_000),
  form: fc.constantFrom("whole", "sized", "chunked"),
  pause: delay,
});
const exchange = fc.record({
  start: fc.constantFrom(0, 0, 3, 25),
  method: fc.constantFrom("PUT", "POST"),
  expects: fc.constantFrom(false, false, true),
  upload: content,
  download: content,
  server: fc.constantFrom("reads", "reads", "echoes", "refuses", "accepts", "reads on", "closes", "breaks"),
  thinks: delay,
  client: fc.constantFrom("reads", "reads", "reads", "cancels", "aborts", "half-closes"),
  acts: delay,
});
const link = fc.record({ http2: fc.boolean(), isSecure: fc.constantFrom(false, false, false, true) });
const schedule = fc.record({
  exchanges: fc.array(exchange, { minLength: 1, maxLength: 8 }),
  hasProxy: fc.boolean(),
  /** For the client's connections, and for the proxy's. */
  links: fc.tuple(link, link),
  maxConnections: fc.constantFrom(1, 2, 100),
  idleTimeout: fc.constantFrom(60_000, 60_000, 10),
  shutdown: fc.option(fc.constantFrom(2, 12, 30), { freq: 2, nil: undefined }),
});

const bytesOf = (id, size) => Buffer.alloc(size, `<${id}>`);
const idOf = ({ target }) => Number(target.path.slice(1));
const digest = (data) => createHash("sha1").update(data).digest("hex");

/** What one run has open, and what it has seen that must not be. */
class Ledger {
  open = 0;
  faults = [];
  /** The uploads that arrived whole after their answer. */
  readOn = new Set();

  body(id, { size, form, pause }, breaks = false) {
    const data = bytesOf(id, size);
    if (form === "whole" && !breaks) return Body.from(data);
    const pieces = [data.subarray(0, size >> 1), data.subarray(size >> 1)];
    let isOpen = false;
    const close = () => {
      this.open -= Number(isOpen);
      isOpen = false;
    };
    let isCancelled = false;
    const pull = async (controller) => {
      this.open += Number(!isOpen);
      isOpen = true;
      if (pause > 0) await sleep(pause);
      if (isCancelled) return;
      if (pieces.length > Number(breaks)) return controller.enqueue(pieces.shift());
      close();
      if (breaks) throw new Error("broken");
      controller.close();
    };
    const cancel = () => {
      isCancelled = true;
      close();
    };
    return Body.from(new ReadableStream({ pull, cancel }, { highWaterMark: 0 }), {
      length: form === "chunked" ? undefined : size,
    });
  }

  /** `begun` gets the id of each request. */
  counting(handler, begun) {
    return (request) => {
      begun.add(idOf(request));
      this.open++;
      void request.extensions.get(EXCHANGE_END).then(() => this.open--);
      return handler(request);
    };
  }
}

function origin(exchanges, ledger) {
  return async (request) => {
    const [id, { body }] = [idOf(request), request];
    const { server, thinks, upload, download } = exchanges[id];
    const headers = { "X-Id": id, ...(server === "closes" && { Connection: "close" }) };
    if (server === "echoes") return new Response({ headers, body });
    if (thinks > 0) await sleep(thinks);
    if (server === "reads" && digest(await body.bytes()) !== digest(bytesOf(id, upload.size)))
      ledger.faults.push(`the origin took a damaged upload ${id} for whole`);
    return new Response({
      status: server === "refuses" ? 401 : 200,
      headers,
      body: ledger.body(id, download, server === "breaks"),
    });
  };
}

/** Answers at once and then reads the upload, which is Node's own way. */
async function startEagerOrigin(exchanges, ledger) {
  const server = http.createServer((request, response) => {
    const [id, hash] = [Number(request.url.slice(1)), createHash("sha1")];
    const { upload, download } = exchanges[id];
    request.on("data", (data) => hash.update(data)).on("error", () => {});
    request.on("end", () => {
      if (hash.digest("hex") === digest(bytesOf(id, upload.size))) ledger.readOn.add(id);
      else ledger.faults.push(`the eager origin took a damaged upload ${id} for whole`);
    });
    response.writeHead(202, { "X-Id": id }).end(bytesOf(id, download.size));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { port, url: `http://127.0.0.1:${port}`, close };
}

/** Gives "answered" for the request's own whole answer, "left" where the client gave up, and else the error. */
async function perform(id, plan, front, ledger) {
  const { start, method, expects, upload, download, server, acts } = plan;
  await sleep(start);
  if (plan.client === "half-closes" && front.url.startsWith("http:")) {
    const peer = dial(front, `PUT /${id} HTTP/1.1\r\nHost: a\r\nContent-Length: ${upload.size}\r\n\r\n`);
    peer.socket.end(bytesOf(id, upload.size >> Math.min(acts, 1)));
    const ids = (await peer.closed).match(/(?<=X-Id: )\d+/g) ?? [];
    return ids.every((each) => Number(each) === id) && ids.length <= 1 ? "left" : "wrong";
  }
  const body = ledger.body(id, upload);
  const request = new Request({
    method,
    target: `${front.url}/${id}`,
    headers: { Expect: expects ? "100-continue" : undefined },
    body,
  });
  try {
    const signal = plan.client === "aborts" ? AbortSignal.timeout(acts + 1) : undefined;
    const response = await front.client.send(request, { signal });
    if (acts > 0) await sleep(acts);
    if (plan.client === "cancels") return (await response.body.cancel()) ?? "left";
    const received = await response.body.bytes();
    if (!response.headers.has("x-id")) return response.status.code >= 400 ? `status ${response.status}` : "wrong";
    const expected = bytesOf(id, server === "echoes" ? upload.size : download.size);
    const isOwn = response.headers.get("x-id").equals(id) && digest(received) === digest(expected);
    return isOwn && server !== "breaks" ? "answered" : "wrong";
  } catch (error) {
    await body.cancel();
    return plan.client === "aborts" && error.code === "aborted" ? "left" : `error ${error.code ?? error}`;
  }
}

async function run({ exchanges, hasProxy, links, maxConnections, idleTimeout, shutdown }) {
  const ledger = new Ledger();
  const onError = (error) => {
    if (error.message !== "broken" && !(error.status >= 400)) ledger.faults.push(String(error));
  };
  const clientWith = ({ http2 }) =>
    new Client({ http2, maxConnections, continueTimeout: 20, tls: { ca: credentials.cert } });
  const start = async (handler, link) => {
    const begun = new Set();
    const options = { idleTimeout, onError, http2: link.http2, tls: link.isSecure ? credentials : undefined };
    return { ...(await serve(ledger.counting(handler, begun), options)), begun, client: clientWith(link) };
  };
  const eager = { ...(await startEagerOrigin(exchanges, ledger)), client: clientWith({ http2: false }) };
  const servers = [await start(origin(exchanges, ledger), links[Number(hasProxy)])];
  const originOf = (id) => (exchanges[id].server === "reads on" ? eager : servers.at(-1));
  if (hasProxy) {
    const upstream = (request) => originOf(idOf(request)).url;
    const send = (request) => originOf(idOf(request)).client.send(request);
    servers.unshift(await start(reverseProxy({ upstream, send, onError }), links[0]));
  }
  let underWay = new Set();
  const shutDown = (server) => {
    underWay = new Set(server.begun);
    return server.close();
  };
  const closing =
    shutdown !== undefined && sleep(shutdown).then(() => shutDown(servers.at(shutdown % 4 === 0 ? 0 : -1)));
  const outcomes = await Promise.all(
    exchanges.map((plan, id) => perform(id, plan, hasProxy ? servers[0] : originOf(id), ledger)),
  );
  const isOwed = (id) => idleTimeout > 1000 && (shutdown === undefined || underWay.has(id));
  // A server that is closing says so in its answer, which ends the upload.
  const mustArrive = (id) =>
    exchanges[id].server === "reads on" && outcomes[id] === "answered" && shutdown === undefined;
  await until(() => outcomes.every((_, id) => !mustArrive(id) || ledger.readOn.has(id)));
  await until(() => ledger.open === 0);
  for (const each of [...servers, eager].flatMap((server) => [server.client, server])) await each.close();
  await closing;

  const isAllowed = (outcome, id) =>
    outcome === "answered" ||
    outcome === "left" ||
    (outcome !== "wrong" && (!isOwed(id) || exchanges[id].server === "breaks"));
  expect(ledger.faults).toEqual([]);
  expect(outcomes.map((outcome, id) => (isAllowed(outcome, id) ? "allowed" : outcome))).toEqual(
    outcomes.map(() => "allowed"),
  );
}

test("each request gets its own whole answer or an error, and nothing is left open", { timeout: 600_000 }, async () => {
  const sockets = new Set();
  const hook = createHook({
    init: (id, type) => type.startsWith("TCP") && type.endsWith("WRAP") && type !== "TCPCONNECTWRAP" && sockets.add(id),
    destroy: (id) => sockets.delete(id),
  }).enable();
  try {
    await fc.assert(fc.asyncProperty(schedule, run), { endOnFailure: true });
    await until(() => sockets.size === 0);
  } finally {
    hook.disable();
  }
});
