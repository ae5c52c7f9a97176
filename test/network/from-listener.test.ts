import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import express from "express";
import { App, TestClient } from "hopwire/app";
import { toFetchHandler } from "hopwire/fetch";
import { fromNodeListener } from "hopwire/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { answerOn, closeOf, connectHttp2, get, open } from "../support/http2.js";
import { dial, endless, flood, plateau, startServer, until } from "../support/network.js";
import { credentials } from "../support/tls.js";
import { startOn, transportNames } from "../support/transports.js";

const start = (app, options) => startServer(fromNodeListener(app), { http2: true, ...options });
const head = (line, ...fields) => [`${line} HTTP/1.1`, "Host: a", ...fields, "", ""].join("\r\n");
const echo = (request, response) => request.pipe(response);
const boom = () => {
  throw new Error("boom");
};

describe.each(transportNames)("under %s", (name) => {
  const inPieces = (response, last) => response.write("a", () => setTimeout(last, 5));

  test.each([
    ["a body", (_, response) => response.end("abc"), { text: "abc", headers: { "content-length": "3" } }],
    ["a stream", (_, response) => inPieces(response, () => response.end("b")), { text: "ab" }],
    ["204", (_, response) => response.writeHead(204).end(), { status: 204 }],
    ["204 with a length", (_, response) => response.writeHead(204, { "Content-Length": 2 }).end("{}"), { status: 204 }],
    ["HEAD", (_, response) => response.setHeader("Content-Length", 3).end("abc"), { text: "" }, { method: "HEAD" }],
    ["a throw", boom, { status: 500, errors: ["boom"] }],
    ["a rejection", async () => boom(), { status: 500, errors: ["boom"] }],
    ["a throw in a server", http.createServer(boom), { status: 500, errors: ["boom"] }],
    ["a destroyed socket", ({ socket }) => socket.destroy(), { status: 502, errors: ["connection-closed"] }],
    [
      "a cut body",
      (_, response) => inPieces(response, () => response.destroy()),
      { errors: ["incomplete-message"], isCut: true },
    ],
    ["a server without a request listener", http.createServer(), { status: 404 }],
    ["an HTTPS server", https.createServer((_, response) => response.end("a")), { text: "a" }],
  ])("%s", async (label, app, expected, request = {}) => {
    const { call, errors } = await startOn(name, fromNodeListener(app));
    const seen = { ...(await call(request)), errors };
    // On a slow machine the cut may come before the head has gone out, and is then answered.
    if (label === "a cut body" && seen.status === 502) seen.isCut = true;
    expect(seen).toMatchObject({ errors: [], ...expected });
  });
});

test.each([undefined, credentials])("Express sees the peer, case %#", async (tls) => {
  const app = express().use(({ ip, secure, hostname, socket }, response) =>
    response.json([ip, secure, hostname, socket.remotePort, socket.remoteFamily]),
  );
  const session = connectHttp2(await start(app, { tls }));
  const seen = JSON.parse((await get(session)).text);
  expect(seen).toEqual(["127.0.0.1", tls !== undefined, "127.0.0.1", session.socket.localPort, "IPv4"]);
});

test("it can be mounted in an App, and called through Fetch with a body", async () => {
  const inner = express().use(express.text(), ({ url, body }, response) => response.send(`${url} ${body}`));
  const app = new App().mount("/old", fromNodeListener(inner));
  const response = await toFetchHandler(app.handle)(new Request("http://a/old/b?c", { method: "PUT", body: "d" }));
  expect(await response.text()).toBe("/b?c d");
});

test("the client's connection is kept, and hears nothing of the inner one", async () => {
  const server = await start(({ url }, response) => response.setHeader("Set-Cookie", ["a=1", "b=2"]).end(url));
  const received = await dial(server, head("GET /1") + head("GET /2", "Connection: close")).closed;
  expect(received).toMatch(/Set-Cookie: a=1\r\nSet-Cookie: b=2\r\n.*\/1HTTP.*\/2$/s);
  expect(received).not.toMatch(/keep-alive/i);
});

