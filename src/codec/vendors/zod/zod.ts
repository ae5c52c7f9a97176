/** Zod. Running a schema needs only its public API. A budget, and encoding through a transform, need its parts. */

import { hasMembers, isPlainObject, type PlainObject } from "../../../internal/plain-object.js";
import type { JsonSchema, StandardSchema } from "../../standard-schema.js";
import { attempt } from "../attempt.js";
import type { SchemaCost } from "../large-value.js";
import { type OutlinePart, outlineOf } from "../outline.js";
import { parsedMembersOf, type TransformPart } from "../parsed-members.js";
import { publishedSchema, standIn, typeOfCheck } from "../published-schema.js";
import { type Encoder, standardVendor, type Vendor } from "../vendor.js";
import { isSlowEmojiCheck, stepsOf } from "./costly-text.js";
import { runMetered } from "./metered-run.js";
import {
  type AnyZod,
  asZod4,
  defOf,
  defsIn,
  isAnyZod,
  isParser,
  isRecursive,
  isZod3Preprocess,
  isZodSchema,
  lazyTarget,
  namedKeys,
  PARTS,
  partsOf,
  type ZodSchema,
} from "./parts.js";
import { guardFunctions, parse } from "./sync-attempt.js";

export { isZodSchema };

function isOverwrite(check: unknown): boolean {
  return (
    hasMembers(check) && hasMembers(check._zod) && hasMembers(check._zod.def) && check._zod.def.check === "overwrite"
  );
}

function isOneWay({ type, checks }: PlainObject): boolean {
  return type === "transform" || (Array.isArray(checks) && checks.some(isOverwrite));
}

/** The transform that is the first step of a schema, if there is one. */
function leadingTransform(schema: unknown): ZodSchema | undefined {
  if (!isZodSchema(schema)) return undefined;
  return schema._zod.def.type === "transform" ? schema : leadingTransform(schema._zod.def.in);
}

/** Whether a schema has a codec in it, so that what it encodes to has the form of its input. */
function hasCodec(schema: ZodSchema): boolean {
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
function distinctMetadata(): { get(schema: ZodSchema): unknown } {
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

/** Under a recursive schema, Zod remembers each object that it has seen. */
const BYTES_TO_FIND_CYCLES = 80;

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

/** What a record keeps for each key of its enum, given or not. */
const BYTES_PER_FILLED_KEY = 56;
/** A wrapper shows nothing of its members, so it is taken to have this many. */
const UNKNOWN_BREADTH = 100;

function addedToObject(def: PlainObject): number {
  return def.type === "record" && !def.partial ? namedKeys(def).length * BYTES_PER_FILLED_KEY : 0;
}

function transformPart(schema: unknown): TransformPart {
  const def = isAnyZod(schema) ? defOf(schema) : {};
  const { transform, effect, shape } = def;
  const target = isAnyZod(schema) ? lazyTarget(schema) : undefined;
  // The target of a helper of `hopwire/schema` is a codec that describes its two sides, and is never run.
  const targets = "parts" in def && isZodSchema(target) ? partsOf(target) : [target];
  return {
    transforms: transform !== undefined || (hasMembers(effect) && effect.type !== "refinement"),
    members: hasMembers(shape) ? shape : {},
    others: [...PARTS.flatMap((name) => def[name]), ...targets].filter(isAnyZod),
  };
}

/** Whether a definition or a check is a function of the user's. */
function isCustom({ check, fn, effect }: PlainObject): boolean {
  return check === "custom" || hasMembers(fn ?? effect);
}

/** Whether it may parse its string, as a URL or the header of a JWT is, or normalize it. */
function mayParse(step: PlainObject): boolean {
  return (
    isCustom(step) || String(step.tx).includes("normalize") || /^(?:jwt|url)$/.test(String(step.format ?? step.kind))
  );
}

function costOf(schema: StandardSchema): SchemaCost {
  if (!isAnyZod(schema)) return { ...standardVendor.costOf(schema), breadth: UNKNOWN_BREADTH };
  const defs = defsIn([schema]);
  const recurs = isRecursive(schema);
  const repeated = recurs
    ? defs
    : defsIn(defs.flatMap(({ element, valueType, rest, catchall }) => [element, valueType, rest, catchall]));
  const keys = defs.flatMap(namedKeys);
  const steps = defs.flatMap(stepsOf);
  const branches = defs.flatMap(({ options, left, right }) => options ?? (left ? [left, right] : []));
  return {
    addedPerObject:
      Math.max(0, ...repeated.map(addedToObject)) + (recurs && isZodSchema(schema) ? BYTES_TO_FIND_CYCLES : 0),
    addedPerItem: 0,
    copiesAnyKey:
      defs.some(({ type, catchall }) => type === "record" || type === "intersection" || catchall !== undefined) ||
      keys.some((key) => /^\d+$/.test(key)),
    parsedMembers: parsedMembersOf(schema, transformPart),
    checksByParsing: steps.some(mayParse),
    breadth:
      (recurs && branches.length > 0) || steps.some(isSlowEmojiCheck)
        ? Number.POSITIVE_INFINITY
        : keys.length + branches.length,
  };
}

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
