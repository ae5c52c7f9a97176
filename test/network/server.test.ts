import { spawn } from "node:child_process";
import { once } from "node:events";
import { createReadStream, mkdtempSync, rmSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { HttpError, Request, Response } from "hopwire";
import { ABORT_SIGNAL, EXCHANGE_END, PEER, SEND_INTERIM } from "hopwire/body";
import { RAW_CONNECTION, serve } from "hopwire/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { bytes } from "../support/bytes.js";
import { dial, endless, flood, plateau, startClient, startServer, until } from "../support/network.js";
import { credentials } from "../support/tls.js";

const get = (target = "/", fields = "") => `GET ${target} HTTP/1.1\r\nHost: a\r\n${fields}\r\n`;
const put = (length, fields = "") => `PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: ${length}\r\n${fields}\r\n`;
const CLOSE = "Connection: close\r\n";
const UPGRADE = "Connection: upgrade\r\nUpgrade: echo\r\n";
const hello = () => new Response({ body: "hello" });
const echo = (request) => new Response({ body: request.body, trailers: request.trailers });
const collect = async (request) => new Response({ body: await request.body.bytes() });
const statuses = (received) => [...received.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, code]) => Number(code));
const never = () => new Promise(() => {});

describe("an exchange", () => {
  test("answers fetch, on loopback, with a Date and the peer at hand", async () => {
    const server = await startServer(
      (request) => new Response({ body: `é ${JSON.stringify(request.extensions.get(PEER))}` }),
    );
    const response = await fetch(server.url);
    expect([server.host, await response.text()]).toEqual([
      "127.0.0.1",
      expect.stringMatching(/^é {"address":"127.0.0.1","port":\d+,"scheme":"http"}$/),
    ]);
    expect(response.headers.get("date")).toMatch(/^\w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT$/);
  });

  test("streams both ways with trailers for node:https", async () => {
    const server = await startServer(echo, { tls: credentials });
    const request = https.request(server.url, { method: "POST", ca: credentials.cert, agent: false });
    request.write("ping");
    const [response] = await once(request, "response");
    request.addTrailers({ Sum: "1" });
    request.end("x".repeat(1_000_000));
    expect([(await text(response)).length, response.trailers]).toEqual([1_000_004, { sum: "1" }]);
  });

  test("keeps pipelined answers in order, whether handlers wait or not", async () => {
    const server = await startServer(({ target }) => {
      const response = new Response({ body: `<${target.query}>` });
      return target.query % 1000 === 0 ? sleep(5, response) : response;
    });
    const numbers = Array.from({ length: 5000 }, (_, at) => at);
    const received = await dial(server, numbers.map((at) => get(`/?${at}`, at === 4999 ? CLOSE : "")).join("")).closed;
    expect(received.match(/<\d+>/g)).toEqual(numbers.map((at) => `<${at}>`));
  });

  test("sends no body for HEAD, and releases it", async () => {
    const source = endless();
    const server = await startServer(
      ({ target }) => new Response({ body: target.path === "/" ? "abc" : source.stream, headers: { Date: "x" } }),
    );
    const received = await dial(server, (get() + get("/stream", CLOSE)).replaceAll("GET", "HEAD")).closed;
    expect(received).toBe(
      "HTTP/1.1 200 OK\r\nDate: x\r\nContent-Length: 3\r\n\r\nHTTP/1.1 200 OK\r\nDate: x\r\nConnection: close\r\n\r\n",
    );
    expect([source.taken, source.isReleased]).toEqual([0, true]);
  });

  test("sends 1xx responses, and a head before its body is ready", async () => {
    const server = await startServer(({ extensions }) => {
      extensions.get(SEND_INTERIM)(new Response({ status: 103, headers: { Link: "</a>" } }));
      return new Response({ body: new ReadableStream() });
    });
    const peer = dial(server, get());
    await peer.hears("chunked");
    expect(peer.received).toMatch(/^HTTP\/1.1 103 Early Hints\r\nLink: <\/a>\r\n\r\nHTTP\/1.1 200/);
  });

  test("still answers a client that has closed its side", async () => {
    const peer = dial(await startServer(() => sleep(20, hello()), { halfCloseTimeout: 10_000 }), get() + get());
    peer.socket.end();
    expect(statuses(await peer.closed)).toEqual([200, 200]);
  });
});

