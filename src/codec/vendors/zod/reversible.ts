/** A copy of a Zod 4 schema that can encode, though the schema has transforms that go one way. */

import { hasMembers, isPlainObject, type PlainObject } from "../../../internal/plain-object.js";
import { defsIn, isZodSchema, lazyTarget, PARTS, type ZodSchema } from "./parts.js";

function isOverwrite(check: unknown): boolean {
  return (
    hasMembers(check) && hasMembers(check._zod) && hasMembers(check._zod.def) && check._zod.def.check === "overwrite"
  );
}

function isOneWay({ type, checks }: PlainObject): boolean {
  return type === "transform" || (Array.isArray(checks) && checks.some(isOverwrite));
}

/** The transform that is the first step of a schema, if there is one. */
export function leadingTransform(schema: unknown): ZodSchema | undefined {
  if (!isZodSchema(schema)) return undefined;
  return schema._zod.def.type === "transform" ? schema : leadingTransform(schema._zod.def.in);
}

/** Whether a schema has a codec in it, so that what it encodes to has the form of its input. */
export function hasCodec(schema: ZodSchema): boolean {
  return defsIn([schema]).some((def) => def.reverseTransform !== undefined);
}

/** In a reversible copy: the transform that a pipe amounts to, where it only lets the value through. */
function soleTransform(schema: unknown): ZodSchema | undefined {
  if (!isZodSchema(schema)) return undefined;
  const { type, out } = schema._zod.def;
  return type === "pipe" && isZodSchema(out) && out._zod.def.type === "transform" ? out : undefined;
}

const copies = /* @__PURE__ */ new WeakMap<ZodSchema, ZodSchema>();
const originals = /* @__PURE__ */ new WeakMap<ZodSchema, ZodSchema>();

/**
 * The metadata of a schema, or of the one that it is a reversible copy of. A copy is not entered in Zod's registry,
 * where it would take its original's id.
 */
function metadataOf(schema: ZodSchema): unknown {
  return (originals.get(schema) ?? schema).meta?.();
}

/** The metadata for one conversion. Zod gives up on two schemas with one id, so the second gets a number after it. */
export function distinctMetadata(): { get(schema: ZodSchema): unknown } {
  const owners = new Map<string, ZodSchema>();
  return {
    get(schema) {
      const metadata = metadataOf(schema);
      if (!hasMembers(metadata) || typeof metadata.id !== "string") return metadata;
      let id = metadata.id;
      for (let count = 2; (owners.get(id) ?? schema) !== schema; count++) id = `${metadata.id}${count}`;
      owners.set(id, schema);
      return { ...metadata, id };
    },
  };
}

/**
 * A schema that can run backwards. Zod throws there at a `transform`, and applies an `overwrite` again. In this copy,
 * a `transform` and what leads up to it let the value through, and an `overwrite` is gone. The rest is still checked.
 */
export function reversibleZod(schema: ZodSchema): ZodSchema {
  const known = copies.get(schema);
  if (known !== undefined) return known;
  if (!defsIn([schema]).some(isOneWay)) return schema;
  const copyOf = (part: unknown): unknown => {
    if (Array.isArray(part)) return part.map(copyOf);
    return isZodSchema(part) ? reversibleZod(part) : part;
  };
  const def = { ...schema._zod.def };
  for (const name of PARTS) if (name in def) def[name] = copyOf(def[name]);
  if (Array.isArray(def.checks)) def.checks = def.checks.filter((check) => !isOverwrite(check));
  // Where a pipe starts with a bare transform, Zod's JSON Schema describes what follows it.
  if (def.type === "pipe" && def.reverseTransform === undefined)
    def.in = leadingTransform(def.out) ?? soleTransform(def.in) ?? def.in;
  // A schema can hold itself through these two, so their parts are copied only when Zod asks for them.
  if (def.type === "lazy") Object.assign(def, { getter: () => copyOf(lazyTarget(schema)), _cachedInner: undefined });
  if (isPlainObject(def.shape)) {
    const shape = {};
    for (const [key, part] of Object.entries(def.shape))
      Object.defineProperty(shape, key, { enumerable: true, configurable: true, get: () => copyOf(part) });
    def.shape = shape;
  }
  const copy = new schema._zod.constr(def);
  if (def.type === "transform") copy._zod.run = (payload) => payload;
  copies.set(schema, copy);
  originals.set(copy, schema);
  copy._zod.parent = copyOf(schema._zod.parent);
  return copy;
}
