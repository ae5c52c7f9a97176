import { AsyncLocalStorage } from "node:async_hooks";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { mkdtemp, rm } from "node:fs/promises";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Extensions, HeaderMap, HeaderValue, Request, Response } from "hopwire";
import { Body, SEND_INTERIM } from "hopwire/body";
import { TUNNEL } from "hopwire/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sentNothing } from "../../src/error/unsent.js";
import { lines } from "../support/bytes.js";
import { startForwardProxy } from "../support/forward-proxy.js";
import { connectHttp2, get } from "../support/http2.js";
import { endless, flood, listen, plateau, startClient, startProxy, startServer, until } from "../support/network.js";
import { credentials } from "../support/tls.js";

const { NGHTTP2_CANCEL, NGHTTP2_REFUSED_STREAM, NGHTTP2_INTERNAL_ERROR } = http2.constants;
const ignore = () => {};
const to = ({ url }, parts) => new Request({ target: url, ...parts });
const read = async (response) => (await response).body.text();
const client2 = (options) => startClient({ http2: true, ...options });
const answer = (stream, body = "ok") => stream.respond({ ":status": 200 }) ?? stream.end(body);
const echo = (stream) => stream.respond({ ":status": 200 }) ?? stream.pipe(stream);

/** Node's server. `streams` holds every stream so far, and `onStream` also gets its number. */
async function start(onStream = ignore, options = {}) {
  const streams = [];
  const server = http2.createServer(options).on("stream", (stream, headers) => {
    onStream(stream.on("error", ignore), headers, streams.push(stream) - 1);
  });
  return Object.assign(await listen(server), { streams });
}

async function* chunks(...pieces) {
  for (const piece of pieces) yield await piece;
}