describe("a request's body", () => {
  test.each([
    ["collected", collect],
    ["echoed", echo],
  ])("is invited with 100 when it is %s", async (_, handler) => {
    const peer = dial(await startServer(handler), put(2, `Expect: 100-continue\r\n${CLOSE}`));
    await peer.hears("100 Continue");
    peer.write("hi");
    expect(await peer.closed).toMatch(/^HTTP\/1.1 100 Continue\r\n\r\nHTTP\/1.1 200 OK.*\r\n\r\nhi$/s);
  });

  test("is not invited where it is not read", async () => {
    expect(statuses(await dial(await startServer(hello), put(2, "Expect: 100-continue\r\n")).closed)).toEqual([200]);
  });

  test("is drained where it is small and unread", async () => {
    const peer = dial(await startServer(hello), put(100_000));
    await peer.hears("hello");
    peer.write("x".repeat(100_000) + get("/", CLOSE));
    expect(statuses(await peer.closed)).toEqual([200, 200]);
  });

  test.each([
    ["a length", put(8_000_000) + "x".repeat(8_000_000)],
    ["chunks", `${get("/", "Transfer-Encoding: chunked\r\n")}7a1200\r\n${"x".repeat(8_000_000)}\r\n0\r\n\r\n`],
  ])("closes the connection, and keeps the response, where it is large with %s", async (_, request) => {
    const peer = dial(await startServer(hello), request + get());
    expect([statuses(await peer.closed), peer.received.endsWith("hello")]).toEqual([[200], true]);
  });

  test("fails the read where it is malformed, and is answered with 400", async () => {
    const server = await startServer(collect);
    expect([
      statuses(await dial(server, `${get("/", "Transfer-Encoding: chunked\r\n")}zz\r\n${get()}`).closed),
      server.errors,
    ]).toEqual([[400], []]);
  });
});

describe("backpressure", () => {
  const KERNEL_BUFFERS = 32 * 2 ** 20;

  test.each([
    ["a body that is not read", put(2 ** 40), "x"],
    ["pipelined requests", "", get()],
  ])("stops %s", async (_, head, unit) => {
    const peer = dial(await startServer(never), head);
    const sent = flood(peer.socket, Buffer.from(unit.repeat(65536 / unit.length)));
    expect(await plateau(sent)).toBeLessThan(KERNEL_BUFFERS);
  });

  test("stops a response that is not taken, and gives up after writeTimeout", async () => {
    const source = endless();
    dial(await startServer(() => new Response({ body: source.stream }), { writeTimeout: 200 }), get()).socket.pause();
    await until(() => source.isReleased);
    expect(source.taken).toBeLessThan(KERNEL_BUFFERS);
  });

  test("stops answering a pipeline that is not taken", async () => {
    let answered = 0;
    const body = new Uint8Array(100_000);
    dial(await startServer(() => ++answered && new Response({ body })), get().repeat(2000)).socket.pause();
    expect((await plateau(() => answered)) * body.length).toBeLessThan(KERNEL_BUFFERS);
  });
});

describe("a failure", () => {
  test.each([
    [
      "throws",
      () => {
        throw new Error("hunter2");
      },
    ],
    [
      "rejects",
      async () => {
        throw new HttpError("hunter2");
      },
    ],
    ["gives nothing", () => {}],
    ["gives Fetch's Response", () => new globalThis.Response("hunter2")],
    ["gives an object as its body", () => new Response({ body: { hunter2: 1 } })],
    ["gives a wrong length", () => new Response({ body: "hunter2", headers: { "Content-Length": 1 } })],
    ["gives a 204 with a body", () => new Response({ status: 204, body: "hunter2" })],
    ["gives a 1xx", () => new Response({ status: 103 })],
    ["gives a 101 that nobody asked for", () => new Response({ status: 101 })],
    [
      "gives a body that fails at once",
      () => new Response({ body: new ReadableStream({ pull: () => Promise.reject(new Error("hunter2")) }) }),
    ],
  ])("of a handler that %s is a bare 500, and the connection goes on", async (_, handler) => {
    const server = await startServer(handler);
    const received = await dial(server, get() + get("/", CLOSE)).closed;
    expect([statuses(received), received.includes("hunter2"), server.errors.length]).toEqual([[500, 500], false, 2]);
  });

  test("with a status is answered with it", async () => {
    const server = await startServer(() => Promise.reject(new HttpError("No <b>order</b>.", { status: 404 })));
    const response = await fetch(server.url);
    expect([response.status, response.headers.get("content-type"), await response.text(), server.errors]).toEqual([
      404,
      "text/plain; charset=utf-8",
      "No <b>order</b>.\n",
      [],
    ]);
  });

  async function* pieces(last) {
    yield bytes("ab");
    await sleep(10);
    if (last instanceof Error) throw last;
    yield bytes(last);
  }

  test.each([
    ["fails", {}, new Error("disk")],
    ["fails at its declared length", { "Content-Length": 2 }, new Error("disk")],
    ["runs long", { "Content-Length": 2 }, "c"],
    ["ends short", { "Content-Length": 9 }, "c"],
  ])("of a body that %s never looks whole", async (_, headers, last) => {
    const server = await startServer(() => new Response({ headers, body: pieces(last) }));
    await expect(fetch(server.url).then((response) => response.text())).rejects.toThrow();
    expect(server.errors.length).toBe(1);
  });

  test("of a body that runs to the close is a reset", async () => {
    const server = await startServer(() => new Response({ body: pieces(new Error("disk")) }));
    const peer = dial(server, "GET / HTTP/1.0\r\n\r\n");
    await peer.closed;
    expect(peer.error?.code).toBe("ECONNRESET");
  });

  test.each([
    ["GET / HTTP/1.1\r\n\r\n", 400],
    [get(`/${"a".repeat(200_000)}`), 414],
    ["PRI * HTTP/2.0\r\n\r\n", 505],
  ])("to parse gets its status and a close (%#)", async (request, status) => {
    const received = await dial(await startServer(hello), get() + request + get()).closed;
    expect([statuses(received), received.includes(CLOSE)]).toEqual([[200, status], true]);
  });

  test.each([
    ["leaves", (socket) => socket.destroy()],
    ["resets", (socket) => socket.resetAndDestroy()],
  ])("of a client that %s aborts the signal and releases a late body", async (_, leave) => {
    const source = endless();
    let ended;
    const server = await startServer(
      async ({ extensions }) => {
        ended = extensions.get(EXCHANGE_END);
        await once(extensions.get(ABORT_SIGNAL), "abort");
        return new Response({ body: source.stream });
      },
      { halfCloseTimeout: 10 },
    );
    const peer = dial(server, get());
    await until(() => ended !== undefined);
    leave(peer.socket);
    await until(() => source.isReleased);
    expect([await ended, server.errors]).toEqual([undefined, []]);
  });
});

