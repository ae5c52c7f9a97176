import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeUtf8, fromByteString, toByteString, toByteStringPortably } from "./byte-string.js";

test("every byte survives, with and without Buffer, at any length and offset", () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 2, maxLength: 10_000, size: "max" }), (whole) => {
      const view = whole.subarray(1);
      const expected = Buffer.from(view).toString("latin1");
      expect([toByteString(view), toByteStringPortably(view, 0, view.length)]).toEqual([expected, expected]);
      expect(Buffer.compare(fromByteString(expected), view)).toBe(0);
    }),
    { numRuns: 40 },
  );
});

test("text becomes the same UTF-8 as the platform's, on both sides of the length where the method changes", () => {
  for (const unit of ["a", "ü", "€", "😀", "aü€😀"]) {
    for (const length of [0, 4, 16, 68, 65_532, 65_536, 65_540]) {
      const text = unit.repeat(Math.floor(length / unit.length));
      const bytes = encodeUtf8(text);
      expect(Buffer.compare(bytes, new TextEncoder().encode(text))).toBe(0);
      expect(bytes.buffer.byteLength).toBe(bytes.length);
    }
  }
});
