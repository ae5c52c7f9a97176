import fc from "fast-check";
import { expect, test } from "vitest";
import { readAnyHead, readPartHead } from "./multipart-head.js";

const outcome = (read, text, charset) => {
  try {
    const head = read(text, charset);
    return { ...head, mediaType: head.mediaType.toString() };
  } catch (error) {
    return error.message;
  }
};

test("the usual head is read in one match as it is field by field", () => {
  const odd = fc.constantFrom(
    ...'"\\%;= \t\r\n\0\x1b\x7f\xe9,',
    "%22",
    "=?utf-8?b?w6k=?=",
    "\xc3\xa9",
    "\r\n ",
    "\r\nA: b",
  );
  const text = (usual) =>
    fc
      .array(fc.oneof({ arbitrary: fc.constantFrom(...usual), weight: 4 }, odd), { maxLength: 3 })
      .map((all) => all.join(""));
  const name = text(["a", "B.txt", "[]", " "]);
  const type = text(["text/html", "Image/PNG", "; charset=x", " "]);
  const start = fc.constantFrom("Content-Disposition: form-data; name", "content-disposition: FORM-DATA; NAME");
  const charsets = fc.constantFrom(undefined, "iso-2022-jp", "windows-1252");
  fc.assert(
    fc.property(start, name, fc.option(name), fc.option(type), charsets, (start, name, filename, type, charset) => {
      const file = filename === null ? "" : `; filename="${filename}"`;
      const head = `${start}="${name}"${file}${type === null ? "" : `\r\nContent-Type: ${type}`}`;
      expect(outcome(readPartHead, head, charset)).toEqual(outcome(readAnyHead, head, charset));
    }),
    { seed: 7578, numRuns: 5000 },
  );
});
