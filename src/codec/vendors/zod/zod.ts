/** Zod. Running a schema needs only its public API. A budget, and encoding through a transform, need its parts. */

import { hasMembers } from "../../../internal/plain-object.js";
import type { JsonSchema, StandardSchema } from "../../standard-schema.js";
import { attempt } from "../attempt.js";
import { type OutlinePart, outlineOf } from "../outline.js";
import { publishedSchema, standIn, typeOfCheck } from "../published-schema.js";
import { type Encoder, standardVendor, type Vendor } from "../vendor.js";
import { costOf, isCustom } from "./cost.js";
import { stepsOf } from "./costly-text.js";
import { runMetered } from "./metered-run.js";
import {
  type AnyZod,
  asZod4,
  defOf,
  defsIn,
  isAnyZod,
  isParser,
  isZod3Preprocess,
  isZodSchema,
  lazyTarget,
} from "./parts.js";
import { distinctMetadata, hasCodec, leadingTransform, reversibleZod } from "./reversible.js";
import { guardFunctions, parse } from "./sync-attempt.js";

const run: Vendor["run"] = (schema, value, options) =>
  isParser(schema) && (options !== undefined || guardFunctions(schema))
    ? parse(schema, value, options ?? {})
    : schema["~standard"].validate(value);

/** The context that Zod's `safeEncode` parses in. Schemas of `zod/mini` have no such method. */
const BACKWARD = { direction: "backward" };

function encoder(schema: StandardSchema): Encoder {
  const known = asZod4(schema, "encode");
  if (known === undefined) {
    const validate = (value: unknown) => run(schema, value, undefined);
    return standardVendor.encoder({ "~standard": { ...schema["~standard"], validate } });
  }
  const copy = reversibleZod(known);
  return (value) => parse(copy, value, BACKWARD);
}

/** The type of a schema, with `z.instanceof(File)` and any such `z.custom` as a file. */
function typeOf(schema: AnyZod): unknown {
  const { type, fn, effect, innerType } = defOf(schema);
  if (type === "custom") return typeOfCheck(fn) ?? type;
  // In Zod 3, both are a refinement of `any`.
  const refinement = hasMembers(effect) ? effect.refinement : undefined;
  if (typeof refinement !== "function" || !isAnyZod(innerType) || defOf(innerType).type !== "any") return type;
  const check = (value: unknown): unknown => {
    let passes = true;
    const result: unknown = refinement(value, { path: [], addIssue: () => (passes = false) });
    return result instanceof Promise ? result : passes;
  };
  return typeOfCheck(check) ?? type;
}

const JSON_SCHEMA_OPTIONS = {
  unrepresentable: "any",
  get metadata() {
    return distinctMetadata();
  },
  override({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: JsonSchema }): void {
    if (jsonSchema.type === undefined && isZodSchema(zodSchema)) Object.assign(jsonSchema, standIn(typeOf(zodSchema)));
    // A JSON Schema is made to be shown, and the `prefault` of a secret is its text.
    if (jsonSchema.format === "password") delete jsonSchema.default;
  },
};

/** A lazy schema may wrap itself. */
const MOST_WRAPPERS = 8;

function isPreprocessed(schema: unknown): boolean {
  if (!isAnyZod(schema)) return false;
  const def = defOf(schema);
  return leadingTransform(schema) !== undefined || isZod3Preprocess(def) || isPreprocessed(def.innerType);
}

function takesUndefined(schema: unknown, depth = 0): boolean {
  if (!isAnyZod(schema)) return false;
  const def = defOf(schema);
  if (/^(?:optional|undefined|void|catch|transform)$/.test(String(def.type)) || depth > MOST_WRAPPERS) return true;
  const inner = [def.innerType, def.in, def.options, lazyTarget(schema)].flat();
  return inner.some((part) => takesUndefined(part, depth + 1));
}

function outlinePart(schema: unknown): OutlinePart {
  if (!isAnyZod(schema)) return { is: "anything" };
  const def = defOf(schema);
  const { type, shape, catchall } = def;
  if (type === "array" || type === "tuple") return { is: "list", first: def.items, rest: def.element ?? def.rest };
  if (type === "record") return { is: "object", members: {}, others: def.valueType };
  if (hasMembers(shape)) return { is: "object", members: shape, others: catchall };
  if (typeOf(schema) === "file") return { is: "file" };
  if (type === "any" || type === "unknown" || type === "custom") return { is: "anything" };
  // A function of the user's gets the value first, and may take anything.
  if (isZod3Preprocess(def)) return { is: "choice", of: [def.innerType, undefined] };
  const of = [def.innerType, def.in, def.options, def.left, def.right, lazyTarget(schema)].flat().filter(isAnyZod);
  if (of.length > 0) return { is: "choice", of, takesNull: type === "nullable" };
  // Text is tried with a blank. The other types are not, since with `coerce` they make 0 or false of one.
  const isAsked = /^(?:string|enum|nativeenum|literal)$/.test(String(type)) && !stepsOf(def).some(isCustom);
  const refusesBlank = (): unknown => !schema.safeParse("", {}).success;
  return {
    is: "plain",
    isNeverBlank: isAsked ? attempt(refusesBlank) === true : /^(?:number|bigint|boolean|date)$/.test(String(type)),
  };
}

export const zod: Vendor = {
  run,
  runMetered,
  costOf,
  preprocessedKeys: (schema) =>
    defsIn([schema]).flatMap(({ shape }) =>
      Object.entries(shape ?? {}).flatMap(([key, part]) => (isPreprocessed(part) ? [key] : [])),
    ),
  hasOptionalItems: (schema) =>
    !isAnyZod(schema) || defsIn([schema]).some(({ element, rest }) => takesUndefined(element ?? rest)),
  encoder,
  jsonSchema(schema, side) {
    const known = side === "output" ? asZod4(schema, "describe what is encoded") : undefined;
    return known !== undefined && hasCodec(known)
      ? publishedSchema(reversibleZod(known), "input", JSON_SCHEMA_OPTIONS)
      : publishedSchema(schema, side, JSON_SCHEMA_OPTIONS);
  },
  outline: (schema) => outlineOf(schema, outlinePart),
  detailsOf: ({ code, input, expected, format, type, minimum, maximum, divisor, received, values, options }) => ({
    codes: [code],
    // Zod 3 quotes the value after an enum's choices.
    endings: typeof received === "string" ? [`, received '${received}'`] : [],
    inputs: [input],
    schemaWords: [expected, format, type, minimum, maximum, divisor, values, options].flat(),
  }),
};
