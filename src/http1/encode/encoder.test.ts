import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes, latin1, lines, thrown } from "../../../test/support/bytes.js";
import { HttpError, Request, Response } from "../../index.js";
import { encodeRequest, encodeResponse, parseRequest, parseResponse } from "../index.js";

const request = (parts) =>
  latin1(encodeRequest(new Request({ target: "/", ...parts, headers: { Host: "a", ...parts.headers } })));
const response = ({ method, ...parts }) => latin1(encodeResponse(new Response(parts), { method }));
const CHUNKED = { "Transfer-Encoding": "chunked" };

describe("a request", () => {
  test.each([
    [{}, "GET / HTTP/1.1\r\nHost: a\r\n\r\n"],
    [{ method: "DELETE", body: "" }, "DELETE / HTTP/1.1\r\nHost: a\r\n\r\n"],
    [{ method: "PATCH" }, "PATCH / HTTP/1.1\r\nHost: a\r\nContent-Length: 0\r\n\r\n"],
    [{ body: "é" }, "GET / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n\xc3\xa9"],
    [
      { headers: { "content-LENGTH": ["1", "1, 1"], X: "y" }, body: "x" },
      "GET / HTTP/1.1\r\nHost: a\r\ncontent-LENGTH: 1\r\nX: y\r\n\r\nx",
    ],
    [
      { body: "x", trailers: { A: "b" } },
      "GET / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\nA: b\r\n\r\n",
    ],
    [{ headers: CHUNKED }, "GET / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n"],
    [
      { target: "http://u:p@[::1]:8/x", headers: { Host: undefined } },
      "GET http://[::1]:8/x HTTP/1.1\r\nHost: [::1]:8\r\n\r\n",
    ],
    [{ method: "CONNECT", target: "b:1", headers: { Host: undefined } }, "CONNECT b:1 HTTP/1.1\r\nHost: b:1\r\n\r\n"],
    [{ version: "HTTP/1.0", headers: { Host: undefined } }, "GET / HTTP/1.0\r\n\r\n"],
  ])("%j", (parts, expected) => expect(request(parts)).toBe(expected));

  test.each([
    [{ headers: { Host: undefined } }, "missing-host"],
    [{ headers: { host: "b" } }, "duplicate-host"],
    [{ headers: { Host: "a/b" } }, "invalid-host"],
    [{ target: "*" }, "invalid-target"],
    [{ method: "CONNECT", target: "a:1", body: "x" }, "unexpected-body"],
    [{ headers: { "Content-Length": "1" } }, "length-mismatch"],
    [{ headers: { "Content-Length": "-0" } }, "invalid-content-length"],
    [{ headers: { "Content-Length": "0", ...CHUNKED } }, "length-with-chunked"],
    [{ headers: { "Transfer-Encoding": "gzip, chunked" } }, "invalid-transfer-encoding"],
    [{ headers: CHUNKED, version: "HTTP/1.0" }, "invalid-transfer-encoding"],
    [{ trailers: { A: "b" } }, "unexpected-trailers"],
    [{ trailers: { A: "b" }, body: "x", headers: { "Content-Length": "1" } }, "unexpected-trailers"],
    [{ trailers: { "Content-Length": "9" }, body: "x" }, "unexpected-trailers"],
    [{ version: "HTTP/2" }, "unsupported-version"],
    [{ body: "\ud800" }, "invalid-text"],
    [{ body: {} }, "invalid-argument"],
  ])("%j is refused", (parts, code) => expect(thrown(() => request(parts))).toMatchObject({ code, status: undefined }));
});

describe("a response", () => {
  test.each([
    [{}, "HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n"],
    [{ status: 599, version: "HTTP/1.0", body: "x" }, "HTTP/1.0 599 \r\nContent-Length: 1\r\n\r\nx"],
    [{ status: 100 }, "HTTP/1.1 100 Continue\r\n\r\n"],
    [{ status: 204 }, "HTTP/1.1 204 No Content\r\n\r\n"],
    [{ status: 304, headers: { "Content-Length": 9 } }, "HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n"],
    [{ method: "HEAD" }, "HTTP/1.1 200 OK\r\n\r\n"],
    [{ method: "HEAD", headers: CHUNKED }, "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"],
    [{ method: "CONNECT" }, "HTTP/1.1 200 OK\r\n\r\n"],
  ])("%j", (parts, expected) => expect(response(parts)).toBe(expected));

  test.each([
    { status: 204, body: "x" },
    { status: 304, body: "x" },
    { method: "HEAD", body: "x" },
    { status: 204, headers: CHUNKED },
    { status: 101, headers: { "Content-Length": 1 } },
  ])("%j is refused", (parts) => expect(thrown(() => response(parts)).code).toBe("unexpected-body"));
});

describe("whatever is written parses back as an equal message", () => {
  const field = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.tuple(
        fc.constantFrom("A", "a", "Cookie", "x|y"),
        fc.constantFrom("", "1", "a\tb", bytes("\x80\xff")),
      ),
    },
    fc.tuple(fc.constant("Content-Length"), fc.constantFrom("0", "1", "2", "x")),
    fc.tuple(fc.constant("Transfer-Encoding"), fc.constantFrom("chunked", "Chunked", "gzip")),
  );
  const shared = {
    version: fc.constantFrom("HTTP/1.0", "HTTP/1.1", "HTTP/1.1"),
    headers: fc.uniqueArray(field, {
      maxLength: 4,
      selector: ([name, value]) => (name === "Content-Length" ? name : name + value),
    }),
    trailers: fc.constantFrom([], [], [], [["Sum", "1"]]),
    body: fc.uint8Array({ maxLength: 2 }),
  };
  const method = fc.constantFrom("GET", "POST", "HEAD", "CONNECT", "OPTIONS", "x");

  function check(message, encode, parse) {
    let wire;
    try {
      wire = encode(message);
    } catch (error) {
      expect(error).toBeInstanceOf(HttpError);
      fc.pre(false);
    }
    const parsed = parse(wire);
    const view = ({ method, target, status, reason, version, body, trailers }) => [
      `${method} ${status} ${reason} ${version}`,
      target?.toBytes(),
      body,
      lines(trailers),
    ];
    expect(view(parsed)).toEqual(view(message));
    parsed.headers.retain(
      (name) => message.headers.has(name) || !["host", "content-length", "transfer-encoding"].includes(String(name)),
    );
    expect(lines(parsed.headers)).toEqual(lines(message.headers));
  }

  test("requests", () => {
    const parts = fc.record({
      ...shared,
      method,
      target: fc.constantFrom("/", bytes("//\xff?%"), "http://a", "x:y", "a:1", "*"),
    });
    fc.assert(
      fc.property(parts, fc.boolean(), (given, hasHost) => {
        const message = new Request(given);
        if (hasHost) message.headers.append("host", "h");
        check(message, encodeRequest, parseRequest);
      }),
    );
  });

  test("responses", () => {
    const parts = fc.record({
      ...shared,
      status: fc.constantFrom(100, 101, 200, 204, 304, 404, 999),
      reason: fc.constantFrom(undefined, "", " \xe9 "),
    });
    fc.assert(
      fc.property(parts, method, (given, method) =>
        check(
          new Response(given),
          (message) => encodeResponse(message, { method }),
          (wire) => parseResponse(wire, { method }),
        ),
      ),
    );
  });
});
