import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { bytes, latin1, lines, thrown } from "../../../test/support/bytes.js";
import { drive } from "../../../test/support/parsing.js";
import { encodeRequest, parseRequest, parseResponse, RequestParser, ResponseParser } from "../index.js";
import { HeadReader } from "./head-reader.js";

const captures = readdirSync("test/fixtures/clients").map((name) => [
  name,
  readFileSync(`test/fixtures/clients/${name}`, "latin1"),
]);
const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const POST = "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\nhi";
const RESPONSES = [
  "HTTP/1.1 200 OK\r\nContent-Length: 2\r\nX: a\r\n b\r\n\r\nhi",
  'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2;a="b"\r\nhi\r\n0\r\nSum: 1\r\n\r\n',
  "HTTP/1.1 100 Continue\r\n\r\n",
  "HTTP/1.0 200\nA: b\n\nrest",
];

test.each(captures)("%s encodes back byte for byte", (_, wire) => {
  expect(latin1(encodeRequest(parseRequest(bytes(wire))))).toBe(wire);
});

describe.each([
  ["requests", RequestParser, captures.map(([, wire]) => wire)],
  ["responses", ResponseParser, RESPONSES],
])("%s", (_, Parser, samples) => {
  const junk = fc.oneof(
    fc.constantFrom("", "\r", "\n", "\r\n", " ", "\t", ":", ",", "0", "\0", "#"),
    fc.uint8Array({ maxLength: 3 }).map(latin1),
  );
  const damaged = fc
    .tuple(
      fc.array(fc.constantFrom(...samples), { minLength: 1, maxLength: 3 }),
      fc.array(fc.tuple(fc.nat(), fc.nat(2), junk), { maxLength: 3 }),
    )
    .map(([parts, edits]) =>
      edits.reduce(
        (text, [at, cut, added]) => text.slice(0, at % text.length) + added + text.slice((at % text.length) + cut),
        parts.join(""),
      ),
    );
  const input = fc.oneof({ weight: 5, arbitrary: damaged }, fc.uint8Array({ minLength: 1 }).map(latin1));
  const flags = Object.fromEntries(
    ["bareLf", "obsFold", "spaceBeforeColon", "controlBytes", "missingHost", "invalidLines"].map((name) => [
      name,
      fc.boolean(),
    ]),
  );
  const options = fc.record(
    { lenient: fc.record(flags), maxHeadBytes: fc.nat(900), maxFields: fc.nat(20), maxTargetBytes: fc.nat(60) },
    { requiredKeys: [] },
  );

  test("any bytes, in any split, give the same messages or the same HttpError", () => {
    fc.assert(
      fc.property(
        input,
        options,
        fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1 }),
        (text, given, sizes) => {
          const whole = drive(new Parser(given), text);
          if (whole.error)
            expect(whole.error).toMatchObject({
              name: "HttpError",
              status: expect.any(Number),
              offset: expect.any(Number),
            });
          expect(drive(new Parser(given), text, sizes)).toEqual(whole);
          expect(drive(new Parser(given), text, [1])).toEqual(whole);
        },
      ),
      { numRuns: 1000 },
    );
  });
});

