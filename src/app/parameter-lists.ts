/** Lists and objects in the places that have one text for each name: a path, a header field and a cookie. */
import { type StandardSchema, type ValidateOptions, ValidationError } from "../body/index.js";
import { pathOf } from "../codec/coercion/field-tree.js";
import { schemaInput } from "../codec/coercion/fields.js";
import { JsonPart } from "../codec/coercion/nested-value.js";
import { inputShape, type Shape } from "../codec/coercion/shape.js";
import { runSchema } from "../codec/validation/validation.js";
import { percentDecode } from "../index.js";
import { isPlainObject } from "../internal/plain-object.js";

/** The text under one name, and its items if it turns out to be a list with commas. */
export interface SentParameter {
  readonly name: string;
  readonly texts: readonly string[];
  items(): readonly string[];
}

/**
 * Swagger UI parses each item of a list before it writes the list as JSON, so "7" comes as 7. Any other number may
 * have lost digits on the way, as "1.10" does.
 */
function itemText(name: string, item: unknown, shape: Shape): unknown {
  if (typeof item === "boolean" && !shape.types.has("boolean")) return String(item);
  if (typeof item !== "number" || Number.isSafeInteger(item)) return item;
  const message = "A number stands where text is wanted. Put it in quotes.";
  throw new ValidationError([{ path: [name], message, code: "invalid_type" }]);
}

/** The text as JSON, where it is a list or an object that the schema takes. Quotes around text stay, as in an ETag. */
function asJson(name: string, text: string, shape: Shape): JsonPart | undefined {
  const { types } = shape;
  const start = text[0];
  const fits = start === "[" ? types.has("array") : start === "{" && types.has("object");
  if (!fits && !(text === "null" && shape.takesNull)) return undefined;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    return undefined;
  }
  const item = shape.item(0);
  const holdsText = item.types.has("string") && !item.takesNested && !item.takesNumbers && !shape.isPositional(0);
  const json =
    holdsText && Array.isArray(value) ? JSON.stringify(value.map((each) => itemText(name, each, item))) : text;
  return new JsonPart(text, () => json);
}

function valuesOf({ name, texts, items }: SentParameter, whole: Shape): readonly unknown[] {
  const shape = whole.member(name);
  if (!shape.takesNested) return texts;
  const [only] = texts;
  const json = only !== undefined && texts.length === 1 && whole.declares(name) && asJson(name, only, shape);
  return json ? [json] : shape.wantsFlatList ? items() : texts;
}

/** Validates parameters. A list or an object may be JSON, and a list of plain values may have commas instead. */
export function decodeParameters(
  parameters: readonly SentParameter[],
  schema: StandardSchema,
  options: ValidateOptions | undefined,
): unknown {
  const shape = inputShape(schema);
  const pairs = parameters.flatMap((sent) => valuesOf(sent, shape).map((value) => [sent.name, value] as const));
  const input = schemaInput(pairs, schema, [], false);
  // Here an empty object is sent as {}, so one that did not come is missing.
  for (const key of shape.requiredEmptyObjects)
    if (isPlainObject(input) && !pairs.some(([name]) => pathOf(name, shape, [])[0] === key)) delete input[key];
  return runSchema(input, schema, options);
}

function unescaped(value: string): string {
  try {
    return percentDecode(value.replace(/%(?![\da-f]{2})/gi, "%25"));
  } catch {
    return value;
  }
}

/** A cookie cannot hold the commas of a list or the quotes of JSON, so those come escaped. Free text stays as sent. */
export function sentCookie(schema: StandardSchema, name: string, value: string): SentParameter {
  const whole = inputShape(schema);
  const shape = whole.member(name);
  const isEscaped = shape.takesNested
    ? whole.declares(name) || !shape.takesText
    : !shape.isOpen && !shape.types.has("string") && !shape.constants.includes(value);
  const text = isEscaped ? unescaped(value) : value;
  return { name, texts: [text], items: () => text.split(",") };
}
