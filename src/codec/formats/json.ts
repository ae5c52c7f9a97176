import { readLimit } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import { writeJson } from "../../internal/json-writer.js";
import type { MediaType } from "../../typed-header/fields/media-type.js";
import {
  type BodyCodec,
  type DecodeContext,
  type Encoded,
  type MediaTypeOptions,
  mediaTypesOf,
} from "../body-codec.js";
import { coerce, fitIntegers } from "../coercion/coercion.js";
import { inputShape } from "../coercion/shape.js";
import { decodeText, encodingOf } from "../content/charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { runSchema } from "../validation/validation.js";
import { readJson } from "./json-reader.js";

/** Options for {@link json}. */
export interface JsonOptions extends MediaTypeOptions {
  /** Turns strings into the numbers, booleans and lists that the schema asks for, as a form does. Off by default. */
  coerce?: boolean | undefined;
  /** How deep arrays and objects may nest. Past it, `body-too-deep` is thrown, with status 400. 256. */
  maxDepth?: number | undefined;
  /** The most arrays and objects. Past it, `body-too-large` is thrown, with status 413. 1,000,000. */
  maxContainers?: number | undefined;
}

/** Reads one JSON text into what a schema is to be given. `subject` names the text in errors. */
export type JsonTextReader = (text: string, subject: string) => unknown;

export function jsonTextReader(schema: StandardSchema | undefined, options: JsonOptions | undefined): JsonTextReader {
  checkSchema(schema);
  const limits = {
    maxDepth: readLimit("maxDepth", options?.maxDepth, 256),
    maxContainers: readLimit("maxContainers", options?.maxContainers, 1_000_000),
  };
  const keep = (value: unknown): unknown => value;
  if (schema === undefined) return (text, subject) => readJson(text, limits, subject, keep);
  const shape = inputShape(schema);
  if (options?.coerce) return (text, subject) => coerce(readJson(text, limits, subject, keep), shape);
  const adjust = (value: unknown): unknown => fitIntegers(value, shape);
  if (shape.takesBigints) return (text, subject) => adjust(readJson(text, limits, subject, keep));
  return (text, subject) => readJson(text, limits, subject, adjust);
}

function isJson({ essence, suffix }: MediaType): boolean {
  return suffix === "json" || essence === "text/json";
}

/**
 * The codec for `application/json` and each `+json` type. An integer past 2^53 - 1 is read as a bigint, and a bigint is
 * written as digits. An empty body is `undefined`.
 *
 * @example
 * await decodeBody(request, json(z.object({ name: z.string() })));
 */
export function json<T>(schema: StandardSchema<T>, options?: JsonOptions): BodyCodec<T, T, string>;
/** The codec for any JSON value. */
export function json(schema?: StandardSchema, options?: JsonOptions): BodyCodec<unknown, unknown, string>;
export function json(schema?: StandardSchema, options?: JsonOptions): BodyCodec<unknown, unknown, string> {
  const read = jsonTextReader(schema, options);
  const { mediaTypes, accepts, written } = mediaTypesOf(options, "application/json", isJson);
  const write = (wire: unknown): Encoded<string> => ({
    contentType: written,
    content: wire === undefined ? "" : writeJson(wire),
  });
  return {
    mediaTypes,
    accepts,
    decode(bytes: Uint8Array, context?: DecodeContext): Eventual<unknown> {
      const text = bytes.length === 0 ? "" : decodeText(bytes, encodingOf(bytes, context?.mediaType?.charset, true));
      const value = text === "" ? undefined : read(text, "The body");
      return schema === undefined ? value : runSchema(value, schema, context);
    },
    encode: (value) => andThen(wireValue(value, schema), write),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
