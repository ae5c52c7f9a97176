import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { bytes, latin1, lines, thrown } from "../../test/support/bytes.js";
import { Method } from "../method/index.js";
import { Extensions, Request, Response } from "./index.js";

const USER = Extensions.key("user");

describe.each([
  ["Request", (parts) => new Request({ target: "/", ...parts })],
  ["Response", (parts) => new Response(parts)],
])("%s", (_, make) => {
  test("has no version until one is chosen, and read-only fields", () => {
    const message = make({});
    expect([message.version, message.body, message.headers.size]).toEqual([undefined, undefined, 0]);
    for (const field of ["version", "headers", "body", "trailers", "extensions"])
      expect(Reflect.set(message, field, 1)).toBe(false);
    expect(make({ version: "HTTP/2" }).with({ version: undefined }).version).toBeUndefined();
  });

  test("a copy has its own headers and extensions, and the same trailers", () => {
    const first = make({ headers: { a: "1" }, body: "xy", version: "HTTP/1.0" });
    first.extensions.set(USER, "ann");
    const second = first.map((body) => body.length);
    second.headers.set("a", "2");
    second.extensions.set(USER, "bo");
    first.trailers.append("Sum", "9");
    expect([lines(first.headers), first.extensions.get(USER), first.body]).toEqual([["a: 1"], "ann", "xy"]);
    expect([lines(second.headers), second.extensions.get(USER), second.body]).toEqual([["a: 2"], "bo", 2]);
    expect([lines(second.trailers), String(second.version)]).toEqual([["Sum: 9"], "HTTP/1.0"]);
    expect([first.with({}).body, first.with({ body: undefined }).body]).toEqual(["xy", undefined]);
  });

  test("keeps secrets and extensions out of logs", () => {
    const message = make({
      headers: { Cookie: "s3" },
      trailers: { Authorization: "s3" },
      extensions: new Extensions().set(USER, "s3"),
    });
    const shown = inspect({ deep: [[[message]]] }, { depth: null }) + JSON.stringify(message);
    expect(shown).toMatch(/Cookie: \[REDACTED\]/);
    expect(shown).not.toContain("s3");
  });
});

describe("Request.uri", () => {
  const uri = (target, headers, options) => new Request({ target, headers }).uri(options);

  test("follows RFC 9112 3.3", () => {
    expect(new Request({ target: "/" }).method).toBe(Method.GET);
    expect(String(uri("//evil/?q", { host: "a:8" }, { scheme: "https" }))).toBe("https://a:8//evil/?q");
    expect(String(uri("http://b/p", { host: "a" }))).toBe("http://b/p");
    expect(String(uri("b:443", { host: "a" }))).toBe("http://b:443");
    expect(String(uri("*", { host: "" }, { defaultAuthority: "d" }))).toBe("http://d");
    expect(latin1(uri(bytes("/\xe9?\xff"), { host: "a" }).toBytes())).toBe("http://a/\xe9?\xff");
  });

  test.each([
    [undefined, "missing-host"],
    [["a", "b"], "duplicate-host"],
    ["a/b", "invalid-host"],
    ["u@a", "invalid-host"],
  ])("refuses Host %j", (host, code) => {
    expect(thrown(() => uri("/", { host }))).toMatchObject({ code, status: 400 });
  });
});

test("a reason is what was given, else the status's own", () => {
  const response = new Response({ status: 404, reason: "Gone Fishing" });
  const copies = [
    response.with({ body: 1 }),
    response.with({ status: 500 }),
    response.with({ reason: "" }),
    new Response({ status: 599 }),
    new Response(),
  ];
  expect(copies.map(({ reason }) => reason)).toEqual(["Gone Fishing", "Internal Server Error", "", "", "OK"]);
  for (const reason of ["a\r\nb", "\u010a"]) expect(thrown(() => new Response({ reason })).code).toBe("invalid-reason");
});

