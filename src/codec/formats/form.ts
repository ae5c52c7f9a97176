import { encodeUtf8, fromByteString, toByteString } from "../../bytes/byte-string.js";
import { bodyTooLarge, malformedBody } from "../../error/body-errors.js";
import { HttpError } from "../../error/http-error.js";
import { readLimit } from "../../internal/arguments.js";
import { andThen, type Eventual, isPending } from "../../internal/eventual.js";
import { takingTurns } from "../../internal/turns.js";
import { unescapeBytes } from "../../uri/percent-encoding.js";
import { formatQuery, parseQuery, splitQuery } from "../../uri/query.js";
import type { BodyCodec, DecodeContext, Encoded } from "../body-codec.js";
import { spellFields } from "../coercion/field-spelling.js";
import {
  type FieldOptions,
  type Fields,
  fieldText,
  flattenFields,
  groupFields,
  readLists,
  runOnFields,
} from "../coercion/fields.js";
import { inputShape, type Shape } from "../coercion/shape.js";
import { decodeText, encodingOf, invalidText, isUtf16, tryDecodeText, UTF_8 } from "../content/charset.js";
import { isCharsetField, namedEncoding } from "../content/form-charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { type BudgetOptions, readRunLimits } from "../validation/validation.js";
import { ValidationError } from "../validation/validation-error.js";

/** Options for {@link form}. */
export interface FormOptions extends FieldOptions, BudgetOptions {
  /** The most `name=value` pairs. Past it, `body-too-large` is thrown, with status 413. 10,000. */
  maxFields?: number | undefined;
}

const FORM = "application/x-www-form-urlencoded";
/** How much a form may grow by the names that its items with commas are given. */
const MOST_REPEATED_BYTES = 1_000_000;

/** A pair costs far more to read than its few bytes cost to send, so they are counted before any is read. */
function checkFieldCount(text: string, maxFields: number): void {
  let count = 1;
  for (let at = text.indexOf("&"); at >= 0 && count <= maxFields; at = text.indexOf("&", at + 1)) count++;
  if (count <= maxFields) return;
  throw bodyTooLarge(`The form has more than ${maxFields} fields. Send fewer, or raise maxFields.`);
}

