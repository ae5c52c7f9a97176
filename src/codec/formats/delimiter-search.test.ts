import fc from "fast-check";
import { expect, test } from "vitest";
import { bytes } from "../../../test/support/bytes.js";
import { DelimiterSearch } from "./delimiter-search.js";

test("it finds what a comparison at every index finds", () => {
  const boundary = fc.string({ unit: fc.constantFrom(..."-aA\xe1"), minLength: 1, maxLength: 12 });
  const cuts = fc.array(fc.tuple(fc.nat(3), fc.nat(20)), { maxLength: 12 });
  fc.assert(
    fc.property(boundary, cuts, fc.nat(8), (boundary, cuts, from) => {
      const delimiter = `\r\n--${boundary}`;
      const text = cuts.map(([start, end]) => delimiter.slice(start, end)).join("");
      let expected = Math.min(from, text.length);
      while (!delimiter.startsWith(text.slice(expected, expected + delimiter.length))) expected++;
      expect(new DelimiterSearch(boundary).find(bytes(text), from)).toBe(expected);
    }),
  );
});
