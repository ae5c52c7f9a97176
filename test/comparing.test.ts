// With no set-up, every test runner tells our objects apart, and takes two that are alike for equal.
import assert from "node:assert";
import { inspect, stripVTControlCharacters, types } from "node:util";
import { processError } from "@vitest/utils/error";
import { expect as jestExpect } from "expect";
import {
  Authority,
  Extensions,
  formatQuery,
  HeaderMap,
  HeaderName,
  HeaderValue,
  Method,
  Request,
  RequestTarget,
  Response,
  StatusCode,
  Uri,
  Version,
} from "hopwire";
import { Body } from "hopwire/body";
import { Authorization, Cookie, SetCookie } from "hopwire/headers";
import { parseRequest, RequestParser } from "hopwire/http1";
import { Secret } from "hopwire/schema";
import { describe, expect, onTestFinished, test } from "vitest";
import { bytes, thrown } from "./support/bytes.js";

const RUNNERS = {
  "assert.deepStrictEqual": assert.deepStrictEqual,
  "assert.deepEqual": assert.deepEqual,
  "vitest's toEqual": (a, b) => expect(a).toEqual(b),
  "vitest's toStrictEqual": (a, b) => expect(a).toStrictEqual(b),
  "vitest's toMatchObject": (a, b) => expect({ it: a, more: 1 }).toMatchObject({ it: b }),
  "Jest's toEqual": (a, b) => jestExpect(a).toEqual(b),
  "Jest's toStrictEqual": (a, b) => jestExpect(a).toStrictEqual(b),
  "Jest's toMatchObject": (a, b) => jestExpect({ it: a, more: 1 }).toMatchObject({ it: b }),
};

function passes(compare, a, b) {
  try {
    compare(a, b);
    return true;
  } catch (error) {
    if (error instanceof TypeError) throw error;
    return false;
  }
}

/** Each runner gets objects of its own, since one runner's look must not be what lets the next one see. */
const runnersThatPass = (makeA, makeB) =>
  Object.keys(RUNNERS).filter((name) => passes(RUNNERS[name], makeA(), makeB()));
const diffOf = (a, b) => stripVTControlCharacters(processError(thrown(() => expect(a).toEqual(b))).diff);

const KEY = Extensions.key("user");
const headOf = (fields) => `GET / HTTP/1.1\r\nHost: a\r\n${fields}\r\n\r\n`;
const request = (changes) => new Request({ target: "/", headers: { A: "1" }, body: "x", ...changes });
const decoded = (header) => (text) => [header.decode([HeaderValue.from(text)])].flat()[0];

// Each kind has a way to make one, and inputs of which no two give the same.
const KINDS = {
  Method: [Method.from, ["GET", "POST", "PURGE", "purge"]],
  StatusCode: [StatusCode.from, [200, 500, 299]],
  Version: [Version.from, ["HTTP/1.0", "HTTP/1.1", "HTTP/2"]],
  Uri: [Uri.from, ["/a", "/b", "http://u:hunter2@a/", "http://u:hunter3@a/", "http://u:hunter2@b/"]],
  Authority: [Authority.from, ["a", "a:1", "u:hunter2@a", "u:hunter3@a"]],
  RequestTarget: [RequestTarget.from, ["/a", "/b", "*", "a:1", "http://u:hunter2@a/", "http://u:hunter3@a/"]],
  HeaderName: [HeaderName.from, ["host", "x-a", "x-b"]],
  HeaderValue: [HeaderValue.from, ["", "a", "A"]],
  "a sensitive value": [(text) => HeaderValue.from(text).withSensitive(), ["hunter2", "hunter3", "hunter2\t."]],
  "a built map": [
    (init) => new HeaderMap(init),
    [
      undefined,
      { A: "1" },
      { a: "1" },
      { A: "2" },
      { A: ["1", "2"] },
      { A: ["2", "1"] },
      { A: "1", B: "2" },
      { B: "2", A: "1" },
    ],
  ],
  "a changed map": [(value) => new HeaderMap().append("Cookie", value), ["hunter2", "hunter3"]],
  "a parsed request": [
    (fields) => parseRequest(headOf(fields)),
    ["A: 1", "A: 2", "Cookie: hunter2", "Cookie: hunter3"],
  ],
  Request: [
    request,
    [
      ...[{}, { method: "PUT" }, { target: "/a" }, { version: "HTTP/1.1" }, { headers: { A: "2" } }, { body: "y" }],
      ...[{ trailers: { A: "1" } }, { extensions: new Extensions().set(KEY, 1) }],
    ],
  ],
  Response: [
    (init) => new Response(init),
    [
      {},
      { status: 500 },
      { reason: "Fine" },
      { headers: { "Set-Cookie": "hunter2" } },
      { headers: { "Set-Cookie": "hunter3" } },
    ],
  ],
  "a body of data": [(id) => new Response({ body: { items: [{ id }] } }), [1, 2]],
  Extensions: [(value) => new Extensions().setLazy(KEY, () => ({ value })), [1, 2]],
  Body: [Body.from, [undefined, "a", "b"]],
  Secret: [Secret.from, ["hunter2", "hunter3"]],
  credentials: [
    decoded(Authorization),
    ["Bearer hunter2", "Bearer hunter3", "Key hunter2", "Basic YTpi", "Basic YTpj"],
  ],
  Cookies: [decoded(Cookie), ["a=hunter2", "a=hunter3", "b=hunter2"]],
};

