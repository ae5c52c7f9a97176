import fc from "fast-check";
import { expect, test } from "vitest";
import { bytes, latin1, thrown } from "../../test/support/bytes.js";
import { RequestTarget, Uri } from "./index.js";
import { toAbsoluteForm, toOriginForm } from "./request-target.js";
import { layoutOf } from "./uri.js";

test.each([
  ["//a/../b?", { form: "origin", path: "//a/../b", query: "" }],
  ["/a", { form: "origin", path: "/a", query: undefined }],
  ["http://a?q", { form: "absolute", path: "/", query: "q" }],
  ["urn:isbn:1", { form: "absolute", path: "isbn:1", query: undefined }],
  ["[::1]:443", { form: "authority" }],
  ["a:443", { form: "authority" }],
  ["*", { form: "asterisk" }],
])("%s", (text, expected) => {
  const target = RequestTarget.from(text);
  for (const [part, value] of Object.entries(expected)) expect(target[part]).toBe(value);
  expect(String(target)).toBe(text);
});

test.each([
  "",
  "a",
  "?q",
  "/a#b",
  "/a b",
  "a:",
  "a:65536",
  "u@a:1",
  "http:///a",
  "http:a",
  "**",
  "localhost:3000/api",
  "u:p@host:443",
])("%j is no target", (text) => {
  expect(thrown(() => RequestTarget.from(text)).code).toBe("invalid-target");
});

test("a host takes no high byte in any form", () => {
  for (const text of ["\x80:1", "http://\x80/"])
    expect(thrown(() => RequestTarget.from(bytes(text))).code).toBe("invalid-target");
});

test("a Uri or URL loses its fragment, and never its host", () => {
  expect([Uri.from("/a?b#c"), new URL("http://a/#c")].map((uri) => String(RequestTarget.from(uri)))).toEqual([
    "/a?b",
    "http://a/",
  ]);
  expect(RequestTarget.tryFrom(Uri.from("//host/path"))).toBeUndefined();
});

test("high bytes stay exact, and show escaped", () => {
  const target = RequestTarget.from(bytes("/\xc3\xa9?\xff"));
  expect([latin1(target.toBytes()), target.path, target.query]).toEqual(["/\xc3\xa9?\xff", "/%C3%A9", "%FF"]);
});

test("equality follows the form, and a password is redacted", () => {
  expect(RequestTarget.from("HTTP://A/b").equals("http://a/b")).toBe(true);
  expect(RequestTarget.from("A:1").equals("a:1")).toBe(true);
  expect(RequestTarget.from("/A").equals("/a")).toBe(false);
  expect(RequestTarget.from("http://u:p@a/").toJSON()).toBe("http://u:[REDACTED]@a/");
});

test("a target that changes its form is the one that parsing would give", () => {
  const facts = (target) => [target.form, `${target}`, latin1(target.toBytes()), target.path, target.query];
  const rests = fc.string({ unit: fc.constantFrom(..."/?a%:@[\xe9") });
  const bases = fc.constantFrom("http://up", "https://[::1]:8/v1", "http://up/caf\xe9");
  const property = fc.property(bases, rests, (base, rest) => {
    const parsed = RequestTarget.from(bytes(`${base}/${rest}`));
    const joined = toAbsoluteForm(Uri.from(bytes(base)), RequestTarget.from(bytes(`/${rest}`)));
    expect([facts(joined), layoutOf(joined.uri)]).toEqual([facts(parsed), layoutOf(parsed.uri)]);
    for (const [after, expected] of [
      [`/${rest}`, `/${rest}`],
      [`?${rest}`, `/?${rest}`],
    ]) {
      const origin = toOriginForm(RequestTarget.from(bytes(`http://a${after}`)));
      expect(facts(origin)).toEqual(facts(RequestTarget.from(bytes(expected))));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
