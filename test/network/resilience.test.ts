// No peer can stop a service, and nothing of one exchange shows in another.
import { AsyncLocalStorage } from "node:async_hooks";
import { spawn } from "node:child_process";
import { getEventListeners, once } from "node:events";
import http2 from "node:http2";
import https from "node:https";
import { connect, createServer } from "node:net";
import { text } from "node:stream/consumers";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import tls from "node:tls";
import { gzipSync } from "node:zlib";
import { Request, Response } from "hopwire";
import { App, accessLog, cors, gzip, rateLimit } from "hopwire/app";
import { Body, bytes as bytesCodec, decodeBody, json, multipartStream, ndjson, SEND_INTERIM } from "hopwire/body";
import { fromFetchHandler, fromFetchResponse, toFetchHandler } from "hopwire/fetch";
import { ContentType, readHeader } from "hopwire/headers";
import { toNodeListener } from "hopwire/node";
import { forwardRequest, reverseProxy } from "hopwire/proxy";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { bytes } from "../support/bytes.js";
import {
  block,
  dial,
  holdClock,
  listen,
  socketPathIn,
  startClient,
  startProxy,
  startScripted,
  startServer,
  until,
} from "../support/network.js";
import { credentials } from "../support/tls.js";

const get = (target, parts) => new Request({ target, ...parts });
const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const ok = (fields = "") => `HTTP/1.1 200 OK\r\n${fields}Content-Length: 2\r\n\r\nok`;
const hello = () => new Response({ body: "hello" });
const trusting = { tls: { ca: credentials.cert } };

describe("memory and the process", () => {
  test("gzip() takes little of a body that nobody reads", async () => {
    let taken = 0;
    async function* noise() {
      for (; taken < 2 ** 27; taken += 65536) yield crypto.getRandomValues(new Uint8Array(65536));
    }
    const handler = gzip()(() => new Response({ headers: { "Content-Type": "text/plain" }, body: noise() }));
    const { body } = handler(get("/", { headers: { "Accept-Encoding": "gzip" } }));
    await body[Symbol.asyncIterator]().next();
    await sleep(300);
    expect(taken).toBeLessThan(2 ** 20);
  });

  test("a compressed stream is inflated only as it is read", async () => {
    let taken = 0;
    async function* packed() {
      const line = () => `"${Buffer.from(crypto.getRandomValues(new Uint8Array(2 ** 15))).toString("hex")}"\n`;
      for (; taken < 2 ** 26; taken += 2 ** 16) yield gzipSync(line());
    }
    const headers = { "Content-Type": "application/x-ndjson", "Content-Encoding": "gzip" };
    const { body } = await decodeBody(get("/", { headers, body: packed() }), ndjson());
    await body.next();
    await sleep(300);
    expect(taken).toBeLessThan(2 ** 20);
  });

  test("an onError that rejects is reported in its turn", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    const onError = () => Promise.reject(new Error("log"));
    const broken = () => Promise.reject(new Error("handler"));
    for (const handler of [broken, reverseProxy({ upstream: "http://a", send: broken, onError })])
      await fetch((await startServer(handler, { onError })).url);
    await until(() => logged.mock.calls.length === 2);
  });

  test("hopwire proxy goes on when its logs are closed", async () => {
    const { url } = await startScripted((socket) => socket.destroy());
    const proxy = spawn(process.execPath, ["dist/cli.js", "proxy", "--port", "0", url]);
    onTestFinished(() => void proxy.kill());
    const [address] = /http:[^,]+/.exec(await once(proxy.stderr, "data"));
    for (const log of [proxy.stdout, proxy.stderr]) log.destroy();
    for (let round = 0; round < 3; round++) expect((await fetch(address)).status).toBe(502);
  });

  test("many sends put one listener on a signal that they share, and all obey it", async () => {
    const [{ url }, client, controller] = [await startScripted(() => {}), startClient(), new AbortController()];
    const sends = Array.from({ length: 50 }, () => client.send(get(url), controller).catch(({ code }) => code));
    expect(getEventListeners(controller.signal, "abort")).toHaveLength(1);
    controller.abort();
    expect(new Set(await Promise.all(sends))).toEqual(new Set(["aborted"]));
    expect(getEventListeners(controller.signal, "abort")).toEqual([]);
  });

  test("a proxy answers while 300 event streams are open", async () => {
    const upstream = await startScripted((socket, head) =>
      socket.write(head.includes("/events") ? "HTTP/1.1 200 OK\r\n\r\ndata: a\n\n" : ok()),
    );
    const proxy = await startProxy(upstream.url);
    await Promise.all(Array.from({ length: 300 }, () => dial(proxy, GET.replace("/", "/events")).hears("data")));
    expect(await (await fetch(proxy.url)).text()).toBe("ok");
  });
});

