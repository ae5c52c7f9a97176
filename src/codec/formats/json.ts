import { andThen, type Eventual } from "../../internal/eventual.js";
import { writeJson } from "../../internal/json-writer.js";
import { perform, takingTurns } from "../../internal/turns.js";
import { finish, type Work } from "../../internal/work.js";
import { readJsonLimits } from "../../json/json-limits.js";
import { readJsonValue, readLongJson, readOrdinary, SHORT_TEXT } from "../../json/json-reader.js";
import type { MediaType } from "../../typed-header/fields/media-type.js";
import {
  type BodyCodec,
  type DecodeContext,
  type Encoded,
  type MediaTypeOptions,
  mediaTypesOf,
} from "../body-codec.js";
import { coercion, fitIntegers } from "../coercion/coercion.js";
import { inputShape, type Shape } from "../coercion/shape.js";
import { decodeText, encodingOf } from "../content/charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { embeddedLimits } from "../validation/embedded-json.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { jsonLimitsOf, type RunLimits, runSchema, schemaWork } from "../validation/validation.js";

/** Options for {@link json}. */
export interface JsonOptions extends MediaTypeOptions {
  /** Turns strings into the numbers, booleans and lists that the schema asks for, as a form does, and numbers into the strings that it asks for. Off by default. */
  coerce?: boolean | undefined;
  /** How deep arrays and objects may nest. Past it, `body-too-deep` is thrown, with status 400. 256. */
  maxDepth?: number | undefined;
  /** The most arrays and objects. Past it, `body-too-large` is thrown, with status 413. 1,000,000. With more, the
   * memory that a body may take grows in proportion. */
  maxContainers?: number | undefined;
}

/** Reads one JSON text, and runs a schema on it. `subject` names the text in errors. An empty text is `undefined`. */
type JsonTextDecoder = (text: string, subject: string, context: DecodeContext | undefined) => Eventual<unknown>;

const LONG_TEXT = 256 * 1024;
/** A text that is just within its limits still leaves its schema this much. */
const LEAST_SPARE_BYTES = 14_000_000;

export function jsonTextDecoder(schema: StandardSchema | undefined, options: JsonOptions | undefined): JsonTextDecoder {
  checkSchema(schema);
  const coerces = Boolean(options?.coerce);
  const chosen = readJsonLimits(options);
  if (schema === undefined) {
    return (text, subject, context) =>
      text === "" ? undefined : readJsonValue(text, chosen, subject, (work) => perform(work, context));
  }

  const readSchema = () => {
    const limits = jsonLimitsOf(schema, { ...chosen, coerce: coerces });
    const short: RunLimits = { isSmall: true, json: embeddedLimits(limits) };
    return { limits, short, shape: inputShape(schema) };
  };
  let known: ReturnType<typeof readSchema> | undefined;
  const conversionOf = (value: unknown, shape: Shape, hasLargeIntegers: boolean): Work<unknown> | undefined => {
    if (coerces) return coercion(value, shape);
    return hasLargeIntegers || shape.takesBigints ? fitIntegers(value, shape) : undefined;
  };
  const asAsked = (value: unknown, shape: Shape, hasLargeIntegers: boolean): unknown => {
    const conversion = conversionOf(value, shape, hasLargeIntegers);
    return conversion === undefined ? value : finish(conversion);
  };
  const decodeLong = function* (
    { limits, short, shape }: ReturnType<typeof readSchema>,
    ...[text, subject, context]: Parameters<JsonTextDecoder>
  ): Work<unknown> {
    const { value, hasLargeIntegers, spareBytes } = yield* readLongJson(text, limits, subject);
    yield;
    const conversion = conversionOf(value, shape, hasLargeIntegers);
    return yield* schemaWork(conversion === undefined ? value : yield* conversion, schema, context, {
      isSmall: text.length > LONG_TEXT ? false : undefined,
      json: short.json,
      spareBytes: LEAST_SPARE_BYTES + spareBytes,
    });
  };
  return (text, subject, context) => {
    // A lazy schema may refer to one that is defined after the codec, so its parts are read on first use.
    known ??= readSchema();
    if (text === "") return runSchema(undefined, schema, context, known.short);
    if (text.length > SHORT_TEXT) return perform(decodeLong(known, text, subject, context), context);
    const value = readOrdinary(text, known.limits);
    if (value !== undefined) return runSchema(asAsked(value, known.shape, false), schema, context, known.short);
    const exact = finish(readLongJson(text, known.limits, subject));
    return runSchema(asAsked(exact.value, known.shape, exact.hasLargeIntegers), schema, context, known.short);
  };
}

export function isJson({ essence, suffix }: MediaType): boolean {
  return essence === "application/json" || suffix === "json" || essence === "text/json";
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
  const decodeJson = jsonTextDecoder(schema, options);
  const { mediaTypes, accepts, written } = mediaTypesOf(options, "application/json", isJson);
  const write = (wire: unknown): Encoded<string> => ({
    contentType: written,
    content: wire === undefined ? "" : writeJson(wire),
  });
  return {
    mediaTypes,
    accepts,
    decode: takingTurns((bytes: Uint8Array, context?: DecodeContext): Eventual<unknown> => {
      const text = bytes.length === 0 ? "" : decodeText(bytes, encodingOf(bytes, context?.mediaType?.charset, true));
      return decodeJson(text, "The body", context);
    }),
    encode: (value) => andThen(wireValue(value, schema), write),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