describe("a source that is always ready", () => {
  test.each([
    ["reads on", () => {}],
    ["leaves", (socket) => socket.destroy()],
  ])("lets the event loop turn while its client %s", async (_, act) => {
    let [turns, isReleased] = [0, false];
    async function* eager() {
      const seen = turns;
      try {
        for (let count = 0; count < 50_000 && turns < seen + 20; count++) yield bytes("x");
      } finally {
        isReleased = turns > seen;
      }
    }
    const tick = setInterval(() => turns++, 1);
    onTestFinished(() => clearInterval(tick));
    const { socket } = dial(await startServer(() => new Response({ body: eager() })), get());
    socket.once("data", () => act(socket));
    expect(await until(() => isReleased)).toBe(true);
  });
});

test("a file that cannot be opened crashes nothing, read or not", async () => {
  const server = await startServer(() => new Response({ body: createReadStream("absent") }));
  await dial(server, get().replace("GET", "HEAD") + get("/", CLOSE)).closed;
  expect(server.errors).toMatchObject([{ code: "ENOENT" }]);
});

test("a body that runs to the close and times out does not look whole", async () => {
  const source = endless();
  const server = await startServer(() => new Response({ body: source.stream }), { writeTimeout: 100 });
  const response = await startClient().send(new Request({ target: server.url, version: "HTTP/1.0" }));
  await until(() => source.isReleased);
  await expect(response.body.bytes({ maxBytes: Infinity })).rejects.toMatchObject({ code: "connection-failed" });
});

test("1xx responses do not pile up for a client that is not reading", async () => {
  const server = await startServer(({ extensions }) => {
    const interim = new Response({ status: 100, headers: { X: "x".repeat(60_000) } });
    for (let count = 0; count < 1000; count++) extensions.get(SEND_INTERIM)(interim);
    return hello();
  });
  expect(statuses(await dial(server, get("/", CLOSE)).closed).length).toBeLessThan(500);
});

test("a graceful close does not destroy a response that is still in the kernel", async () => {
  let ended;
  const server = await startServer(({ extensions }) => {
    ended = extensions.get(EXCHANGE_END);
    return new Response({ body: "x".repeat(500_000) });
  });
  const peer = dial(server, get());
  peer.socket.pause();
  await until(() => ended !== undefined);
  await ended;
  const closing = server.close();
  await sleep(20);
  peer.write(get());
  await sleep(20);
  peer.socket.resume();
  expect((await peer.closed).split("\r\n\r\n")[1].length).toBe(500_000);
  await closing;
});

describe("timeouts", () => {
  test.each([
    ["headTimeout", "", []],
    ["headTimeout", "GET / HT", [408]],
    ["bodyTimeout", `${put(2)}x`, [408]],
    ["idleTimeout", `${get()}\r\n`, [200]],
  ])("%s closes the connection after %j", async (option, sent, expected) => {
    expect(statuses(await dial(await startServer(collect, { [option]: 300 }), sent).closed)).toEqual(expected);
  });

  test("a head cannot be kept alive by a drip", async () => {
    const peer = dial(await startServer(hello, { headTimeout: 300 }), "GET / HTTP/1.1\r\nX: ");
    const drip = setInterval(() => peer.socket.writable && peer.write("x"), 20);
    onTestFinished(() => clearInterval(drip));
    expect(statuses(await peer.closed)).toEqual([408]);
  });

  test("a slow handler is not the client's fault", async () => {
    const server = await startServer(() => sleep(600, hello()), {
      headTimeout: 300,
      idleTimeout: 300,
      bodyTimeout: 300,
      writeTimeout: 300,
    });
    expect(statuses(await dial(server, get()).closed)).toEqual([200]);
  });
});

