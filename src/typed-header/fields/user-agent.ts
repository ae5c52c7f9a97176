import { checkProperties, checkToken, unwritable } from "../grammar/checks.js";
import { formatEach, singletonField } from "../grammar/field-shape.js";
import { quoteComment } from "../grammar/quoted-string.js";
import type { TypedHeader } from "../typed-header.js";

/** One product to name in `User-Agent`: `name/version (comment)`. */
export interface Product {
  /** A token. */
  readonly name: string;
  /** A token. */
  readonly version?: string | undefined;
  /** Any text. Its parentheses are escaped. */
  readonly comment?: string | undefined;
}

function formatProduct(product: Product): string {
  const { name, version, comment } = checkProperties("A product", product, ["name", "version", "comment"]);
  let text = checkToken("A product's name", name);
  if (version !== undefined) text += `/${checkToken("A product's version", version)}`;
  return comment === undefined ? text : `${text} ${quoteComment(comment)}`;
}

function formatUserAgent(input: string | readonly Product[]): string {
  const text = typeof input === "string" ? input : formatEach("User-Agent", input, formatProduct).join(" ");
  if (/[^\t ]/.test(text)) return text;
  throw unwritable("User-Agent cannot be empty. Name a product, or delete the field.");
}

/**
 * `User-Agent` (RFC 9110 10.1.5). It is read as a whole, since many real ones break its grammar. Write a whole value
 * too, or products, whose text is checked and escaped.
 */
export const UserAgent: TypedHeader<string, string | readonly Product[]> = /* @__PURE__ */ singletonField(
  "User-Agent",
  {
    expected: "one line that names a product, such as example/1.0",
    parse: (text: string) => (text === "" ? undefined : text),
    format: formatUserAgent,
  },
);