test("HTTP/1.0 needs no Host", async () => {
  const server = await start(({ httpVersion }, response) => response.end(httpVersion));
  expect(await dial(server, "GET / HTTP/1.0\r\n\r\n").closed).toMatch(/^HTTP\/1.1 200 .*\r\n1.0$/s);
});

test("a head passes if serve allows it, unless the server has a limit of its own", async () => {
  const count = ({ rawHeaders }, response) => response.setHeader("A", "x".repeat(70_000)).end(`${rawHeaders.length}`);
  const request = head("GET /", "Connection: close", `B: ${"x".repeat(40_000)}`, ...Array(2500).fill("c: d"));
  const answerOf = async (app) => dial(await start(app, { maxFields: 3000 }), request).closed;
  expect((await answerOf(http.createServer(count))).slice(-5)).toBe("\n5006");
  expect(await answerOf(http.createServer({ maxHeaderSize: 1000 }, count))).toMatch(/^HTTP\/1.1 431/);
});

test.each([{}, { "content-length": 1, trailer: "x-in" }])("trailers and hints pass, with %j", async (fields) => {
  const server = await start(async (request, response) => {
    response.writeEarlyHints({ link: "</a>; rel=preload" });
    response.write(await text(request));
    response.addTrailers({ "X-Out": request.trailers["x-in"] });
    response.end();
  });
  const stream = open(connectHttp2(server), fields, { waitForTrailers: true });
  stream.on("wantTrailers", () => stream.sendTrailers({ "x-in": "1" }));
  const [[hint], answer] = await Promise.all([once(stream, "headers"), answerOn(stream.end("a"))]);
  expect([hint[":status"], answer.text, answer.trailers["x-out"]]).toEqual([103, "a", "1"]);
});

test("a hint loses a length that the app gave it", async () => {
  const server = await start((_, response) => {
    response.writeEarlyHints({ link: "</a>; rel=preload", "Content-Length": "2" });
    response.end("ok");
  });
  const received = await dial(server, head("GET /", "Connection: close")).closed;
  expect(received).toMatch(/^HTTP\/1.1 103 Early Hints\r\nLink: <\/a>; rel=preload\r\n\r\nHTTP\/1.1 200 .*ok$/s);
});

test("Expect is the server's to answer", async () => {
  const request = head("PUT /", "Expect: 100-continue", "Content-Length: 2", "Connection: close");
  const peer = dial(await start(async (request, response) => response.end(await text(request))), request);
  await peer.hears("100 Continue");
  peer.write("ok");
  expect((await peer.closed).match(/HTTP\/1.1 \d+|ok$/g)).toEqual(["HTTP/1.1 100", "HTTP/1.1 200", "ok"]);
  const refusing = http.createServer().on("checkContinue", (_, response) => response.writeHead(413).end());
  expect(await dial(await start(refusing), request).closed).toMatch(/^HTTP\/1.1 413/);
});

