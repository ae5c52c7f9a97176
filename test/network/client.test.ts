import http from "node:http";
import https from "node:https";
import { createServer } from "node:net";
import { networkInterfaces } from "node:os";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import tls from "node:tls";
import { Extensions, HeaderMap, Request } from "hopwire";
import { ABORT_SIGNAL, SEND_INTERIM } from "hopwire/body";
import { TUNNEL } from "hopwire/node";
import { describe, expect, test } from "vitest";
import { bytes, lines } from "../support/bytes.js";
import { endless, flood, listen, plateau, startClient, startScripted, until } from "../support/network.js";
import { credentials } from "../support/tls.js";

const OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok";
const to = ({ url }, parts) => new Request({ target: url, ...parts });
const read = async (response) => (await response).body.text();
const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === "::1");

describe("a request", () => {
  test("goes out in origin-form with Host, and nothing else added", async () => {
    const heads = [];
    const server = await startScripted((socket, head) => heads.push(head) && socket.write(OK));
    const client = startClient();
    await client.send(
      new Request({ target: bytes(`http://u:p@127.0.0.1:${server.port}//a/../\xff?`), headers: { b: "1" } }),
    );
    await client.send(to(server, { method: "OPTIONS", headers: { host: "other" } }));
    await client.send(new Request({ target: "http://far/x" }), { origin: server.url });
    expect(heads).toEqual([
      `GET //a/../\xff? HTTP/1.1\r\nHost: 127.0.0.1:${server.port}\r\nb: 1\r\n\r\n`,
      "OPTIONS * HTTP/1.1\r\nhost: other\r\n\r\n",
      "GET http://far/x HTTP/1.1\r\nHost: far\r\n\r\n",
    ]);
    expect(server.accepted).toBe(1);
  });

  test("streams both ways with trailers to node:http", async () => {
    const server = await listen(
      http.createServer((request, response) =>
        request.on("end", () => response.addTrailers(request.trailers)).pipe(response),
      ),
    );
    const trailers = new HeaderMap();
    async function* body() {
      yield new Uint8Array(1_000_000);
      trailers.set("Sum", 1);
    }
    const response = await startClient().send(to(server, { method: "PUT", body: body(), trailers }));
    expect([(await response.body.bytes()).length, lines(response.trailers)]).toEqual([1_000_000, ["sum: 1"]]);
  });

  test("follows no redirect and decompresses nothing", async () => {
    const server = await startScripted((socket) =>
      socket.write("HTTP/1.1 302 Found\r\nLocation: /b\r\nContent-Encoding: gzip\r\nContent-Length: 1\r\n\r\nx"),
    );
    const response = await startClient().send(to(server));
    expect([response.status.code, await read(response)]).toEqual([302, "x"]);
  });

  test("verifies TLS unless told whom to trust", async () => {
    const server = await listen(
      https.createServer(credentials, (request, response) => response.end(String(request.socket.servername))),
      "https",
    );
    await expect(startClient().send(to(server))).rejects.toMatchObject({
      status: 502,
      cause: { code: "DEPTH_ZERO_SELF_SIGNED_CERT" },
    });
    const trusting = startClient({ tls: { ca: credentials.cert } });
    expect([
      await read(trusting.send(to(server))),
      await read(trusting.send(to({ url: `https://localhost:${server.port}` }))),
    ]).toEqual(["false", "localhost"]);
    const unset = startClient({ tls: { ca: credentials.cert, servername: undefined, checkServerIdentity: undefined } });
    expect(await read(unset.send(to({ url: `https://localhost:${server.port}` })))).toBe("localhost");
    await expect(
      startClient({ tls: { ca: credentials.cert, servername: "other" } }).send(to(server)),
    ).rejects.toMatchObject({ cause: { code: "ERR_TLS_CERT_ALTNAME_INVALID" } });
  });

  test.runIf(hasIpv6)("reaches IPv6", async () => {
    const server = await listen(
      http.createServer((request, response) => response.end(request.headers.host)),
      "http",
      "::1",
    );
    expect(await read(startClient().send(to(server)))).toBe(`[::1]:${server.port}`);
  });

  test.each(["/relative", "ftp://127.0.0.1/"])("to %s is the caller's mistake", async (target) => {
    await expect(startClient().send(new Request({ target }))).rejects.toMatchObject({
      code: "invalid-argument",
      status: undefined,
    });
  });

  test("fails with its body's own error, and never looks whole", async () => {
    const outcomes = [];
    const server = await listen(
      http.createServer((request) =>
        text(request).then(
          () => outcomes.push("whole"),
          () => outcomes.push("cut"),
        ),
      ),
    );
    const error = new Error("disk");
    async function* body() {
      yield bytes("x");
      await until(() => server.accepted > 0);
      throw error;
    }
    await expect(startClient().send(to(server, { method: "PUT", body: body() }))).rejects.toBe(error);
    await until(() => outcomes.length > 0);
    expect(outcomes).toEqual(["cut"]);
  });
});