describe.each(Object.entries(KINDS))("%s", (_, [make, inputs]) => {
  const pairs = inputs.flatMap((a) => inputs.filter((b) => b !== a).map((b) => [() => make(a), () => make(b)]));

  test("equals one that was made the same way", () => {
    for (const input of inputs) {
      const same = () => make(input);
      expect(runnersThatPass(same, same)).toEqual(Object.keys(RUNNERS));
    }
  });

  test("differs from every other, and vitest's diff shows where", () => {
    for (const [a, b] of pairs) {
      expect(runnersThatPass(a, b), inspect([a(), b()])).toEqual([]);
      expect(diffOf(a(), b()).replace(/- Expected\n\+ Received/, "")).toMatch(/^[-+] /m);
    }
  });

  test("shows no secret in a failure, a log, JSON or a copy", () => {
    for (const [makeA, makeB] of pairs) {
      const [a, b] = [makeA(), makeB()];
      const failures = Object.values(RUNNERS).map((compare) => thrown(() => compare(a, b)).message);
      const copies = [a, { ...a }, structuredClone(a)];
      const raw = inspect(copies, { depth: null, customInspect: false, showHidden: true });
      expect([...failures, diffOf(a, b), inspect(copies), JSON.stringify(copies), raw].join()).not.toContain("hunter");
    }
  });

  test("is not changed by an assignment to any property that it has", () => {
    for (const [makeA, makeB] of pairs) {
      const [a, b] = [makeA(), makeB()];
      for (const key of Reflect.ownKeys(a)) Reflect.set(a, key, b[key]);
      expect(inspect(a, { depth: null })).toBe(inspect(makeA(), { depth: null }));
    }
  });
});

test("a Set-Cookie line is told by its value too, and can still be spread", () => {
  const cookie = decoded(SetCookie);
  for (const compare of [assert.deepStrictEqual, RUNNERS["vitest's toEqual"], RUNNERS["Jest's toEqual"]])
    expect(["a=1", "a=2"].map((text) => passes(compare, cookie("a=1"), cookie(text)))).toEqual([true, false]);
  expect(String(SetCookie.encode({ ...cookie("a=1; Secure"), value: "2" }))).toBe("a=2; Secure");
});

test("two types differ, though their text is the same", () => {
  const values = [Method, Uri, Authority, HeaderName, HeaderValue].map((Type) => Type.from("a"));
  for (const a of values) expect(values.filter((b) => passes(RUNNERS["Jest's toEqual"], a, b))).toHaveLength(1);
});

test("a streamed body equals only itself", () => {
  const streamed = () => Body.from(new Blob(["a"]));
  const body = streamed();
  expect(runnersThatPass(streamed, streamed)).toEqual([]);
  expect(new Response({ body })).toEqual(new Response({ body }));
});

test("how a request came about, and what was done with it, make no difference", () => {
  const parts = { target: "/", version: "HTTP/1.1", headers: { Host: "a", Cookie: "b" } };
  const parsed = (...pieces) => {
    const parser = new RequestParser({ lenient: { bareLf: true } });
    for (const piece of pieces) parser.feed(bytes(piece));
    return parser.next().message;
  };
  const used = (message) => {
    message.headers.append("X", "1").clone().get("host");
    message.headers.delete("x");
    message.trailers.append("X", "1").clear();
    message.extensions.set(KEY, 1).delete(KEY);
    assert.notDeepStrictEqual(message, request());
    return message;
  };
  for (const make of [
    () => parsed(headOf("Cookie: b")),
    () => parsed(...headOf("Cookie:b ")),
    () => parsed("GET / HTTP/1.1\nHost: a\nCookie: b\n\n"),
    () => used(parsed(headOf("Cookie: b"))),
    () => used(new Request(parts)).with({}),
  ])
    expect(runnersThatPass(make, () => new Request(parts))).toEqual(Object.keys(RUNNERS));
});

test("vitest's toMatchObject sees spelling where it has Error.isError, and so asks for no type's name", () => {
  if (!("isError" in Error)) {
    Error.isError = types.isNativeError;
    onTestFinished(() => delete Error.isError);
  }
  expect(new HeaderMap({ A: "1" })).not.toMatchObject(new HeaderMap({ a: "1" }));
  expect(new HeaderMap({ A: "1" })).toMatchObject(new HeaderMap({ A: "1" }));
});