describe("a request", () => {
  test("has only its pseudo-headers and a length added", async () => {
    const server = await start((stream, headers) => answer(stream, JSON.stringify(headers)));
    const headers = { Host: "other", Connection: "x", X: "1", Y: "2" };
    const response = await client2().send(
      new Request({ method: "DELETE", target: `${server.url}/a/../b?`, headers, body: "é" }),
    );
    expect([`${response.version}`, await response.body.json()]).toEqual([
      "HTTP/2",
      {
        ":method": "DELETE",
        ":scheme": "http",
        ":authority": "other",
        ":path": "/a/../b?",
        y: "2",
        "content-length": "2",
      },
    ]);
  });

  test.each(["a=1;  b=2", "a=1 ; b=2", "a=1; ; b=2", "a=1; \tb=2; c=3"])("keeps all of Cookie: %j", async (Cookie) => {
    const server = await start((stream, { cookie }) => answer(stream, cookie));
    const response = await client2().send(new Request({ target: server.url, headers: { Cookie } }));
    expect(await response.body.text()).toBe(Cookie);
  });

  test("streams both ways with trailers", async () => {
    const server = await start((stream) => {
      stream.respond({ ":status": 200 }, { waitForTrailers: true });
      stream.on("trailers", ({ sum }) => stream.on("wantTrailers", () => stream.sendTrailers({ sum }))).pipe(stream);
    });
    const trailers = new HeaderMap();
    async function* body() {
      yield new Uint8Array(2_000_000);
      trailers.set("Sum", 1);
    }
    const response = await client2().send(to(server, { method: "PUT", body: body(), trailers }));
    expect([(await response.body.bytes()).length, lines(response.trailers)]).toEqual([2_000_000, ["sum: 1"]]);
  });

  test("is held back both ways, without holding up others", async () => {
    let sent = () => 0;
    const server = await start((stream, _, at) => {
      if (at > 0) return answer(stream);
      stream.respond({ ":status": 200 });
      sent = flood(stream, Buffer.alloc(65536));
    });
    const [client, source] = [client2(), endless()];
    const response = await client.send(to(server, { method: "PUT", body: source.stream }));
    expect(await plateau(() => sent() + source.taken)).toBeLessThan(2 ** 21);
    expect(await read(client.send(to(server)))).toBe("ok");
    await response.body.cancel();
    await until(() => source.isReleased && server.streams[0].rstCode === NGHTTP2_CANCEL);
  });

  test("waits for 100, and hears each 1xx in its own context", async () => {
    const server = await start((stream) => {
      stream.additionalHeaders({ ":status": 103 });
      stream.additionalHeaders({ ":status": 100 });
      text(stream).then((body) => answer(stream, body));
    });
    const [client, storage] = [client2({ continueTimeout: Infinity }), new AsyncLocalStorage()];
    const run = async () => {
      const [heard, extensions] = [[], new Extensions()];
      extensions.set(SEND_INTERIM, ({ status }) => heard.push(`${status.code}${storage.getStore()}`));
      const body = { [Symbol.asyncIterator]: () => chunks(heard.join()) };
      return read(client.send(to(server, { method: "PUT", headers: { Expect: "100-continue" }, body, extensions })));
    };
    expect(await Promise.all(["a", "b"].map((name) => storage.run(name, run)))).toEqual(["103a,100a", "103b,100b"]);
  });

  test("whose source fails is reset, and never ended", async () => {
    const server = await start((stream) => stream.on("end", () => ends.push(stream.closed)).resume());
    const [ends, failure] = [[], new Error("source")];
    const body = chunks(
      "a",
      until(() => server.streams.length).then(() => Promise.reject(failure)),
    );
    await expect(client2().send(to(server, { method: "PUT", body }))).rejects.toBe(failure);
    await until(() => server.streams[0].destroyed);
    expect([server.streams[0].rstCode, ends.includes(false)]).toEqual([NGHTTP2_CANCEL, false]);
  });

  test("goes on after an early success, and stops after an early refusal", async () => {
    let received = 0;
    const server = await start((stream, _, at) => {
      stream
        .on("data", (data) => (received += data.length))
        .respond({ ":status": at ? 413 : 200 }, { endStream: true });
    });
    const [client, source] = [client2(), endless()];
    await read(client.send(to(server, { method: "PUT", body: new Uint8Array(1_000_000) })));
    await until(() => received === 1_000_000);
    expect((await client.send(to(server, { method: "PUT", body: source.stream }))).status.code).toBe(413);
    await until(() => source.isReleased);
  });

  test("keeps sensitive values never-indexed across a proxy", async () => {
    const server = await start((stream, headers) => {
      const heard = headers[http2.sensitiveHeaders].join();
      stream.respond({ ":status": 200, heard, key: "k", [http2.sensitiveHeaders]: ["key"] }, { endStream: true });
    });
    const proxy = await startProxy(server.url, { client: { http2: true }, server: { http2: true } });
    const { headers } = await client2().send(to(proxy, { headers: { token: HeaderValue.from("t").withSensitive() } }));
    expect([`${headers.get("heard")}`, headers.get("key").isSensitive, headers.get("heard").isSensitive]).toEqual([
      "token",
      true,
      false,
    ]);
  });

  test.each([
    [["forwarded", "x-forwarded-for"], { trustForwarded: true }, "forwarded x-forwarded-for"],
    [[":authority"], {}, "forwarded x-forwarded-host"],
    [[":authority"], { preserveHost: true }, ":authority forwarded x-forwarded-host"],
  ])("keeps %j never-indexed where a proxy with %j writes it anew", async (names, options, expected) => {
    const server = await start((stream, headers) => answer(stream, headers[http2.sensitiveHeaders].sort().join(" ")));
    const proxy = await startProxy(server.url, { client: { http2: true }, server: { http2: true }, ...options });
    const headers = { forwarded: "for=192.0.2.1", "x-forwarded-for": "192.0.2.1", [http2.sensitiveHeaders]: names };
    expect((await get(connectHttp2(proxy), headers)).text).toBe(expected);
  });
});