describe("a switch", () => {
  const raw = ({ method, extensions }) => {
    extensions
      .get(RAW_CONNECTION)
      .then((connection) =>
        connection.on("data", (data) => connection.write(String(data).toUpperCase())).on("end", () => connection.end()),
      );
    return new Response(
      method.equals("CONNECT") ? {} : { status: 101, headers: { Connection: "upgrade", Upgrade: "echo" } },
    );
  };

  test.each([get("/", UPGRADE), `${put(2, UPGRADE)}..`, "CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n\r\n"])(
    "hands over the connection, with its early bytes, after %j",
    async (request) => {
      const peer = dial(await startServer(raw), `${request}early`);
      await peer.hears("EARLY");
      peer.socket.end(" late");
      expect(await peer.closed).toMatch(/GMT\r\n\r\nEARLY LATE$/);
    },
  );

  test("loses nothing where the client has already finished", async () => {
    const peer = dial(
      await startServer(async (request) => sleep(50, raw(request)), { halfCloseTimeout: 10_000 }),
      `${get("/", UPGRADE)}early`,
    );
    peer.socket.end();
    expect(await peer.closed).toMatch(/EARLY$/);
  });

  test("that is declined leaves HTTP as it was", async () => {
    let connection;
    const server = await startServer(({ extensions }) => {
      connection ??= extensions.get(RAW_CONNECTION);
      return hello();
    });
    expect(statuses(await dial(server, get("/", UPGRADE) + get("/", CLOSE)).closed)).toEqual([200, 200]);
    await expect(connection).rejects.toMatchObject({ code: "invalid-state" });
  });
});

describe("the server", () => {
  test("closes gracefully", async () => {
    let finish;
    const server = await startServer(({ target }) =>
      target.path === "/slow" ? new Promise((resolve) => (finish = resolve)) : hello(),
    );
    const [idle, busy] = [dial(server, get()), dial(server, get("/slow") + get())];
    await until(() => finish && idle.received);
    const closing = server.close();
    await idle.closed;
    await expect(fetch(server.url)).rejects.toThrow();
    finish(hello());
    await closing;
    expect([statuses(await busy.closed), busy.received.includes(CLOSE)]).toEqual([[200, 200], true]);
  });

  test.each([[undefined], [credentials]])("cuts what is left at the deadline (%#)", async (tls) => {
    let signal;
    const server = await startServer(
      ({ extensions }) => {
        signal = extensions.get(ABORT_SIGNAL);
        return never();
      },
      { tls },
    );
    const failed = once((tls ? https : http).get(server.url, { ca: credentials.cert }), "error");
    const silent = dial(server);
    await until(() => signal);
    await server.close({ timeout: 20 });
    await Promise.all([failed, silent.closed]);
    expect(signal.aborted).toBe(true);
  });

  test("caps its connections", async () => {
    const server = await startServer(hello, { maxConnections: 1 });
    await dial(server, get()).hears("hello");
    expect(await dial(server, get()).closed).toBe("");
  });

  test("survives plain bytes on its TLS port", async () => {
    const server = await startServer(hello, { tls: credentials });
    await dial(server, get()).closed;
    expect((await once(https.get(server.url, { ca: credentials.cert }), "response"))[0].statusCode).toBe(200);
  });

  test("takes a listening socket", async () => {
    const folder = mkdtempSync(join(tmpdir(), "hopwire-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const listener = createServer().listen(join(folder, "socket"));
    await once(listener, "listening");
    const server = await startServer(hello, { listener });
    expect(await text((await once(http.get({ socketPath: server.host }), "response"))[0])).toBe("hello");
  });

  test("shares a port among cluster workers", async () => {
    const child = spawn(process.execPath, ["test/fixtures/cluster.mjs"]);
    onTestFinished(() => void child.kill());
    expect(await text(child.stdout)).toBe("1,2\n");
  });

  test("says why it cannot start", async () => {
    const { port } = await startServer(hello);
    await expect(serve(hello, { port })).rejects.toMatchObject({
      name: "HttpError",
      message: expect.stringContaining("EADDRINUSE"),
    });
    await expect(serve(hello, { idleTimeout: -1 })).rejects.toMatchObject({ code: "invalid-argument" });
  });
});
