import { once } from "node:events";
import http2 from "node:http2";
import net from "node:net";
import { PassThrough } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import tls from "node:tls";
import { HeaderValue, Response } from "hopwire";
import { ABORT_SIGNAL, PEER } from "hopwire/body";
import { RAW_CONNECTION, serve, TUNNEL } from "hopwire/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { answerOn, closeOf, connectHttp2, frame, GET_FIELDS, get, OPENING, open } from "../support/http2.js";
import { dial, endless, flood, plateau, startProxy, startServer, until } from "../support/network.js";
import { credentials } from "../support/tls.js";

const version = (request) => new Response({ body: `${request.version} ${request.extensions.get(PEER).scheme}` });
const collect = async ({ body }) => new Response({ body: await body.bytes() });
const start = (handler, options) => startServer(handler, { http2: true, ...options });
const GET = frame(1, 5, 1, GET_FIELDS);
/** SETTINGS that let no stream send any data. */
const NO_WINDOW = frame(4, 0, 0, "\0\x04\0\0\0\0");
const SENSITIVE = http2.sensitiveHeaders;

async function connected(handler, options) {
  const server = await start(handler, options);
  return { server, session: connectHttp2(server) };
}

/** A handler that answers only once `release` is called. */
function held() {
  const state = { signals: [] };
  const released = new Promise((release) => Object.assign(state, { release }));
  const handler = async ({ extensions }) => {
    state.signals.push(extensions.get(ABORT_SIGNAL));
    await released;
    return new Response({ body: "late" });
  };
  return Object.assign(state, { handler });
}

describe("choosing the protocol", () => {
  test("the preface may be split anywhere", async () => {
    const server = await start(version);
    const splits = Array.from({ length: 26 }, (_, at) => [OPENING.slice(0, at), OPENING.slice(at) + GET]);
    for (const pieces of [...splits, [...(OPENING + GET)]]) {
      const peer = dial(server);
      await once(peer.socket, "connect");
      for (const piece of pieces) {
        peer.write(piece);
        await nextTurn().then(nextTurn);
      }
      await peer.hears("HTTP/2 http");
    }
  });

  test.each(["POST", "PRIX", "PRI"])("%s is HTTP/1.1, though it begins as the preface does", async (method) => {
    const peer = dial(await start(version));
    for (const piece of [...method, " ", "/ HTTP/1.1\r\nHost: a\r\n\r\n"])
      await new Promise((resolve) => peer.socket.write(piece, () => setImmediate(resolve)));
    peer.socket.end();
    expect(await peer.closed).toMatch(/HTTP\/1.1 http$/);
  });

  test("a large first read loses nothing in either protocol", async () => {
    const { server, session } = await connected(collect);
    const body = "x".repeat(500_000);
    const head = `PUT / HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n`;
    expect((await dial(server, head + body).closed).endsWith(`\n${body}`)).toBe(true);
    expect((await answerOn(open(session).end(body))).text).toHaveLength(body.length);
  });

  test("without the option, the preface is refused", async () => {
    expect(await dial(await startServer(version), OPENING).closed).toMatch(/^HTTP\/1.1 (400|505) /);
  });

  const BOTH = ["h2", "http/1.1"];
  test.each([
    [true, {}, BOTH, "h2"],
    [true, {}, ["http/1.1"], "http/1.1"],
    [true, {}, [], false],
    [true, { ALPNProtocols: ["http/1.1"] }, BOTH, "http/1.1"],
    [true, { ALPNProtocols: ["h3", "h2"] }, ["h3", "h2"], "h2"],
    [true, { ALPNCallback: ({ protocols }) => protocols[0] }, ["h3", ...BOTH], "h2"],
    [false, {}, BOTH, "http/1.1"],
    [false, { ALPNProtocols: BOTH }, BOTH, "http/1.1"],
    [false, { ALPNProtocols: BOTH }, ["h2"], "refused"],
    [false, { ALPNProtocols: Buffer.from("\x02h2\x08http/1.1") }, BOTH, "http/1.1"],
    [false, { ALPNCallback: ({ protocols }) => protocols[0] }, BOTH, "http/1.1"],
    [false, { ALPNCallback: () => "h2" }, BOTH, "http/1.1"],
    [false, { ALPNCallback: () => "h2" }, ["h2"], "refused"],
    [false, { ALPNCallback: () => undefined }, BOTH, "refused"],
  ])("http2: %s and %o answer an offer of %j with %s", async (http2, given, ALPNProtocols, agreed) => {
    const server = await start(version, { http2, tls: { ...credentials, ...given } });
    const socket = tls.connect({ host: "127.0.0.1", port: server.port, ca: credentials.cert, ALPNProtocols });
    onTestFinished(() => void socket.destroy());
    const outcome = once(socket, "secureConnect").then(() => socket.alpnProtocol);
    expect(await outcome.catch(() => "refused")).toBe(agreed);
    if (agreed === "refused") return;
    let received = "";
    socket.on("data", (data) => (received += data));
    socket.write(agreed === "h2" ? OPENING + GET : "GET / HTTP/1.1\r\nHost: a\r\n\r\n", "latin1");
    await until(() => received.includes(agreed === "h2" ? "HTTP/2 https" : "HTTP/1.1 https"));
  });

  test.each([
    [{ http2: "yes" }, "http2"],
    [{ maxConcurrentStreams: 0 }, "maxConcurrentStreams"],
    [{ tls: { ALPNProtocols: ["h2"] } }, "tls.ALPNProtocols"],
    [{ tls: { ALPNProtocols: "h2" } }, "tls.ALPNProtocols"],
    [{ tls: { ALPNCallback: "h2" } }, "tls.ALPNCallback"],
  ])("%j is refused by name", async (options, name) => {
    const error = { code: "invalid-argument", message: expect.stringContaining(name) };
    await expect(serve(version, options)).rejects.toMatchObject(error);
  });
});

