import { createHash } from "node:crypto";
import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import net from "node:net";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bytes, lines } from "../../../test/support/bytes.js";
import { credentials } from "../../../test/support/tls.js";
import { ABORT_SIGNAL, Body, EXCHANGE_END, PEER, SEND_INTERIM } from "../../body/index.js";
import { HeaderMap, HeaderValue, HttpError, Response } from "../../index.js";
import { toNodeListener } from "./index.js";

const HIGH = "\x80\x9f\xc3\xa9\xff";

function deferred() {
  const result = {};
  result.promise = new Promise((resolve) => Object.assign(result, { resolve }));
  return result;
}

/** A body that never ends, and tells when it is released. */
function endless(size = 1) {
  const released = deferred();
  const source = { pulls: 0, released: released.promise };
  const pull = (controller) => controller.enqueue(new Uint8Array(size).fill(++source.pulls));
  source.body = new ReadableStream({ pull, cancel: released.resolve }, { highWaterMark: 0 });
  return source;
}

const pairs = (raw) => raw.flatMap((name, at) => (at % 2 ? [] : [`${name.toLowerCase()}: ${raw[at + 1]}`]));

async function collect(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return Buffer.concat(chunks).toString("latin1");
}

function openHttp1(module, port, { method = "GET", path = "/", headers = {} }) {
  const stream = module.request({ host: "127.0.0.1", port, method, path, headers, ca: credentials.cert, agent: false });
  const seen = { interim: [] };
  stream.on("information", (info) => seen.interim.push([info.statusCode, ...pairs(info.rawHeaders)]));
  const head = once(stream, "response").then(([body]) => {
    body.on("end", () => Object.assign(seen, { trailers: pairs(body.rawTrailers) }));
    return Object.assign(seen, { status: body.statusCode, lines: pairs(body.rawHeaders), body });
  });
  head.catch(() => {});
  const end = (body, trailers) => {
    if (trailers) stream.addTrailers(trailers);
    stream.end(body);
  };
  return { stream, head, end, leave: () => stream.on("error", () => {}).destroy() };
}

function openHttp2(session, { method = "GET", path = "/", headers = {} }) {
  const controller = new AbortController();
  const options = { waitForTrailers: method === "POST", signal: controller.signal };
  const stream = session.request({ ":method": method, ":path": path, ...headers }, options);
  const seen = { interim: [], trailers: [] };
  stream.on("headers", (fields, _, raw) => seen.interim.push([fields[":status"], ...pairs(raw).slice(1)]));
  stream.on("trailers", (fields, _, raw) => Object.assign(seen, { trailers: pairs(raw), trailerFields: fields }));
  const head = once(stream, "response").then(([fields, , raw]) =>
    Object.assign(seen, { status: fields[":status"], lines: pairs(raw), fields, body: stream }),
  );
  head.catch(() => {});
  const end = (body, trailers = {}) => stream.once("wantTrailers", () => stream.sendTrailers(trailers)).end(body);
  return { stream, head, end, leave: () => stream.on("error", () => {}) && controller.abort() };
}

const SERVERS = {
  "node:http": (listener) => http.createServer(listener),
  "node:https": (listener) => https.createServer(credentials, listener),
  "node:http2": (listener) => http2.createServer(listener),
  "node:http2 with TLS": (listener) => http2.createSecureServer(credentials, listener),
  "node:https to node:http2": (listener) => http2.createSecureServer({ ...credentials, allowHTTP1: true }, listener),
};

async function start(kind, handler, before = () => {}) {
  const errors = [];
  const listener = toNodeListener(handler, { onError: (error, request) => errors.push({ error, request }) });
  const server = SERVERS[kind]((request, response) => {
    before(response);
    listener(request, response);
  });
  const sockets = [];
  server.on("connection", (socket) => sockets.push(socket));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const scheme = /https|TLS/.test(kind) ? "https" : "http";
  const origin = `${scheme}://127.0.0.1:${port}`;
  const session = kind.startsWith("node:http2") ? http2.connect(origin, { ca: credentials.cert }) : undefined;
  onTestFinished(() => {
    session?.on("error", () => {}).destroy();
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  });
  const open = (options = {}) =>
    session ? openHttp2(session, options) : openHttp1(scheme === "https" ? https : http, port, options);
  const send = async (options = {}) => {
    const exchange = open(options);
    exchange.end(options.body, options.trailers);
    const seen = await exchange.head;
    const text = await collect(seen.body);
    return { ...seen, text };
  };
  const raw = (text) =>
    collect(
      net.connect(port, "127.0.0.1").on("connect", function () {
        this.write(bytes(text));
      }),
    );
  return { port, scheme, origin, errors, open, send, raw };
}

