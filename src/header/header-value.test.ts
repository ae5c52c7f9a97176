import { inspect } from "node:util";
import { expect, test } from "vitest";
import { bytes, thrown } from "../../test/support/bytes.js";
import { Uri } from "../uri/index.js";
import { HeaderMap, HeaderName, HeaderValue } from "./index.js";

test("a value takes exactly the bytes 09, 20-7E and 80-FF", () => {
  for (let byte = 0; byte < 256; byte++) {
    const text = `a${String.fromCharCode(byte)}a`;
    const isAscii = byte === 9 || (byte >= 0x20 && byte < 0x7f);
    expect(HeaderValue.tryFrom(bytes(text))?.toString()).toBe(isAscii || byte > 0x7f ? text : undefined);
    expect(HeaderValue.tryFrom(text)?.toString()).toBe(isAscii ? text : undefined);
  }
});

test("only SP and HTAB are trimmed", () => {
  expect(String(HeaderValue.from(bytes(" \t\xa0a \x85\t ")))).toBe("\xa0a \x85");
  expect(HeaderValue.from(" ").isEmpty).toBe(true);
});

test("text beyond ASCII needs a chosen encoding", () => {
  expect(thrown(() => HeaderValue.from("café")).message).toMatch(/fromUtf8.*fromLatin1/);
  const [utf8, latin] = [HeaderValue.fromUtf8("café"), HeaderValue.fromLatin1("café")];
  expect([utf8.length, utf8.toUtf8(), utf8.toAscii(), latin.length, latin.toUtf8()]).toEqual([
    5,
    "café",
    undefined,
    4,
    undefined,
  ]);
  expect(thrown(() => HeaderValue.fromLatin1("\u010d\u010a")).offset).toBe(0);
  expect(thrown(() => HeaderValue.fromUtf8("a\r\n")).offset).toBe(1);
});

test("numbers and names become values, where their digits are exact", () => {
  expect([7, -1.5, 2n ** 64n, HeaderName.ETAG].map((input) => String(HeaderValue.from(input)))).toEqual([
    "7",
    "-1.5",
    "18446744073709551616",
    "etag",
  ]);
  expect([Number.NaN, 1 / 0, 1e21, 2 ** 53, 1e-7].map((input) => HeaderValue.tryFrom(input))).toEqual(
    Array(5).fill(undefined),
  );
});

test("sensitivity hides a value from logs, and from nothing else", () => {
  const secret = HeaderValue.from("hunter2").withSensitive();
  expect([inspect(secret), JSON.stringify(secret), String(secret)]).toEqual([
    "HeaderValue([REDACTED])",
    '"[REDACTED]"',
    "hunter2",
  ]);
  expect([secret.equals("hunter2"), secret.compare("hunter2"), secret.compare("i"), secret.compare("a")]).toEqual([
    true,
    0,
    -1,
    1,
  ]);
  expect(secret.withSensitive(false).toJSON()).toBe("hunter2");
  expect(thrown(() => HeaderValue.from("hunter2\n")).message).not.toContain("hunter2");
});

test("a log shows no control byte", () => {
  expect(inspect(HeaderValue.from(bytes("a\t\x9b")))).toBe("HeaderValue(a\\t\\x9B)");
});

test("each constant is named after its field", () => {
  for (const [constant, name] of Object.entries(HeaderName)) {
    expect(HeaderName.from(constant.replaceAll("_", "-"))).toBe(name);
  }
});

test.each([
  [Uri.from(bytes("/caf\xe9?a#b")), "/caf%E9?a#b", false],
  [new URL("https://bücher.example/a b"), "https://xn--bcher-kva.example/a%20b", false],
  [Uri.from("http://ann@a/"), "http://ann@a/", false],
  [Uri.from("http://ann:pw@a/"), "http://ann:pw@a/", true],
  [new URL("http://ann:pw@a/"), "http://ann:pw@a/", true],
])("a URI is a value, and a sensitive one where it has a password: %#", (uri, text, isSensitive) => {
  const map = new HeaderMap({ Location: uri }).append("Link", uri).extend({ Referer: [uri] });
  for (const value of [HeaderValue.from(uri), ...map.values()])
    expect([String(value), value.isSensitive, value.equals(uri)]).toEqual([text, isSensitive, true]);
});