describe("messages", () => {
  test("a whole body with trailers announces no length, so that a proxy can pass them to HTTP/1.1", async () => {
    const server = await startServer(() => new Response({ body: "a", trailers: { A: "1" } }), { http2: true });
    const proxy = await startProxy(server.url, { client: { http2: true } });
    await dial(proxy, "GET / HTTP/1.1\r\nHost: a\r\n\r\n").hears("1\r\na\r\n0\r\na: 1\r\n\r\n");
    expect([proxy.errors, proxy.failures]).toEqual([[], []]);
  });

  test("trailers and never-indexed values pass both ways", async () => {
    const { session } = await connected(({ headers, body, trailers }) => {
      const fields = { "X-Key": headers.get("x-key"), "X-Own": HeaderValue.from("1").withSensitive() };
      return new Response({ headers: fields, body, trailers });
    });
    const stream = open(session, { "x-key": "k", [SENSITIVE]: ["x-key"] }, { waitForTrailers: true });
    stream.on("wantTrailers", () => stream.sendTrailers({ "x-sum": "2", [SENSITIVE]: ["x-sum"] }));
    const { text, headers, trailers } = await answerOn(stream.end("ab"));
    expect([text, trailers["x-sum"], trailers[SENSITIVE]]).toEqual(["ab", "2", ["x-sum"]]);
    expect(headers[SENSITIVE]).toEqual(["x-key", "x-own"]);
  });

  test("100 Continue is sent only for a body that is read", async () => {
    const { session } = await connected((request) => (request.target.path === "/" ? collect : version)(request));
    const [read, unread] = ["/", "/no"].map((path) => open(session, { ":path": path, expect: "100-continue" }));
    const invited = vi.fn();
    read.on("continue", () => read.end("a"));
    const answers = await Promise.all([read, unread.on("continue", invited)].map(answerOn));
    expect([answers.map(({ text }) => text), invited.mock.calls]).toEqual([["a", "HTTP/2 http"], []]);
  });

  test.each(["RAW_CONNECTION", "TUNNEL"])("CONNECT becomes a tunnel through %s", async (key) => {
    const { session } = await connected(({ extensions }) => {
      const response = new Response();
      if (key === "TUNNEL") response.extensions.set(TUNNEL, new PassThrough());
      else extensions.get(RAW_CONNECTION).then((connection) => connection.pipe(connection));
      return response;
    });
    const stream = open(session, { ":method": "CONNECT", ":authority": "a.test:1" });
    expect((await answerOn(stream.end("x".repeat(300_000)))).text).toHaveLength(300_000);
  });

  test.each(["client", "far end", "far end, right behind data,"])(
    "a tunnel that its %s breaks is reset, and does not seem to end",
    async (who) => {
      const target = net.createServer().listen(0, "127.0.0.1");
      onTestFinished(() => void target.close());
      await once(target, "listening");
      const { session } = await connected(() => {
        const response = new Response();
        response.extensions.set(TUNNEL, net.connect(target.address().port, "127.0.0.1"));
        return response;
      });
      const stream = open(session, { ":method": "CONNECT", ":authority": "a.test:1" });
      const [[socket]] = await Promise.all([once(target, "connection"), once(stream, "response")]);
      if (who === "client") {
        stream.destroy(new Error("broken"));
        await expect(once(socket.resume(), "end")).rejects.toMatchObject({ code: "ECONNRESET" });
      } else {
        if (who === "far end, right behind data,") socket.write("a");
        socket.resetAndDestroy();
        await closeOf(stream.resume());
        expect(stream.rstCode).toBe(http2.constants.NGHTTP2_INTERNAL_ERROR);
      }
    },
  );

  test.each(["stream", "connection"])("a client that drops its %s aborts the exchange", async (what) => {
    const source = endless();
    let signal;
    const { server, session } = await connected(({ extensions }) => {
      signal = extensions.get(ABORT_SIGNAL);
      return new Response({ body: source.stream });
    });
    const stream = open(session);
    expect(await plateau(() => source.taken)).toBeLessThan(2 ** 20);
    (what === "stream" ? stream : session).destroy();
    await until(() => source.isReleased);
    expect([signal.aborted, server.errors]).toEqual([true, []]);
  });

  test("an upload that is not read is held back, and blocks no other stream", async () => {
    const { handler } = held();
    const { session } = await connected((request) => (request.method.equals("POST") ? handler : collect)(request));
    expect(await plateau(flood(open(session), Buffer.alloc(16384)))).toBeLessThan(2 ** 20);
    expect((await answerOn(open(session, { ":method": "PUT" }).end("a"))).text).toBe("a");
  });

  test("an upload that is reset does not look complete", async () => {
    let outcome;
    const server = await start(({ body }) => {
      outcome = body.text().catch((error) => error.code);
      return new Promise(() => {});
    });
    const peer = dial(server, OPENING + frame(1, 4, 1, GET_FIELDS) + frame(0, 0, 1, "a"));
    await until(() => outcome !== undefined);
    peer.write(frame(3, 0, 1, "\0\0\0\0"));
    expect(await outcome).toBe("incomplete-message");
  });

  test.each([
    ["a small body", () => "a"],
    ["a stream", () => endless().stream],
  ])("a reset without an error frees the stream while %s waits to be written", async (_, body) => {
    const none = Number.POSITIVE_INFINITY;
    const handler = vi.fn(() => new Response({ body: body() }));
    const server = await start(handler, { writeTimeout: none, bodyTimeout: none });
    const peer = dial(server, OPENING + NO_WINDOW + GET);
    await peer.hears("\x01\x04\0\0\0\x01");
    peer.write(frame(3, 0, 1, "\0\0\0\0"));
    await server.close({ timeout: none });
    expect([handler.mock.calls.length, server.errors]).toEqual([1, []]);
  });

  test("a client that breaks the protocol loses its connection and its requests", async () => {
    const { handler, signals } = held();
    const server = await start(handler);
    const peer = dial(server, OPENING + GET);
    await until(() => signals.length > 0);
    peer.write(frame(0, 0, 0, "a"));
    await peer.closed;
    expect([signals[0].aborted, server.errors]).toEqual([true, []]);
  });

  test("a quiet client that answers the server's ping stays", async () => {
    const { handler, release } = held();
    const { session } = await connected(handler);
    const answer = get(session);
    await once(session, "ping");
    release();
    expect([(await answer).text, (await get(session)).text]).toEqual(["late", "late"]);
  });
});

