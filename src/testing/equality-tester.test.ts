import {
  Authority,
  Extensions,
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
import { Authorization, Cookie, SetCookie } from "hopwire/headers";
import { Secret } from "hopwire/schema";
import { describe, expect, test } from "vitest";
import { Body } from "../body/body.js";
import { equalityTester } from "./index.js";

expect.addEqualityTesters([equalityTester]);

const request = (changes) => new Request({ target: "/", headers: { A: "1" }, body: Uint8Array.of(1), ...changes });
const response = (changes) => new Response({ headers: { A: "1" }, body: { id: 1 }, ...changes });
const credentials = (text) => Authorization.decode([HeaderValue.from(text)]);
const cookies = (text) => Cookie.decode([HeaderValue.from(text)]);
const setCookie = (text) => SetCookie.decode([HeaderValue.from(text)])[0];

describe.each([
  ["Secret", Secret.from("a"), Secret.masked("a"), [Secret.from("b"), "a"]],
  ["Basic", credentials("Basic YTpi"), credentials("basic YTpi"), ["Basic YTpj", "Basic Yjpi"].map(credentials)],
  ["Bearer", credentials("Bearer a"), credentials("bearer a"), ["Bearer b", "Other a"].map(credentials)],
  ["other credentials", credentials("Key a"), credentials("KEY a"), ["Key b", "Other a"].map(credentials)],
  ["Cookies", cookies("a=1; b=2"), cookies("a=1;b=2"), ["a=1; b=3", "a=1"].map(cookies)],
  ["ResponseCookie", setCookie("a=1; Secure"), setCookie("a=1;secure"), ["a=2; Secure", "a=1"].map(setCookie)],
  ["Method", Method.from("PURGE"), Method.from("PURGE"), [Method.from("purge")]],
  ["StatusCode", StatusCode.from(299), StatusCode.from("299"), [StatusCode.OK]],
  ["Version", Version.HTTP_11, Version.from("HTTP/1.1"), [Version.HTTP_10]],
  ["Uri", Uri.from("http://a/b"), Uri.from("HTTP://A/b"), [Uri.from("http://a/B"), RequestTarget.from("http://a/b")]],
  ["Authority", Authority.from("u:p@a"), Authority.from("u:p@A"), [Authority.from("u:q@a")]],
  ["RequestTarget", RequestTarget.from("/a"), RequestTarget.from("/a"), [RequestTarget.from("/b"), Uri.from("/a")]],
  ["HeaderName", HeaderName.from("x-a"), HeaderName.from("X-A"), [HeaderName.from("x-b"), HeaderValue.from("x-a")]],
  [
    "HeaderValue",
    HeaderValue.from("a").withSensitive(),
    HeaderValue.from("a"),
    [HeaderValue.from("b").withSensitive(), "a"],
  ],
  [
    "HeaderMap",
    new HeaderMap({ A: ["1", "2"], B: "3" }),
    new HeaderMap({ b: "3", a: ["1", "2"] }),
    [new HeaderMap({ A: ["2", "1"], B: "3" }), new HeaderMap(), { A: ["1", "2"], B: "3" }],
  ],
  [
    "Request",
    request(),
    request({ body: Buffer.from([1]) }),
    [
      ...[{ method: "PUT" }, { target: "/a" }, { version: "HTTP/1.1" }, { headers: { A: "2" } }].map(request),
      ...[{ body: Uint8Array.of(2) }, { body: undefined }, { trailers: { A: "1" } }].map(request),
      response({ body: Uint8Array.of(1) }),
    ],
  ],
  [
    "Response",
    response(),
    response(),
    [
      { status: 201, reason: "OK" },
      { reason: "Fine" },
      { version: "HTTP/1.0" },
      { headers: {} },
      { body: { id: 2 } },
      { trailers: { A: "1" } },
    ].map(response),
  ],
])("%s", (_, value, same, others) => {
  test("equals its like, at any depth", () => {
    expect(value).toEqual(same);
    expect({ list: [value] }).toStrictEqual({ list: [same] });
  });

  test("makes toEqual fail for any other", () => {
    for (const other of [...others, {}, undefined]) {
      expect(() => expect({ list: [value] }).toEqual({ list: [other] })).toThrow();
      expect(() => expect(other).toEqual(value)).toThrow();
    }
  });
});

test("without it, the runner also minds how a value is written", () => {
  expect.extend({
    toLookLike(actual, expected) {
      return { pass: this.equals(actual, expected, []), message: () => "They look different." };
    },
  });
  expect(Uri.from("http://a/")).not.toLookLike(Uri.from("HTTP://A/"));
  expect(Uri.from("http://a/")).toEqual(Uri.from("HTTP://A/"));
});

test("values inside a body are compared too, and a stream equals only itself", () => {
  expect(response({ body: [Method.GET] })).not.toEqual(response({ body: [Method.PUT] }));
  const body = Body.from("a");
  expect(response({ body })).toEqual(response({ body }));
  expect(response({ body })).not.toEqual(response({ body: Body.from("b") }));
});

test("extensions equal only themselves", () => {
  const key = Extensions.key("a");
  const extensions = new Extensions().set(key, 1);
  expect(extensions).toEqual(extensions);
  expect(extensions).not.toEqual(new Extensions().set(key, 2));
});

test("patterns, asymmetric matchers and other values work as before", () => {
  expect(request()).toMatchObject({ method: Method.GET });
  expect(request()).not.toMatchObject({ method: Method.PUT });
  expect(credentials("Bearer a")).toMatchObject({ scheme: "bearer", token: "a" });
  expect([request()]).toEqual([expect.any(Request)]);
  expect(equalityTester.call({}, [1], [2], [])).toBeUndefined();
});
