// What is accepted and refused, row by row. Each input is fed whole and byte by byte.
import { describe, expect, test } from "vitest";
import { drive } from "../../../test/support/parsing.js";
import { RequestParser, ResponseParser } from "../index.js";

const request = (fields = "", body = "", line = "POST / HTTP/1.1") => `${line}\r\nHost: a\r\n${fields}\r\n${body}`;
const aimed = (line) => request("", "", line);
const hosted = (host) => `GET / HTTP/1.1\r\nHost: ${host}\r\n\r\n`;
const response = (fields = "", body = "", line = "HTTP/1.1 200 OK") => `${line}\r\n${fields}\r\n${body}`;
const CHUNKED = "Transfer-Encoding: chunked\r\n";
const ONE = "Content-Length: 1\r\n";
const X = "1\r\nx\r\n0\r\n\r\n";

function outcome(Parser, text, { methods = [], ...options } = {}) {
  const [whole, split] = [[text.length], [1]].map((sizes) => {
    const parser = new Parser(options);
    for (const method of methods) parser.expect(method);
    return drive(parser, text, sizes);
  });
  expect(split).toEqual(whole);
  return whole;
}

/** "§" in the input marks the byte that the error must point at. */
function expectRefusal(Parser, marked, code, status, options) {
  const { error } = outcome(Parser, marked.replace("§", ""), options);
  expect(error).toMatchObject({ name: "HttpError", code, status, offset: marked.indexOf("§") });
}

describe.each([
  ["request", RequestParser, request, 400],
  ["response", ResponseParser, response, 502],
])("in a %s", (kind, Parser, message, status) => {
  test.each([
    ["X: a§\rb\r\n", "", "bare-cr"],
    ["X: a§\0\r\n", "", "invalid-header-value"],
    ["X: a§\x7f\r\n", "", "invalid-header-value"],
    ["§: a\r\n", "", "invalid-header-name"],
    ["X§ Y: a\r\n", "", "invalid-header-name"],
    ["X§\xe9: a\r\n", "", "invalid-header-name"],
    ["X§\r\n", "", "invalid-header-name"],
    [`${ONE}Content-Length: §2\r\n`, "", "invalid-content-length"],
    ...["1, 2", "1,", "+1", "-1", "1e0", "0x1", "1\xa0", "", "9007199254740992"].map((length) => [
      `Content-Length: §${length}\r\n`,
      "x",
      "invalid-content-length",
    ]),
    [`${ONE}§${CHUNKED}`, X, "length-with-chunked"],
    ...["identity", "chunked, gzip", "chunked, chunked", "chunked,", "chunked;q=1", '"chunked"', ""].map((coding) => [
      `Transfer-Encoding: §${coding}\r\n`,
      X,
      "invalid-transfer-encoding",
    ]),
    [CHUNKED, "1§\nx\r\n", "bare-lf"],
    [CHUNKED, "1;a§\nx\r\n", "bare-lf"],
    [CHUNKED, "1\r\nx§\n", "bare-lf"],
    [CHUNKED, "0\r\nA: b§\n\r\n", "bare-lf"],
    [CHUNKED, "0\r\n§\n", "bare-lf"],
    [CHUNKED, "1§\rx", "bare-cr"],
    [CHUNKED, "1\r\nx§y\r\n", "invalid-chunk-end"],
    ...["§", "§ 1", "§-1", "0§x1", "§;a", "2000000000000§0"].map((size) => [
      CHUNKED,
      `${size}\r\nx\r\n`,
      "invalid-chunk-size",
    ]),
    ...["§;", ";a§=", ';a§="b', ";a§\0", ";a=b§,c"].map((extension) => [
      CHUNKED,
      `1${extension}\r\nx\r\n`,
      "invalid-chunk-extension",
    ]),
    ["Content-Length: 2\r\n", "x§", "incomplete-message"],
    [CHUNKED, "1\r\nx\r\n0\r\n§", "incomplete-message"],
  ])("%j %j is refused", (fields, body, code) => expectRefusal(Parser, message(fields, body), code, status));

  test.each([
    [ONE + ONE, "x"],
    ["Content-Length: 01, 1\r\n", "x"],
    ["transfer-encoding: CHUNKED\r\n", X],
    [CHUNKED, '001;a;b = c ;d="e;\\"f"\r\nx\r\n000;z\r\n\r\n'],
  ])("%j %j has the body x", (fields, body) => {
    expect(outcome(Parser, `\r\n\r\n${message(fields, body)}`)).toMatchObject({
      messages: [{ body: "x", trailers: [] }],
      rest: "",
    });
  });

  test.each([
    ["bareLf", "X: a b§\n", "", "bare-lf", true],
    ["obsFold", "X: a \r\n§\t \r\n b\r\n", "", "obs-fold", true],
    ["spaceBeforeColon", "X§ \t: a b\r\n", "", "space-before-colon", true],
    ["chunkSizePadding", `X: a b\r\n${CHUNKED}`, "0§ \t\r\n\r\n", "invalid-chunk-size", true],
    ["controlBytes", "X: a§\x01b\x7f\r\n", "", "invalid-header-value", false],
  ])("%s decides", (option, fields, body, code, isResponseDefault) => {
    const marked = message(fields, body);
    const accepts = (options) => outcome(Parser, marked.replace("§", ""), options).messages[0]?.trailers !== undefined;
    expectRefusal(Parser, marked, code, status, { lenient: { [option]: false } });
    expect(outcome(Parser, marked.replace("§", ""), { lenient: { [option]: true } }).messages[0].headers).toContain(
      "X: a b",
    );
    expect(accepts({})).toBe(kind === "response" && isResponseDefault);
  });

  test("no option lets NUL or an indented first field in", () => {
    const lenient = { controlBytes: true, obsFold: true };
    expectRefusal(Parser, message("X: §\0\r\n"), "invalid-header-value", status, { lenient });
    expectRefusal(Parser, message().replace("\r\n", "\r\n§ X: 1\r\n"), "obs-fold", status, { lenient });
  });

  test("a TLS handshake is named at its first byte", () => {
    expect(outcome(Parser, "\x16").error).toMatchObject({
      code: "tls-handshake",
      status,
      message: expect.stringContaining("TLS"),
    });
  });

  test("trailers stay apart from headers", () => {
    const [{ headers, trailers }] = outcome(Parser, message(CHUNKED, "0\r\nHost: b\r\nsum:  1 \r\n\r\n")).messages;
    expect([headers.includes("Host: b"), trailers]).toEqual([false, ["Host: b", "sum: 1"]]);
  });

  test.each([
    ["maxHeadBytes", message("X: y\r\n"), message("X: y\r\n").length, "head-too-large", 431],
    ["maxHeadBytes", `\r\n${message()}`, message().length + 2, "head-too-large", 431],
    ["maxHeadBytes", message(CHUNKED, `0\r\nX: ${"y".repeat(93)}\r\n\r\n`), 100, "head-too-large", 431],
    ["maxFields", message("X: y\r\nX: y\r\n"), kind === "request" ? 3 : 2, "too-many-fields", 431],
    ["maxFields", message(CHUNKED, `0\r\n${"X: y\r\n".repeat(5)}\r\n`), 5, "too-many-fields", 431],
    ["maxChunkLineBytes", message(CHUNKED, "0;abc\r\n\r\n"), 5, "chunk-line-too-long", 400],
  ])("%s holds to the byte (%#)", (option, text, limit, code, requestStatus) => {
    expect(outcome(Parser, text, { [option]: limit }).error).toBeUndefined();
    expect(outcome(Parser, text, { [option]: limit - 1 }).error).toMatchObject({
      code,
      status: kind === "request" ? requestStatus : 502,
    });
  });
});

