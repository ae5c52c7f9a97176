import fc from "fast-check";
import * as hopwire from "hopwire";
import { expect, test } from "vitest";
import * as kit from "../index.js";

const exported = { ...hopwire, ...kit };
const arbitraryOf = (type) => exported[`arbitrary${type}`]();

const TYPES = [
  "Method",
  "StatusCode",
  "Version",
  "Uri",
  "Authority",
  "RequestTarget",
  "HeaderName",
  "HeaderValue",
  "HeaderMap",
  "Request",
  "Response",
];

test.each(TYPES)("arbitrary%s gives that type, and prints it in plain ASCII", (type) => {
  const values = fc.sample(arbitraryOf(type), 500);
  expect(values.filter((value) => !(value instanceof exported[type]))).toHaveLength(0);
  const shown = values.map((value) => fc.stringify(value));
  expect(shown.filter((text) => /[^ -~]/.test(text))).toHaveLength(0);
  expect(new Set(shown).size).toBeGreaterThanOrEqual(type === "Version" ? 5 : 50);
});

test.each([
  ["opaque bytes", "HeaderValue", (value) => value.toUtf8() === undefined],
  ["empty values", "HeaderValue", (value) => value.isEmpty],
  ["sensitive values", "HeaderValue", (value) => value.isSensitive],
  ["duplicates", "HeaderMap", (map) => [...map.keys()].length < map.size],
  [
    "one name in two spellings",
    "HeaderMap",
    (map) => new Set([...map.rawEntries()].map(([name]) => name)).size > [...map.keys()].length,
  ],
  ["Connection lists", "HeaderMap", (map) => map.list("connection").length > 1],
  ["IPv6", "Authority", ({ host }) => host.startsWith("[")],
  ["userinfo", "Authority", ({ userinfo }) => userinfo !== undefined],
  ["relative references", "Uri", ({ scheme }) => scheme === undefined],
  ["dot segments", "Uri", ({ path }) => path.includes("/..")],
  ...["origin", "absolute", "authority", "asterisk"].map((form) => [
    `the ${form} form`,
    "RequestTarget",
    (target) => target.form === form,
  ]),
  ["trailers", "Request", ({ trailers }) => trailers.size > 0],
  ["interim responses", "Response", ({ status }) => status.isInformational],
])("it leans toward %s", (_, type, isEdge) => {
  expect(fc.sample(arbitraryOf(type), 500).filter(isEdge).length).toBeGreaterThan(10);
});

test("a failure shrinks to an example that can be read", () => {
  const smallest = (arbitrary, holds) => fc.stringify(fc.check(fc.property(arbitrary, holds)).counterexample[0]);
  expect(smallest(kit.arbitraryRequest(), () => false)).toBe(
    'Request { method: "GET", target: "/", version: "HTTP/1.1", headers: [["Host", "a.test"]], body: "", trailers: [] }',
  );
  expect(smallest(kit.arbitraryHeaderValue(), (value) => value.toAscii() !== undefined)).toBe(
    'HeaderValue.fromLatin1("\\x80")',
  );
  expect(smallest(kit.arbitraryUri(), () => false)).toBe("http://a.test");
});