describe("a failure", () => {
  test.each([
    ["a reset without an error", (stream) => stream.destroy()],
    ["a reset with one", (stream) => stream.destroy(new Error("cut"))],
    ["a lost connection", (_, server) => [...server.sockets][0].destroy()],
  ])("by %s never passes for the end of a body", async (_, cut) => {
    const server = await start((stream) => stream.respond({ ":status": 200 }) ?? stream.write("a"));
    const reader = (await client2().send(to(server))).body[Symbol.asyncIterator]();
    await reader.next();
    cut(server.streams[0], server);
    await expect(reader.next()).rejects.toMatchObject({
      status: 502,
      code: expect.stringMatching(/incomplete|connection-failed/),
    });
  });

  test("of the connection leaves a body that had arrived", async () => {
    const server = await start((stream) => answer(stream, "x".repeat(100_000)));
    const response = await client2({ idleTimeout: 1 }).send(to(server));
    await until(() => server.sockets.size === 0);
    expect(await read(response)).toHaveLength(100_000);
  });

  test.each([
    ["headTimeout", ignore, {}],
    ["bodyTimeout", (stream) => stream.respond({ ":status": 200 }), {}],
    ["writeTimeout", ignore, { method: "PUT", body: new Uint8Array(1_000_000) }],
  ])("by %s names it, and resets only its stream", async (option, onStream, parts) => {
    const server = await start(onStream);
    const sending = read(client2({ [option]: 30, idleTimeout: Infinity }).send(to(server, parts)));
    await expect(sending).rejects.toMatchObject({
      code: "timeout",
      status: 504,
      message: expect.stringContaining(option),
    });
    await until(() => server.streams[0]?.rstCode === NGHTTP2_CANCEL);
    expect(server.sockets.size).toBe(1);
  });

  test.each([
    ["head-too-large", { maxHeadBytes: 100 }, { big: "x".repeat(10_000) }],
    ["too-many-fields", { maxFields: 3 }, { a: Array(300).fill("1") }],
  ])("at a limit is %s, in a head and in trailers", async (code, options, fields) => {
    const server = await start((stream, _, at) => {
      stream.respond({ ":status": 200, ...(at === 0 && fields) }, { waitForTrailers: true });
      stream.on("wantTrailers", () => stream.sendTrailers(fields)).end("a");
    });
    const client = client2(options);
    for (const _ of [1, 2]) await expect(read(client.send(to(server)))).rejects.toMatchObject({ code, status: 502 });
  });

  test("by an abort or close() is `aborted`", async () => {
    const server = await start();
    const [client, controller] = [client2(), new AbortController()];
    const [first, second] = [client.send(to(server), { signal: controller.signal }), client.send(to(server))];
    await until(() => server.streams.length === 2);
    controller.abort("why");
    await expect(first).rejects.toMatchObject({ code: "aborted", cause: "why" });
    await until(() => server.streams[0].rstCode === NGHTTP2_CANCEL);
    client.close();
    await expect(second).rejects.toMatchObject({ code: "aborted" });
    await until(() => server.sockets.size === 0);
  });

  test.each([
    [() => http.createServer(), {}, /did not begin HTTP\/2.*leave the http2 option out/],
    [() => createServer(), { connectTimeout: 30 }, /connectTimeout/],
  ])("to begin HTTP/2 leaves the request unsent", async (create, options, message) => {
    const body = Body.from("a");
    const error = await client2(options)
      .send(to(await listen(create()), { method: "POST", body }))
      .catch((thrown) => thrown);
    expect([error.message, sentNothing(error), body.isUsed]).toEqual([expect.stringMatching(message), true, false]);
  });
});

