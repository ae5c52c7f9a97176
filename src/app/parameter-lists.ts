/** Lists and objects in the places that have one text for each name: a path, a header field and a cookie. */
import type { StandardSchema } from "../body/index.js";
import { inputShape } from "../codec/coercion/shape.js";
import { percentDecode } from "../index.js";

/** Whether a schema asks for a list of plain values under a key, which is sent with commas. */
export function takesFlatList(schema: StandardSchema, key: string): boolean {
  return inputShape(schema).member(key).wantsFlatList;
}

/** A cookie cannot hold the commas of a list or the quotes of JSON, so those come escaped. Plain text stays as sent. */
export function cookieItems(schema: StandardSchema, name: string, value: string): string[] {
  const shape = inputShape(schema).member(name);
  if (!shape.takesNested || shape.takesText) return [value];
  let text = value;
  try {
    text = percentDecode(value.replace(/%(?![\da-f]{2})/gi, "%25"));
  } catch {
    // Then it was not escaped.
  }
  return shape.wantsFlatList ? text.split(",") : [text];
}