describe("the pool", () => {
  const twice = async (upstream, options, between) => {
    const client = startClient(options);
    await client.send(get(upstream.url));
    await between();
    await client.send(get(upstream.url));
    return upstream.accepted;
  };

  test("does not hand out a connection whose time passed while the event loop was blocked", async () => {
    const upstream = await startScripted((socket) => socket.write(ok()));
    expect(await twice(upstream, { idleTimeout: 40 }, () => block(80))).toBe(2);
  });

  test.each([
    ["timeout=1", 2],
    ["max=9, Timeout=0", 2],
    ["max=9\r\nKeep-Alive: timeout=0", 2],
    ["timeout=9", 1],
  ])("obeys Keep-Alive: %j", async (value, connections) => {
    const upstream = await startScripted((socket) => socket.write(ok(`Keep-Alive: ${value}\r\n`)));
    expect(await twice(upstream, {}, () => sleep(600))).toBe(connections);
  });

  test("frees the place of an unread body once its server has closed, and the body can still be read", async () => {
    const upstream = await startScripted((socket) => socket.end("HTTP/1.1 200 OK\r\n\r\nall"));
    const client = startClient({ maxConnections: 1 });
    const responses = [await client.send(get(upstream.url)), await client.send(get(upstream.url))];
    expect(await Promise.all(responses.map(({ body }) => body.text()))).toEqual(["all", "all"]);
  });

  test("runs each request's upload and 1xx callback in its own context", async () => {
    const { url } = await startServer(async ({ body, extensions }) => {
      extensions.get(SEND_INTERIM)(new Response({ status: 103 }));
      return new Response({ body: await body.text() });
    });
    const [client, storage, seen] = [startClient({ maxConnections: 1 }), new AsyncLocalStorage(), []];
    async function* upload(id) {
      seen.push(storage.getStore() === id);
      yield bytes("a");
    }
    const send = async (id) => {
      const request = get(url, { method: "PUT", body: upload(id) });
      request.extensions.set(SEND_INTERIM, () => seen.push(storage.getStore() === id));
      await (await client.send(request)).body.text();
    };
    await Promise.all([1, 2, 3].map((id) => storage.run(id, send, id)));
    expect(seen).toEqual(Array(6).fill(true));
  });
});