describe("connections", () => {
  const many = (count, send) => Promise.all(Array.from({ length: count }, (_, at) => send(`${at}`)));

  test("one carries many requests at once", async () => {
    const server = await start((_stream, _, at) => at === 49 && server.streams.forEach(echo));
    const client = client2({ maxWaiting: 0 });
    expect(await many(50, (body) => read(client.send(to(server, { method: "POST", body }))))).toEqual(
      await many(50, String),
    );
    expect(server.accepted).toBe(1);
  });

  test("another is made at the server's limit of streams", async () => {
    const settings = { maxConcurrentStreams: 2 };
    const server = await start((_stream, _, at) => at === 4 && server.streams.map((each) => answer(each)), {
      settings,
    });
    const client = client2();
    expect([await many(5, () => read(client.send(to(server)))), server.accepted]).toEqual([Array(5).fill("ok"), 3]);
  });

  test("at maxConnections requests wait, up to maxWaiting, and an unread body that arrived holds no stream", async () => {
    const server = await start((stream) => answer(stream), { settings: { maxConcurrentStreams: 1 } });
    const client = client2({ maxConnections: 1, maxWaiting: 3 });
    const outcomes = await many(5, () =>
      client.send(to(server)).then(
        ({ status }) => status.code,
        ({ code }) => code,
      ),
    );
    expect([outcomes, server.accepted]).toEqual([[200, 200, 200, 200, "pool-full"], 1]);
  });

  test("after GOAWAY a stream finishes, and new ones take a new connection", async () => {
    const server = await start((stream, _, at) => (at ? answer(stream) : (stream.session.close() ?? stream.respond())));
    const client = client2({ maxConnections: 1 });
    const first = await client.send(to(server));
    expect(await read(client.send(to(server, { method: "POST" })))).toBe("ok");
    server.streams[0].end("late");
    expect([await read(first), server.accepted]).toEqual(["late", 2]);
    await until(() => server.sockets.size === 1);
  });

  test.each([
    ["a refused stream", (stream) => stream.close(NGHTTP2_REFUSED_STREAM)],
    ["a GOAWAY before its stream", (stream) => stream.session.goaway(0, 1)],
    ["a GOAWAY with an error before its stream", (stream) => stream.session.goaway(NGHTTP2_INTERNAL_ERROR, 1)],
  ])("a POST is sent again after %s", async (_, refuse) => {
    for (const streamed of [false, true]) {
      const server = await start((stream, _, at) => (at === 1 ? refuse(stream) : echo(stream)));
      const client = client2();
      await read(client.send(to(server)));
      const body = streamed
        ? chunks(
            "a",
            until(() => server.streams.length === 3).then(() => "b"),
          )
        : "ab";
      expect(await read(client.send(to(server, { method: "POST", body })))).toBe("ab");
    }
  });

  test("a burst gets through a server that takes one request on each connection", async () => {
    const server = await start((stream) => stream.id === 1 && (stream.session.goaway(0, 1) ?? echo(stream)));
    const client = client2();
    const send = (body) => read(client.send(to(server, { method: "POST", body })));
    expect(await many(8, send)).toEqual(await many(8, String));
  });

  test("retries end, and none is made for a stream that was processed", async () => {
    for (const [code, name, tries] of [
      [NGHTTP2_REFUSED_STREAM, "REFUSED_STREAM", 4],
      [NGHTTP2_INTERNAL_ERROR, "INTERNAL_ERROR", 1],
    ]) {
      const server = await start((stream) => stream.close(code));
      const error = await client2()
        .send(to(server))
        .catch((thrown) => thrown);
      expect([error.status, error.message, server.streams.length, sentNothing(error)]).toEqual([
        502,
        expect.stringContaining(name),
        tries,
        false,
      ]);
    }
  });

  test.each([
    ["GET", 200],
    ["POST", 502],
  ])("%s on a reused one that is lost gives %i", async (method, status) => {
    const server = await start((stream, _, at) => (at === 1 ? [...server.sockets][0].destroy() : answer(stream)));
    const client = client2();
    await read(client.send(to(server)));
    expect(
      await client.send(to(server, { method })).then(
        (response) => response.status.code,
        (error) => error.status,
      ),
    ).toBe(status);
  });

  test("fall back to HTTP/1.1 on the same socket where the server chooses that", async () => {
    const server = await listen(
      https.createServer(credentials, (request, response) => request.pipe(response)),
      "https",
    );
    const client = client2({ tls: { ca: credentials.cert }, maxConnections: 1 });
    const send = (body) => read(client.send(to(server, { method: "POST", body: chunks(body) })));
    expect([await many(3, send), await send("3"), server.accepted]).toEqual([["0", "1", "2"], "3", 1]);
  });

  test("fall back to HTTP/1.1 where a stream is reset with HTTP_1_1_REQUIRED", async () => {
    const secure = http2.createSecureServer({ ...credentials, allowHTTP1: true }, (request, response) =>
      request.stream ? request.stream.close(http2.constants.NGHTTP2_HTTP_1_1_REQUIRED) : request.pipe(response),
    );
    const server = await listen(secure, "https");
    const client = client2({ tls: { ca: credentials.cert } });
    expect(await read(client.send(to(server, { method: "POST", body: chunks("a", "b") })))).toBe("ab");
  });

  test("a crowd of uploads, aborts and cancels leaves the others whole", async () => {
    const server = await start(echo, { settings: { maxConcurrentStreams: 5 } });
    const client = client2({ maxConnections: 2, connectTimeout: Infinity });
    const lengths = await many(40, async (at) => {
      const controller = new AbortController();
      const request = to(server, { method: "PUT", body: new Uint8Array(100_000) });
      const { body } = await client.send(request, { signal: controller.signal });
      if (at % 4 === 0) return controller.abort();
      return at % 4 === 1 ? body.cancel() : (await body.bytes()).length;
    });
    expect(lengths.filter(Boolean)).toEqual(Array(20).fill(100_000));
  });

  test.each([
    ["a few at a time", 40, 30],
    ["all at once", 1, 1200],
  ])("more aborts than a server allows on one, %s, spare another request", async (_, rounds, count) => {
    const server = await start((stream, _, at) => at > 0 && stream.respond());
    const client = client2({ maxWaiting: Infinity });
    const other = read(client.send(to(server, { method: "POST" }))).catch(({ message }) => message);
    for (let round = 0; round < rounds; round++) {
      const responses = await many(count, () => client.send(to(server)));
      await Promise.all(responses.map(({ body }) => body.cancel()));
    }
    await until(() => server.streams.slice(1).every(({ closed }) => closed));
    if (!server.streams[0].closed) answer(server.streams[0]);
    expect(await other).toBe("ok");
  });

  test("never agree to h2 without the option", async () => {
    const secure = http2.createSecureServer({ ...credentials, allowHTTP1: true }, (request, response) =>
      response.end(request.httpVersion),
    );
    const server = await listen(secure, "https");
    const tls = { ca: credentials.cert, ALPNProtocols: ["h2", "http/1.1"] };
    expect(await read(startClient({ tls }).send(to(server)))).toBe("1.1");
  });
});

