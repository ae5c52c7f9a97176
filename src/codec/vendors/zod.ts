/**
 * Zod. Running a schema needs only its public API. Stopping it early, and encoding through a transform, need
 * `_zod`, the part that Zod 4 offers to the authors of libraries.
 */

import { andThen, type Eventual } from "../../internal/eventual.js";
import { hasMembers, isPlainObject, type PlainObject } from "../../internal/plain-object.js";
import type { JsonSchema, LibraryOptions, StandardIssue, StandardResult, StandardSchema } from "../standard-schema.js";
import { bytesOfDefaults, DATE_BYTES, finishing, MOST_ISSUES, type SchemaCost, tooManyPending } from "./large-value.js";
import { publishedSchema, standIn } from "./published-schema.js";
import { type Encoder, type LargeResult, standardVendor, unknownVersion, type Vendor } from "./vendor.js";

type ZodResult<T> = { success: true; data: T } | { success: false; error: { issues: readonly StandardIssue[] } };

/** What `zod`, `zod/mini` and Zod 3 all have. */
interface Parser<T> extends StandardSchema<T> {
  safeParse(value: unknown, context: LibraryOptions): ZodResult<T>;
  safeParseAsync(value: unknown, context: LibraryOptions): Promise<ZodResult<T>>;
}

/** A value on its way through a schema. */
interface Payload {
  readonly value: unknown;
  readonly issues: PlainObject[];
}

type Run = (payload: Payload, context: { readonly [TALLY]?: Tally }) => Eventual<Payload>;

/** A schema of Zod 4. */
interface ZodSchema extends Parser<unknown> {
  readonly _zod: {
    readonly def: PlainObject;
    readonly constr: new (def: PlainObject) => ZodSchema;
    run: Run;
    /** The schema that this one was made from by a check or by `meta()`. */
    parent?: unknown;
  };
  /** `zod/mini` lacks it, and publishes no JSON Schema either. */
  meta?(): unknown;
}

/** A wrapper that passes on only `~standard` is none. */
function isParser<T>(schema: StandardSchema<T>): schema is Parser<T> {
  return "safeParse" in schema && typeof schema.safeParse === "function";
}

export function isZodSchema(schema: unknown): schema is ZodSchema {
  if (!hasMembers(schema) || !hasMembers(schema._zod)) return false;
  const { version, def, constr, run } = schema._zod;
  return hasMembers(version) && version.major === 4 && hasMembers(def) && hasMembers(constr) && hasMembers(run);
}

/** A schema as one of Zod 4, or `undefined` for Zod 3 and for a wrapper. It throws for a version that is not known. */
function asZod4(schema: StandardSchema, feature: string): ZodSchema | undefined {
  if (!isParser(schema) || !("_zod" in schema || "def" in schema)) return undefined;
  if (isZodSchema(schema)) return schema;
  throw unknownVersion("Zod", feature, "Zod 3 or 4");
}

function standardResult<T>(result: ZodResult<T>): StandardResult<T> {
  return result.success ? { value: result.data } : { issues: result.error.issues };
}

/** Zod's Standard Schema `validate` ignores its options, so they go to `safeParse`. */
function parse<T>(schema: Parser<T>, value: unknown, context: LibraryOptions): Eventual<StandardResult<T>> {
  try {
    return standardResult(schema.safeParse(value, context));
  } catch {
    // Zod throws where it meets a promise. Any other error is thrown again by this run.
    return schema.safeParseAsync(value, context).then(standardResult);
  }
}

/** The members of a definition that hold one schema or a list of them. */
const PARTS = "element items rest options left right keyType valueType innerType in out catchall".split(" ");

function lazyTarget({ _zod }: ZodSchema): unknown {
  return "innerType" in _zod && _zod.def.type === "lazy" ? _zod.innerType : undefined;
}

function partsOf(schema: ZodSchema): ZodSchema[] {
  const { def } = schema._zod;
  return [...PARTS.flatMap((name) => def[name]), ...Object.values(def.shape ?? {}), lazyTarget(schema)].filter(
    isZodSchema,
  );
}

/** Some schemas, and all that they are made of. */
function withParts(schemas: readonly unknown[]): ZodSchema[] {
  const found = new Set(schemas.filter(isZodSchema));
  for (const node of found) for (const part of partsOf(node)) found.add(part);
  return [...found];
}

function contains(schema: ZodSchema, test: (def: PlainObject) => boolean): boolean {
  return withParts([schema]).some(({ _zod }) => test(_zod.def));
}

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
  return contains(schema, (def) => def.reverseTransform !== undefined);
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
  if (!contains(schema, isOneWay)) return schema;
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

const MOST_MEMBERS_OF_A_TUPLE = 64;
const TALLY = /* @__PURE__ */ Symbol("tally");
/** The message of the issue that stands for all that was skipped. No check runs on a value that has it. */
const SKIPPED = "hopwire skipped the rest of this value.";