describe("close()", () => {
  const arrivals = [
    ["pipelined", 1, 20, GET],
    ["pipelined past the read-ahead", 1, 20, GET.replace("\r\n", `\r\nPadding: ${"a".repeat(8000)}\r\n`)],
    [
      "pipelined so that a read ends between two",
      1,
      20,
      `${GET.replace("\r\n\r\n", "\r\nX: ").padEnd(4092, "a")}\r\n\r\n`,
    ],
    ["on connections of their own", 20, 1, GET],
  ];
  const handlers = [
    ["at once", hello],
    ["in the same turn", async () => hello()],
    ["later", () => sleep(1).then(hello)],
  ];
  test.each(arrivals.flatMap(([how, ...rest]) => handlers.map(([when, handler]) => [how, when, handler, ...rest])))(
    "answers the requests that have arrived, %s, with a handler that answers %s",
    async (...row) => {
      const [, , handler, connections, each, request] = row;
      const server = await startServer(handler);
      const peers = Array.from({ length: connections }, () => dial(server, GET));
      await Promise.all(peers.map((peer) => peer.hears("hello")));
      for (const peer of peers) peer.write(request.repeat(each));
      await server.close();
      const received = await Promise.all(peers.map(({ closed }) => closed));
      expect(received.join().match(/hello/g)).toHaveLength(connections + 20);
      expect(received.join().match(/Connection: close/g)).toHaveLength(connections);
    },
  );

  test("answers a request that has arrived with the end of a TLS handshake", async () => {
    const server = await startServer(hello, { tls: credentials });
    const socket = tls.connect({ host: server.host, port: server.port, ...trusting.tls });
    await once(socket, "secureConnect");
    socket.write(GET);
    const [received] = await Promise.all([text(socket), server.close()]);
    expect(received).toMatch(/Connection: close.*hello$/s);
  });

  test("lets an exchange over TLS on a Unix socket finish", async () => {
    const socketPath = socketPathIn();
    let closing;
    const handler = () => {
      closing = server.close();
      return sleep(20, hello());
    };
    const server = await startServer(handler, { tls: credentials, listener: createServer().listen(socketPath) });
    const response = await startClient({ ...trusting, socketPath }).send(get("https://localhost/"));
    expect(await response.body.text()).toBe("hello");
    await closing;
  });

  test.each([0, 1])("ends a TLS handshake on a Unix socket that has stalled, beside %i connections", async (count) => {
    const socketPath = socketPathIn();
    const listener = createServer().listen(socketPath);
    const options = { tls: credentials, listener, headTimeout: Number.POSITIVE_INFINITY };
    const server = await startServer(hello, options);
    if (count > 0) await (await startClient({ ...trusting, socketPath }).send(get("https://localhost/"))).body.text();
    const stalled = connect(socketPath).resume();
    await once(listener, "connection");
    await Promise.all([server.close({ timeout: Number.POSITIVE_INFINITY }), once(stalled, "close")]);
    expect(stalled.bytesRead).toBe(0);
  });
});

test("a handshakeTimeout that is undefined leaves headTimeout in force", async () => {
  const server = await startServer(hello, { tls: { ...credentials, handshakeTimeout: undefined }, headTimeout: 20 });
  expect(await dial(server).closed).toBe("");
});

test("a TLS connection on a Unix socket counts once towards maxConnections", async () => {
  const socketPath = socketPathIn();
  await startServer(hello, { tls: credentials, listener: createServer().listen(socketPath), maxConnections: 2 });
  const call = async () => (await startClient({ ...trusting, socketPath }).send(get("https://localhost/"))).body.text();
  expect([await call(), await call()]).toEqual(["hello", "hello"]);
  await expect(call()).rejects.toMatchObject({ status: 502 });
});

describe("what came in time while the event loop was blocked", () => {
  /** From here, Node runs its timers before it reads again. */
  async function blockAfter(advance, write) {
    await nextTurn();
    write();
    block(150);
    advance(150);
  }

  test.each([
    ["idleTimeout", GET, GET],
    ["headTimeout", `${GET}GET / HT`, GET.slice(8)],
    ["bodyTimeout", `${GET}PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\na`, "b"],
  ])("does not miss the server's %s", async (option, first, rest) => {
    const advance = holdClock();
    const peer = dial(await startServer(({ body }) => body.bytes().then(hello), { [option]: 100 }), first);
    await peer.hears("hello");
    await blockAfter(advance, () => peer.socket.end(rest));
    expect((await peer.closed).match(/HTTP\/1.1 \d+/g)).toEqual(["HTTP/1.1 200", "HTTP/1.1 200"]);
  });

  test("does not miss the client's connectTimeout", async () => {
    const { url, port } = await startScripted((socket) => socket.write(ok()));
    const open = () => {
      const socket = connect(port, "127.0.0.1");
      // Node starts to connect in the tick before this one.
      process.nextTick(block, 150);
      return socket;
    };
    await nextTurn();
    expect(await (await startClient({ connect: open, connectTimeout: 100 }).send(get(url))).body.text()).toBe("ok");
  });

  test("frees a connection for a request that waits for one", async () => {
    let held;
    const { url } = await startScripted((socket, _, turn) => {
      if (turn === 0) held = socket;
      else socket.write(ok());
    });
    const client = startClient({ maxConnections: 1, connectTimeout: 100 });
    const call = async () => (await client.send(get(url))).body.text();
    const first = call();
    await until(() => held);
    await nextTurn();
    const second = call();
    held.write(ok());
    block(150);
    expect(await Promise.all([first, second])).toEqual(["ok", "ok"]);
  });

  test("does not miss the client's headTimeout", async () => {
    const advance = holdClock();
    const { url } = await startScripted((socket) => blockAfter(advance, () => socket.write(ok())));
    expect(await (await startClient({ headTimeout: 100 }).send(get(url))).body.text()).toBe("ok");
  });
});