describe("an answer that ends before the request", () => {
  test.each([{ TE: "trailers" }, { "Content-Type": "application/grpc-web" }])(
    "waits for an upload with %j",
    async (headers) => {
      let count = 0;
      const server = await start((stream) => answer(stream.on("data", ({ length }) => (count += length))));
      const request = to(server, { method: "PUT", headers, body: new Uint8Array(2_000_000) });
      const client = client2();
      expect(await read(client.send(request))).toBe("ok");
      await client.close();
      await until(() => count === 2_000_000);
    },
  );

  test("ends a call of gRPC whose request stays open", async () => {
    const server = await start((stream) => answer(stream.resume()));
    const headers = { TE: "trailers", "Content-Type": "application/grpc+proto" };
    expect(await read(client2().send(to(server, { method: "POST", headers, body: new ReadableStream() })))).toBe("ok");
  });
});

test("large bodies go both ways at once on a Unix socket", async () => {
  const folder = await mkdtemp(join(tmpdir(), "hopwire-"));
  onTestFinished(() => rm(folder, { recursive: true }));
  const [socketPath, content] = [join(folder, "socket"), new Uint8Array(2 ** 20)];
  const listener = createServer().listen(socketPath);
  const handler = async ({ body }) => (await body.bytes()) && new Response({ body: content });
  await startServer(handler, { http2: true, listener });
  const client = client2({ socketPath });
  const request = new Request({ method: "PUT", target: "http://a/", body: new Uint8Array(3 * 2 ** 20) });
  const loop = async () => {
    for (let round = 0; round < 6; round++) expect((await read(client.send(request))).length).toBe(content.length);
  };
  await Promise.all(Array.from({ length: 8 }, loop));
});

// Node aborts if a closed session is collected while such a socket reads.
describe("a socket with onread", () => {
  const hasOnread = (socket) =>
    Object.getOwnPropertySymbols(socket).some((key) => key.description === "kBuffer" && socket[key]);
  const watchSockets = () => {
    const sockets = [];
    const note = ({ socket }) => sockets.push(socket);
    subscribe("net.client.socket", note);
    onTestFinished(() => void unsubscribe("net.client.socket", note));
    return sockets;
  };

  test.each(["directly", "through a tunnel"])("never carries a session that connects %s", async (way) => {
    const sockets = watchSockets();
    const proxy = way === "directly" ? undefined : (await startForwardProxy()).url;
    expect(await read(client2({ proxy }).send(to(await start((stream) => answer(stream)))))).toBe("ok");
    expect(sockets.map(hasOnread)[0]).toBe(false);
  });

  test("never becomes a TUNNEL, and a declined upgrade leaves its connection for the next", async () => {
    const server = await listen(
      http
        .createServer((_, response) => response.end("no"))
        .on("connect", (_, socket) => socket.end("HTTP/1.1 200 OK\r\n\r\n")),
    );
    const [sockets, client] = [watchSockets(), startClient({ maxConnections: 1 })];
    const offer = to(server).with({ headers: { Connection: "Upgrade", Upgrade: "h2c" } });
    for (const request of [to(server), offer, offer, to(server)]) expect(await read(client.send(request))).toBe("no");
    const opened = await client.send(new Request({ method: "CONNECT", target: "a:1" }), { origin: server.url });
    opened.extensions.get(TUNNEL).destroy();
    expect(sockets.map(hasOnread)).toEqual([true, false]);
  });
});

// A promise may go on inside Node's callback for a reset, where a send can spin until memory runs out.
test("close() resets a stream and destroys its session only in a later turn", async () => {
  const [server, client] = [await start(), client2()];
  const waiting = client.send(to(server)).catch((error) => error);
  await until(() => server.streams.length === 1);
  const spyOn = (object, method) => vi.spyOn(Object.getPrototypeOf(Object.getPrototypeOf(object)), method);
  const [reset, destroy] = [spyOn(server.streams[0], "close"), spyOn(server.streams[0].session, "destroy")];
  onTestFinished(() => void vi.restoreAllMocks());
  void client.close();
  expect(await waiting).toMatchObject({ name: "HttpError" });
  expect([reset.mock.calls, destroy.mock.calls]).toEqual([[], []]);
  await until(() => reset.mock.calls.length > 0 && destroy.mock.calls.length > 0);
});