describe("Extensions", () => {
  test("tells keys apart by identity", () => {
    const twin = Extensions.key("user");
    const map = new Extensions().set(USER, 1).set(twin, 2).set(USER, undefined);
    expect([map.size, map.has(USER), map.get(twin)]).toEqual([2, true, 2]);
    const copy = map.clone();
    expect([map.delete(twin), map.delete(twin), map.size, copy.size]).toEqual([true, false, 1, 2]);
    map.clear();
    expect(map.set(twin, 3).extend(copy).get(twin)).toBe(2);
  });

  test("makes a lazy value once, for all copies", () => {
    let made = 0;
    const map = new Extensions().setLazy(USER, () => ++made);
    const copy = map.clone();
    expect([made, copy.get(USER), map.get(USER), made]).toEqual([0, 1, 1, 1]);
  });
});

describe("toParts", () => {
  const KEY = Extensions.key("a");
  const shared = () => ({
    version: "HTTP/1.0",
    headers: { A: "1" },
    body: "x",
    trailers: { B: "2" },
    extensions: new Extensions().set(KEY, 1),
  });

  test.each([
    [Request, { method: "PUT", target: "/a" }],
    [Response, { status: 404 }],
    [Response, { status: 404, reason: "" }],
    [Response, { status: 299, reason: "Odd" }],
  ])("loses nothing: %#", (Type, own) => {
    const message = new Type({ ...own, ...shared() });
    const { body, ...rest } = message.toParts();
    expect(new Type({ ...rest, body })).toEqual(message);
  });

  test("gives headers and extensions of its own, and the same trailers", () => {
    const response = new Response(shared());
    const { headers, extensions, trailers } = response.toParts();
    headers.clear();
    extensions.clear();
    expect([response.headers.size, response.extensions.size, trailers === response.trailers]).toEqual([1, 1, true]);
  });

  test("lets a new status bring its own reason", () => {
    expect(new Response({ ...new Response({ status: 404 }).toParts(), status: 200 }).reason).toBe("OK");
  });
});

describe("Response.json", () => {
  test("writes the value, and names its type unless that is given", () => {
    const response = Response.json(
      { id: 2n ** 60n, name: "é\ud800", none: undefined },
      { status: 201, headers: { A: "1" } },
    );
    expect([response.status.code, response.body]).toEqual([201, '{"id":1152921504606846976,"name":"é\\ud800"}']);
    expect(lines(response.headers)).toEqual(["A: 1", "Content-Type: application/json"]);
    expect(lines(Response.json(null, { headers: { "content-type": "a/b+json" } }).headers)).toEqual([
      "content-type: a/b+json",
    ]);
  });

  test.each([[undefined], [Number.NaN], [{ a: new Map() }], [[() => 1]]])(
    "refuses what JSON would lose: %o",
    (value) => {
      expect(thrown(() => Response.json(value)).code).toBe("invalid-output");
    },
  );

  test.each([[{ body: "x" }], [{ statusText: "x" }], [404]])("refuses the parts %j", (init) => {
    expect(thrown(() => Response.json(1, init)).code).toBe("invalid-argument");
  });
});

describe("Response.redirect", () => {
  test.each([
    ["/a?b#c", undefined, 302, "/a?b#c"],
    ["../café", 303, 303, "../caf%C3%A9"],
    [new URL("https://a.example"), "308", 308, "https://a.example/"],
  ])("to %s", (location, status, code, written) => {
    const response = Response.redirect(location, status);
    expect([response.status.code, lines(response.headers), response.body]).toEqual([
      code,
      [`Location: ${written}`],
      undefined,
    ]);
  });

  test("refuses a location that is no URI, and a status that is no redirect", () => {
    for (const location of ["/a\r\nB: 1", "/a b", undefined])
      expect(thrown(() => Response.redirect(location)).code).toBe("invalid-uri");
    for (const status of [200, 304, 99])
      expect(thrown(() => Response.redirect("/", status)).code).toBe("invalid-status");
  });
});

test("getOrInsert makes a value only where there is no entry", () => {
  const [list, nothing, lazy] = ["list", "nothing", "lazy"].map((name) => Extensions.key(name));
  const extensions = new Extensions().set(nothing, undefined).setLazy(lazy, () => 1);
  extensions.getOrInsert(list, () => []).push(1);
  expect([list, nothing, lazy].map((key) => extensions.getOrInsert(key, expect.unreachable))).toEqual([
    [1],
    undefined,
    1,
  ]);
  expect(thrown(() => extensions.getOrInsert(list, [])).code).toBe("invalid-argument");
});