describe("streaming", () => {
  test("both ways at once", async () => {
    const peer = dial(await start(echo), `${head("PUT /", "Transfer-Encoding: chunked")}3\r\none\r\n`);
    await peer.hears("one");
    peer.write("3\r\ntwo\r\n0\r\n\r\n");
    await peer.hears("two\r\n0\r\n\r\n");
  });

  test("a large body comes back whole", async () => {
    const body = "0123456789".repeat(500_000);
    expect((await answerOn(open(connectHttp2(await start(echo))).end(body))).text === body).toBe(true);
  });

  test("a client that does not read holds the app back, and one that leaves stops it", async () => {
    const source = endless();
    const server = await start((_, response) => pipeline(Readable.fromWeb(source.stream), response));
    const stream = open(connectHttp2(server)).end();
    expect(await plateau(() => source.taken)).toBeLessThan(2 ** 22);
    stream.destroy();
    await until(() => source.isReleased);
    expect(server.errors).toEqual([]);
  });

  test("an app that does not read holds the client back, and learns that it left", async () => {
    let closed;
    const server = await start((_, response) => (closed = closeOf(response)));
    const stream = open(connectHttp2(server));
    await until(() => closed !== undefined);
    expect(await plateau(flood(stream, Buffer.alloc(16384)))).toBeLessThan(2 ** 22);
    stream.destroy();
    await closed;
    expect(server.errors).toEqual([]);
  });

  test.each([200, 413])("a %i does not wait for an upload that nobody reads", async (status) => {
    const server = await start((_, response) => Object.assign(response, { statusCode: status }).end("early"));
    await dial(server, `${head("PUT /", "Content-Length: 9")}a`).hears("early");
    expect(server.errors).toEqual([]);
  });

  test.each([202, 204])("an app may answer %i first and read afterwards", async (status) => {
    let body;
    const server = await start((request, response) => {
      body = text(request);
      response.writeHead(status).end();
    });
    const peer = dial(server, `${head("PUT /", "Content-Length: 2")}a`);
    await until(() => body !== undefined);
    await plateau(() => 1 + peer.received.length);
    peer.write("b");
    expect(await body).toBe("ab");
    await peer.hears(`HTTP/1.1 ${status}`);
  });

  test("a body that stalls gets serve's 408, and fails the app's read", async () => {
    let body;
    const server = await start((request) => (body = text(request).catch(({ code }) => code)), { bodyTimeout: 100 });
    expect(await dial(server, `${head("PUT /", "Content-Length: 2")}a`).closed).toMatch(/^HTTP\/1.1 408/);
    expect(await body).toBe("ECONNRESET");
  });

  test("a buffer may be used again once its write is done", async () => {
    const buffer = Buffer.alloc(1);
    const handler = fromNodeListener(async (_, response) => {
      for (const letter of "abc") await new Promise((resolve) => response.write(buffer.fill(letter), resolve));
      response.end();
    });
    expect(await (await toFetchHandler(handler)(new Request("http://a/"))).text()).toBe("abc");
  });
});

describe("the socket", () => {
  test.each([
    ["GET", (response) => response.end("a"), true],
    ["GET", (response) => response.setHeader("Content-Length", 1).write("a", () => response.end()), true],
    ["HEAD", (response) => response.flushHeaders(), false],
  ])("closes after %s, case %#", async (method, respond, isFinished) => {
    const finished = vi.fn();
    let closed;
    const server = await start(({ socket }, response) => {
      closed = closeOf(socket);
      respond(response.on("finish", finished));
    });
    await dial(server, head(`${method} /`)).hears("200 OK");
    await closed;
    expect(finished.mock.calls.length > 0).toBe(isFinished);
  });

  test("times out as the app asks", async () => {
    const server = await start((_, response) => response.setTimeout(10, () => response.writeHead(503).end()));
    expect((await fetch(server.url)).status).toBe(503);
  });
});

test("each request keeps its own AsyncLocalStorage", async () => {
  const storage = new AsyncLocalStorage();
  const handler = fromNodeListener((_, response) => response.end(storage.getStore()));
  const answer = toFetchHandler((request) => storage.run(request.target.path, handler, request));
  const texts = ["/1", "/2"].map(async (path) => (await answer(new Request(`http://a${path}`))).text());
  expect(await Promise.all(texts)).toEqual(["/1", "/2"]);
});

test("a throw after the response is reported, and the response stands", async () => {
  const onError = vi.fn();
  const handler = fromNodeListener((_, response) => boom(response.end("a")), { onError });
  expect((await new TestClient(handler).get("/")).status).toBe(200);
  expect(onError.mock.calls.map(([error]) => error.message)).toEqual(["boom"]);
});