/** White space in a value is escaped, so any that is bare at the end is from the file that the body was kept in. */
function withoutFinalSpace(text: string): string {
  let end = text.length;
  while (end > 0 && " \t\r\n".includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

/**
 * OpenAPI cannot name the keys of a record, so Swagger UI joins a list there with bare commas. A comma within a value is
 * escaped, by it as by browsers. This gives each such item a pair of its own.
 */
function withItemsApart(text: string, shape: Shape | undefined, maxFields: number): string {
  if (!shape?.otherMembers?.wantsFlatList || !text.includes(",")) return text;
  const pairs = text.split("&");
  let count = pairs.length;
  let length = text.length;
  const apart = pairs.map((pair) => {
    const name = pair.slice(0, pair.indexOf("=") + 1);
    if (name === "" || !pair.includes(",") || /^(?:\[|%5b)/i.test(pair.slice(name.length))) return pair;
    const key = new URLSearchParams(name).keys().next().value ?? "";
    if (shape.declares(key) || /[[.]/.test(key)) return pair;
    const items = pair.slice(name.length).split(",", maxFields + 1);
    count += items.length - 1;
    length += (items.length - 1) * name.length;
    if (count > maxFields || length > text.length + MOST_REPEATED_BYTES)
      throw bodyTooLarge("The lists in the form have too many items. Send fewer, or send JSON.");
    return name + items.join(`&${name}`);
  });
  return apart.join("&");
}

/** The encoding that the form's own `_charset_` fields name. */
function encodingNamedIn(text: string): string | undefined {
  if (!text.includes("_=")) return undefined;
  let encoding: string | undefined;
  for (const [name, value] of splitQuery(text, String))
    if (isCharsetField(name)) encoding = namedEncoding(toByteString(unescapeBytes(encodeUtf8(value), true)), encoding);
  return encoding;
}

function readPairs(
  bytes: Uint8Array,
  charset: string | undefined,
  maxFields: number,
  shape: Shape | undefined,
): [string, string][] {
  const encoding = encodingOf(bytes, charset, true);
  const isLegacy = encoding !== UTF_8 && !isUtf16(encoding);
  const decoded = isLegacy ? undefined : tryDecodeText(bytes, encoding);
  const sent = withoutFinalSpace(decoded ?? toByteString(bytes));
  if (sent.length >= maxFields) checkFieldCount(sent, maxFields);
  const named = charset === undefined ? encodingNamedIn(sent) : undefined;
  if (named !== undefined && named !== UTF_8) return readPairs(bytes, named, maxFields, shape);
  if (decoded === undefined && !isLegacy) throw invalidText(encoding);
  const text = withItemsApart(sent, shape, maxFields);
  if (isLegacy) {
    // In a legacy charset, the escapes stand for bytes of that charset.
    const read = (piece: string): string => decodeText(unescapeBytes(fromByteString(piece), true), encoding);
    return splitQuery(text, String).map(([name, value]) => [read(name), read(value)]);
  }
  try {
    return parseQuery(text);
  } catch (error) {
    if (!(error instanceof HttpError && error.code === "invalid-percent-encoding")) throw error;
    throw malformedBody(
      "The escapes in the form are not valid UTF-8. Send UTF-8, or name the real charset in Content-Type.",
    );
  }
}

function write(wire: unknown): Encoded<string> {
  const pairs = wire === undefined ? [] : flattenFields(wire);
  return {
    contentType: FORM,
    content: formatQuery(pairs.map(([key, value]): [string, string] => [key, fieldText(key, value)])),
  };
}

/** A browser sends an empty body for a form of unchecked boxes. A schema that takes no absent body gets that form. */
function runOnEmptyForm(run: (pairs: [] | undefined) => Eventual<unknown>): Eventual<unknown> {
  const runAsForm = (error: unknown): Eventual<unknown> => {
    if (error instanceof ValidationError) return run([]);
    throw error;
  };
  try {
    const result = run(undefined);
    return isPending(result) ? Promise.resolve(result).catch(runAsForm) : result;
  } catch (error) {
    return runAsForm(error);
  }
}

/**
 * The codec for `application/x-www-form-urlencoded`. Each value becomes what the schema asks for. An empty body reaches
 * the schema as `undefined`. If the schema refuses that and the body is labelled as a form, it gets a form without fields.
 *
 * @example
 * await decodeBody(request, form(z.object({ age: z.int(), tag: z.array(z.string()) })));
 */
export function form<T>(schema: StandardSchema<T>, options?: FormOptions): BodyCodec<T, T, string>;
/** The codec for any form, as an object of strings. A key that repeats holds a list. */
export function form(schema?: undefined, options?: FormOptions): BodyCodec<Fields, object, string>;
export function form(schema?: StandardSchema, options?: FormOptions): BodyCodec<unknown, never, string> {
  checkSchema(schema);
  const limitsFor = readRunLimits(options);
  const lists = readLists(options);
  const maxFields = readLimit("maxFields", options?.maxFields, 10_000, 1);
  return {
    mediaTypes: [FORM],
    decode: takingTurns((bytes: Uint8Array, context?: DecodeContext): Eventual<unknown> => {
      const pairs =
        bytes.length === 0
          ? undefined
          : readPairs(bytes, context?.mediaType?.charset, maxFields, schema && inputShape(schema));
      if (schema === undefined) return groupFields(pairs ?? [], lists);
      const run = (some: typeof pairs): Eventual<unknown> =>
        runOnFields(some, schema, lists, context, limitsFor(bytes.length));
      return pairs === undefined && context?.mediaType !== undefined ? runOnEmptyForm(run) : run(pairs);
    }),
    encode: (value) => andThen(wireValue(value, schema), (wire) => write(spellFields(wire, schema, lists))),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
