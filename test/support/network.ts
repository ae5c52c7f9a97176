/** Servers and raw connections on loopback. Each is closed when its test ends. */
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Client, serve } from "hopwire/node";
import { reverseProxy } from "hopwire/proxy";
import { onTestFinished, vi } from "vitest";

export const until = (condition) => vi.waitUntil(condition, { timeout: 15_000, interval: 2 });

/** Our server. `errors` collects what onError hears. */
export async function startServer(handler, options = {}) {
  const errors = [];
  const server = await serve(handler, { onError: (error) => errors.push(error), ...options });
  onTestFinished(() => server.close({ timeout: 0 }));
  return { ...server, errors };
}

export function startClient(options = {}) {
  const client = new Client(options);
  onTestFinished(() => client.close());
  return client;
}

/** Our proxy. `failures` collects why the upstream gave no response. */
export async function startProxy(upstream, { client: clientOptions, server: serverOptions, ...options } = {}) {
  const client = startClient(clientOptions);
  const failures = [];
  const handler = reverseProxy({
    upstream,
    send: (request) => client.send(request),
    onError: (error) => failures.push(error),
    ...options,
  });
  return { ...(await startServer(handler, serverOptions)), failures };
}

/** Starts one of Node's servers. `sockets` holds its open connections, and `accepted` counts all. */
export async function listen(server, scheme = "http", host = "127.0.0.1") {
  const started = { sockets: new Set(), accepted: 0 };
  server.on("connection", (socket) => {
    started.accepted++;
    started.sockets.add(socket.on("close", () => started.sockets.delete(socket)).on("error", () => {}));
  });
  await once(server.listen(0, host), "listening");
  onTestFinished(() => {
    for (const socket of started.sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address();
  return Object.assign(started, { port, url: `${scheme}://${host.includes(":") ? `[${host}]` : host}:${port}` });
}

/** A server that calls `onHead(socket, head, turn)` for each head, where `turn` counts within the connection. */
export function startScripted(onHead) {
  return listen(
    createServer((socket) => {
      let text = "";
      let turn = 0;
      socket.setNoDelay(true).on("data", (data) => {
        text += data.toString("latin1");
        for (
          let match = /[A-Z]+ \S+ HTTP\/1.*?\r\n\r\n/s.exec(text);
          match;
          match = /[A-Z]+ \S+ HTTP\/1.*?\r\n\r\n/s.exec(text)
        ) {
          text = text.slice(match.index + match[0].length);
          onHead(socket, match[0], turn++);
        }
      });
    }),
  );
}

/** A raw connection. `closed` gives all that it received. */
export function dial({ port }, text = "") {
  const socket = connect({ port, host: "127.0.0.1", noDelay: true });
  const peer = {
    socket,
    received: "",
    error: undefined,
    write: (more) => socket.write(more, "latin1"),
    hears: (part) => until(() => peer.received.includes(part)),
    closed: new Promise((resolve) => socket.on("close", () => resolve(peer.received))),
  };
  socket.on("data", (data) => (peer.received += data.toString("latin1"))).on("error", (error) => (peer.error = error));
  peer.write(text);
  onTestFinished(() => void socket.destroy());
  return peer;
}

/** An endless body that counts what is taken from it, and notices being released. */
export function endless(size = 65536) {
  const state = { taken: 0, isReleased: false };
  const chunk = new Uint8Array(size);
  const pull = (controller) => {
    state.taken += size;
    controller.enqueue(chunk);
  };
  return Object.assign(state, {
    stream: new ReadableStream(
      { pull, cancel: () => void Object.assign(state, { isReleased: true }) },
      { highWaterMark: 0 },
    ),
  });
}

/** Writes a block again and again, up to 64 MiB. It gives a function that tells how much the peer has let through. */
export function flood(socket, block) {
  let sent = 0;
  const pump = (error) => {
    if (error || sent >= 2 ** 26) return;
    sent += block.length;
    socket.write(block, pump);
  };
  pump();
  return () => sent;
}

/** Waits until a count has stopped growing, and gives it. */
export async function plateau(count) {
  for (let last = -1; ; ) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    if (count() === last && last > 0) return last;
    last = count();
  }
}

/** Blocks the event loop, as a long computation does. */
export function block(milliseconds) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** A path for a Unix socket. */
export function socketPathIn() {
  const folder = mkdtempSync(join(tmpdir(), "hopwire-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "s.sock");
}

/** Stops the clock that timeouts are judged by, so that a stalled machine cannot make one pass. Gives a way to move it. */
export function holdClock() {
  let now = performance.now();
  const spy = vi.spyOn(performance, "now").mockImplementation(() => now);
  onTestFinished(() => spy.mockRestore());
  return (milliseconds) => (now += milliseconds);
}
