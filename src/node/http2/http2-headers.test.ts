import { once } from "node:events";
import http2 from "node:http2";
import { expect, onTestFinished, test } from "vitest";
import { bytes, lines, thrown } from "../../../test/support/bytes.js";
import { HeaderValue, Request, Response } from "../../index.js";
import { fromHttp2Headers, fromHttp2Request, fromHttp2Response, toHttp2Headers } from "../adapter/index.js";

const entries = (...input) => Object.fromEntries(Object.entries(toHttp2Headers(...input)));

test("a request and its response cross a real session", async () => {
  let received;
  const fields = { "X-Key": HeaderValue.fromLatin1("\x80\xff").withSensitive(), "X-Twice": ["1", "2"] };
  const server = http2.createServer().on("stream", (stream, headers, _, raw) => {
    received = { raw, request: fromHttp2Request(headers, raw) };
    const response = new Response({ status: 202, headers: { ...fields, "Set-Cookie": ["a=1", "b=2"] } });
    stream.respond(toHttp2Headers(response), { endStream: true, sendDate: false });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => new Promise((resolve) => session.close(() => server.close(resolve))));

  const request = new Request({ target: "/a?b", headers: { Host: "example.test", ...fields, Cookie: "a=1; b=2" } });
  const [headers, , raw] = await once(session.request(toHttp2Headers(request)).resume(), "response");
  const response = fromHttp2Response(headers, raw);

  const shared = ["x-key: \x80\xff", "x-twice: 1", "x-twice: 2"];
  expect(received.raw.slice(-4)).toEqual(["cookie", "a=1", "cookie", "b=2"]);
  expect(`${received.request.method} ${received.request.target}`).toBe("GET /a?b");
  expect(lines(received.request.headers)).toEqual(["host: example.test", ...shared, "cookie: a=1; b=2"]);
  expect(`${response.version} ${response.status.code}`).toBe("HTTP/2 202");
  expect(lines(response.headers)).toEqual([...shared, "set-cookie: a=1", "set-cookie: b=2"]);
  for (const { headers } of [received.request, response])
    expect(["x-key", "x-twice"].map((name) => headers.get(name).isSensitive)).toEqual([true, false]);
});

test.each([
  ["GET", "https://u:p@a:1?q", { ":authority": "a:1", ":scheme": "https", ":path": "/?q" }],
  ["GET", bytes("http://a//\xff/../b"), { ":authority": "a", ":scheme": "http", ":path": "//\xff/../b" }],
  ["GET", "/a", { ":path": "/a" }],
  ["OPTIONS", "*", { ":path": "*" }],
  ["CONNECT", "a:443", { ":authority": "a:443" }],
])("pseudo-headers of %s %s", (method, target, expected) => {
  expect(entries(new Request({ method, target }))).toEqual({ ":method": method, ...expected });
});

test("options complete a request", () => {
  const headers = entries(new Request({ target: "/" }), { scheme: "https", defaultAuthority: "a" });
  expect(headers).toMatchObject({ ":scheme": "https", ":authority": "a" });
});

test("connection-specific fields go, and what Node takes once is joined", () => {
  const hop = { Connection: "X-Hop, TE", "X-Hop": "1", "Keep-Alive": "x", Upgrade: "h2c", TE: "gzip, Trailers" };
  const headers = entries({ ...hop, "If-Match": ['"a"', '"b"'], "Content-Length": [1, 1], Trailer: "X" });
  expect(headers).toEqual({ te: "trailers", "if-match": '"a", "b"', "content-length": "1", trailer: "X" });
});

test("a repeated field of one value becomes one line, unless it names two things", () => {
  const twice = { Expires: ["0", "0"], "Content-Type": ["text/html", "text/html; charset=gbk"], ETag: ['"a"', '"a"'] };
  expect(entries({ ...twice, "Content-Encoding": ["gzip", "gzip"], Location: ["/a", "/b"] })).toEqual({
    expires: "0",
    "content-type": "text/html, text/html; charset=gbk",
    etag: '"a"',
    "content-encoding": "gzip, gzip",
    location: ["/a", "/b"],
  });
});

test("Node takes every well-known field twice", async () => {
  const server = http2.createServer().on("stream", (stream) => stream.respond({}, { endStream: true }));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const session = http2.connect(`http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => new Promise((resolve) => session.close(() => server.close(resolve))));
  const names = Object.entries(http2.constants)
    .filter(([key, name]) => key.startsWith("HTTP2_HEADER_") && !/^(:|host$|transfer-encoding$)/.test(name))
    .map(([, name]) => name);
  const headers = toHttp2Headers(
    names.flatMap((name) => [
      [name, "0"],
      [name, "0"],
    ]),
  );
  expect((await once(session.request(headers), "response"))[0][":status"]).toBe(200);
});

test("__proto__ is an ordinary name", () => {
  expect(lines(fromHttp2Headers(toHttp2Headers([["__proto__", "a"]])))).toEqual(["__proto__: a"]);
});

test("CONNECT has its authority as the target", () => {
  expect(fromHttp2Request({ ":method": "CONNECT", ":authority": "a:443" }).target.form).toBe("authority");
});

test.each([
  [() => fromHttp2Request({ ":path": "/" }), "invalid-start-line", 400],
  [() => fromHttp2Request({ ":method": "GET", ":path": "http://a/" }), "invalid-target", 400],
  [() => fromHttp2Request({ ":method": "GET", ":path": "/", ":authority": "u@a" }), "invalid-host", 400],
  [() => fromHttp2Request({ ":method": "CONNECT", ":protocol": "websocket" }), "unrepresentable", 501],
  [() => fromHttp2Response({ ":status": 42 }), "invalid-status", 502],
  [() => fromHttp2Headers(null), "invalid-argument", undefined],
  [() => toHttp2Headers(new Response({ status: 101 })), "unrepresentable", undefined],
  [() => toHttp2Headers(new Response({ status: 600 })), "unrepresentable", undefined],
  [() => toHttp2Headers(new Request({ target: "*" })), "invalid-target", undefined],
])("refusal %#", (call, code, status) => {
  expect(thrown(call)).toMatchObject({ code, status });
});
