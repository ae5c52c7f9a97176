// CONNECT over HTTP/2 under random schedules. Whichever end leaves, and however, both ends of every tunnel close, what
// arrives is the start of what was sent, and the connection goes on serving.
import { once } from "node:events";
import http2 from "node:http2";
import net from "node:net";
import { Duplex, PassThrough } from "node:stream";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { Extensions, Response } from "hopwire";
import { serve, TUNNEL } from "hopwire/node";
import { expect, test, vi } from "vitest";
import { splice } from "../../src/node/transport/splice.js";
import { connectHttp2, get, open } from "../support/http2.js";
import { dial, listen, startServer, until } from "../support/network.js";

const ignore = () => {};
const delay = fc.constantFrom(0, 0, 1, 5);
const tunnel = fc.record({
  far: fc.constantFrom("socket", "stream"),
  size: fc.constantFrom(0, 9, 70_000, 600_000),
  reads: fc.boolean(),
  client: fc.constantFrom("ends", "resets", "cancels"),
  clientActs: delay,
  isCutAt: fc.option(delay, { freq: 2, nil: undefined }),
});

async function run(plans) {
  const echo = net.createServer({ allowHalfOpen: true }, (socket) => socket.on("error", ignore).pipe(socket));
  await once(echo.listen(0, "127.0.0.1"), "listening");
  const fars = [];
  const handler = ({ method, headers }) => {
    const response = new Response();
    if (String(method) !== "CONNECT") return response;
    const { far, isCutAt } = plans[Number(headers.get("x-id"))];
    const end = far === "stream" ? new PassThrough() : net.connect(echo.address().port, "127.0.0.1");
    fars.push(end.on("error", ignore));
    if (isCutAt !== undefined) setTimeout(() => end.destroy(), isCutAt);
    response.extensions.set(TUNNEL, end);
    return response;
  };
  const server = await serve(handler, { http2: true });
  const session = http2.connect(server.url).on("error", ignore);
  const drive = async ({ size, reads, client, clientActs, isCutAt }, id) => {
    const [sent, received] = [Buffer.alloc(size, `<${id}>`), []];
    const stream = session.request({ ":method": "CONNECT", ":authority": "a.test:1", "x-id": id }).on("error", ignore);
    const closed = new Promise((resolve) => stream.on("close", resolve));
    const read = () => stream.on("data", (chunk) => received.push(chunk));
    if (reads) read();
    stream.write(sent);
    await sleep(clientActs);
    if (!reads) read();
    if (client === "ends") stream.end();
    else stream.destroy(client === "resets" ? new Error("reset") : undefined);
    await closed;
    const whole = Buffer.concat(received);
    expect(whole.equals(client === "ends" && isCutAt === undefined ? sent : sent.subarray(0, whole.length))).toBe(true);
  };
  try {
    await Promise.all(plans.map(drive));
    expect((await get(session)).status).toBe(200);
    await until(() => fars.every((far) => far.destroyed));
  } finally {
    session.destroy();
    echo.close();
    await server.close();
  }
}

test("both ends of each tunnel close, and the connection goes on", { timeout: 600_000 }, async () => {
  const numRuns = Number(process.env.RUNS ?? 60);
  await fc.assert(fc.asyncProperty(fc.array(tunnel, { minLength: 1, maxLength: 6 }), run), {
    numRuns,
    endOnFailure: true,
  });
});

// A side may close inside Node's callback for a reset, where a send can spin until memory runs out.
test("a tunnel destroys its other side only in a later turn", async () => {
  const [near, far] = [new PassThrough(), new PassThrough()];
  const destroy = vi.spyOn(near, "destroy");
  splice(near, far);
  await once(far.destroy(), "close");
  expect(destroy).not.toHaveBeenCalled();
  await once(near, "close");
});

test("a side that must send before it takes its last bytes still closes", async () => {
  const near = new Duplex({ read: ignore, write: ignore });
  const far = new PassThrough({ highWaterMark: 1 });
  splice(near, far);
  near.push(Buffer.alloc(100_000));
  await nextTurn();
  near.push("a");
  near.push(null);
  await once(near.resume(), "end");
  expect(far.writableLength).toBeGreaterThan(0);
  near.destroy();
  await once(far, "close");
});

test("a client that still sends gets the last bytes of a far end that has closed", async () => {
  const size = 2 ** 20;
  const target = await listen(net.createServer((socket) => socket.resume().end(Buffer.alloc(size))));
  const far = net.connect(target.port, "127.0.0.1").on("error", ignore);
  const server = await startServer(() => new Response({ extensions: new Extensions().set(TUNNEL, far) }));
  const peer = dial(server, "CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n");
  // It reads only as much as the far end needs to finish.
  const slowly = () => far.destroyed || setTimeout(() => far.destroyed || peer.socket.resume(), 5);
  const pause = () => slowly(peer.socket.pause());
  peer.socket.on("data", pause);
  await until(() => far.destroyed);
  for (const _ of [1, 2]) await sleep(30, peer.write("a"));
  peer.socket.off("data", pause).resume();
  expect([(await peer.closed).split("\r\n\r\n")[1].length, peer.error]).toEqual([size, undefined]);
});

test("a TUNNEL that is no stream gives 500", async () => {
  const extensions = new Extensions().set(TUNNEL, Promise.resolve(new PassThrough()));
  const server = await startServer(() => new Response({ extensions }));
  await dial(server, "CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n").hears("HTTP/1.1 500");
  expect(server.errors.map(String)).toEqual([expect.stringContaining("TUNNEL must be a Duplex stream")]);
});

test("a far end that has closed properly ends an HTTP/2 tunnel whole, though the client still sends", async () => {
  const content = Buffer.alloc(100_000);
  const target = await listen(net.createServer((socket) => socket.end(content, () => socket.destroy())));
  const far = net.connect({ port: target.port, host: "127.0.0.1", allowHalfOpen: true }).on("error", ignore);
  await until(() => target.accepted === 1 && target.sockets.size === 0);
  const server = await startServer(() => new Response({ extensions: new Extensions().set(TUNNEL, far) }), {
    http2: true,
  });
  const stream = open(connectHttp2(server), { ":method": "CONNECT", ":authority": "a.test:1" });
  await once(stream, "response");
  await sleep(50, stream.write("a"));
  let length = 0;
  await once(
    stream.on("data", (chunk) => (length += chunk.length)),
    "end",
  );
  expect([length, stream.rstCode]).toEqual([content.length, 0]);
});

test("a far end that goes on sending after the client has left is closed soon", async () => {
  const [near, far] = [
    new Duplex({ read: ignore, write: (_, __, done) => done() }),
    new Duplex({ read: ignore, write: ignore }),
  ];
  const feeding = setInterval(() => far.push("a"), 20);
  splice(near, far);
  near.push(null);
  await once(near, "end");
  near.destroy();
  await until(() => far.destroyed).finally(() => clearInterval(feeding));
});
