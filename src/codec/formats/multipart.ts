import { andThen } from "../../internal/eventual.js";
import { MediaType } from "../../typed-header/fields/media-type.js";
import type { BodyCodec, DecodeContext } from "../body-codec.js";
import { type FieldOptions, type Fields, groupFields, readLists, schemaInput } from "../coercion/fields.js";
import { JsonText } from "../coercion/nested-value.js";
import { inputShape, type Shape } from "../coercion/shape.js";
import { decodeText, encodingOf } from "../content/charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { runSchema } from "../validation/validation.js";
import { isJson } from "./json.js";
import { readMaxParts } from "./multipart-parser.js";
import { readMultipart } from "./multipart-reader.js";
import { writeMultipart } from "./multipart-writer.js";

/** Options for {@link multipart}. */
export interface MultipartOptions extends FieldOptions {
  /** The most fields and files. Past it, `body-too-large` is thrown, with status 413. 1,000. */
  maxParts?: number | undefined;
}

/** `FormData` can label a part as JSON only by making it a file. Where the schema asks for data, it is read as such. */
async function withJsonParts(parts: readonly [string, string | File][], shape: Shape): Promise<[string, unknown][]> {
  const pairs: [string, unknown][] = [];
  for (const [name, value] of parts) {
    const wanted = shape.member(name);
    const item = wanted.wantsList ? wanted.item(0) : wanted;
    const type = typeof value === "string" ? undefined : MediaType.tryFrom(value.type);
    const takesFile = item.isOpen || item.types.has("file");
    if (typeof value === "string" || type === undefined || !isJson(type) || !wanted.takesNested || takesFile) {
      pairs.push([name, value]);
      continue;
    }
    const bytes = new Uint8Array(await value.arrayBuffer());
    pairs.push([name, new JsonText(decodeText(bytes, encodingOf(bytes, type.charset, true), "A JSON part"))]);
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
      return runSchema(
        pairs && schemaInput(await withJsonParts(pairs, inputShape(schema)), schema, lists),
        schema,
        context,
      );
    },
    encode: (value) => andThen(wireValue(value, schema), writeMultipart),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