test.each([
  ["whole", "Content-Length: 99\r\n\r\n", ""],
  ["in chunks", "Transfer-Encoding: chunked\r\n\r\n63\r\n", "\r\n0\r\n\r\n"],
])("the bytes of a body that comes %s are in a buffer of their own, which can be given away", async (_, start, end) => {
  const server = await startServer(async ({ body, method }) => {
    const pieces = method.equals("PUT") && end !== "" ? body : [await body.bytes()];
    let size = 0;
    for await (const { buffer } of pieces) size += structuredClone(buffer, { transfer: [buffer] }).byteLength;
    return new Response({ body: `<${size}>` });
  });
  const upload = `PUT / HTTP/1.1\r\nHost: a\r\nAuthorization: secret\r\n${start}${"x".repeat(99)}${end}`;
  const peer = dial(server, upload + GET + GET);
  await until(() => peer.received.split(">").length === 4);
  expect(peer.received.match(/<\d+>/g)).toEqual(["<99>", "<0>", "<0>"]);
});

describe("HTTP/2", () => {
  async function connectTo(handler) {
    const session = http2.connect((await listen(http2.createServer(toNodeListener(handler)))).url);
    onTestFinished(() => session.destroy());
    return (path = "/") =>
      once(
        session.request({ ":path": path }).on("error", () => {}),
        "response",
      );
  }

  test.each([() => undefined, () => new Blob([]).stream(), async function* () {}])(
    "a response with nothing after its head is one frame (%#)",
    async (body) => {
      const request = await connectTo(() => new Response({ headers: { "grpc-status": 5 }, body: body() }));
      expect((await request())[1] & http2.constants.NGHTTP2_FLAG_END_STREAM).toBe(1);
    },
  );

  test("large bodies that are not read leave room for the next stream", async () => {
    const body = new Uint8Array(11_000_000);
    const request = await connectTo(() => new Response({ body }));
    for (let stream = 0; stream < 90; stream++) expect((await request())[0][":status"]).toBe(200);
  });
});

describe("the scheme", () => {
  const uri = (request) => new Response({ body: String(request.uri()) });

  test("of request.uri() is that of the connection", async () => {
    const secure = await startServer(uri, { tls: credentials });
    expect(await (await startClient(trusting).send(get(secure.url))).body.text()).toBe(`${secure.url}/`);
    expect(await (await toFetchHandler(uri)(new globalThis.Request("https://a/b"))).text()).toBe("https://a/b");
  });

  test.each([
    [421, "https", {}],
    [200, "http", {}],
    [200, "https", { scheme: "https" }],
  ])("a fetch handler's server gives %i for an %s target without TLS, with %j", async (status, scheme, options) => {
    const server = await startServer(fromFetchHandler(() => new globalThis.Response("a"), options));
    const received = await dial(server, `GET ${scheme}://a/ HTTP/1.0\r\n\r\n`).closed;
    expect(received).toMatch(`HTTP/1.1 ${status} `);
  });

  test.each([
    [421, "https"],
    [421, "file"],
    [421, "wss"],
    [200, "http"],
  ])("an origin server gives %i for the scheme %s without TLS, and a mounted proxy gets it", async (status, scheme) => {
    const app = new App().get("/route", hello).mount("/proxy", hello);
    const server = await startServer(
      app.mount(
        "/fetch",
        fromFetchHandler(() => new globalThis.Response("a")),
      ).handle,
    );
    const statusOf = async (path) =>
      Number((await dial(server, `GET ${scheme}://a/${path} HTTP/1.0\r\n\r\n`).closed).slice(9, 12));
    expect(await Promise.all(["route", "fetch", "proxy"].map(statusOf))).toEqual([status, status, 200]);
  });

  test("is the app's to trust, by a middleware that drops it", async () => {
    const trust = (next) => (request) => next(request.with({ target: request.uri().pathAndQuery }));
    const server = await startServer(new App().use(trust).get("/", hello).handle);
    expect(await dial(server, "GET https://a/ HTTP/1.0\r\n\r\n").closed).toMatch("HTTP/1.1 200 ");
  });

  test("of a proxy's upstream is its own affair", async () => {
    const send = fromFetchHandler(({ url }) => new globalThis.Response(url));
    const { url } = await startServer(reverseProxy({ upstream: "https://up.test", send }));
    expect(await (await fetch(url)).text()).toBe("https://up.test/");
  });
});