describe("limits", () => {
  const fields = (count) => Object.fromEntries(Array.from({ length: count }, (_, at) => [`x-${at}`, "1"]));
  const none = Number.POSITIVE_INFINITY;

  test.each([
    [200, "", {}, { ...fields(250), a: "x".repeat(60_000) }],
    [200, "", { maxFields: 2 }, { cookie: Array(300).fill("a=1") }],
    [200, "", { maxFields: none, maxHeadBytes: none, maxConcurrentStreams: none }, fields(2000)],
    [200, "", { maxFields: 10 }, fields(9)],
    [431, "maxFields", { maxFields: 10 }, fields(10)],
    [431, "maxHeadBytes", { maxHeadBytes: 1000 }, { a: "x".repeat(1000) }],
    [200, "", { maxTargetBytes: 5 }, { ":path": "/1234" }],
    [414, "maxTargetBytes", { maxTargetBytes: 5 }, { ":path": "/12345" }],
  ])("%i %s with %o", async (status, option, options, headers) => {
    const { session } = await connected(version, options);
    expect(await get(session, headers)).toMatchObject({ status, text: expect.stringContaining(option) });
    expect((await get(session)).status).toBe(200);
  });

  test("trailers have the limits of a head", async () => {
    const { session } = await connected(collect, { maxFields: 3 });
    const stream = open(session, {}, { waitForTrailers: true });
    stream.on("wantTrailers", () => stream.sendTrailers(fields(4)));
    expect((await answerOn(stream.end("a"))).status).toBe(431);
  });

  test("maxConcurrentStreams holds even for a client that has not read it", async () => {
    const { handler, signals } = held();
    const server = await start(handler, { maxConcurrentStreams: 2 });
    const peer = dial(server, OPENING + [1, 3, 5].map((id) => frame(1, 5, id, GET_FIELDS)).join(""));
    await peer.hears(frame(3, 0, 5, "\0\0\0\x07"));
    expect(signals).toHaveLength(2);
  });

  test("maxConnections counts both protocols", async () => {
    const { server, session } = await connected(version, { maxConnections: 1 });
    await get(session);
    expect(await dial(server, "GET / HTTP/1.1\r\nHost: a\r\n\r\n").closed).toBe("");
  });

  test("an unread upload is stopped past maxDrainBytes, after the whole response", async () => {
    const { session } = await connected(version);
    const stream = open(session);
    const sent = flood(stream, Buffer.alloc(16384));
    const [{ text }] = await Promise.all([answerOn(stream), until(() => stream.closed)]);
    expect([text, stream.rstCode, sent() < 2 ** 22]).toEqual(["HTTP/2 http", 0, true]);
  });
});

