/** What a Zod schema is made of. This reads `_zod`, which Zod 4 offers to the authors of libraries, and Zod 3's `_def`. */

import type { Eventual } from "../../../internal/eventual.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { LibraryOptions, StandardIssue, StandardResult, StandardSchema } from "../../standard-schema.js";
import { attempt } from "../attempt.js";
import { unknownVersion } from "../vendor.js";

export type ZodResult<T> = { success: true; data: T } | { success: false; error: { issues: readonly StandardIssue[] } };

/** What `zod`, `zod/mini` and Zod 3 all have. */
export interface Parser<T> extends StandardSchema<T> {
  safeParse(value: unknown, context: LibraryOptions): ZodResult<T>;
  safeParseAsync(value: unknown, context: LibraryOptions): Promise<ZodResult<T>>;
}

/** A value on its way through a schema of Zod 4. */
export interface Payload {
  value: unknown;
  readonly issues: PlainObject[];
  aborted?: boolean;
}

type Run = (payload: Payload, context: PlainObject) => Eventual<Payload>;

/** A schema of Zod 4. */
export interface ZodSchema extends Parser<unknown> {
  readonly _zod: {
    readonly def: PlainObject;
    readonly constr: new (def: PlainObject) => ZodSchema;
    /** That of a compiled schema keeps the one that it has replaced. */
    run: Run & { readonly __originalRun?: Run };
    /** As `run`, without the checks. */
    parse: Run;
    /** The schema that this one was made from by a check or by `meta()`. */
    parent?: unknown;
  };
  /** `zod/mini` lacks it, and publishes no JSON Schema either. */
  meta?(): unknown;
}

/** A value on its way through a schema of Zod 3. Each branch of a union, and each `catch`, has its own list of issues. */
export interface Zod3Input {
  readonly data: unknown;
  readonly path: readonly (string | number)[];
  readonly parent: {
    readonly common: { readonly issues: PlainObject[]; readonly async: boolean; readonly contextualErrorMap?: object };
  };
}

export type Zod3Result = Eventual<{ readonly status: string; readonly value?: unknown }>;

export interface Zod3Schema extends Parser<unknown> {
  readonly _def: PlainObject;
  _parse(input: Zod3Input): Zod3Result;
}

export type AnyZod = ZodSchema | Zod3Schema;

/** A wrapper that passes on only `~standard` is none. */
export function isParser<T>(schema: StandardSchema<T>): schema is Parser<T> {
  return "safeParse" in schema && typeof schema.safeParse === "function";
}

export function isZodSchema(schema: unknown): schema is ZodSchema {
  if (!hasMembers(schema) || !hasMembers(schema._zod)) return false;
  const { version, def, constr, run } = schema._zod;
  return hasMembers(version) && version.major === 4 && hasMembers(def) && hasMembers(constr) && hasMembers(run);
}

export function isZod3Schema(schema: unknown): schema is Zod3Schema {
  return hasMembers(schema) && typeof schema._parse === "function" && hasMembers(schema._def);
}

export function isAnyZod(schema: unknown): schema is AnyZod {
  return isZodSchema(schema) || isZod3Schema(schema);
}

/** A schema as one of Zod 4, or `undefined` for Zod 3 and for a wrapper. It throws for a version that is not known. */
export function asZod4(schema: StandardSchema, feature: string): ZodSchema | undefined {
  if (!isParser(schema) || !("_zod" in schema || "def" in schema)) return undefined;
  if (isZodSchema(schema)) return schema;
  throw unknownVersion("Zod", feature, "Zod 3 or 4");
}

export function standardResult<T>(result: ZodResult<T>): StandardResult<T> {
  return result.success ? { value: result.data } : { issues: result.error.issues };
}

/** A schema's definition, in the words of Zod 4. */
export function defOf(schema: AnyZod): PlainObject {
  if ("_zod" in schema) return schema._zod.def;
  const { _def: def } = schema;
  const type = String(def.typeName).slice("Zod".length).toLowerCase();
  const strips = def.unknownKeys === "strip" && isZod3Schema(def.catchall) && defOf(def.catchall).type === "never";
  return {
    ...def,
    type,
    element: type === "array" ? def.type : undefined,
    innerType: def.innerType ?? def.schema ?? (type === "array" ? undefined : def.type),
    shape: attempt(def.shape),
    catchall: strips ? undefined : def.catchall,
    // Zod 3 does not fill in the keys of a record.
    partial: true,
  };
}

/** What a wrapper around a schema's `run` is to call. */
export function ownRunOf({ _zod: internals }: ZodSchema): Run {
  // The newest Zod takes its search for cycles out of `parse` again, and out of `run` only where that is still its own.
  return internals.run === internals.parse ? (payload, context) => internals.parse(payload, context) : internals.run;
}

export function isZod3Preprocess(def: PlainObject): def is PlainObject & { readonly effect: PlainObject } {
  return hasMembers(def.effect) && def.effect.type === "preprocess";
}

/** The keys that an object or a record names. */
export function namedKeys({ shape, keyType }: PlainObject): string[] {
  const choices: unknown = isZodSchema(keyType) && Reflect.get(keyType._zod, "values");
  return choices instanceof Set ? Array.from(choices, String) : Object.keys(shape ?? {});
}

/** The members of a definition that hold one schema or a list of them. */
export const PARTS = "element items rest options left right keyType valueType innerType in out catchall".split(" ");

export function lazyTarget(schema: AnyZod): unknown {
  if (!("_zod" in schema)) return attempt(schema._def.getter);
  return schema._zod.def.type === "lazy" ? Reflect.get(schema._zod, "innerType") : undefined;
}

export function partsOf(schema: AnyZod): AnyZod[] {
  const def = defOf(schema);
  return [...PARTS.flatMap((name) => def[name]), ...Object.values(def.shape ?? {}), lazyTarget(schema)].filter(
    isAnyZod,
  );
}

/** A lazy schema can make new ones without end, so those below this many lazy ones are not looked at. */
const MOST_LAZY_SCHEMAS = 500;

/** Some schemas, and all that they are made of, each with its own parts. */
function withParts(schemas: readonly unknown[], mostLazies = MOST_LAZY_SCHEMAS): Map<AnyZod, AnyZod[]> {
  const found = new Map<AnyZod, AnyZod[]>(schemas.filter(isAnyZod).map((schema) => [schema, []]));
  let lazies = 0;
  for (const [node, parts] of found) {
    if (defOf(node).type !== "lazy" || ++lazies <= mostLazies) parts.push(...partsOf(node));
    for (const part of parts) if (!found.has(part)) found.set(part, []);
  }
  return found;
}

export function schemasIn(schemas: readonly unknown[], mostLazies?: number): AnyZod[] {
  return [...withParts(schemas, mostLazies).keys()];
}

export function defsIn(schemas: readonly unknown[]): PlainObject[] {
  return schemasIn(schemas).map(defOf);
}

/** Whether a schema holds itself, or may do so through a lazy one whose target is not known. */
export function isRecursive(schema: AnyZod): boolean {
  const graph = withParts([schema]);
  const isOpen = new Map<AnyZod, boolean>();
  const leadsBack = (node: AnyZod): boolean => {
    if (isOpen.has(node)) return isOpen.get(node) === true;
    const parts = graph.get(node) ?? [];
    isOpen.set(node, true);
    if (parts.some(leadsBack) || (parts.length === 0 && defOf(node).type === "lazy")) return true;
    isOpen.set(node, false);
    return false;
  };
  return leadsBack(schema);
}
