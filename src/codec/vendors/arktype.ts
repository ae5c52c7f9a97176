/** ArkType, through its public API alone. */
import { invalidOutput } from "../../internal/arguments.js";
import { isSchema, type JsonSchema, type SchemaSide, type StandardSchema } from "../standard-schema.js";
import { publishedSchema, standIn } from "./published-schema.js";
import { standardVendor, unknownVersion, type Vendor } from "./vendor.js";

const JSON_SCHEMA_OPTIONS = { fallback: { domain: ({ domain }: { domain: string }) => standIn(domain) ?? {} } };

function published(schema: StandardSchema, side: SchemaSide): JsonSchema | undefined {
  return publishedSchema(schema, side, JSON_SCHEMA_OPTIONS);
}

/** A type has an inverse where `arktype/codecs` is loaded and each of its morphs goes both ways. */
function inverseOf(schema: StandardSchema): StandardSchema | undefined {
  try {
    return "encode" in schema && isSchema(schema.encode) ? schema.encode : undefined;
  } catch {
    return undefined;
  }
}

function morphsIn(schema: StandardSchema): StandardSchema[] {
  const morphs: unknown = "select" in schema && typeof schema.select === "function" && schema.select("morph");
  if (Array.isArray(morphs) && morphs.every(isSchema)) return morphs;
  throw unknownVersion("ArkType", "encode", "ArkType 2.2 or 3");
}

/** Whether a morph has a wire form that differs from its output. Those like `string.trim` have an inverse, but none. */
function hasWireForm(morph: StandardSchema): boolean {
  const isText = (side: SchemaSide): boolean => published(morph, side)?.type === "string";
  return inverseOf(morph) !== undefined && !(isText("input") && isText("output"));
}

/** The type that takes an output of `schema` and gives its wire form. A mere wrapper around a type has none. */
function encodingType(schema: StandardSchema): StandardSchema | undefined {
  const inverse = inverseOf(schema);
  if (inverse !== undefined || typeof schema !== "function") return inverse;
  const morphs = morphsIn(schema);
  // Without morphs, running the type can only drop undeclared keys, which `out` would refuse.
  if (morphs.length === 0) return schema;
  if (morphs.some(hasWireForm))
    throw invalidOutput("ArkType cannot encode a type with both codecs and one-way morphs. Make each morph a codec.");
  const out: unknown = Reflect.get(schema, "out");
  if (isSchema(out)) return out;
  throw unknownVersion("ArkType", "encode a type with morphs", "ArkType 2.2 or 3");
}

export const arktype: Vendor = {
  run: standardVendor.run,
  encoder(schema) {
    const type = encodingType(schema);
    return type === undefined ? standardVendor.encoder(schema) : (value) => type["~standard"].validate(value);
  },
  jsonSchema: (schema, side) => published((side === "output" && inverseOf(schema)) || schema, side),
  detailsOf: ({ actual, data, expected, rule }) => ({
    endings: typeof actual === "string" && actual !== "missing" ? [` (was ${actual})`] : [],
    input: data,
    schemaWords: [expected, rule],
  }),
};
