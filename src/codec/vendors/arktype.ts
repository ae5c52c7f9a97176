/** ArkType. All that is used is public, except for the list of morphs. */

import { invalidOutput } from "../../internal/arguments.js";
import { hasMembers } from "../../internal/plain-object.js";
import { isSchema, type JsonSchema, type SchemaSide, type StandardSchema } from "../standard-schema.js";
import { publishedSchema, standIn } from "./published-schema.js";
import { standardVendor, unknownVersion, type Vendor } from "./vendor.js";

const KNOWN_VERSIONS = "ArkType 2.2 or 3";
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

/** The public `select("morph")` would also give the morphs inside other morphs, which encoding never reaches. */
function morphsIn(schema: StandardSchema): StandardSchema[] {
  if (!("flatMorphs" in schema) || !Array.isArray(schema.flatMorphs))
    throw unknownVersion("ArkType", "encode", KNOWN_VERSIONS);
  return schema.flatMorphs.flatMap((found: unknown) => {
    const node = hasMembers(found) ? found.node : undefined;
    if (!hasMembers(node) || typeof node.kind !== "string") throw unknownVersion("ArkType", "encode", KNOWN_VERSIONS);
    return node.kind === "morph" && isSchema(node) ? [node] : [];
  });
}

/** Whether encoding must undo a morph. One from text to text, such as `string.trim`, can be sent as it is. */
function hasWireForm(morph: StandardSchema): boolean {
  const isText = (side: SchemaSide): boolean => published(morph, side)?.type === "string";
  return inverseOf(morph) !== undefined && !(isText("input") && isText("output"));
}

/** The type that takes an output of `schema` and gives its wire form. A mere wrapper around a type has none. */
function encodingType(schema: StandardSchema): StandardSchema | undefined {
  const inverse = inverseOf(schema);
  if (inverse !== undefined || !("expression" in schema)) return inverse;
  const morphs = morphsIn(schema);
  // Without morphs, running the type can only drop undeclared keys, which `out` would refuse.
  if (morphs.length === 0) return schema;
  if (morphs.some(hasWireForm))
    throw invalidOutput("ArkType cannot encode a type with both codecs and one-way morphs. Make each morph a codec.");
  const out: unknown = Reflect.get(schema, "out");
  if (isSchema(out)) return out;
  throw unknownVersion("ArkType", "encode a type with morphs", KNOWN_VERSIONS);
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
    inputs: [data],
    schemaWords: [expected, rule],
  }),
};