describe.each(Object.keys(SERVERS))("%s", (kind) => {
  const isHttp2 = kind.startsWith("node:http2");

  test("the handler gets the request exactly, and its peer", async () => {
    let seen;
    const { send, port, scheme } = await start(kind, async (request) => {
      seen = request;
      return new Response({ body: await request.body.text() });
    });
    const headers = { "x-high": HIGH, "x-twice": ["1", "2"] };
    const { text } = await send({ method: "POST", path: "//a/../%2F?b={}", headers, body: bytes("hello") });
    expect(text).toBe("hello");
    expect(`${seen.method} ${seen.target} ${seen.version.major}`).toBe(`POST //a/../%2F?b={} ${isHttp2 ? 2 : 1}`);
    expect(lines(seen.headers).filter((line) => line.startsWith("x-"))).toEqual([
      `x-high: ${HIGH}`,
      "x-twice: 1",
      "x-twice: 2",
    ]);
    expect(`${seen.headers.get("host")}`).toBe(`127.0.0.1:${port}`);
    expect(seen.extensions.get(PEER)).toEqual({ address: "127.0.0.1", port: expect.any(Number), scheme });
    await seen.extensions.get(EXCHANGE_END);
    expect(seen.extensions.get(ABORT_SIGNAL).aborted).toBe(false);
  });

  test.each([
    ["text", () => "abc"],
    ["bytes", () => bytes("abc")],
    ["a stream", () => new Blob(["abc"])],
  ])("high bytes and Set-Cookie lines arrive intact with %s", async (_, body) => {
    const value = HeaderValue.fromLatin1(HIGH);
    const headers = { "Content-Length": 3, "Content-Disposition": value, "Set-Cookie": ["a=1", "b=2"], "X-A": value };
    const { send } = await start(kind, () => new Response({ status: 201, headers, body: body() }));
    const response = await send();
    expect([response.status, response.text]).toEqual([201, "abc"]);
    expect(response.lines).toEqual(
      expect.arrayContaining([`content-disposition: ${HIGH}`, `x-a: ${HIGH}`, "set-cookie: a=1", "set-cookie: b=2"]),
    );
  });

  test("fields that were set earlier stay, and cost no duplicates", async () => {
    const headers = [
      ["Set-Cookie", "a=1"],
      ["X-B", "b"],
      ["set-cookie", "b=2"],
    ];
    const { send } = await start(
      kind,
      () => new Response({ headers }),
      (response) => response.setHeader("X-A", "a"),
    );
    expect((await send()).lines).toEqual(expect.arrayContaining(["x-a: a", "set-cookie: a=1", "set-cookie: b=2"]));
  });

  test("a large body and its trailers stream both ways", async () => {
    const { send } = await start(kind, ({ body, trailers }) => new Response({ body, trailers }));
    const body = Buffer.from(Array.from({ length: 1 << 20 }, (_, at) => at % 251));
    const headers = isHttp2 ? {} : { "transfer-encoding": "chunked" };
    const response = await send({ method: "POST", headers, body, trailers: { "x-sum": HIGH } });
    const hash = (data) => createHash("sha256").update(data, "latin1").digest("hex");
    expect(hash(response.text)).toBe(hash(body));
    expect(response.trailers).toEqual([`x-sum: ${HIGH}`]);
  });

  test.each(["abc", ""])("a whole body %j can have trailers", async (body) => {
    const { send } = await start(kind, () => new Response({ body, trailers: { "X-Sum": "1" } }));
    expect(await send()).toMatchObject({ text: body, trailers: ["x-sum: 1"] });
  });

  test("interim responses come first", async () => {
    const { send } = await start(kind, ({ extensions }) => {
      extensions.get(SEND_INTERIM)(new Response({ status: 103, headers: { Link: ["</a>", "</b>"] } }));
      expect(() => extensions.get(SEND_INTERIM)(new Response({ status: 101 }))).toThrow(/other than 101/);
      return new Response({ body: "done" });
    });
    expect(await send()).toMatchObject({ interim: [[103, "link: </a>", "link: </b>"]], text: "done" });
  });

  test("a throw gives 500 without detail, and an HttpError its status", async () => {
    const { send, errors } = await start(kind, ({ target }) => {
      throw target.path === "/" ? new Error("secret") : new HttpError("No such order.", { status: 404 });
    });
    expect(await send()).toMatchObject({ status: 500, text: "Internal Server Error\n" });
    expect(await send({ path: "/order" })).toMatchObject({ status: 404, text: "No such order.\n" });
    expect(errors.map(({ error, request }) => `${error.message} ${request.target}`)).toEqual(["secret /"]);
  });

  test.each([
    ["length-mismatch", { headers: { "Content-Length": 2 }, body: "abc" }],
    ["unexpected-body", { status: 204, body: "abc" }],
    ["unrepresentable", { status: 101 }],
    ["invalid-argument", { body: { not: "a body" } }],
    ["invalid-transfer-encoding", { headers: { "Transfer-Encoding": "gzip" } }],
  ])("a response that cannot be sent gives 500: %s", async (code, parts) => {
    const { send, errors } = await start(kind, () => new Response(parts));
    expect((await send()).status).toBe(500);
    expect(errors.map(({ error }) => error.code)).toEqual([code]);
  });

  test.each([
    ["throws", undefined, true],
    ["throws after its last byte", 3, true],
    ["is short", 9, false],
    ["is long", 2, false],
  ])("a body that %s is never taken for whole", async (_, length, throws) => {
    async function* body() {
      yield* ["a", "b", "c"].map(bytes);
      if (throws) throw new Error("broken");
    }
    const { send, errors } = await start(kind, () => new Response({ body: Body.from(body(), { length }) }));
    await expect(send()).rejects.toThrow();
    expect(errors).toHaveLength(1);
  });

  test("HEAD gets the length, and the body is cancelled", async () => {
    const source = endless();
    let ended;
    const { send } = await start(kind, ({ extensions }) => {
      ended = extensions.get(EXCHANGE_END).then(() => extensions.get(ABORT_SIGNAL).aborted);
      return new Response({ body: Body.from(source.body, { length: 7 }) });
    });
    expect(await send({ method: "HEAD" })).toMatchObject({
      text: "",
      lines: expect.arrayContaining(["content-length: 7"]),
    });
    await source.released;
    expect([source.pulls, await ended]).toEqual([0, false]);
  });

  test.each([204, 205, 304])("%i has no content", async (status) => {
    const { send, errors } = await start(kind, () => new Response({ status }));
    expect(await send()).toMatchObject({ status, text: "" });
    expect(errors).toEqual([]);
  });

  test("a client that does not read holds the body back, and one that leaves cancels it", async () => {
    const source = endless(1 << 16);
    let extensions;
    const { open, send, errors } = await start(kind, (request) => {
      if (request.target.path === "/other") return new Response();
      extensions = request.extensions;
      return new Response({ body: source.body });
    });
    const exchange = open();
    exchange.end();
    (await exchange.head).body.on("error", () => {});
    await send({ path: "/other" });
    expect(source.pulls).toBeLessThan(512);
    exchange.leave();
    await Promise.all([source.released, extensions.get(EXCHANGE_END)]);
    expect(extensions.get(ABORT_SIGNAL).reason.code).toBe("aborted");
    expect(errors).toEqual([]);
  });

  test.each(["GET", "HEAD"])("a client that leaves a %s unanswered aborts the signal", async (method) => {
    const [called, source] = [deferred(), endless()];
    const { open } = await start(kind, async ({ extensions }) => {
      called.resolve();
      await once(extensions.get(ABORT_SIGNAL), "abort");
      return new Response({ body: source.body });
    });
    const exchange = open({ method });
    exchange.end();
    await called.promise;
    exchange.leave();
    await source.released;
    expect(source.pulls).toBe(0);
  });

  test("a request body that is cut short fails its reader", async () => {
    const [began, outcome] = [deferred(), deferred()];
    const { open, errors } = await start(kind, async ({ body }) => {
      began.resolve();
      outcome.resolve(await body.text().catch((error) => error));
      return new Response();
    });
    const exchange = open({ method: "POST" });
    exchange.stream.write("part");
    await began.promise;
    exchange.leave();
    expect(await outcome.promise).toMatchObject({ code: "incomplete-message", status: 400 });
    expect(errors).toEqual([]);
  });

  test("a body that is over the limit still gets its 413, and the upload ends", async () => {
    const { open } = await start(kind, async ({ body }) => new Response({ body: await body.bytes({ maxBytes: 9 }) }));
    const exchange = open({ method: "POST", headers: isHttp2 ? {} : { connection: "keep-alive" } });
    exchange.stream.write(new Uint8Array(1 << 23));
    exchange.end();
    const [head] = await Promise.all([exchange.head, once(exchange.stream, "finish")]);
    expect([head.status, await collect(head.body)]).toEqual([413, expect.stringContaining("9 bytes")]);
  });

  test("a body that is read after the response fails, and is not taken for empty", async () => {
    let request;
    const { send } = await start(kind, (given) => {
      request = given;
      return new Response();
    });
    await send({ method: "POST", body: "abc" });
    await request.extensions.get(EXCHANGE_END);
    await expect(request.body.text()).rejects.toMatchObject({ code: "body-cancelled" });
  });
});