describe("a request", () => {
  test.each([
    [aimed("GET /a §b HTTP/1.1"), "invalid-version"],
    [aimed("GET / §http/1.1"), "invalid-version"],
    [aimed("GET / HTTP/1.1§0"), "invalid-version"],
    [aimed("GET / HTTP/1§"), "invalid-version"],
    [aimed("GET § / HTTP/1.1"), "invalid-start-line"],
    [aimed("GET / HTTP/1.1§ "), "invalid-start-line"],
    [aimed("GET /§"), "invalid-start-line"],
    [aimed("GET§\t/ HTTP/1.1"), "invalid-method"],
    [aimed("GET /§#a HTTP/1.1"), "invalid-target"],
    [aimed("GET /§\x7f HTTP/1.1"), "invalid-target"],
    ...["GET §*", "GET §a", "GET §a:1", "CONNECT §/", "CONNECT §*", "CONNECT §http://a/", "GET §http://u@a/"].map(
      (line) => [aimed(`${line} HTTP/1.1`), "invalid-target"],
    ),
    [request(`§${ONE}`, "x", "CONNECT a:1 HTTP/1.1"), "unexpected-body"],
    [request(`§${CHUNKED}`, X, "CONNECT a:1 HTTP/1.1"), "unexpected-body"],
    [request(`§${CHUNKED}`, X, "POST / HTTP/1.0"), "invalid-transfer-encoding"],
    ["§GET / HTTP/1.1\r\n\r\n", "missing-host"],
    [request("§host: a\r\n", "", "GET / HTTP/1.0"), "duplicate-host"],
    ...["a§/b", "u§@a", "a§ b", "a:§65536", "a:1§x", "§:1", "[§a]", "§\xe9"].map((host) => [
      hosted(host),
      "invalid-host",
    ]),
    ["GET / HTTP/1.1\r\nHost: a\r\n§", "incomplete-message"],
  ])("%j is refused with 400", (marked, code) => expectRefusal(RequestParser, marked, code, 400));

  test("has its own statuses", () => {
    expectRefusal(
      RequestParser,
      request("Transfer-Encoding: §gzip\r\nTransfer-Encoding: chunked\r\n", X),
      "unsupported-transfer-coding",
      501,
    );
    for (const version of ["0.9", "2.0", "3"])
      expectRefusal(RequestParser, aimed(`GET / §HTTP/${version}`), "unsupported-version", 505);
    expectRefusal(RequestParser, aimed("GET /23§4 HTTP/1.1"), "target-too-long", 414, { maxTargetBytes: 3 });
    expectRefusal(RequestParser, request(`${ONE}§${CHUNKED}`, X), "length-with-chunked", 400, {
      lenient: { lengthWithChunked: true },
    });
    expect(outcome(RequestParser, "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").error.message).toMatch(
      /HTTP\/2 connection preface/,
    );
  });

  test.each(["OPTIONS *", "M-SEARCH *", "CONNECT [::1]:1", "GET http://b", "get //a/../\xff?%", "GET urn:a"])(
    "may start with %s",
    (line) => {
      expect(outcome(RequestParser, aimed(`${line} HTTP/1.9`)).messages).toMatchObject([
        { start: `${line} HTTP/1.1`, framing: "none" },
      ]);
    },
  );

  test.each(["", "a:", "a:065535", "[::1]:1", "a_b%41"])("may have the host %j", (host) => {
    expect(outcome(RequestParser, hosted(host)).error).toBeUndefined();
  });

  test("ends the stream only where it ends the connection", () => {
    const count = (first) => outcome(RequestParser, first + request()).messages.length;
    const firsts = [
      request("Connection: close\r\n"),
      "GET / HTTP/1.0\r\n\r\n",
      "GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n",
      request("Connection: upgrade\r\nUpgrade: x\r\n"),
      aimed("CONNECT a:1 HTTP/1.1"),
    ];
    expect(firsts.map(count)).toEqual([1, 1, 2, 2, 2]);
    expect(outcome(RequestParser, `${firsts[0]}more`).rest).toBe("more");
  });
});