describe("who is blamed", () => {
  const unreadable = { ...ContentType, decode() {} };

  async function* broken() {
    yield* [];
    throw new Error("disk");
  }

  test.each([
    ["a body that was read", async (request) => (await request.body.bytes()) && request],
    ["a wrong length", (request) => request.with({ body: Body.from("longer") })],
    ["a source that fails", (request) => request.with({ body: Body.from(broken()) })],
  ])("%s is the proxy's own fault", async (_, spoil) => {
    const [client, upstream, onError] = [startClient(), await startServer(hello), vi.fn()];
    const proxy = reverseProxy({ upstream: upstream.url, send: (request) => client.send(request), onError });
    const { url } = await startServer(async (request) => proxy(await spoil(request)));
    expect([(await fetch(url, { method: "PUT", body: "a" })).status, onError.mock.calls.length]).toEqual([500, 1]);
  });

  test.each([
    ["a trustForwarded that throws", { trustForwarded: () => expect.unreachable() }],
    ["a misspelt method in send", { send: (request) => request.sned() }],
    ["a send that gives nothing", { send() {} }],
  ])("so is %s", async (_, options) => {
    const { url } = await startServer(hello);
    for (const upstream of [url, [url, url]]) {
      const proxy = await startProxy(upstream, options);
      expect((await fetch(proxy.url)).status).toBe(500);
      expect(proxy.failures.map(({ message }) => /upstream/i.test(message))).toEqual([false]);
    }
  });

  test("a malformed field in a response that was forwarded is the upstream's fault", async () => {
    const [client, upstream] = [
      startClient(),
      await startServer(() => new Response({ headers: { "Content-Type": "a/b" } })),
    ];
    const proxy = reverseProxy({ upstream: upstream.url, send: (request) => client.send(request) });
    const { url, errors } = await startServer(async (request) =>
      readHeader((await proxy(request)).headers, unreadable),
    );
    expect([(await fetch(url)).status, errors.length]).toEqual([502, 1]);
  });

  test.each([
    [415, "text/html", (response) => decodeBody(response, json())],
    [422, "application/json", (response) => decodeBody(response, json(z.null()))],
    [422, "application/x-ndjson", async (response) => (await decodeBody(response, ndjson(z.null()))).body.next()],
    [400, "text/plain", (response) => readHeader(response.headers, unreadable)],
    [400, "application/json", async (response) => readHeader((await decodeBody(response, json())).headers, unreadable)],
    [413, "text/plain", (response) => response.body.text({ maxBytes: 1 })],
  ])("an upstream's response that fails with %i as %s gives 502", async (status, type, read) => {
    const upstream = await startServer(() => new Response({ headers: { "Content-Type": type }, body: "12" }));
    const client = startClient();
    const handler = async () => read(await client.send(get(upstream.url)));
    const errors = [];
    const onError = (error) => errors.push(error.status);
    for (const served of [handler, new App({ onError }).get("/", handler).handle])
      expect((await fetch((await startServer(served, { onError })).url)).status).toBe(502);
    expect(errors).toEqual([status, status]);
  });

  test("so does a part of its response that is no JSON", async () => {
    const headers = { "Content-Type": "multipart/form-data; boundary=b" };
    const body = "--b\r\nContent-Disposition: form-data; name=a\r\n\r\n{\r\n--b--";
    const [upstream, client] = [await startServer(() => new Response({ headers, body })), startClient()];
    const handler = async () => {
      const response = await decodeBody(await client.send(get(upstream.url)), multipartStream());
      for await (const part of response.body) await part.body.json();
    };
    expect((await fetch((await startServer(handler, { onError() {} })).url)).status).toBe(502);
  });

  test.each([
    ["a proxy", (send, upstream) => reverseProxy({ upstream, send })],
    ["accessLog", (send) => accessLog(() => {})(send)],
    ["Body.from", (send) => async (request) => ({ body: Body.from((await send(request)).body, { length: 1 }) })],
  ])("a response that has passed through %s is still the upstream's", async (_, wrap) => {
    const upstream = await startServer(() => new Response({ body: new Blob(["{"]).stream() }));
    const [client, onError] = [startClient(), vi.fn()];
    const inner = wrap(() => client.send(get(upstream.url)), upstream.url);
    const { url } = await startServer(async (request) => (await inner(request)).body.json(), { onError });
    expect([(await fetch(url)).status, onError.mock.calls.length]).toEqual([502, 1]);
  });
});

