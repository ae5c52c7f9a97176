import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes, latin1, thrown } from "../../../test/support/bytes.js";
import { hopwireReader } from "../../../test/support/readers.js";
import {
  arbitraryMalformed,
  arbitraryPipeline,
  arbitrarySpelling,
  arbitrarySplit,
  arbitraryWire,
  refusalRules,
  withSplit,
} from "../index.js";

const texts = (arbitrary, count = 400) => fc.sample(arbitrary, count).map((wire) => latin1(wire.bytes));

test.each([
  ["extension-method", "request", /^(PROPFIND|get) /],
  ["absolute-form", "request", /^\S+ https?:/],
  ["authority-form", "request", /^CONNECT /],
  ["asterisk-form", "request", /^OPTIONS \* /],
  ["http-1.0", "response", /^HTTP\/1\.0/],
  ["opaque-bytes", "response", /^[^\r]*[\x80-\xff]/],
  ["connection-options", "request", /\r\nconnection:.*close/i],
  ["upgrade", "response", /^HTTP\/1\.1 101/],
  ["interim", "response", /^HTTP\/1\.1 10[03]/],
  ["name-case", "request", /\r\nHOST:/],
  ["field-padding", "request", /\r\nHost:\t/],
  ["leading-zeros", "request", /\r\nContent-Length: 0\d/],
  ["chunked", "request", /\r\nTransfer-Encoding:/],
  ["chunk-extensions", "request", /\r\n0;/],
  ["trailers", "request", /\r\nX-Checksum:/],
])("%s is generated unless it is left out", (feature, kind, sign) => {
  expect(texts(arbitraryWire(kind)).some((text) => sign.test(text))).toBe(true);
  expect(texts(arbitraryWire(kind, { without: [feature] })).some((text) => sign.test(text))).toBe(false);
});

test.each([
  ["empty-lines", "request", /^\r\n/],
  ["no-reason-space", "response", /^HTTP\/1\.. \d+\r/],
  ["later-minor-version", "response", /^HTTP\/1\.[2-9]/],
  ["repeated-length", "request", /\r\nContent-Length: \d+, /],
])("%s is generated only where it is tolerated", (tolerance, kind, sign) => {
  expect(texts(arbitraryWire(kind)).some((text) => sign.test(text))).toBe(false);
  expect(texts(arbitraryWire(kind, { tolerate: [tolerance] })).some((text) => sign.test(text))).toBe(true);
});

test("an unknown kind, feature or tolerance is refused", () => {
  expect(thrown(() => arbitraryWire("reply")).code).toBe("invalid-argument");
  expect(thrown(() => arbitraryWire("request", { without: ["bare-lf"] })).message).toContain("chunk-extensions");
  expect(thrown(() => arbitraryPipeline("request", { tolerate: "bare-lf" })).code).toBe("invalid-argument");
  expect(thrown(() => arbitraryMalformed("request", { rules: ["bare-lf"] })).code).toBe("invalid-argument");
  expect(thrown(() => arbitraryMalformed("request", { rules: () => false })).code).toBe("invalid-argument");
});

describe("arbitrarySpelling", () => {
  const message = {
    method: "POST",
    target: "/",
    version: "HTTP/1.1",
    headers: [["Host", "a"]],
    body: "hello",
    trailers: [],
  };

  test("gives many spellings of one meaning", () => {
    const spellings = texts(arbitrarySpelling(message), 200);
    expect(new Set(spellings).size).toBeGreaterThan(100);
    for (const text of spellings) {
      const { messages } = hopwireReader("request")([bytes(text)]);
      expect(messages).toMatchObject([{ method: "POST", body: "hello" }]);
    }
  });

  test("shrinks to the plainest", () => {
    const [wire] = fc.check(fc.property(arbitrarySpelling(message), () => false)).counterexample;
    expect(latin1(wire.bytes)).toBe("POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 5\r\n\r\nhello");
  });

  test.each([{ method: "CONNECT" }, { version: "HTTP/1.0", trailers: [["A", "a"]] }, { body: "€" }])(
    "refuses %j",
    (change) => {
      expect(thrown(() => arbitrarySpelling({ ...message, ...change })).code).toBe("invalid-argument");
    },
  );
});

test("a pipeline shrinks to the one message at fault, wherever that stood", () => {
  const hasNoPut = fc.property(arbitraryPipeline("request"), ({ methods }) => !methods.includes("PUT"));
  for (let seed = 0; seed < 20; seed++) {
    const [pipeline] = fc.check(hasNoPut, { seed }).counterexample;
    expect(pipeline.methods).toEqual(["PUT"]);
  }
});

test("the pieces of a split are never empty, and make up the whole", () => {
  fc.assert(
    fc.property(withSplit(arbitraryPipeline("request")), ({ bytes, pieces }) => {
      expect(pieces.map(latin1).join("")).toBe(latin1(bytes));
      expect(pieces.every((piece) => piece.length > 0)).toBe(true);
    }),
  );
  const splits = fc.sample(arbitrarySplit(bytes("a\r\nb")), 200).map((pieces) => pieces.map(latin1).join("|"));
  expect(splits).toEqual(expect.arrayContaining(["a\r\nb", "a\r|\nb", "a|\r|\n|b"]));
  expect(fc.sample(arbitrarySplit(bytes("")), 20).flat()).toEqual([]);
});

test.each(["request", "response"])("whatever is generated for a %s prints in plain ASCII", (kind) => {
  const all = fc.tuple(arbitraryWire(kind), withSplit(arbitraryPipeline(kind)), arbitraryMalformed(kind));
  expect(fc.sample(all, 200).filter((values) => /[^ -~]/.test(fc.stringify(values)))).toHaveLength(0);
});

test.each(["request", "response"])("each rule for a %s is generated, and is on the page with its labels", (kind) => {
  const rules = refusalRules(kind);
  const generated = new Set(fc.sample(arbitraryMalformed(kind), 3000).map(({ rule }) => rule.name));
  expect([...generated].sort()).toEqual(rules.map(({ name }) => name).sort());
  const rows = readFileSync("docs/property-testing.md", "utf8")
    .split("\n")
    .map((row) => row.split(" | "));
  for (const { name, status, refusal, section } of rules) {
    const row = rows.find((cells) => cells[0] === `| \`${name}\`` && cells.length === 5);
    expect(row?.[kind === "request" ? 3 : 4], name).toContain(`${status}, ${refusal}: ${section.slice(4)}`);
  }
});
