import { checkWellFormed, describeType, invalidOutput } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import { takingTurns } from "../../internal/turns.js";
import {
  type BodyCodec,
  type DecodeContext,
  type Encoded,
  type MediaTypeOptions,
  mediaTypesOf,
} from "../body-codec.js";
import { decodeText, encodingOf } from "../content/charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { type BudgetOptions, readRunLimits, runSchema } from "../validation/validation.js";

/** The codec for `text/*`, with a schema for the string. An empty body reaches the schema as `undefined`. */
export function text<T>(schema: StandardSchema<T>, options?: MediaTypeOptions & BudgetOptions): BodyCodec<T, T, string>;
/**
 * The codec for `text/*`. It reads the charset that a byte order mark or `Content-Type` names, and writes UTF-8.
 *
 * @example
 * await decodeBody(request, text(undefined, { mediaTypes: ["text/csv"] }));
 */
export function text(schema?: undefined, options?: MediaTypeOptions & BudgetOptions): BodyCodec<string, string, string>;
export function text(
  schema?: StandardSchema,
  options?: MediaTypeOptions & BudgetOptions,
): BodyCodec<unknown, never, string> {
  checkSchema(schema);
  const limitsFor = readRunLimits(options);
  const { mediaTypes, accepts, written } = mediaTypesOf(options, "text/plain", ({ type }) => type === "text");
  const write = (wire: unknown = ""): Encoded<string> => {
    if (typeof wire === "string") return { contentType: `${written}; charset=utf-8`, content: checkWellFormed(wire) };
    throw invalidOutput(
      `A text body is made from a string, not ${describeType(wire)}. Convert it, or use another codec.`,
    );
  };
  return {
    mediaTypes,
    accepts,
    decode: takingTurns((bytes: Uint8Array, context?: DecodeContext): Eventual<unknown> => {
      const value = bytes.length === 0 ? "" : decodeText(bytes, encodingOf(bytes, context?.mediaType?.charset, false));
      return schema === undefined
        ? value
        : runSchema(value === "" ? undefined : value, schema, context, limitsFor(bytes.length));
    }),
    encode: (value) => andThen(wireValue(value, schema), write),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
