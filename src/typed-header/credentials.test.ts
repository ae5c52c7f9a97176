import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { bytes, lines, thrown } from "../../test/support/bytes.js";
import { HeaderMap } from "../index.js";
import { Authorization, appendHeader, Cookie, readHeader, SetCookie, writeHeader } from "./index.js";

const read = (header, ...values) => readHeader(new HeaderMap({ [header.name]: values.map(bytes) }), header);
const written = (header, value) => lines(writeHeader(new HeaderMap(), header, value));

test.each([
  [Authorization, `Basic ${btoa("hunter2:hunter2")}`],
  [Authorization, "Bearer hunter2"],
  [Authorization, "Digest response=hunter2"],
  [Authorization, "hunter2"],
  [Cookie, "a=hunter2; hunter2"],
  [SetCookie, "a=hunter2; Path=/"],
])("secrets stay out of logs, JSON and copies: %#", (header, line) => {
  const [value] = [read(header, line)].flat();
  for (const shown of [inspect({ value }), JSON.stringify({ value })]) {
    expect(shown).toContain("[REDACTED]");
    expect(shown).not.toContain("hunter2");
  }
  const raw = inspect([value, { ...value }, structuredClone(value)], { customInspect: false });
  expect(`${raw}${value}`).not.toContain("hunter2");
  expect([header.encode(value)].flat().map((encoded) => encoded.isSensitive)).toEqual([true]);
});

test.each([
  ["basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==", "Aladdin", "open sesame"],
  ["BASIC  YTpiOmM", "a", "b:c"],
  ["Basic dGVzdDoxMjPCow==", "test", "123£"],
  [`Basic ${btoa("test:123£")}`, "test", "123£"],
  ["Basic Og==", "", ""],
])("%s is %j and %j", (line, username, password) => {
  const credentials = read(Authorization, line);
  expect([credentials.scheme, credentials.username, credentials.password]).toEqual(["basic", username, password]);
});

describe("Cookie", () => {
  test("keeps order, repeats and odd cookies over all lines", () => {
    const cookies = read(Cookie, 'a=1;b = {"x": 1} ;; bare', 'a="%32"; __proto__=x=y; =c=d');
    expect([...cookies]).toEqual([
      ["a", "1"],
      ["b", '{"x": 1}'],
      ["", "bare"],
      ["a", '"%32"'],
      ["__proto__", "x=y"],
      ["", "c=d"],
    ]);
    expect([cookies.size, cookies.get("a"), cookies.getAll("a")]).toEqual([6, "1", ["1", '"%32"']]);
    expect([cookies.has("b"), cookies.has("B"), cookies.get("constructor")]).toEqual([true, false, undefined]);
    expect(written(Cookie, cookies)).toEqual(['Cookie: a=1; b={"x": 1}; bare; a="%32"; __proto__=x=y; =c=d']);
  });

  test("is written from a record or a Map, and not at all when empty", () => {
    expect(written(Cookie, { a: "1", b: '"2"' })).toEqual(['Cookie: a=1; b="2"']);
    expect(written(Cookie, new Map([["a", ""]]))).toEqual(["Cookie: a="]);
    expect(written(Cookie, {})).toEqual([]);
  });
});

