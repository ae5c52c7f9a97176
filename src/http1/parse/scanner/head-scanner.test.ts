// Both scanners against a plain one, written here with regular expressions.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes } from "../../../../test/support/bytes.js";
import { HeaderName } from "../../../header/index.js";
import { USUAL_FRAMING } from "../head.js";
import { rulesFrom } from "../rules.js";
import { createHeadScanner } from "./head-scanner.js";
import { createSimdScanner } from "./simd-scanner.js";
import { createWordScanner } from "./word-scanner.js";

const REQUEST_LINE = /^[\w!#$%&'*+.^`|~-]+ [!"$-~]+ HTTP\/1\.\d$/;
const STATUS_LINE = /^HTTP\/1\.\d [1-9]\d\d( [\t -~\x80-\xff]*)?$/;
const FIELD_LINE = /^([\w!#$%&'*+.^`|~-]{1,127}): (?![ \t])([\t -~\x80-\xff]*)$/;
const STANDARD = Object.values(HeaderName);

function scanPlainly(text, isRequest) {
  const end = text.indexOf("\r\n\r\n");
  const [start, ...rest] = text.slice(0, end).split("\r\n");
  const matches = rest.map((line) => FIELD_LINE.exec(line));
  if (end < 0 || !(isRequest ? REQUEST_LINE : STATUS_LINE).test(start)) return undefined;
  if (matches.some((match) => match === null || /[ \t]$/.test(match[2]))) return undefined;
  const under = (name) => matches.filter((match) => match[1].toLowerCase() === name).map((match) => match[2]);
  const host = /^(?:[a-z\d.-]*|[a-z\d.-]+:(\d{1,9}))$/i.exec(under("host")[0] ?? "/");
  const lengths = under("content-length");
  const usual = [
    start.startsWith("GET "),
    isRequest && /^\S+ \/.*[1-9]$/.test(start),
    under("host").length === 1 && host !== null && Number(host[1] ?? 0) <= 65535,
    under("connection").every((value) => /^keep-alive$/i.test(value)),
    under("transfer-encoding").length === 0 &&
      (lengths.length === 0 || (lengths.length === 1 && /^\d{1,9}$/.test(lengths[0]))),
  ].reduce((flags, isSet, bit) => flags | (Number(isSet) << bit), 0);
  const length = usual & USUAL_FRAMING ? Number(lengths[0] ?? -1) : undefined;
  const fields = matches.map(([, name, value]) => [
    name,
    name.toLowerCase(),
    STANDARD.includes(HeaderName.from(name)),
    value,
  ]);
  return { bytes: text.slice(0, end + 4), lineEnd: start.length, fields, usual, length };
}

describe.each([
  ["SIMD", createSimdScanner],
  ["word", createWordScanner],
])("the %s scanner", (_, create) => {
  const scanHead = createHeadScanner(create());
  const rules = [rulesFrom({}, false), rulesFrom({}, true)];

  function disagreement(text, isRequest = true) {
    const head = scanHead(bytes(`~${text}`), 1, 0, rules[Number(isRequest)]);
    const fields = head?.fields
      .lines()
      .map(({ spelling, key, value }, at) => [spelling, key, (head.fields.marks[at + 1] & 0xff) > 0, String(value)]);
    const found = JSON.stringify(
      head && {
        bytes: head.bytes,
        lineEnd: head.lineEnd,
        fields,
        usual: head.usual,
        length: head.usual & USUAL_FRAMING ? head.length : undefined,
      },
    );
    const expected = JSON.stringify(scanPlainly(text, isRequest));
    return found === expected ? [] : [{ text, found, expected }];
  }

  const withEachByte = (text, at) =>
    Array.from({ length: 256 }, (_, byte) => text.slice(0, at) + String.fromCharCode(byte) + text.slice(at + 1));

  test("agrees for every byte at every alignment of a target, a name, a value and a reason", () => {
    for (let before = 0; before < 34; before++) {
      for (const after of [0, 5]) {
        const texts = withEachByte("a".repeat(before + 1 + after), before);
        expect(texts.flatMap((part) => disagreement(`GET ${part} HTTP/1.1\r\nHost: a\r\n\r\n`))).toEqual([]);
        expect(texts.flatMap((part) => disagreement(`GET / HTTP/1.1\r\n${part}: a\r\n\r\n`))).toEqual([]);
        expect(texts.flatMap((part) => disagreement(`GET / HTTP/1.1\r\nA: ${part}\r\n\r\n`))).toEqual([]);
        expect(texts.flatMap((part) => disagreement(`HTTP/1.1 200 ${part}\r\n\r\n`, false))).toEqual([]);
      }
    }
  });

  test.each([
    ["GET / HTTP/1.1\r\nHost: a.b:65535\r\nConnection: keep-alive\r\n\r\n", true],
    ["HTTP/1.1 200 OK\r\nContent-Length: 1\r\nAccess-Control-Allow-Credentials: x\r\n\r\n", false],
  ])("agrees for every byte in every place of %j, and for every cut", (text, isRequest) => {
    for (let at = 0; at < text.length; at++) {
      expect(withEachByte(text, at).flatMap((changed) => disagreement(changed, isRequest))).toEqual([]);
      // The whole head goes first, so that its bytes lie in memory beyond the cut.
      expect([text, text.slice(0, at)].flatMap((each) => disagreement(each, isRequest))).toEqual([]);
    }
  });

  test("knows every standard name in any case, and no name that is nearly one", () => {
    const names = STANDARD.map(String).flatMap((name) => [
      name,
      name.toUpperCase(),
      `${name}s`,
      name.slice(1),
      `${name.slice(0, 2)}_${name.slice(3)}`,
    ]);
    expect(names.flatMap((name) => disagreement(`GET / HTTP/1.1\r\n${name}: a\r\n\r\n`))).toEqual([]);
    expect(STANDARD.map(String).filter((name) => !/^[a-z-]{2,48}$/.test(name))).toEqual([]);
  });

  test("agrees on heads of any size, with anything after them", () => {
    const name = fc.oneof(
      fc.constantFrom("Host", "Connection", "Content-Length", "Transfer-Encoding", "x"),
      fc.nat(130).map((length) => "n".repeat(length)),
    );
    const value = fc.oneof(
      fc.constantFrom("", "7", "1234567890", "a:80", "keep-alive", "\t", "a\tb"),
      fc.nat(3000).map((length) => "\xe9v".repeat(length / 2)),
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(name, value)), fc.string(), (fields, after) => {
        expect(
          disagreement(`PUT /a HTTP/1.1\r\n${fields.map((field) => `${field.join(": ")}\r\n`).join("")}\r\n${after}`),
        ).toEqual([]);
      }),
    );
  });
});