describe("timeouts", () => {
  test.each([
    ["nothing", ""],
    ["half a preface", "PRI * HT"],
    ["no request", OPENING],
    ["half a head", OPENING + frame(1, 1, 1, GET_FIELDS)],
    ["half a head beside an open stream", OPENING + GET + frame(1, 1, 3, GET_FIELDS)],
  ])("headTimeout closes a connection that sends %s", async (_, text) => {
    const server = await start(held().handler, { headTimeout: 100 });
    await dial(server, text).closed;
    expect(server.errors).toEqual([]);
  });

  test("idleTimeout sends GOAWAY, but not while a handler works", async () => {
    const { handler, signals, release } = held();
    const { session } = await connected(handler, { idleTimeout: 20 });
    const answer = get(session);
    await until(() => signals.length > 0);
    setTimeout(release, 100);
    const [[code], { text }] = await Promise.all([once(session, "goaway"), answer, closeOf(session)]);
    expect([code, text]).toEqual([0, "late"]);
  });

  test.each([
    ["bodyTimeout", { bodyTimeout: 100 }],
    ["minBodyRate", { minBodyRate: 10_000 }],
  ])("%s gives 408, and spares the connection", async (name, options) => {
    const { server, session } = await connected(collect, options);
    const stream = open(session);
    stream.write("a");
    expect(await answerOn(stream)).toMatchObject({ status: 408, text: expect.stringContaining(name) });
    expect([(await get(session)).status, server.errors]).toEqual([200, []]);
  });

  test.each([
    ["a small body", () => "a"],
    ["a stream", () => endless().stream],
  ])("writeTimeout resets %s that the client does not take", async (_, body) => {
    let signal;
    const handler = ({ extensions }) => {
      signal = extensions.get(ABORT_SIGNAL);
      return new Response({ body: body() });
    };
    const server = await start(handler, { writeTimeout: 50 });
    await dial(server, OPENING + NO_WINDOW + GET).hears(frame(3, 0, 1, "\0\0\0\x02"));
    expect([signal.aborted, server.errors]).toEqual([true, []]);
  });
});

describe.each([undefined, credentials])("close, case %#", (tls) => {
  test("sends GOAWAY, and answers what has arrived", async () => {
    const { handler, signals, release } = held();
    const { server, session } = await connected(handler, { tls });
    const answer = get(session);
    await until(() => signals.length > 0);
    const closed = server.close({ timeout: Number.POSITIVE_INFINITY });
    expect((await once(session, "goaway")).slice(0, 2)).toEqual([0, 1]);
    release();
    expect((await Promise.all([answer, closed]))[0].text).toBe("late");
  });

  test("ends idle connections", async () => {
    const { server, session } = await connected(version, { tls });
    await get(session);
    await Promise.all([server.close({ timeout: Number.POSITIVE_INFINITY }), closeOf(session), dial(server).closed]);
    expect(server.errors).toEqual([]);
  });

  test("cuts the rest at its timeout", async () => {
    const { handler, signals } = held();
    const { server, session } = await connected(handler, { tls });
    open(session);
    await until(() => signals.length > 0);
    await server.close({ timeout: 20 });
    expect(signals[0].aborted).toBe(true);
  });
});
