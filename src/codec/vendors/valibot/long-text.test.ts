import fc from "fast-check";
import * as v from "valibot";
import { expect, test } from "vitest";
import { json } from "../../../body/index.js";

const PARTS = ["a", "can't", " ", ". ", "3.5", "e\u0301", "👩‍👩‍👧", "🇫🇷", "\r\n", "한", "x".repeat(700)];
const ACTIONS = {
  grapheme: [v.maxGraphemes, v.minGraphemes, v.graphemes, v.notGraphemes],
  word: [v.maxWords, v.minWords, v.words, v.notWords].map((action) => (count) => action("en", count)),
};

test.each(Object.entries(ACTIONS))("a long text gets Valibot's own verdict on its %s count", (granularity, actions) => {
  const parts = fc.array(fc.constantFrom(...PARTS), { minLength: 1, maxLength: 12 });
  const property = fc.property(
    parts,
    fc.constantFrom(...actions),
    fc.integer({ min: -1, max: 1 }),
    (some, action, offset) => {
      const text = some.join("").repeat(Math.ceil(4200 / some.join("").length));
      const segments = [...new Intl.Segmenter("en", { granularity }).segment(text)];
      const schema = v.pipe(v.string(), action(segments.filter(({ isWordLike = true }) => isWordLike).length + offset));
      const decode = () => json(schema).decode(new TextEncoder().encode(JSON.stringify(text)));
      if (v.is(schema, text)) expect(decode()).toBe(text);
      else expect(decode).toThrow(expect.objectContaining({ status: 422 }));
    },
  );
  fc.assert(property, { numRuns: 100 });
});

test("many long texts pass, and one that is a little too long gets its issue", () => {
  const decode = (action, texts) =>
    json(v.array(v.pipe(v.string(), action))).decode(Buffer.from(JSON.stringify(texts)));
  const posts = Array(400).fill("some text".repeat(500));
  expect(decode(v.maxGraphemes(5000), posts)).toEqual(posts);
  for (const action of [v.maxWords("en", 10_000), v.maxGraphemes(20_000)])
    expect(() => decode(action, ["words ".repeat(10_200)])).toThrow(expect.objectContaining({ status: 422 }));
});

test("a text gets Valibot's own verdict on its emoji", () => {
  const schema = v.pipe(v.string(), v.emoji());
  const parts = fc.array(fc.constantFrom(..."👍☝🏻🏿\u200d\ufe0f\u20e3😀🇫1a"), { maxLength: 6 });
  const property = fc.property(parts, (some) => {
    const text = "😀".repeat(12) + some.join("");
    const decode = () => json(schema).decode(Buffer.from(JSON.stringify(text)));
    if (v.is(schema, text)) expect(decode()).toBe(text);
    else expect(decode).toThrow(expect.objectContaining({ status: 422 }));
  });
  fc.assert(property, { numRuns: 3000 });
});
