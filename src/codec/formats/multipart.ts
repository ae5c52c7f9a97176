import { blobBytes } from "../../bytes/platform.js";
import { andThen } from "../../internal/eventual.js";
import type { BodyCodec, DecodeContext } from "../body-codec.js";
import { spellFields } from "../coercion/field-spelling.js";
import { type FieldOptions, type Fields, groupFields, readLists, runOnFields } from "../coercion/fields.js";
import { JsonPart } from "../coercion/nested-value.js";
import { decodeText, encodingOf } from "../content/charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { isJson } from "./json.js";
import { readMaxParts } from "./multipart-parser.js";
import { type Entry, readMultipart } from "./multipart-reader.js";
import { writeMultipart } from "./multipart-writer.js";

/** Options for {@link multipart}. */
export interface MultipartOptions extends FieldOptions {
  /** The most fields and files. Past it, `body-too-large` is thrown, with status 413. 1,000. */
  maxParts?: number | undefined;
}

/** Marks the parts that are labelled as JSON. `FormData` can give a part a label only by making it a file. */
async function withJsonParts(parts: readonly Entry[]): Promise<[string, unknown][]> {
  const pairs: [string, unknown][] = [];
  for (const [name, value, type] of parts) {
    if (!isJson(type)) pairs.push([name, value]);
    else if (typeof value === "string") pairs.push([name, value === "" ? value : new JsonPart(value, () => value)]);
    else {
      const bytes = await blobBytes(value);
      const read = (): string => decodeText(bytes, encodingOf(bytes, type.charset, true), "A JSON part");
      pairs.push([name, new JsonPart(value, read)]);
    }
  }
  return pairs;
}

/**
 * The codec for `multipart/form-data`. Text is read as in a form, and an upload is a `File`, held in memory.
 *
 * @example
 * await decodeBody(request, multipart(z.object({ title: z.string(), photo: z.file() })));
 */
export function multipart<T>(schema: StandardSchema<T>, options?: MultipartOptions): BodyCodec<T, T, Uint8Array>;
/** The codec for any multipart form, as an object of strings and files. A key that repeats holds a list. */
export function multipart(
  schema?: undefined,
  options?: MultipartOptions,
): BodyCodec<Fields<string | File>, object, Uint8Array>;
export function multipart(schema?: StandardSchema, options?: MultipartOptions): BodyCodec<unknown, never, Uint8Array> {
  checkSchema(schema);
  const lists = readLists(options);
  const maxParts = readMaxParts(options?.maxParts);
  return {
    mediaTypes: ["multipart/form-data"],
    async decode(bytes: Uint8Array, context?: DecodeContext): Promise<unknown> {
      const pairs = bytes.length === 0 ? undefined : readMultipart(bytes, context?.mediaType, maxParts);
      if (schema === undefined) return groupFields(pairs ?? [], lists);
      return runOnFields(pairs && (await withJsonParts(pairs)), schema, lists, context);
    },
    encode: (value) => andThen(wireValue(value, schema), (wire) => writeMultipart(spellFields(wire, schema, lists))),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