describe("Set-Cookie", () => {
  const ODD =
    "a = b c;max-age=5;MAX-AGE=x;domain=.Example.COM;Path=x;secure=no;samesite=lax;Priority=High;flag;expires=0";

  test("in a copy with other extensions, what was read is passed on and what is new is checked", () => {
    const [cookie] = read(SetCookie, "a b=c d; SameSite=None; Path=/é; odd key=é; Drop");
    const copy = (extensions, more) => SetCookie.encode({ ...cookie, value: cookie.value, extensions, ...more });
    const start = "a b=c d; Path=/é; SameSite=None";
    const { drop: _drop, ...kept } = cookie.extensions;
    expect(String(copy({ ...kept, Priority: "High" }))).toBe(`${start}; odd key=é; priority=High`);
    expect([String(copy({})), String(copy(undefined))]).toEqual([start, start]);
    expect(() => copy({ "odd key": "other" })).toThrow(/cannot hold a space/);
    expect(() => copy({ x: "a;b" })).toThrow(/semicolon/);
    expect(() => copy({}, { value: "e f" })).toThrow(/visible ASCII/);
  });

  test("is read as a browser reads it", () => {
    const [cookie] = read(SetCookie, ODD);
    expect({ ...cookie.toJSON(), value: cookie.value }).toEqual({
      name: "a",
      value: "b c",
      maxAge: 5,
      domain: "example.com",
      secure: true,
      httpOnly: false,
      sameSite: "Lax",
      partitioned: false,
      extensions: { priority: "High", flag: true },
    });
  });

  test("a cookie that was read is written as it came, and a changed copy is checked", () => {
    expect(written(SetCookie, read(SetCookie, ODD, "b=2"))).toEqual([`Set-Cookie: ${ODD}`, "Set-Cookie: b=2"]);
    const [cookie] = read(SetCookie, "a=1; Priority=High");
    expect(written(SetCookie, { ...cookie, value: cookie.value, secure: true })).toEqual([
      "Set-Cookie: a=1; Secure; priority=High",
    ]);
    expect(thrown(() => written(SetCookie, { ...cookie })).code).toBe("invalid-header-value");
  });

  test("an attribute counts up to 1,024 bytes", () => {
    const path = "/".repeat(1024);
    expect(read(SetCookie, `a=1; Path=${path}; Path=${path}x`)[0].path).toBe(path);
    expect(written(SetCookie, { name: "__Http-a", value: "1", path, secure: true, httpOnly: true })).toEqual([
      `Set-Cookie: __Http-a=1; Path=${path}; Secure; HttpOnly`,
    ]);
  });

  test("appending keeps other cookies", () => {
    const headers = appendHeader(new HeaderMap({ "Set-Cookie": "a=1" }), SetCookie, {
      name: "__Host-b",
      value: "",
      path: "/",
      secure: true,
      maxAge: 0,
    });
    expect(lines(headers)).toEqual(["Set-Cookie: a=1", "Set-Cookie: __Host-b=; Max-Age=0; Path=/; Secure"]);
  });

  test.each([
    ["Wed, 09-Jun-2021 10:18:14 GMT", "2021-06-09T10:18:14.000Z"],
    ["Thursday, 01-Jan-70 00:00:01 GMT", "1970-01-01T00:00:01.000Z"],
    ["1:2:3 june 9th 69", "2069-06-09T01:02:03.000Z"],
    ["30 Feb 2021 00:00:00", undefined],
    ["1 Jan 1600 00:00:00", undefined],
    ["1 Jan 2021", undefined],
  ])("Expires=%s is %s", (text, moment) => {
    expect(read(SetCookie, `a=1; Expires=${text}`)[0].expires?.toISOString()).toBe(moment);
  });

  test.each([
    { name: "a=b" },
    { value: "hunter2; Domain=example.com" },
    { value: "hunter2 é" },
    { value: "hunter2".repeat(600) },
    { path: "/; Secure" },
    { path: "relative" },
    { domain: "example.com; Secure" },
    { maxAge: 0.5 },
    { expires: new Date("1600-01-01") },
    { httponly: true },
    { sameSite: "lax" },
    { sameSite: "None" },
    { partitioned: true },
    { name: "__Secure-a" },
    { name: "__Host-a", secure: true },
    { name: "__host-a", secure: true, path: "/", domain: "example.com" },
    { name: "__Http-a", secure: true },
    { name: "__http-a", httpOnly: true },
    { name: "__Host-Http-a", secure: true, path: "/" },
    { path: "/".repeat(1025) },
    { domain: "a".repeat(1025) },
    { extensions: { a: "b".repeat(1025) } },
    { extensions: { a: "b; Secure" } },
    { extensions: { Domain: "example.com" } },
  ])("refuses %#", (change) => {
    const error = thrown(() => written(SetCookie, { name: "a", value: "hunter2", ...change }));
    expect([error.code, error.status]).toEqual(["invalid-header-value", undefined]);
    expect(error.message).not.toContain("hunter2");
  });
});