describe("switching protocols", () => {
  async function startWebSockets(options) {
    const host = http.createServer();
    const sockets = new WebSocketServer({ server: host, ...options });
    const server = await start(host);
    const client = new WebSocket(server.url).on("error", () => {});
    onTestFinished(() => client.terminate());
    return { server, sockets, client };
  }

  test("ws greets, echoes and closes", async () => {
    const { sockets, client } = await startWebSockets();
    sockets.on("connection", (socket, request) => {
      socket.send(request.socket.remoteAddress);
      socket.on("message", (data) => socket.send(data, () => socket.close(4000)));
    });
    expect(String((await once(client, "message"))[0])).toBe("127.0.0.1");
    client.send(Buffer.alloc(3_000_000));
    const [[data], [code]] = await Promise.all([once(client, "message"), once(client, "close")]);
    expect([data.length, code]).toEqual([3_000_000, 4000]);
    await until(() => sockets.clients.size === 0);
  });

  test.each(["client", "app", "server"])("both ends of a WebSocket close when the %s drops it", async (who) => {
    const { server, sockets, client } = await startWebSockets();
    const [[socket]] = await Promise.all([once(sockets, "connection"), once(client, "open")]);
    const closed = Promise.all([closeOf(socket), closeOf(client)]);
    if (who === "server") await server.close({ timeout: 0 });
    else (who === "app" ? socket : client).terminate();
    expect(await closed).toEqual([1006, 1006]);
  });

  test("ws can refuse", async () => {
    const { client } = await startWebSockets({ verifyClient: () => false });
    expect((await once(client, "error"))[0].message).toContain("401");
  });

  test("CONNECT reaches its listener, over both protocols", async () => {
    const host = http.createServer().on("connect", (_, socket) => {
      socket.write("HTTP/1.1 200 OK\r\n\r\n");
      socket.pipe(socket);
    });
    const server = await start(host);
    await dial(server, `${head("CONNECT a.test:1")}early`).hears("\r\n\r\nearly");
    const stream = open(connectHttp2(server), { ":method": "CONNECT", ":authority": "a.test:1" });
    expect((await answerOn(stream.end("ping"))).text).toBe("ping");
  });

  test.each(["CONNECT a.test:1", "BREW /"])("%s gets 501 where Node would not pass it on", async (line) => {
    const server = await start(echo);
    await dial(server, head(line)).hears("HTTP/1.1 501");
    expect(server.errors).toEqual([]);
  });
});

test("listeners may be replaced after the handler is made", async () => {
  const host = http.createServer((_, response) => response.end("old"));
  const server = await start(host);
  const [old, ...others] = host.listeners("request");
  host.removeAllListeners("request").on("request", old);
  expect([await (await fetch(server.url)).text(), others]).toEqual(["old", []]);
});

test("a wrong argument is refused by name", () => {
  expect(() => fromNodeListener({})).toThrow("must be a node:http server or a request listener");
  expect(() => fromNodeListener(echo, { onErorr: boom })).toThrow("onErorr");
  expect(() => fromNodeListener(echo, { onError: 1 })).toThrow("onError must be a function");
});

describe("the examples", () => {
  test("Express", async () => {
    vi.stubEnv("PORT", "0");
    const { server } = await import("../../examples/express.js");
    onTestFinished(() => server.close({ timeout: 0 }));
    const stream = open(connectHttp2(server), { ":path": "/greetings/Ada", "content-type": "application/json" });
    expect(JSON.parse((await answerOn(stream.end("[1]"))).text)).toEqual({ hello: "Ada", from: "127.0.0.1", got: [1] });
  });

  test("ws", async () => {
    vi.stubEnv("PORT", "0");
    const { server } = await import("../../examples/websocket.js");
    onTestFinished(() => server.close({ timeout: 0 }));
    for (const target of ["/echo", "/echo?room=1"]) {
      const client = new WebSocket(server.url + target).on("open", () => client.send("hello"));
      expect(String((await once(client, "message"))[0])).toBe("hello");
    }
    expect(await (await fetch(server.url)).text()).toBe("Connect to /echo\n");
  });
});
