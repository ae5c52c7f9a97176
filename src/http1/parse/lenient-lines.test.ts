import { describe, expect, test } from "vitest";
import { drive } from "../../../test/support/parsing.js";
import { RequestParser, ResponseParser } from "../index.js";

const LENIENT = { lenient: { invalidLines: true } };
const response = (lines) => `HTTP/1.1 200 OK\r\n${lines}\r\nContent-Length: 2\r\n\r\nhi`;

function outcome(text, options = LENIENT, Parser = ResponseParser) {
  const whole = drive(new Parser(options), text);
  for (const size of [1, 7]) expect(drive(new Parser(options), text, [size])).toEqual(whole);
  return whole;
}

describe("lenient.invalidLines", () => {
  test.each([
    "no colon here",
    "Token",
    "Token ",
    "HTTP/1.1 200 OK",
    "Two Words: 1",
    ": no name",
    "caf\xe9: 1",
    "\x01\x7f",
    "Expose Headers: Content-Length",
    "no colon\r\n which is folded\r\n\ttwice: over",
    "one\r\ntwo",
  ])("skips %j, which is refused without it", (line) => {
    const text = response(`A: 1\r\n${line}\r\nB: 2`);
    expect(outcome(text).messages).toMatchObject([{ headers: ["A: 1", "B: 2", "Content-Length: 2"], body: "hi" }]);
    expect(outcome(text, {}).error).toMatchObject({
      code: "invalid-header-name",
      message: expect.stringContaining("invalidLines"),
    });
  });

  test("skips an indented first line, and a last one", () => {
    const { messages } = outcome("HTTP/1.1 204 OK\r\n indented: 1\r\nA: 1\r\n 2\r\nlast\n\n");
    expect(messages).toMatchObject([{ headers: ["A: 1 2"] }]);
  });

  test.each([
    "Content-Length 5",
    "Content-Length",
    "Content Length: 5",
    "content_length\xa0: 5",
    '"Content-Length": 5',
    ":Content-Length: 5",
    "\x0bTransfer-Encoding: chunked",
    "Transfer-Encoding\x0c: chunked",
    "TRANSFER-ENCODING=chunked",
    "x Transfer-Encoding: chunked",
    "Tran\xc5\xbffer-Encoding: chunked",
    "Transfer-Encod\xc4\xb1ng: chunked",
    "TRANSFER-ENCOD\xc4\xb0NG: chunked",
    "a b: c\x85Content-Length : 5",
    "Content-\r\n Length: 5",
    "junk\r\n Transfer-Encoding: chunked",
  ])("still refuses %j, which could be read as a framing field", (line) => {
    for (const text of [response(`A: 1\r\n${line}`), `HTTP/1.1 200 OK\r\nA: 1\r\n${line}\r\n\r\n`])
      expect(outcome(text)).toMatchObject({
        messages: [],
        error: { code: "invalid-header-name", offset: 23, status: 502 },
      });
  });

  test.each([
    [response(" Content-Length: 5"), {}, "invalid-header-name"],
    [response("a\0b"), {}, "invalid-header-name"],
    [response("a b\0"), {}, "invalid-header-value"],
    [response("a b\rc"), {}, "bare-cr"],
    [response("A: \x01"), {}, "invalid-header-value"],
    [response("A : 1"), { spaceBeforeColon: false }, "space-before-colon"],
    [response("A: 1\r\n 2"), { obsFold: false }, "obs-fold"],
    [response("a b\nA: 1"), { bareLf: false }, "bare-lf"],
    ["HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\njunk\r\n\r\n", {}, "invalid-header-name"],
    [response(Array(256).fill("junk").join("\r\n")), {}, "too-many-fields"],
  ])("leaves %j to the other rules", (text, others, code) => {
    expect(outcome(text, { lenient: { invalidLines: true, ...others } }).error.code).toBe(code);
  });

  test("never applies to a request", () => {
    const { error } = outcome("GET / HTTP/1.1\r\nHost: a\r\njunk\r\n\r\n", LENIENT, RequestParser);
    expect(error).toMatchObject({ code: "invalid-header-name", message: expect.not.stringContaining("invalidLines") });
  });
});