/** The state of one large run. It travels in Zod's context. */
interface Tally {
  /** The issues so far, those inside a union's issue included, without those of alternatives that did not matter. */
  issues: number;
  pending: number;
  readonly maxPending: number;
  /** The value that holds the one being checked. */
  parent: Payload | undefined;
  /** A tuple keeps its members' issues aside until it has run them all, so its failure shows only in the count. */
  issuesBeforeTuple: number;
  isTruncated: boolean;
  readonly watched: Set<ZodSchema>;
}

/** Of the schemas that large runs are watching: each one's own `run`, and how many runs those are. */
const watches = /* @__PURE__ */ new WeakMap<ZodSchema, { readonly run: Run; users: number }>();

/**
 * Stands in for a schema's `run`. Once there are enough issues, it skips the remaining members of a value that has
 * already failed, which cannot change any verdict. Zod's own `abortEarly` passes over checks such as `min` and `refine`,
 * and over records.
 */
function tallying(schema: ZodSchema, run: Run): Run {
  const isTuple = schema._zod.def.type === "tuple";
  let lastSeen: Tally | undefined;
  return (payload, context) => {
    const tally = context[TALLY];
    if (tally === undefined) return run(payload, context);
    const { parent, issuesBeforeTuple, issues: before } = tally;
    const isEnough = before > MOST_ISSUES && (parent?.issues.length || before > issuesBeforeTuple);
    // An absent member is not skipped, since Zod would then report it as missing whatever its schema says.
    // The items of a long list are no members, and coercion can make any number of them undefined.
    const maySkip =
      payload.value !== undefined || (Array.isArray(parent?.value) && parent.value.length > MOST_MEMBERS_OF_A_TUPLE);
    if ((isEnough || tally.pending > tally.maxPending) && maySkip) {
      const { issues } = parent?.issues.length ? parent : payload;
      if (issues.at(-1)?.message !== SKIPPED) issues.push({ code: "custom", message: SKIPPED, continue: false });
      tally.isTruncated = true;
      return payload;
    }
    if (lastSeen !== tally) for (const part of partsOf(schema)) watch(part, tally);
    lastSeen = tally;
    tally.parent = payload;
    tally.issuesBeforeTuple = isTuple ? before : Number.POSITIVE_INFINITY;
    let issues = 0;
    try {
      const result = run(payload, context);
      if (result instanceof Promise) tally.pending++;
      else issues = result.issues.length;
      return result;
    } finally {
      tally.issues = issues === 0 ? before : Math.max(tally.issues, before + issues);
      tally.parent = parent;
      tally.issuesBeforeTuple = issuesBeforeTuple;
    }
  };
}

function watch(schema: ZodSchema, tally: Tally): void {
  if (tally.watched.has(schema)) return;
  tally.watched.add(schema);
  const known = watches.get(schema) ?? { run: schema._zod.run, users: 0 };
  if (known.users++ === 0) schema._zod.run = tallying(schema, known.run);
  watches.set(schema, known);
}

function unwatch(schema: ZodSchema): void {
  const known = watches.get(schema);
  if (known === undefined || --known.users > 0) return;
  schema._zod.run = known.run;
  watches.delete(schema);
}

/** Zod 3 gathers the issues that count in one list, which the outermost `_parse` is given. Adding too many ends the run. */
function runLargeInZod3<T>(
  schema: Parser<T>,
  value: unknown,
  options: LibraryOptions | undefined,
): Eventual<LargeResult<T>> {
  const original: unknown = Reflect.get(schema, "_parse");
  if (typeof original !== "function") return zod.run(schema, value, options);
  const enough: { issues: StandardIssue[]; isTruncated: true } = { issues: [], isTruncated: true };
  const start = <R>(run: () => R): R => {
    Reflect.set(schema, "_parse", (input: { parent: { common: { issues: StandardIssue[] } } }): unknown => {
      Reflect.set(schema, "_parse", original);
      const { issues } = input.parent.common;
      enough.issues = issues;
      issues.push = (...more) => {
        if (issues.length > MOST_ISSUES) throw enough;
        return Array.prototype.push.apply(issues, more);
      };
      return original.call(schema, input);
    });
    try {
      return run();
    } finally {
      Reflect.set(schema, "_parse", original);
    }
  };
  try {
    return standardResult(start(() => schema.safeParse(value, options ?? {})));
  } catch (error) {
    if (error === enough) return enough;
    return start(() => schema.safeParseAsync(value, options ?? {})).then(standardResult, (later: unknown) =>
      later === enough ? enough : Promise.reject(later),
    );
  }
}

const runLarge: Vendor["runLarge"] = (schema, value, options, maxPending) => {
  const known = asZod4(schema, "limit the issues of a large body");
  if (!isParser(schema)) return zod.run(schema, value, options);
  if (known === undefined) return runLargeInZod3(schema, value, options);
  const watched = new Set<ZodSchema>();
  const tally: Tally = {
    issues: 0,
    pending: 0,
    maxPending,
    parent: undefined,
    issuesBeforeTuple: Number.POSITIVE_INFINITY,
    isTruncated: false,
    watched,
  };
  watch(known, tally);
  const result = finishing(
    () => parse(schema, value, { ...options, [TALLY]: tally }),
    () => watched.forEach(unwatch),
  );
  return andThen(result, (settled) => {
    if (tally.pending > maxPending) throw tooManyPending(maxPending);
    const issues = settled.issues?.filter(({ message }) => message !== SKIPPED);
    return issues === undefined ? settled : { issues, isTruncated: tally.isTruncated };
  });
};

