/** Encodes through an ArkType type: backwards where it has an inverse, and else by its `out`. */

import { invalidOutput } from "../../../internal/arguments.js";
import { andThen } from "../../../internal/eventual.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import { isSchema, type SchemaSide, type StandardSchema } from "../../standard-schema.js";
import { type Encoder, standardVendor, unknownVersion } from "../vendor.js";
import { withDeclaredKeys } from "./declared-keys.js";
import { alters, call, isVersion2, KNOWN_VERSIONS, partOf, published, selected } from "./nodes.js";
import { thawed } from "./v2/thawed.js";

/** A type has an inverse where `arktype/codecs` is loaded and each of its morphs goes both ways. */
export function inverseOf(schema: StandardSchema): StandardSchema | undefined {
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

/** Whether the type as a whole is piped to a function, which its list of morphs leaves out. */
function isPiped(schema: StandardSchema): boolean {
  return "morphs" in schema && Array.isArray(schema.morphs) && schema.morphs.some((step) => !isSchema(step));
}

/** Whether encoding must undo a morph. One from text to text, such as `string.trim`, can be sent as it is. */
function hasWireForm(morph: StandardSchema): boolean {
  const isText = (side: SchemaSide): boolean => published(morph, side)?.type === "string";
  return inverseOf(morph) !== undefined && !(isText("input") && isText("output"));
}

/** Tells one object type from another, before and after its morphs. */
function keysOf({ required, optional }: PlainObject): string {
  const keys = [required, optional].flat().flatMap((member) => (hasMembers(member) ? [String(member.key)] : []));
  return JSON.stringify(keys.sort());
}

/** What a pipe gives, where it drops keys and then only checks the result, as `narrow` does. */
function checkedOutput(steps: unknown): unknown {
  if (!Array.isArray(steps)) return undefined;
  const at = steps.findLastIndex((step) => !hasMembers(step.out) || step.out.expression !== step.expression);
  const [source, checks] = [steps[at], steps.slice(at + 1)];
  if (checks.length === 0 || !selected(source, "structure").some(({ undeclared }) => undeclared === "delete"))
    return undefined;
  return checks.reduce((type, check) => call(type, "and", check), source.out);
}

/** A type's `out`. ArkType takes that of a pipe from its last step alone, which would forget the keys that it drops. */
function outOf(schema: StandardSchema): unknown {
  try {
    if (!selected(schema, "morph").some(({ morphs }) => checkedOutput(morphs))) return Reflect.get(schema, "out");
    const declared = call(schema, "transform", (kind: string, inner: PlainObject) => {
      const output = kind === "morph" ? checkedOutput(inner.morphs) : undefined;
      return output === undefined ? inner : { ...inner, morphs: [inner.morphs, output].flat() };
    });
    return hasMembers(declared) ? declared.out : undefined;
  } catch (error) {
    throw invalidOutput("ArkType cannot tell which keys this type drops. Declare its output with .to().", error);
  }
}

/**
 * ArkType turns each `"+": "delete"` into `"reject"` in a type's `out`. This is `out` with that undone, or `undefined`
 * where ArkType cannot make it, as for a union whose branches only their undeclared keys tell apart.
 */
function withDeletions(out: StandardSchema, schema: StandardSchema): StandardSchema | undefined {
  try {
    const objects = selected(schema, "structure");
    const keysWith = (rule: string): Set<string> =>
      new Set(objects.filter(({ undeclared }) => undeclared === rule).map(keysOf));
    const [rejecting, deleting] = [keysWith("reject"), keysWith("delete")];
    const deletes = (keys: string): boolean => deleting.has(keys) || !rejecting.has(keys);
    const type = call(out, "transform", (kind: string, inner: PlainObject) =>
      kind === "structure" && inner.undeclared === "reject" && deletes(keysOf(inner))
        ? { ...inner, undeclared: "delete" }
        : inner,
    );
    return isSchema(type) ? type : undefined;
  } catch {
    return undefined;
  }
}

function encoderOf(type: StandardSchema): Encoder {
  const mustThaw = isVersion2(type) && alters(type);
  return (value) =>
    andThen(type["~standard"].validate(mustThaw ? thawed(value) : value), (result) =>
      result.issues ? result : { value: withDeclaredKeys(type, result.value, value) },
    );
}

/** Takes an output of `schema` and gives its wire form. A mere wrapper around a type has no way of its own. */
export function encoder(schema: StandardSchema): Encoder {
  const inverse = inverseOf(schema);
  if (inverse !== undefined) return encoderOf(inverse);
  if (!("expression" in schema)) return standardVendor.encoder(schema);
  const morphs = morphsIn(schema);
  // Without morphs, running the type can only drop undeclared keys, which `out` would refuse.
  if (morphs.length === 0 && !isPiped(schema)) return encoderOf(schema);
  if (morphs.some(hasWireForm))
    throw invalidOutput("ArkType cannot encode a type with both codecs and one-way morphs. Make each morph a codec.");
  const out = outOf(schema);
  if (!isSchema(out)) throw unknownVersion("ArkType", "encode a type with morphs", KNOWN_VERSIONS);
  const [exact, dropping] = [encoderOf(out), encoderOf(withDeletions(out, schema) ?? out)];
  // A value that fits one branch of a union exactly must not lose keys to another.
  const byOut: Encoder = (value) => andThen(exact(value), (result) => (result.issues ? dropping(value) : result));
  if (!isPiped(schema)) return byOut;
  // `out` knows nothing of the keys that are dropped before a pipe. A value that also fits the input shows them.
  const byInput = standardVendor.encoder(schema);
  const first: unknown = partOf(schema, "inner").in ?? [Reflect.get(schema, "morphs")].flat()[0];
  return (value) =>
    andThen(byOut(value), (result) =>
      result.issues
        ? result
        : andThen(byInput(isVersion2(schema) ? thawed(result.value) : result.value), (kept) =>
            kept.issues ? result : { value: withDeclaredKeys(first, kept.value, result.value) },
          ),
    );
}