describe("a response", () => {
  test.each([
    ["HTTP/1.1 §099 x", "invalid-status"],
    ["HTTP/1.1 20§ x", "invalid-status"],
    ["HTTP/1.1 200§0", "invalid-status"],
    ["HTTP/1.1 § 200", "invalid-status"],
    ["HTTP/1.1§", "invalid-start-line"],
    ["HTTP/1.1 200 §\x01", "invalid-reason"],
    ["§HTTP/2 200", "unsupported-version"],
    ["§ICY 200 OK", "invalid-version"],
  ])("cannot start with %j", (line, code) => expectRefusal(ResponseParser, response("", "", line), code, 502));

  test.each([
    ["HTTP/1.1 200", "HTTP/1.1 200 "],
    ["HTTP/1.7 200 ", "HTTP/1.1 200 "],
    ["HTTP/1.0 999  \xe9\t", "HTTP/1.0 999  \xe9\t"],
  ])("may start with %j", (line, start) => {
    expect(outcome(ResponseParser, response("", "all", line)).messages).toMatchObject([
      { start, framing: "close", body: "all", keepAlive: false },
    ]);
  });

  test("is framed by the request that it answers, and a 1xx answers none", () => {
    const text =
      response("Connection: close\r\n", "", "HTTP/1.1 103 Hints") +
      response(ONE) +
      response(ONE, "x") +
      response(CHUNKED) +
      response(ONE, "", "HTTP/1.1 204 No") +
      response(ONE, "y");
    const { messages } = outcome(ResponseParser, text, { methods: ["HEAD", "GET", "HEAD"] });
    expect(messages.map(({ body }) => body)).toEqual(["", "", "x", "", "", "y"]);
  });

  test("hands over the bytes after a switch", () => {
    expect(outcome(ResponseParser, response("", "\x81\0", "HTTP/1.1 101 Go")).rest).toBe("\x81\0");
    expect(outcome(ResponseParser, response("Content-Length: bad\r\n", "\x16"), { methods: ["CONNECT"] }).rest).toBe(
      "\x16",
    );
    expect(
      outcome(ResponseParser, response(ONE, "x", "HTTP/1.1 407 No"), { methods: ["CONNECT"] }).messages[0].body,
    ).toBe("x");
  });

  test("with both framings, where allowed, loses its length and ends the connection", () => {
    expect(
      outcome(ResponseParser, `${response(ONE + CHUNKED, X)}more`, { lenient: { lengthWithChunked: true } }),
    ).toMatchObject({
      messages: [{ headers: ["Transfer-Encoding: chunked"], body: "x", keepAlive: false }],
      rest: "more",
    });
  });

  test("takes no other coding, and none in HTTP/1.0", () => {
    expectRefusal(
      ResponseParser,
      response("Transfer-Encoding: §gzip, chunked\r\n", X),
      "unsupported-transfer-coding",
      502,
    );
    expectRefusal(ResponseParser, response(`§${CHUNKED}`, X, "HTTP/1.0 200 OK"), "invalid-transfer-encoding", 502);
  });
});
