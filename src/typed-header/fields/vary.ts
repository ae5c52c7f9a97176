import { HeaderName, type HeaderNameInput } from "../../header/header-name.js";
import { listField } from "../grammar/field-shape.js";
import type { TypedHeader } from "../typed-header.js";

/** `Vary` (RFC 9110 12.5.5). `*` is a member like the others. Add to what is there with `appendHeader`. */
export const Vary: TypedHeader<HeaderName[], readonly HeaderNameInput[]> = /* @__PURE__ */ listField("Vary", {
  expected: "a list of field names, or *",
  parse: (text: string) => HeaderName.tryFrom(text),
  format(input: HeaderNameInput): string {
    const name = HeaderName.from(input);
    return typeof input === "string" ? input : name.toString();
  },
});
