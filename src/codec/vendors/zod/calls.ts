/** The calls that each kind of Zod schema makes, so that they can be made ahead of it. */

import { hasMembers, isPlainObject, type PlainObject } from "../../../internal/plain-object.js";
import { attempt } from "../attempt.js";
import { branchCalls, chainCalls, hasPassed, itemCalls, type Move, memberCalls } from "../calls.js";
import {
  type AnyZod,
  defOf,
  isAnyZod,
  isZod3Preprocess,
  isZodSchema,
  lazyTarget,
  namedKeys,
  type ZodSchema,
} from "./parts.js";

/** Those that hand any value but `null` and `undefined` to one other schema. */
const WRAPPERS = /^(?:optional|nullable|default|prefault|nonoptional|catch|readonly|success|branded|effects)$/;

/** The newest Zod refuses a list that is too long without a look at its items. A copy of the schema shows whether it does. */
function isRefusedUnread(schema: AnyZod, length: number): boolean {
  if (!isZodSchema(schema) || schema._zod.def.type !== "array" || schema._zod.def.checks === undefined) return false;
  const run = (): never => {
    throw new Error("An item was read.");
  };
  const copy = new schema._zod.constr({ ...schema._zod.def, element: { _zod: { def: { type: "any" }, run } } });
  return attempt(() => copy._zod.parse({ value: Object.assign([], { length }), issues: [] }, {})) !== undefined;
}

/** The keys whose values an object checks, in order. */
function objectKeys(schema: AnyZod, catchall: unknown, shape: PlainObject, object: PlainObject): string[] {
  const checksOthers = isAnyZod(catchall) && defOf(catchall).type !== "never";
  const others = checksOthers ? Object.keys(object).filter((key) => !Object.hasOwn(shape, key)) : [];
  return [...Object.keys(shape), ...others].filter((key) => key !== "__proto__" || !isZodSchema(schema));
}

/** The keys whose values a record of Zod 4 checks: those that its key schema takes, as text or as a number. */
function recordKeys(def: PlainObject, keyType: ZodSchema, object: PlainObject): string[] {
  const named = def.partial ? [] : namedKeys(def);
  if (named.length > 0) return named;
  const takes = (key: unknown): boolean => {
    const result = keyType._zod.run({ value: key, issues: [] }, { async: false });
    return !(result instanceof Promise) && result.issues.length === 0;
  };
  return Object.keys(object).filter((key) => key !== "__proto__" && (takes(key) || (/^-?\d/.test(key) && takes(+key))));
}

/** The branch of a discriminated union that a value's tag chooses. */
function taggedBranch({ options, optionsMap }: PlainObject, key: string, value: unknown): unknown {
  const tag = isPlainObject(value) ? value[key] : undefined;
  if (optionsMap instanceof Map) return optionsMap.get(tag);
  return [options].flat().find((option) => {
    const tags: unknown = isZodSchema(option) && Reflect.get(option._zod, "propValues")?.[key];
    return tag !== undefined && tags instanceof Set && tags.has(tag);
  });
}

/** The function of a codec, or of a `preprocess` in Zod 3. It stands between two schemas, and is called ahead like one. */
export type Step = (value: unknown, context: object) => unknown;

export function isStep(part: unknown): part is Step {
  return typeof part === "function";
}

/** The function that a schema calls before its last part, if it has one. */
export function stepOf(def: PlainObject): Step | undefined {
  const step = def.type === "pipe" ? def.transform : isZod3Preprocess(def) && def.effect.transform;
  return isStep(step) ? step : undefined;
}

/** The parts that get a value one after the other. */
function chainOf(schema: AnyZod, def: PlainObject, value: unknown): unknown[] {
  const { type, discriminator } = def;
  if (typeof discriminator === "string") return [taggedBranch(def, discriminator, value)];
  if (type === "pipe" || type === "pipeline") return [def.in, stepOf(def), def.out];
  if (type === "lazy") return [lazyTarget(schema)];
  return WRAPPERS.test(String(type)) ? [stepOf(def), def.innerType] : [];
}

export function zodCalls<Part extends AnyZod>(
  schema: Part,
  value: unknown,
  isPart: (part: unknown) => part is Part,
): Move<Part | Step> | undefined {
  const def = defOf(schema);
  const { type, shape, catchall, keyType, parts } = def;
  const all = (some: unknown): (Part | Step)[] => [some].flat().filter(isPart);
  const one = (part: unknown): Part | Step | undefined => (isPart(part) ? part : undefined);
  if (type === "array" || type === "tuple") {
    const first = all(def.items);
    if (!Array.isArray(value) || value.length < first.length || isRefusedUnread(schema, value.length)) return undefined;
    return itemCalls(first, one(def.element ?? def.rest), value);
  }
  if (type === "record" && isPlainObject(value)) {
    const valueType = one(def.valueType);
    if (isZodSchema(keyType)) return memberCalls(value, recordKeys(def, keyType, value), () => valueType);
    return memberCalls(value, Object.keys(value), () => valueType, one(keyType));
  }
  if (type === "object" && isPlainObject(value) && hasMembers(shape)) {
    const rest = one(catchall);
    const partAt = (key: string) => (Object.hasOwn(shape, key) ? one(shape[key]) : rest);
    return memberCalls(value, objectKeys(schema, catchall, shape, value), partAt);
  }
  if (type === "intersection") return branchCalls(all([def.left, def.right]), value);
  // An exclusive union tries every branch.
  if (type === "union" && def.discriminator === undefined)
    return branchCalls(all(def.options), value, def.inclusive === false ? undefined : hasPassed);
  if (type === "lazy" && hasMembers(parts)) {
    // A helper of `hopwire/schema` never runs its lazy target, but may say which schema it hands which value.
    const call: unknown = typeof parts.innerCall === "function" ? parts.innerCall(value, def.options) : undefined;
    return Array.isArray(call) ? chainCalls(all(call[0]), call[1]) : undefined;
  }
  const chain = chainOf(schema, def, value).filter((part) => isPart(part) || isStep(part));
  return chain.length === 0 ? undefined : chainCalls(chain, value);
}
