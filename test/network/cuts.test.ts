// Either end of a proxied exchange is cut at every byte, by a close and by a reset, while a bystander uses the same pool.
import { createHook } from "node:async_hooks";
import { Request, Response } from "hopwire";
import { parseResponse } from "hopwire/http1";
import { expect, onTestFinished, test } from "vitest";
import { bytes, latin1 } from "../support/bytes.js";
import { dial, startClient, startProxy, startScripted, startServer, until } from "../support/network.js";

const CUTS = { close: (socket) => socket.end(), reset: (socket) => socket.resetAndDestroy() };
const REQUESTS = {
  length: "POST /cut HTTP/1.1\r\nHost: a\r\nContent-Length: 5\r\n\r\nwhole",
  chunks:
    "POST /cut HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nwh\r\n3\r\nole\r\n0\r\nSum: 1\r\n\r\n",
};
const RESPONSES = {
  length: "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nwhole",
  chunks:
    "HTTP/1.1 103 Hint\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nwh\r\n3\r\nole\r\n0\r\nSum: 1\r\n\r\n",
};
const CASES = Object.keys(CUTS).flatMap((cut) => Object.keys(REQUESTS).map((framing) => [cut, framing]));

/** Counts the sockets, and the timers made by hopwire's code, that are alive. Unreferenced ones count too. */
function watchResources() {
  const alive = new Set();
  const hook = createHook({
    init(id, type) {
      if (type === "TCPWRAP" || (type === "Timeout" && new Error().stack.includes("/src/node/"))) alive.add(id);
    },
    destroy: (id) => void alive.delete(id),
  }).enable();
  onTestFinished(() => void hook.disable());
  return alive;
}

async function expectBystanderServed(client, proxy, id) {
  const response = await client.send(new Request({ target: `${proxy.url}/${id}` }));
  expect(await response.body.text()).toBe(`/${id}`);
}

/** Nothing is closed by force: each connection must have ended by itself, or be idle in a pool. */
async function expectNothingLeft(alive, client) {
  expect(alive.size).toBeGreaterThan(0);
  await client.close();
  await until(() => alive.size === 0);
}

test.each(CASES)("a client's %s in a request with %s", async (cut, framing) => {
  const alive = watchResources();
  const bodies = [];
  const upstream = await startServer(async ({ target, body }) => {
    if (target.path === "/cut") bodies.push(await body.text());
    return new Response({ body: target.path });
  });
  const proxy = await startProxy(upstream.url, { client: { maxConnections: 2, idleTimeout: 200 } });
  const client = startClient();
  const wire = REQUESTS[framing];
  for (let at = 0; at <= wire.length; at++) {
    const peer = dial(proxy);
    await new Promise((resolve) => peer.socket.write(wire.slice(0, at), resolve));
    await expectBystanderServed(client, proxy, `before-${at}`);
    // A whole request must have been forwarded before the cut, which would else abort it.
    if (at === wire.length) await until(() => bodies.length > 0);
    CUTS[cut](peer.socket);
    await expectBystanderServed(client, proxy, `after-${at}`);
    expect(await peer.closed).toMatch(at < wire.length ? /^$|^HTTP\/1.1 400/ : /^$|\/cut$/);
  }
  expect([bodies, proxy.errors, upstream.errors]).toEqual([["whole"], [], []]);
  await expectNothingLeft(alive, client);
});

test.each(CASES)("an upstream's %s in a response with %s", async (cut, framing) => {
  const alive = watchResources();
  const wire = RESPONSES[framing];
  const upstream = await startScripted((socket, head) => {
    const [, path, at] = /(\/\w+-(\d+))/.exec(head);
    if (path.startsWith("/cut")) socket.write(wire.slice(0, at), () => setTimeout(CUTS[cut], 1, socket));
    else socket.write(`HTTP/1.1 200 OK\r\nContent-Length: ${path.length}\r\n\r\n${path}`);
  });
  const proxy = await startProxy(upstream.url, { client: { maxConnections: 2, idleTimeout: 200 } });
  const client = startClient();
  for (let at = 0; at < wire.length; at++) {
    const peer = dial(proxy, `GET /cut-${at} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n`);
    await expectBystanderServed(client, proxy, `during-${at}`);
    const received = (await peer.closed).replace(/^HTTP\/1.1 103.*?\r\n\r\n/s, "");
    let outcome;
    try {
      outcome = latin1(parseResponse(bytes(received)).body);
    } catch (error) {
      outcome = error.code;
    }
    expect(["Bad Gateway\n", "incomplete-message"]).toContain(outcome);
  }
  await expectNothingLeft(alive, client);
});

test.each(Object.keys(CUTS))("a client's %s at every byte of its response", async (cut) => {
  const alive = watchResources();
  const wire = RESPONSES.chunks;
  let stalled;
  const upstream = await startScripted((socket, head) => {
    const [, path, at] = /(\/\w+-(\d+))/.exec(head);
    if (path.startsWith("/cut")) socket.write(wire.slice(0, at), () => (stalled = socket));
    else socket.write(`HTTP/1.1 200 OK\r\nContent-Length: ${path.length}\r\n\r\n${path}`);
  });
  const proxy = await startProxy(upstream.url, {
    client: { maxConnections: 2, idleTimeout: 200 },
    server: { halfCloseTimeout: 1 },
  });
  const client = startClient();
  for (let at = 0; at < wire.length; at++) {
    stalled = undefined;
    const peer = dial(proxy, `GET /cut-${at} HTTP/1.1\r\nHost: a\r\n\r\n`);
    const socket = await until(() => stalled);
    CUTS[cut](peer.socket);
    await until(() => socket.destroyed);
    await expectBystanderServed(client, proxy, `after-${at}`);
  }
  expect([proxy.failures, proxy.errors]).toEqual([[], []]);
  await expectNothingLeft(alive, client);
});
