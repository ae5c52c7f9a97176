import { Method, type MethodInput } from "../../method/method.js";
import { listField } from "../grammar/field-shape.js";
import type { TypedHeader } from "../typed-header.js";

/** `Allow` (RFC 9110 10.2.1). An empty list says that no method is allowed. */
export const Allow: TypedHeader<Method[], readonly MethodInput[]> = /* @__PURE__ */ listField("Allow", {
  expected: "a list of methods, such as GET, HEAD",
  parse: (text: string) => Method.tryFrom(text),
  format: (method: MethodInput) => Method.from(method).toString(),
});
