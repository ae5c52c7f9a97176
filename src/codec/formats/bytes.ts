import { Body, type BodySource } from "../../body/body.js";
import { isStreamed } from "../../body/streamed.js";
import { isBytes } from "../../bytes/byte-string.js";
import { isBlob } from "../../bytes/platform.js";
import { describeType, invalidOutput } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import { takingTurns } from "../../internal/turns.js";
import {
  type BodyCodec,
  type DecodeContext,
  type Encoded,
  type MediaTypeOptions,
  mediaTypesOf,
} from "../body-codec.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import { jsonSchemaOf, wireValue } from "../validation/schema-encoding.js";
import { type BudgetOptions, readRunLimits, runSchema } from "../validation/validation.js";

function isBodySource(value: unknown): value is BodySource {
  return value === undefined || typeof value === "string" || isBlob(value) || isStreamed(value);
}

/** The codec for any media type, with a schema for the `Uint8Array`. An empty body reaches it as `undefined`. */
export function bytes<T>(
  schema: StandardSchema<T>,
  options?: MediaTypeOptions & BudgetOptions,
): BodyCodec<T, T, Uint8Array>;
/**
 * The codec for any media type, or none. It gives the decompressed bytes, and collects any `BodySource` to encode it.
 *
 * @example
 * await decodeBody(request, bytes(undefined, { mediaTypes: ["image/*"] }));
 */
export function bytes(
  schema?: undefined,
  options?: MediaTypeOptions & BudgetOptions,
): BodyCodec<Uint8Array, BodySource, Uint8Array>;
export function bytes(
  schema?: StandardSchema,
  options?: MediaTypeOptions & BudgetOptions,
): BodyCodec<unknown, never, Uint8Array> {
  checkSchema(schema);
  const limitsFor = readRunLimits(options);
  const { mediaTypes, accepts, written } = mediaTypesOf(options, "application/octet-stream", () => true);
  const label = (content: Uint8Array): Encoded<Uint8Array> => ({ contentType: written, content });
  const write = (wire: unknown): Eventual<Encoded<Uint8Array>> => {
    if (isBytes(wire)) return label(wire);
    if (isBodySource(wire)) return Body.from(wire).bytes({ maxBytes: Number.POSITIVE_INFINITY }).then(label);
    throw invalidOutput(
      `bytes() encodes bytes, a string, a Blob or a stream, not ${describeType(wire)}. Use another codec.`,
    );
  };
  return {
    mediaTypes,
    accepts,
    decode: takingTurns(
      (content: Uint8Array, context?: DecodeContext): Eventual<unknown> =>
        schema === undefined
          ? content
          : runSchema(content.length === 0 ? undefined : content, schema, context, limitsFor(content.length)),
    ),
    encode: (value) => andThen(wireValue(value, schema), write),
    jsonSchema: (side) => jsonSchemaOf(schema, side),
  };
}