describe("a handler that calls fetch", () => {
  const send = fromFetchHandler(fetch);
  const coded = (coding, content) =>
    `HTTP/1.1 200 OK\r\nContent-Encoding: ${coding}\r\nContent-Length: ${content.length}\r\n\r\n${content}`;
  const answerTo = async (handler) => {
    const errors = [];
    const onError = (error) => errors.push(error.name);
    const statuses = [];
    for (const served of [handler, new App({ onError }).get("/", handler).handle])
      statuses.push((await fetch((await startServer(served, { onError })).url)).status);
    return { statuses, errors };
  };

  describe.each([
    ["gzip that is corrupt", coded("gzip", "this is no gzip")],
    ["br that is corrupt", coded("br", "\xff\xff\xff\xff")],
    ["a body that is cut short", "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n"],
    ["zstd that is cut short", coded("zstd", "abcdefgh").slice(0, -7)],
    ["a malformed chunk", "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nx\r\n"],
    ["a malformed head", "HTTP/1.1 two hundred\r\n\r\n"],
    ["nothing", ""],
  ])("answers 502 where the upstream sends %s", (_, wire) => {
    test.each([
      ["reads the body", async (url) => (await send(get(url))).body.text()],
      ["decodes it", async (url) => decodeBody(await send(get(url)), bytesCodec())],
    ])("and it %s", async (_, read) => {
      const upstream = await startScripted((socket) => socket.end(wire, "latin1"));
      expect(await answerTo(() => read(upstream.url))).toEqual({
        statuses: [502, 502],
        errors: ["TypeError", "TypeError"],
      });
    });
  });

  test("so it does after fromFetchResponse", async () => {
    const upstream = await startScripted((socket) => socket.end(coded("gzip", "this is no gzip")));
    const { statuses } = await answerTo(async () => fromFetchResponse(await fetch(upstream.url)).body.text());
    expect(statuses).toEqual([502, 502]);
  });

  test("answers 500 where the fault is on this side", async () => {
    const upstream = await startScripted(() => {});
    const failing = () => new ReadableStream({ pull: (controller) => controller.error(new TypeError("Ours.")) });
    for (const handler of [
      () => send(get(upstream.url, { method: "POST", body: failing() })),
      async () => (await fromFetchHandler(() => new globalThis.Response(failing()))(get(upstream.url))).body.text(),
      () => fromFetchHandler(() => null.member)(get(upstream.url)),
    ])
      expect((await answerTo(handler)).statuses).toEqual([500, 500]);
  });
});

describe("fetch as a proxy's client", () => {
  test.each([
    ["Caf\xe9", "OK"],
    ["\xd0\x9e\xd0\x9a", "\xd0\x9e\xd0\x9a"],
  ])("takes TE: trailers, and the reason phrase %j", async (reason, passed) => {
    const upstream = await startScripted((socket) => socket.write(ok().replace("OK", reason), "latin1"));
    const server = await startServer(reverseProxy({ upstream: upstream.url, send: fromFetchHandler(fetch) }));
    const received = await dial(server, "GET / HTTP/1.1\r\nHost: a\r\nTE: trailers\r\nConnection: TE, close\r\n\r\n")
      .closed;
    expect(received.split("\r\n")[0]).toBe(`HTTP/1.1 200 ${passed}`);
  });
});