describe("1xx and switches", () => {
  const expecting = (server, source, extensions) =>
    to(server, { method: "PUT", headers: { Expect: "100-continue" }, body: source, extensions });

  test("the body waits for 100, and each 1xx is passed on", async () => {
    const server = await listen(http.createServer((request, response) => request.pipe(response)));
    const heard = [];
    const extensions = new Extensions().set(SEND_INTERIM, ({ status }) => heard.push(status.code));
    expect([
      await read(startClient({ continueTimeout: Infinity }).send(expecting(server, "hi", extensions))),
      heard,
    ]).toEqual(["hi", [100]]);
  });

  test("a refusal spares the body, and silence does not", async () => {
    const source = endless();
    const refusing = await startScripted((socket) => socket.write("HTTP/1.1 403 No\r\nContent-Length: 0\r\n\r\n"));
    expect(
      (await startClient({ continueTimeout: Infinity }).send(expecting(refusing, source.stream))).status.code,
    ).toBe(403);
    expect([source.taken, source.isReleased]).toEqual([0, true]);
    const silent = await listen(http.createServer().on("checkContinue", (request, response) => request.pipe(response)));
    expect(await read(startClient({ continueTimeout: 10 }).send(expecting(silent, "hi")))).toBe("hi");
  });

  test.each([
    ["101 Go", { headers: { Connection: "upgrade", Upgrade: "x" }, target: "/" }],
    ["200 OK", { method: "CONNECT", target: "far:1" }],
  ])("%s gives the tunnel, with its early bytes", async (status, parts) => {
    const server = await startScripted((socket) =>
      socket.on("data", (data) => socket.end(data)).write(`HTTP/1.1 ${status}\r\n\r\nearly `),
    );
    const tunnel = (await startClient().send(new Request(parts), { origin: server.url })).extensions.get(TUNNEL);
    tunnel.write("late");
    expect(await text(tunnel)).toBe("early late");
  });

  test("a write to a tunnel whose far end is gone fails", async () => {
    const server = await startScripted((socket) => socket.end("HTTP/1.1 200 OK\r\n\r\n", () => socket.destroy()));
    const request = new Request({ method: "CONNECT", target: "far:1" });
    const tunnel = (await startClient().send(request, { origin: server.url })).extensions.get(TUNNEL);
    await expect(pipeline(endless().stream, tunnel)).rejects.toMatchObject({
      code: expect.stringMatching(/^E[A-Z]+$/),
    });
  });
});

describe("the pool", () => {
  test("stays bounded, and is closed, after a waiting request could not be sent", async () => {
    let heads = 0;
    const server = await startScripted((socket) => heads++ === 0 && socket.write(OK));
    const client = startClient({ maxConnections: 1, maxWaiting: 2 });
    const send = (parts) => read(client.send(to(server, parts))).catch(({ code }) => code);
    const outcomes = [send(), send({ method: "PUT", headers: { "Content-Length": 1 }, body: "abc" }), send()];
    await until(() => heads === 2);
    outcomes.push(send(), send(), send());
    await client.close();
    expect(await Promise.all(outcomes)).toEqual([
      "ok",
      "length-mismatch",
      "aborted",
      "aborted",
      "aborted",
      "pool-full",
    ]);
  });

  test("is bounded, and so is its queue", async () => {
    const server = await listen(http.createServer((request, response) => response.end(request.url)));
    const client = startClient({ maxConnections: 2, maxWaiting: 20 });
    const answers = Array.from({ length: 23 }, (_, at) =>
      read(client.send(to({ url: `${server.url}/${at}` }))).catch(({ code }) => code),
    );
    expect([await Promise.all(answers), server.accepted]).toEqual([
      [...Array.from({ length: 22 }, (_, at) => `/${at}`), "pool-full"],
      2,
    ]);
  });

  test.each([
    ["with the response", (socket) => socket.write(OK + OK.replace(/ok$/, "no"))],
    ["later", (socket) => socket.write(OK, () => setTimeout(() => socket.write(OK), 10))],
  ])("retires a connection after stray bytes that come %s", async (_, answer) => {
    const server = await startScripted(answer);
    const client = startClient({ idleTimeout: Infinity });
    expect(await read(client.send(to(server)))).toBe("ok");
    await until(() => server.sockets.size === 0);
    expect([await read(client.send(to(server))), server.accepted]).toEqual(["ok", 2]);
  });

  test.each([
    ["GET", undefined, "ok"],
    ["PUT", () => "x", "ok"],
    ["PUT", () => new Blob(["x"]), "ok"],
    ["PUT", () => new Blob(["x"]).stream(), 502],
    ["POST", () => "x", 502],
  ])("after a reused connection closes, %s (%#) is retried or not", async (method, body, expected) => {
    const server = await startScripted((socket, _, turn) => (turn === 0 ? socket.write(OK) : socket.destroy()));
    const client = startClient();
    await Promise.all([read(client.send(to(server))), read(client.send(to(server)))]);
    expect(await read(client.send(to(server, { method, body: body?.() }))).catch(({ status }) => status)).toBe(
      expected,
    );
  });

  test.each([
    ["nothing", "", "connection-closed", 2],
    ["a byte", "H", "incomplete-message", 1],
  ])("after %s it tries again at most once", async (_, partial, code, accepted) => {
    let requests = 0;
    const server = await startScripted((socket) => (requests++ === 0 ? socket.write(OK) : socket.end(partial)));
    const client = startClient();
    await read(client.send(to(server)));
    await expect(client.send(to(server))).rejects.toMatchObject({ code, status: 502 });
    expect(server.accepted).toBe(accepted);
  });

  test("closes what is idle too long, what is cancelled, and everything at close", async () => {
    const server = await startScripted(
      (socket, head) => head.includes("/silent") || socket.write(head.includes("/partial") ? OK.slice(0, -1) : OK),
    );
    const client = startClient({ idleTimeout: 20 });
    await (await client.send(to({ url: `${server.url}/partial` }))).body.cancel();
    await read(client.send(to(server)));
    await until(() => server.sockets.size === 0);
    const waiting = client.send(to({ url: `${server.url}/silent` }));
    await client.close();
    await expect(waiting).rejects.toMatchObject({ code: "aborted" });
    await expect(client.send(to(server))).rejects.toMatchObject({ code: "invalid-state" });
  });

  test("reads no further ahead than its reader", async () => {
    let sent;
    const server = await startScripted((socket) => {
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      sent = flood(socket, Buffer.alloc(65536));
    });
    await startClient().send(to(server));
    expect(await plateau(sent)).toBeLessThan(2 ** 25);
  });
});

