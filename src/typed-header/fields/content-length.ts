import { parseContentLength } from "../../http1/framing-fields.js";
import { checkWholeNumber } from "../grammar/checks.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";

/** `Content-Length` (RFC 9110 8.6). As in the HTTP/1.1 parser, it may be repeated only with the same number. */
export const ContentLength: TypedHeader<number> = /* @__PURE__ */ Object.freeze({
  name: "Content-Length",
  expected: "one whole number in decimal digits",
  decode: (lines: FieldLines) => parseContentLength(lines.join(",")),
  encode: (length: number) => checkWholeNumber("Content-Length", length),
});