describe("TLS", () => {
  test("a session is resumed, and a name is sent without its final dot", async () => {
    const seen = [];
    const server = https.createServer(credentials, ({ socket }, response) => {
      seen.push([socket.servername, socket.isSessionReused()]);
      response.setHeader("Connection", "close").end();
    });
    const { port } = await listen(server, "https");
    const lookup = (_name, _options, done) => done(null, [{ address: "127.0.0.1", family: 4 }]);
    const client = startClient({ tls: { rejectUnauthorized: false, lookup } });
    for (let round = 0; round < 2; round++) await client.send(get(`https://a.test.:${port}/`));
    expect(seen).toEqual([
      ["a.test", false],
      ["a.test", true],
    ]);
  });

  test("a certificate that was refused is refused again", async () => {
    const { url } = await startServer(hello, { tls: credentials });
    const client = startClient({ tls: { ...trusting.tls, checkServerIdentity: () => new Error("not this one") } });
    for (let round = 0; round < 3; round++) await expect(client.send(get(url))).rejects.toThrow("not this one");
  });

  test("serve takes an ALPNCallback", async () => {
    const { url } = await startServer(hello, { tls: { ...credentials, ALPNCallback: () => "http/1.1" } });
    expect((await startClient(trusting).send(get(url))).status.code).toBe(200);
  });

  test("a host whose every address refuses names each", async () => {
    const dead = await startServer(hello);
    await dead.close();
    const addresses = ["127.0.0.1", "127.0.0.2"].map((address) => ({ address, family: 4 }));
    const client = startClient({ tls: { lookup: (_name, _options, done) => done(null, addresses) } });
    await expect(client.send(get(`https://a.test:${dead.port}/`))).rejects.toThrow(/127.0.0.1.*; .*127.0.0.2/);
  });
});

test("an upstream's name may be beyond ASCII", () => {
  const { target, headers } = forwardRequest(get("/a"), { upstream: "http://bücher.test:80/api" });
  expect([`${target}`, `${headers.get("host")}`]).toEqual([
    "http://xn--bcher-kva.test:80/api/a",
    "xn--bcher-kva.test:80",
  ]);
});