describe("a parser", () => {
  test("gives views of the input, and fills the message's own trailers", () => {
    const input = bytes(`${RESPONSES[1]}`);
    const parser = new ResponseParser();
    parser.feed(input);
    const { message } = parser.next();
    const copy = message.with({ body: 1 });
    expect(parser.next().bytes.buffer).toBe(input.buffer);
    expect(copy.trailers.size).toBe(0);
    expect(parser.next().trailers).toBe(message.trailers);
    expect(lines(copy.trailers)).toEqual(["Sum: 1"]);
  });

  test("takes many feeds before the first next()", () => {
    const parser = new RequestParser();
    for (const char of POST + GET) parser.feed(bytes(char));
    expect(Array.from({ length: 7 }, () => parser.next()?.type)).toEqual([
      "head",
      "data",
      "data",
      "end",
      "head",
      "end",
      undefined,
    ]);
  });

  test("delivers what came before a fault, and then keeps throwing", () => {
    const parser = new RequestParser();
    parser.feed(bytes(`${GET}\0`));
    expect([parser.next().type, parser.next().type]).toEqual(["head", "end"]);
    const error = thrown(() => parser.next());
    parser.feed(bytes(GET));
    expect([thrown(() => parser.next()) === error, error.offset]).toEqual([true, GET.length]);
  });

  test("hands back bytes that it had begun to read, but none from inside a body", () => {
    const parser = new RequestParser();
    parser.feed(bytes(`${GET}\r\nPRI`));
    while (parser.next());
    expect(latin1(parser.takeRemaining())).toBe("\r\nPRI");
    parser.feed(bytes(POST));
    parser.next();
    expect(thrown(() => parser.takeRemaining()).code).toBe("invalid-state");
  });

  test("refuses a long target before its line ends", () => {
    const parser = new RequestParser();
    parser.feed(bytes(`GET /${"a".repeat(16 * 1024)}`));
    expect(thrown(() => parser.next()).status).toBe(414);
  });

  test("hands back a head that it refused, however it came", () => {
    for (const text of [
      "\r\nGET / HTTP/1.1\r\nA:1\r\n\r\nrest",
      "GET / HTTP/1.1\nA: 1\n\nrest",
      "GET / HTTP/1.1\r\nA\0rest",
    ]) {
      for (let cut = 0; cut < 15; cut++) {
        const parser = new RequestParser({ lenient: { bareLf: true } });
        parser.feed(bytes(text.slice(0, cut)));
        parser.next();
        parser.feed(bytes(text.slice(cut)));
        thrown(() => parser.next());
        expect(latin1(parser.takeRemaining())).toBe(text);
      }
    }
  });

  test("is not disturbed by another that reads in between", () => {
    const parsers = ["a", "b"].map((host) => {
      const parser = new RequestParser();
      parser.feed(bytes(GET.replace("a\r", `${host}\r`).repeat(400)));
      return parser;
    });
    const hostOf = (parser) => [String(parser.next().message.headers.get("host")), parser.next()][0];
    const hosts = Array.from({ length: 200 }, () => [0, 0, 1, 1].map((at) => hostOf(parsers[at])).join(""));
    expect(new Set(hosts)).toEqual(new Set(["aabb"]));
  });

  test("leaves no valid message to the byte-wise reader, in any split", () => {
    const slowReads = vi.spyOn(HeadReader.prototype, "read");
    onTestFinished(() => slowReads.mockRestore());
    const padded =
      "\r\nPUT /\xe9 HTTP/1.1\r\nHost:a\r\nTransfer-Encoding:\tchunked \r\n\r\n1\r\nx\r\n0\r\nSum:1\r\n\r\n";
    for (const text of [padded, ...captures.map(([, wire]) => wire)])
      for (const size of [1, 2, 50, 5000]) expect(drive(new RequestParser(), text, [size]).error).toBeUndefined();
    expect(slowReads).not.toHaveBeenCalled();
  });

  test("reads a head that is far beyond the default limits", () => {
    const fields = Array.from({ length: 5000 }, (_, at) => `X-${at}: ${at}\r\n`).join("");
    const { headers } = parseRequest(`GET / HTTP/1.1\r\nHost: a\r\n${fields}\r\n`, {
      maxFields: Infinity,
      maxHeadBytes: Infinity,
    });
    const name = "n".repeat(200_000);
    const long = parseRequest(`GET / HTTP/1.1\r\n${name}: 1\r\nHost: a\r\n\r\n`, { maxHeadBytes: Infinity }).headers;
    expect([name, `${name}n`, "host"].map((each) => long.get(each)?.toString())).toEqual(["1", undefined, "a"]);
    expect([headers.size, String(headers.get("x-4999"))]).toEqual([5001, "4999"]);
  });

  test("names a caller's mistakes, without a status", () => {
    const ended = new RequestParser();
    ended.end();
    const mistakes = [
      () => new RequestParser().feed(GET),
      () => ended.feed(bytes(GET)),
      () => new RequestParser({ maxFields: Number.NaN }),
      () => new RequestParser({ lenient: true }),
      () => new RequestParser({ lenient: { bareLF: true } }),
      () => parseRequest(5),
    ];
    for (const mistake of mistakes) expect(thrown(mistake)).toMatchObject({ name: "HttpError", status: undefined });
  });
});

describe("a whole message", () => {
  test("has a body of its own, and a string is UTF-8", () => {
    const input = bytes(POST);
    const { body } = parseRequest(input);
    input.fill(0);
    expect([latin1(body), body.buffer.byteLength]).toEqual(["hi", 2]);
    expect(latin1(parseRequest(POST.replace("hi", "é")).body)).toBe("\xc3\xa9");
    expect(parseResponse("HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n", { method: "HEAD" }).body.length).toBe(0);
  });

  test.each([
    ["", "incomplete-message"],
    [POST.slice(0, -1), "incomplete-message"],
    [`${POST}\r\n`, "trailing-bytes"],
    [GET + GET, "trailing-bytes"],
  ])("is not %j", (text, code) => {
    expect(thrown(() => parseRequest(text))).toMatchObject({ code, status: 400 });
  });

  test("is held to maxBytes", () => {
    expect(parseRequest(POST, { maxBytes: 2 }).body.length).toBe(2);
    expect(thrown(() => parseRequest(POST, { maxBytes: 1 }))).toMatchObject({ code: "body-too-large", status: 413 });
  });
});