describe("HTTP/1", () => {
  const close = "Connection: close\r\n\r\n";

  test("Node's fetch is served", async () => {
    const { origin } = await start("node:http", ({ body }) => new Response({ reason: "Fine", body }));
    const response = await fetch(origin, { method: "PUT", body: "café" });
    expect([response.statusText, await response.text()]).toEqual(["Fine", "café"]);
  });

  test("spelling and order are kept both ways", async () => {
    const { raw } = await start("node:http", ({ headers }) => new Response({ headers }));
    const fields = "hOst: a\r\nX-a: 1\r\nX-B: 2\r\nX-a: 3\r\nx-A: 4\r\n";
    expect(await raw(`GET / HTTP/1.1\r\n${fields}${close}`)).toContain(`200 OK\r\n${fields}`);
  });

  test.each([
    [400, "GET / HTTP/1.1\r\nHost: a\r\nHost: b\r\n"],
    [400, "GET / HTTP/1.1\r\nHost: a/b\r\n"],
    [400, "GET /#a HTTP/1.1\r\nHost: a\r\n"],
    [400, "GET * HTTP/1.1\r\nHost: a\r\n"],
    [400, "GET http://u@a/ HTTP/1.1\r\nHost: a\r\n"],
    [501, "POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: gzip, chunked\r\n"],
  ])("%i for %j, without calling the handler", async (status, head) => {
    const handler = vi.fn();
    const { raw } = await start("node:http", handler);
    expect(await raw(head + close)).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
    expect(handler).not.toHaveBeenCalled();
  });

  test("HTTP/1.0 gets no chunks and no 1xx, and a reset for a body that fails", async () => {
    const [arrived, failing] = [deferred(), deferred()];
    async function* body(fails) {
      yield bytes("abc");
      if (fails) throw await failing.promise;
    }
    const { raw, port } = await start("node:http", ({ target, extensions }) => {
      const headers = { "Transfer-Encoding": "chunked", Trailer: "X", "X-Interim": `${extensions.has(SEND_INTERIM)}` };
      return new Response({ headers, body: body(target.path === "/fail") });
    });
    expect(await raw("GET / HTTP/1.0\r\n\r\n")).toMatch(/OK\r\nX-Interim: false\r\n.*\r\n\r\nabc$/s);
    const socket = net.connect(port, "127.0.0.1").on("data", (data) => data.includes("abc") && arrived.resolve());
    socket.write("GET /fail HTTP/1.0\r\n\r\n");
    await arrived.promise;
    failing.resolve(new Error("broken"));
    expect((await once(socket, "error"))[0].code).toBe("ECONNRESET");
  });

  test("a pipelined request's interim response waits its turn", async () => {
    const second = deferred();
    const { raw } = await start("node:http", async ({ target, extensions }) => {
      if (target.path === "/1") await second.promise;
      else second.resolve(extensions.get(SEND_INTERIM)(new Response({ status: 103 })));
      return new Response({ body: target.path });
    });
    const text = await raw(`GET /1 HTTP/1.1\r\nHost: a\r\n\r\nGET /2 HTTP/1.1\r\nHost: a\r\n${close}`);
    expect(text.match(/HTTP\/1.1 \d+|(?<=\n)\/\d/g)).toEqual([
      "HTTP/1.1 200",
      "/1",
      "HTTP/1.1 103",
      "HTTP/1.1 200",
      "/2",
    ]);
  });

  test("pipelined requests are all aborted when the client leaves", async () => {
    const [signals, all] = [[], deferred()];
    const { port } = await start("node:http", async ({ extensions }) => {
      if (signals.push(extensions.get(ABORT_SIGNAL)) === 20) all.resolve();
      await extensions.get(EXCHANGE_END);
      return new Response();
    });
    const socket = net.connect(port, "127.0.0.1");
    socket.write("GET / HTTP/1.1\r\nHost: a\r\n\r\n".repeat(20));
    await all.promise;
    socket.destroy();
    await Promise.all(signals.map((signal) => once(signal, "abort")));
    expect(signals.filter((signal) => signal.aborted)).toHaveLength(20);
  });

  test("trailers after a declared length are an error, not a loss", async () => {
    const trailers = new HeaderMap();
    async function* body() {
      yield* ["a", "bc"].map(bytes);
      trailers.set("X-Sum", "1");
    }
    const parts = { headers: { "Content-Length": 3 }, trailers };
    const { send, errors } = await start("node:http", () => new Response({ ...parts, body: body() }));
    await expect(send()).rejects.toThrow();
    expect((await send()).status).toBe(500);
    expect(errors.map(({ error }) => error.code)).toEqual(["unexpected-trailers", "unexpected-trailers"]);
  });
});