test("a map is compared as it is now, not as it was at the last look", () => {
  const [a, b] = [new HeaderMap({ A: "1" }), new HeaderMap({ A: "1" })];
  assert.deepStrictEqual(a, b);
  a.set("A", "2");
  assert.notDeepStrictEqual(a, b);
});

test("Jest's diff shows each difference, and no other", () => {
  const [a, b] = [1, 2].map((value) => new Response({ status: 200 + value, reason: "", headers: { A: value } }));
  const message = stripVTControlCharacters(thrown(() => jestExpect([a]).toEqual([b])).message);
  expect(message.match(/^[-+] {2,}.*/gm).map((line) => line.replace(/ +/, " "))).toEqual([
    '- "A: 2",',
    '+ "A: 1",',
    '- "comparable": 202,',
    '+ "comparable": 201,',
  ]);
});

test("maps that were frozen through and through are still told apart", () => {
  const frozen = (value) => {
    const map = Object.freeze(new HeaderMap({ A: value }));
    for (const member of Object.values(map)) Object.freeze(member);
    return map;
  };
  expect([1, 2].map((value) => passes(assert.deepStrictEqual, frozen(1), frozen(value)))).toEqual([true, false]);
});

test("a spread is refused, since it copies no part", () => {
  const response = new Response({ status: 404, headers: { A: "1" }, body: "x" });
  const { body, ...rest } = response;
  for (const call of [
    () => new Response({ ...rest, body }),
    () => new Request({ ...request(), target: "/" }),
    () => response.with({ ...response }),
    () => Response.json(1, { ...response }),
    () => Uri.fromParts({ ...Uri.from("http://a/"), path: "/b" }),
    () => new HeaderMap({ ...response.headers, B: "2" }),
    () => new HeaderMap({ ...new HeaderMap() }),
  ])
    expect(thrown(call)).toMatchObject({ code: "invalid-argument", message: expect.stringContaining("spread") });
});

test("a message or a URI itself can stand for its parts", () => {
  const response = new Response({ status: 404, reason: "Gone", headers: { A: "1" }, body: "x" });
  expect(new Response(response)).toEqual(response);
  expect(new Request(request())).toEqual(request());
  expect(String(Uri.fromParts(Uri.from("http://a:1/b?c#d")))).toBe("http://a:1/b?c#d");
  expect(String(new HeaderMap({ comparable: "1" }).get("comparable"))).toBe("1");
});

test("messages and extensions that were frozen through and through are still told apart", () => {
  const freeze = (value) => {
    for (const member of Object.values(Object.freeze(value))) if (typeof member === "object") freeze(member);
    return value;
  };
  const builtIns = [
    (text) => new Date(text),
    (text) => new RegExp(text),
    (text) => new Error(text),
    (text) => new URL(text, "http://a"),
    (text) => new URLSearchParams(text),
    (text) => new Set([text]),
    (text) => new TextEncoder().encode(text).buffer,
    (text) => decoded(SetCookie)(`a=${text}`),
  ].map((body) => [(text) => new Response({ body: body(text) }), ["2001", "2002"]]);
  for (const [make, inputs] of [KINDS.Request, KINDS.Response, KINDS.Extensions, KINDS["a body of data"], ...builtIns])
    for (const a of inputs)
      expect(inputs.filter((b) => passes(assert.deepStrictEqual, freeze(make(a)), freeze(make(b))))).toEqual([a]);
});

test("a frozen map can still change, and freezing one harms no other", () => {
  const { trailers } = parseRequest(headOf("A: 1"));
  Object.freeze(trailers.comparable);
  for (const map of [trailers, new HeaderMap()]) expect(Object.freeze(map).set("A", "1").size).toBe(1);
  assert.deepStrictEqual(parseRequest(headOf("A: 1")).trailers, new HeaderMap());
});

test("extensions are compared in any order, by matchers that look inside too", () => {
  const other = Extensions.key("other");
  expect(new Extensions().set(KEY, 1).set(other, 2)).toEqual(new Extensions().set(other, 2).set(KEY, 1));
  const [a, b] = [1, 2].map((value) => new Extensions().set(KEY, value));
  expect([a]).not.toContainEqual(b);
  jestExpect(a).not.toMatchObject(b);
});

test("no class shows its internal functions", () => {
  for (const Type of [Uri, Authority, RequestTarget, HeaderValue, HeaderMap, HeaderName, Body]) {
    expect(
      Object.getOwnPropertySymbols(Type).filter((key) => key !== Symbol.hasInstance && Type[key] !== undefined),
    ).toEqual([]);
  }
});

test("one of our objects does not pass for a record", () => {
  expect(thrown(() => formatQuery(Uri.from("/?a=1"))).code).toBe("invalid-argument");
  expect(thrown(() => Cookie.encode({ ...decoded(Cookie)("a=1") })).message).toContain("spread");
  expect(thrown(() => Response.json(1, new Response({ body: "x" }))).message).toContain("drop");
});