describe("a function of the user's that fails", () => {
  const reject = () => Promise.reject(new Error("mine"));

  test.each([false, true])("as a listener for 1xx fails the request, with http2: %s", async (http2) => {
    const { url } = await startServer(
      ({ extensions }) => new Promise(() => extensions.get(SEND_INTERIM)(new Response({ status: 103 }))),
      { http2 },
    );
    const request = get(url);
    request.extensions.set(SEND_INTERIM, reject);
    await expect(startClient({ http2 }).send(request)).rejects.toThrow("mine");
  });

  test.each([
    ["origins", () => new App().use(cors({ origins: reject })).get("/", hello).handle],
    ["key", () => new App({ onError() {} }).use(rateLimit({ limit: 1, key: reject })).get("/", hello).handle],
    ["libraryOptions", () => new App({ libraryOptions: reject }).get("/", { query: z.object({}) }, hello).handle],
    ["trustForwarded", () => reverseProxy({ upstream: "http://a", send: hello, trustForwarded: reject })],
    ["proxy", () => () => startClient({ proxy: reject }).send(get("http://127.0.0.1/"))],
  ])("in a promise that %s should not give is reported", async (_, make) => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    await fetch((await startServer(make())).url, { headers: { Origin: "https://a.test" } });
    expect(log.mock.calls.map(([{ message }]) => message)).toContain("mine");
  });

  test("as ALPNCallback fails only that handshake", async () => {
    const choices = [() => expect.unreachable(), () => "http/1.1"];
    const { url, errors } = await startServer(hello, {
      tls: { ...credentials, ALPNCallback: () => choices.shift()() },
    });
    const client = startClient(trusting);
    await expect(client.send(get(url))).rejects.toMatchObject({ code: "connection-failed" });
    expect([await (await client.send(get(url))).body.text(), errors.length]).toEqual(["hello", 1]);
  });

  const mistake = () => JSON.parse("{");
  test.each([mistake, async () => mistake()])("as SNICallback fails only that handshake, case %#", async (fail) => {
    const answers = [fail, (_, done) => done(null)];
    const SNICallback = (...given) => answers.shift()(...given);
    const { url, errors } = await startServer(hello, { tls: { ...credentials, SNICallback } });
    const client = startClient({ tls: { ...trusting.tls, servername: "localhost" } });
    await expect(client.send(get(url))).rejects.toMatchObject({ code: "connection-failed" });
    expect([await (await client.send(get(url))).body.text(), errors.length]).toEqual(["hello", 1]);
  });

  test("as checkServerIdentity refuses that server", async () => {
    const { url } = await startServer(hello, { tls: credentials });
    const client = startClient({ tls: { ...trusting.tls, checkServerIdentity: mistake } });
    await expect(client.send(get(url))).rejects.toThrow(/checkServerIdentity threw/);
  });

  test.each(["server", "client"])("as the %s's pskCallback fails only that handshake", async (side) => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const [psk, ciphers] = [Buffer.alloc(32, 1), "PSK+HIGH"];
    const { url, errors } = await startServer(hello, {
      tls: { ciphers, pskCallback: side === "server" ? mistake : () => psk },
    });
    const pskCallback = side === "client" ? mistake : () => ({ psk, identity: "a" });
    const sending = startClient({ tls: { ciphers, pskCallback } }).send(get(url));
    await expect(sending).rejects.toMatchObject({ code: "connection-failed" });
    expect([...errors, ...log.mock.calls.flat()]).toContainEqual(expect.any(SyntaxError));
  });
});

test.each([false, true])("connect runs in the context of the request that waits, with http2: %s", async (http2) => {
  const { url, port } = await startServer(() => new Response({ headers: { Connection: "close" } }), { http2 });
  const [storage, seen] = [new AsyncLocalStorage(), []];
  const open = () => seen.push(storage.getStore()) && connect(port, "127.0.0.1");
  const client = startClient({ http2, maxConnections: 1, connect: open });
  await Promise.all([1, 2, 3].map((id) => storage.run(id, async () => (await client.send(get(url))).body.text())));
  expect(seen).toEqual(http2 ? [1] : [1, 2, 3]);
});

test("a service whose stdout and stderr were closed goes on, with the default log and onError", async () => {
  const program = `
    import { App, accessLog } from "hopwire/app";
    import { serve } from "hopwire/node";
    const app = new App().use(accessLog()).get("/", () => Promise.reject(new Error("broken")));
    console.log((await serve(app.handle)).url);`;
  const child = spawn(process.execPath, ["--input-type=module", "--eval", program]);
  onTestFinished(() => void child.kill());
  const url = String((await once(child.stdout, "data"))[0]).trim();
  await Promise.all([child.stdout, child.stderr].map((stream) => once(stream.destroy(), "close")));
  for (let count = 0; count < 5; count++) expect((await fetch(url)).status).toBe(500);
});

test.each([
  [http2.constants.NGHTTP2_CANCEL, "ok"],
  [http2.constants.NGHTTP2_INTERNAL_ERROR, "incomplete-message"],
])("a reset with code %i, after an early success over HTTP/2, gives %s", async (code, outcome) => {
  const server = http2.createServer().on("stream", (stream) => {
    let count = 0;
    stream
      .on("error", () => {})
      .on("data", ({ length }) => {
        count += length;
        if (count > 500_000) stream.close(code);
      });
    stream.respond({ ":status": 202 });
    stream.end("ok");
  });
  const request = get((await listen(server)).url, { method: "PUT", body: new Uint8Array(8 * 2 ** 20) });
  const { body } = await startClient({ http2: true }).send(request);
  expect(await body.text().catch((error) => error.code)).toBe(outcome);
});