describe("HTTP/2", () => {
  test("split cookies are joined, and never-indexed fields stay so, in trailers too", async () => {
    let seen;
    const { send } = await start("node:http2", async (request) => {
      seen = request;
      await request.body.bytes();
      return new Response({ headers: request.headers, trailers: request.trailers });
    });
    const secret = { "x-key": "k", "x-open": "o", [http2.sensitiveHeaders]: ["x-key"] };
    const response = await send({ method: "POST", headers: { cookie: ["a=1", "b=2"], ...secret }, trailers: secret });
    expect(seen.headers.getAll("cookie").map(String)).toEqual(["a=1; b=2"]);
    expect(["x-key", "x-open"].map((name) => seen.headers.get(name).isSensitive)).toEqual([true, false]);
    expect(new Set(response.fields[http2.sensitiveHeaders])).toEqual(new Set(["cookie", "x-key"]));
    expect(response.trailerFields[http2.sensitiveHeaders]).toEqual(["x-key"]);
  });

  test("a target keeps its high bytes", async () => {
    const { send } = await start("node:http2", ({ target }) => new Response({ body: target.toBytes() }));
    expect((await send({ path: `/${HIGH}` })).text).toBe(`/${HIGH}`);
  });

  test("a Host that differs from :authority is refused", async () => {
    const { send } = await start("node:http2", () => new Response());
    expect((await send({ headers: { ":authority": "a", host: "b" } })).status).toBe(400);
  });

  test("fields that Node refuses fail one stream, and the session goes on", async () => {
    const twice = { ETag: ['"a"', '"b"'] };
    const parts = {
      "/head": { headers: twice },
      "/tail": { trailers: twice },
      "/": { headers: { Connection: "close" } },
    };
    const { send, errors } = await start("node:http2", ({ target }) => new Response(parts[target.path]));
    expect((await send({ path: "/head" })).status).toBe(500);
    await expect(send({ path: "/tail" })).rejects.toThrow(/INTERNAL_ERROR/);
    expect((await send()).status).toBe(200);
    expect(errors.map(({ error }) => error.code)).toEqual(["unrepresentable", "unrepresentable"]);
  });
});
