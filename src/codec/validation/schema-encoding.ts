/** The way from a schema's output back to the wire. Standard Schema has none, so each library's own is used. */

import { invalidOutput } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import { checkSchema, type JsonSchema, type StandardResult, type StandardSchema } from "../standard-schema.js";
import { arkEncoder, arkInverse } from "../vendors/arktype.js";
import { publishedSchema } from "../vendors/published-schema.js";
import { valibotEncoder } from "../vendors/valibot.js";
import { hasZodCodec, isZodSchema, reversibleZod, runZod } from "../vendors/zod.js";
import { redactIssues } from "./issue-redaction.js";
import { summarize, ValidationError } from "./validation-error.js";

type Encoder = (value: unknown) => Eventual<StandardResult<unknown>>;

/** The context that Zod's `safeEncode` parses in. Schemas of `zod/mini` have no such method. */
const BACKWARD = { direction: "backward" };

function encoderOf(schema: StandardSchema): Encoder {
  if (isZodSchema(schema)) {
    const reversible = reversibleZod(schema);
    return (value) => runZod(reversible, value, BACKWARD);
  }
  const standard = schema["~standard"];
  if (standard.vendor === "valibot") return valibotEncoder(schema);
  const ark = standard.vendor === "arktype" ? arkEncoder(schema) : undefined;
  if (ark !== undefined) return (value) => ark["~standard"].validate(value);
  // The result may have been transformed a second time, so it is only a verdict.
  return (value) => andThen(standard.validate(value), (result) => (result.issues ? result : { value }));
}

const encoders = /* @__PURE__ */ new WeakMap<StandardSchema, Encoder>();

/** Checks an output of a schema, and gives its wire form. Throws `invalid-output`. */
export function wireValue(value: unknown, schema: StandardSchema | undefined): Eventual<unknown> {
  if (schema === undefined) return value;
  let encoder = encoders.get(schema);
  if (encoder === undefined) {
    encoder = encoderOf(schema);
    encoders.set(schema, encoder);
  }
  return andThen(encoder(value), (result) => {
    if (!result.issues) return result.value;
    const cause = new ValidationError(redactIssues(result.issues, value));
    throw invalidOutput(
      `The value to encode does not fit its schema. Correct these: ${summarize(cause.issues)}`,
      cause,
    );
  });
}

/** Which way a JSON Schema looks: `"input"` is what decoding takes, and `"output"` is what encoding writes. */
export type SchemaSide = "input" | "output";

/**
 * The JSON Schema (2020-12) of a schema's wire form, as a new object, or `undefined` where its library publishes none.
 * A bigint is an integer of the format `bigint`, and a part that JSON Schema cannot describe allows anything.
 *
 * @example
 * jsonSchemaOf(z.object({ id: z.int() }), "input")?.required; // ["id"]
 */
export function jsonSchemaOf(schema: StandardSchema | undefined, side: SchemaSide = "input"): JsonSchema | undefined {
  checkSchema(schema);
  if (schema === undefined) return undefined;
  if (side === "input") return publishedSchema(schema, side);
  if (isZodSchema(schema) && hasZodCodec(schema)) return publishedSchema(reversibleZod(schema), "input");
  return publishedSchema((schema["~standard"].vendor === "arktype" && arkInverse(schema)) || schema, side);
}
