/** ArkType's own ways back from an output. */
import { invalidOutput } from "../../internal/arguments.js";
import { hasMembers } from "../../internal/plain-object.js";
import { isSchema, type StandardSchema } from "../standard-schema.js";
import { publishedSchema } from "./published-schema.js";

/** A type has an inverse where `arktype/codecs` is loaded and each of its morphs goes both ways. */
export function arkInverse(schema: StandardSchema): StandardSchema | undefined {
  try {
    return "encode" in schema && isSchema(schema.encode) ? schema.encode : undefined;
  } catch {
    return undefined;
  }
}

function morphsIn(schema: StandardSchema): StandardSchema[] | undefined {
  if (!("flatMorphs" in schema) || !Array.isArray(schema.flatMorphs)) return undefined;
  return schema.flatMorphs.flatMap((found: unknown) => {
    const node = hasMembers(found) ? found.node : undefined;
    return hasMembers(node) && node.kind === "morph" && isSchema(node) ? [node] : [];
  });
}

/** Whether a morph has a wire form that differs from its output. Those like `string.trim` have an inverse, but none. */
function hasWireForm(morph: StandardSchema): boolean {
  const isText = (side: "input" | "output"): boolean => publishedSchema(morph, side)?.type === "string";
  return arkInverse(morph) !== undefined && !(isText("input") && isText("output"));
}

/** The type that takes an output of `schema` and gives its wire form. */
export function arkEncoder(schema: StandardSchema): StandardSchema | undefined {
  const inverse = arkInverse(schema);
  if (inverse !== undefined) return inverse;
  const morphs = morphsIn(schema);
  // Without morphs, running the type can only drop undeclared keys, which `out` would refuse.
  if (morphs?.length === 0) return schema;
  if (morphs?.some(hasWireForm))
    throw invalidOutput("ArkType cannot encode a type with both codecs and one-way morphs. Make each morph a codec.");
  return "out" in schema && isSchema(schema.out) ? schema.out : undefined;
}
