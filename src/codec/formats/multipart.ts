import { toByteString } from "../../bytes/byte-string.js";
import { andThen } from "../../internal/eventual.js";
import { takingTurns } from "../../internal/turns.js";
import type { MediaType } from "../../typed-header/fields/media-type.js";
import type { BodyCodec, DecodeContext } from "../body-codec.js";
import { spellFields } from "../coercion/field-spelling.js";
import { type FieldOptions, type Fields, groupFields, readLists, runOnFields } from "../coercion/fields.js";
import { JsonPart } from "../coercion/nested-value.js";
import { decodeText, encodingOf } from "../content/charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { type BudgetOptions, readRunLimits } from "../validation/validation.js";
import { isJson } from "./json.js";
import { readMaxParts } from "./multipart-parser.js";
import { type Entry, readMultipart } from "./multipart-reader.js";
import { writeMultipart } from "./multipart-writer.js";

/** Options for {@link multipart}. */
export interface MultipartOptions extends FieldOptions, BudgetOptions {
  /** The most fields and files. Past it, `body-too-large` is thrown, with status 413. 1,000. */
  maxParts?: number | undefined;
}

/** The start of a list or an object, after any byte order mark and blanks, in UTF-8 or UTF-16. */
const JSON_START = /^[\0\t\n\r \xbb\xbf\xef\xfe\xff]*[[{]/;

/** curl, Python's requests and a `Blob` without a type send a file of JSON with a type that says nothing, or none. */
function isUnlabelledJson({ essence }: MediaType, content: Uint8Array): boolean {
  if (essence !== "application/octet-stream" && essence !== "text/plain") return false;
  return JSON_START.test(toByteString(content, 0, Math.min(content.length, 64)));
}

/** Marks a part that may be read as JSON. `FormData` can give a part a label only by making it a file. */
function withJsonMarked([name, value, type, content]: Entry): [string, unknown] {
  if (value === undefined || value === "") return [name, value];
  if (typeof value === "string") return [name, isJson(type) ? new JsonPart(value, () => value) : value];
  if (!isJson(type) && !isUnlabelledJson(type, content)) return [name, value];
  const read = (): string => decodeText(content, encodingOf(content, type.charset, true), "A JSON part");
  return [name, new JsonPart(value, read, isJson(type))];
}

function hasValue(entry: Entry): entry is Entry & [string, string | File, ...unknown[]] {
  return entry[1] !== undefined;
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
  const limitsFor = readRunLimits(options);
  const lists = readLists(options);
  const maxParts = readMaxParts(options?.maxParts);
  return {
    mediaTypes: ["multipart/form-data"],
    decode: takingTurns(async (bytes: Uint8Array, context?: DecodeContext): Promise<unknown> => {
      const pairs = bytes.length === 0 ? undefined : readMultipart(bytes, context?.mediaType, maxParts);
      if (schema === undefined) return groupFields(pairs?.filter(hasValue) ?? [], lists);
      return runOnFields(pairs?.map(withJsonMarked), schema, lists, context, limitsFor(bytes.length));
    }),
    encode: (value) => andThen(wireValue(value, schema), (wire) => writeMultipart(spellFields(wire, schema, lists))),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
