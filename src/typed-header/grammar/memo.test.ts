import { expect, test, vi } from "vitest";
import { memoize } from "./memo.js";

function parsesOf(texts, mayKeep = () => true) {
  const parse = vi.fn((text) => ({ text }));
  const remembering = memoize(parse, mayKeep);
  for (const text of texts) expect(remembering(text)).toEqual({ text });
  return parse.mock.calls.length;
}

test("a short text is parsed once", () => {
  expect(parsesOf(["a", "b", "a", "b"])).toBe(2);
});

test("a long text, or one that may not be kept, is parsed each time", () => {
  expect(parsesOf(["a".repeat(97), "a".repeat(97)])).toBe(2);
  expect(parsesOf(["a", "a"], () => false)).toBe(2);
});

test("at most 64 texts are kept", () => {
  const texts = Array.from({ length: 65 }, (_, at) => String(at));
  expect(parsesOf([...texts.slice(0, 64), "0"])).toBe(64);
  expect(parsesOf([...texts, "0"])).toBe(66);
});