/** The context that Zod's `safeEncode` parses in. Schemas of `zod/mini` have no such method. */
const BACKWARD = { direction: "backward" };

function encoder(schema: StandardSchema): Encoder {
  const known = asZod4(schema, "encode");
  if (known === undefined) return standardVendor.encoder(schema);
  const copy = reversibleZod(known);
  return (value) => parse(copy, value, BACKWARD);
}

/** Under a recursive schema, Zod remembers each object that it has seen. */
const BYTES_TO_FIND_CYCLES = 80;

const JSON_SCHEMA_OPTIONS = {
  unrepresentable: "any",
  get metadata() {
    return distinctMetadata();
  },
  override({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: JsonSchema }): void {
    if (jsonSchema.type === undefined && isZodSchema(zodSchema))
      Object.assign(jsonSchema, standIn(zodSchema._zod.def.type));
    // A JSON Schema is made to be shown, and the `prefault` of a secret is its text.
    if (jsonSchema.format === "password") delete jsonSchema.default;
  },
};

/** What a record keeps for each key of its enum, given or not. */
const BYTES_PER_FILLED_KEY = 56;
/** Zod 3 and wrappers show nothing of their members, so they are taken to have this many. */
const UNKNOWN_BREADTH = 100;

function givesDate(schema: unknown): boolean {
  if (!isZodSchema(schema)) return false;
  const { type, innerType, out, options } = schema._zod.def;
  return type === "date" || [innerType, out, options].flat().some(givesDate);
}

/** The keys that an object or a record names. */
function namedKeys({ shape, keyType }: PlainObject): string[] {
  const choices: unknown = isZodSchema(keyType) && Reflect.get(keyType._zod, "values");
  return choices instanceof Set ? Array.from(choices, String) : Object.keys(shape ?? {});
}

function addedToObject(def: PlainObject): number {
  if (def.type === "record") return def.partial ? 0 : namedKeys(def).length * BYTES_PER_FILLED_KEY;
  const isRequired = (part: unknown): boolean => isZodSchema(part) && part._zod.def.type !== "optional";
  return Object.values(def.shape ?? {}).filter((part) => isRequired(part) && givesDate(part)).length * DATE_BYTES;
}

function costOf(schema: StandardSchema): SchemaCost {
  if (!isZodSchema(schema)) return { ...standardVendor.costOf(schema), breadth: UNKNOWN_BREADTH };
  const published = publishedSchema(schema, "input", JSON_SCHEMA_OPTIONS);
  const isRecursive = JSON.stringify(published, (_, value) => (typeof value === "bigint" ? 0 : value))?.includes(
    '"$ref"',
  );
  const defs = withParts([schema]).map(({ _zod }) => _zod.def);
  const repeated = withParts(
    defs.flatMap(({ element, valueType, rest, catchall }) => [element, valueType, rest, catchall]),
  );
  const filled = Math.max(0, ...repeated.map(({ _zod }) => addedToObject(_zod.def)));
  const keys = defs.flatMap(namedKeys);
  return {
    addedPerObject: bytesOfDefaults(published, isRecursive) + (isRecursive ? BYTES_TO_FIND_CYCLES : 0) + filled,
    addedPerItem: defs.some(({ element, rest }) => givesDate(element ?? rest)) ? DATE_BYTES : 0,
    copiesAnyKey:
      defs.some(({ type, catchall }) => type === "record" || type === "intersection" || catchall !== undefined) ||
      keys.some((key) => /^\d+$/.test(key)),
    breadth: keys.length,
  };
}

function isPreprocessed(schema: unknown): boolean {
  return isZodSchema(schema) && (leadingTransform(schema) !== undefined || isPreprocessed(schema._zod.def.innerType));
}

export const zod: Vendor = {
  run: (schema, value, options) =>
    options !== undefined && isParser(schema) ? parse(schema, value, options) : schema["~standard"].validate(value),
  runLarge,
  costOf,
  preprocessedKeys: (schema) =>
    withParts([schema]).flatMap(({ _zod }) =>
      Object.entries(_zod.def.shape ?? {}).flatMap(([key, part]) => (isPreprocessed(part) ? [key] : [])),
    ),
  encoder,
  jsonSchema(schema, side) {
    const known = side === "output" ? asZod4(schema, "describe what is encoded") : undefined;
    return known !== undefined && hasCodec(known)
      ? publishedSchema(reversibleZod(known), "input", JSON_SCHEMA_OPTIONS)
      : publishedSchema(schema, side, JSON_SCHEMA_OPTIONS);
  },
  detailsOf: ({ code, input, expected, format, type, minimum, maximum, divisor, received }) => ({
    codes: [code],
    // Zod 3 quotes the value after an enum's choices.
    endings: typeof received === "string" ? [`, received '${received}'`] : [],
    inputs: [input],
    schemaWords: [expected, format, type, minimum, maximum, divisor],
  }),
};