describe("giving up", () => {
  const timeout = (option) => ({ code: "timeout", status: 504, message: expect.stringContaining(option) });

  test("each timeout names itself", async () => {
    const deaf = await listen(createServer({ pauseOnConnect: true }));
    const partial = await startScripted((socket) => socket.write(OK.slice(0, -1)));
    await expect(
      startClient({ connectTimeout: 50 }).send(to({ url: deaf.url.replace("http", "https") })),
    ).rejects.toMatchObject(timeout("connectTimeout"));
    await expect(startClient({ headTimeout: 50 }).send(to(deaf))).rejects.toMatchObject(timeout("headTimeout"));
    await expect(
      startClient({ writeTimeout: 50 }).send(to(deaf, { method: "PUT", body: endless().stream })),
    ).rejects.toMatchObject(timeout("writeTimeout"));
    await expect(read(startClient({ bodyTimeout: 50 }).send(to(partial)))).rejects.toMatchObject(
      timeout("bodyTimeout"),
    );
    const busy = startClient({ maxConnections: 1, connectTimeout: 500 });
    await busy.send(to(partial));
    await expect(busy.send(to(partial))).rejects.toMatchObject(timeout("became free"));
  });

  test("a signal aborts before, while waiting, and within the body", async () => {
    const server = await startScripted((socket, head) => head.includes("/partial") && socket.write(OK.slice(0, -1)));
    const client = startClient({ maxConnections: 2 });
    const controller = new AbortController();
    const { signal } = controller;
    const reading = read(await client.send(to({ url: `${server.url}/partial` }), { signal }));
    const all = [
      reading,
      client.send(to(server), { signal }),
      client.send(to(server, { extensions: new Extensions().set(ABORT_SIGNAL, signal) })),
    ];
    controller.abort("enough");
    all.push(client.send(to(server), { signal }));
    await Promise.all(all.map((each) => expect(each).rejects.toMatchObject({ code: "aborted", cause: "enough" })));
    await until(() => server.sockets.size === 0);
  });

  test.each(["", "more"])("a reset behind %j does not end a body that runs to the close", async (last) => {
    const server = await startScripted((socket) => socket.write("HTTP/1.1 200 OK\r\n\r\npart"));
    const response = await startClient().send(to(server));
    for (const socket of server.sockets) {
      socket.write(last);
      socket.resetAndDestroy();
    }
    await expect(read(response)).rejects.toMatchObject({ code: "connection-failed", status: 502 });
  });

  test.each([
    ["http", createServer],
    ["https", (answer) => tls.createServer(credentials, answer)],
  ])("a close does end it, over %s", async (scheme, create) => {
    const server = await listen(
      create((socket) => socket.once("data", () => socket.end("HTTP/1.1 200 OK\r\n\r\nall", () => socket.destroy()))),
      scheme,
    );
    expect(await read(startClient({ tls: { ca: credentials.cert } }).send(to(server)))).toBe("all");
  });

  test("nor does one that comes with the head", async () => {
    const server = await startScripted((socket) => {
      socket.write("HTTP/1.1 200 OK\r\n\r\npart");
      socket.resetAndDestroy();
    });
    await expect(read(startClient().send(to(server)))).rejects.toMatchObject({ code: "connection-failed" });
  });

  test("a request that is refused releases its body", async () => {
    const source = endless();
    await expect(startClient().send(new Request({ target: "/", body: source.stream }))).rejects.toThrow("absolute");
    expect(source.isReleased).toBe(true);
  });
});
