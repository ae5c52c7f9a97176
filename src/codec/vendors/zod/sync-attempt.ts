/**
 * Nothing says whether a Zod schema is asynchronous, so it is first run as if it were not. Zod drops the promise that
 * ends that attempt, and if the promise then rejects, as a failed query does, Node ends the process.
 */

import { type Eventual, handled } from "../../../internal/eventual.js";
import { ignore } from "../../../internal/ignore.js";
import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { LibraryOptions, StandardResult } from "../../standard-schema.js";
import {
  type AnyZod,
  defOf,
  isZodSchema,
  ownRunOf,
  type Parser,
  partsOf,
  schemasIn,
  standardResult,
  type Zod3Input,
  type Zod3Result,
  type Zod3Schema,
  type ZodSchema,
} from "./parts.js";

/** The synchronous start of an asynchronous run, or of a part of it. */
interface Start {
  hasFailed: boolean;
}

/** Which of hopwire's two runs is in progress. In a run of the user's own, a guard changes no result. */
type Mode = "attempt" | Start;
let mode: Mode | undefined;

/** In the context of an asynchronous run of hopwire's. */
export const OWN_RUN = /* @__PURE__ */ Symbol("own run");

function inMode<T>(chosen: Mode | undefined, run: () => T): T {
  const outer = mode;
  mode = chosen;
  try {
    return run();
  } finally {
    mode = outer;
  }
}

/** Runs some synchronous code in which the first promise that a function of the user's gives is taken care of, and throws. */
export function attempting<T>(run: () => T): T {
  return inMode("attempt", run);
}

/** Starts an asynchronous run. A throw makes Zod drop the promises so far, so after one they no longer reject. */
export function startingAsync<T>(run: () => T): T {
  const start: Start = { hasFailed: false };
  const fail = (): boolean => (start.hasFailed = true);
  try {
    const result = inMode(start, run);
    if (result instanceof Promise) result.catch(fail);
    return result;
  } catch (error) {
    fail();
    throw error;
  }
}

/** `safeParseAsync` gives a throw as a rejection, through async functions that each take up to three microtasks. */
const TICKS_TO_HEAR = 12;

/** Rejects, unless the run has failed already. */
async function rejectIn(start: Start, error: unknown): Promise<never> {
  for (let tick = 0; tick < TICKS_TO_HEAR; tick++) await undefined;
  if (start.hasFailed) await new Promise(ignore);
  throw error;
}

const guards = /* @__PURE__ */ new WeakSet<object>();
/** In Zod 4, the values for which a check has given a promise. A throw of the next check would make Zod drop it. */
const awaitingPayloads = /* @__PURE__ */ new WeakSet<object>();

function guard(holder: unknown, name: string): boolean {
  const own = hasMembers(holder) ? holder[name] : undefined;
  if (!hasMembers(holder) || typeof own !== "function") return false;
  if (guards.has(own)) return true;
  const isCheck = name === "check";
  function guarded(this: unknown, value: unknown, context: unknown): unknown {
    const outer = mode;
    let result: unknown;
    // The function may run other schemas itself.
    mode = undefined;
    try {
      result = Reflect.apply(call, this, [value, context]);
    } catch (error) {
      if (typeof outer !== "object" && !(isCheck && hasMembers(value) && awaitingPayloads.has(value))) throw error;
      result = Promise.reject(error);
    } finally {
      mode = outer;
    }
    if (!(result instanceof Promise)) return result;
    // Of several checks on one value, Zod waits for the second only once the first has passed.
    result.catch(ignore);
    if (isCheck && hasMembers(value)) awaitingPayloads.add(value);
    if (outer === "attempt") throw new Error("The schema is asynchronous.");
    return outer === undefined ? result : handled(result.catch((error: unknown) => rejectIn(outer, error)));
  }
  const call = own;
  guards.add(guarded);
  return Reflect.set(holder, name, guarded);
}

/** Whether a check calls a function of the user's, or a schema that may. */
function isCustom(check: unknown): check is { readonly _zod: PlainObject } {
  const def = hasMembers(check) && hasMembers(check._zod) ? check._zod.def : undefined;
  return hasMembers(def) && /^(?:custom|property|properties)$/.test(String(def.check));
}

const guardTarget = /* @__PURE__ */ oncePerKey((target: object) => guardAll(schemasIn([target], 0)));

/** Zod 3 asks a lazy schema for its target each time, and may get a new one. */
function guardGetter(def: PlainObject): boolean {
  const { getter } = def;
  if (typeof getter !== "function" || guards.has(getter)) return getter !== undefined;
  const guarded = (): unknown => {
    const target: unknown = getter();
    if (mode !== undefined && hasMembers(target)) guardTarget(target);
    return target;
  };
  guards.add(guarded);
  return Reflect.set(def, "getter", guarded);
}

function guardOwn(schema: AnyZod): boolean {
  if (!("_zod" in schema)) {
    const { effect, typeName } = schema._def;
    return (
      typeName === "ZodPromise" || guard(effect, "transform") || guard(effect, "refinement") || guardGetter(schema._def)
    );
  }
  const { def } = schema._zod;
  const checks = [schema, def.checks].flat().filter(isCustom);
  return [
    guard(def, "transform"),
    guard(def, "reverseTransform"),
    ...checks.map(({ _zod }) => guard(_zod, "check")),
  ].includes(true);
}

/** Zod 3 waits for the members of an object one by one, so nothing would handle a rejection of a later one. */
const guardResult = /* @__PURE__ */ oncePerKey((schema: Zod3Schema): boolean => {
  const own = schema._parse;
  return Reflect.set(schema, "_parse", function (this: Zod3Schema, input: Zod3Input): Zod3Result {
    return handled(own.call(this, input));
  });
});

/** In Zod 4, the second half of a pipe can start after an await, and so outside `startingAsync`. */
const guardLateStart = /* @__PURE__ */ oncePerKey((schema: ZodSchema): void => {
  // Compiled code calls no asynchronous function.
  if (partsOf(schema).length === 0 || schema._zod.run.__originalRun || !schemasIn([schema]).some(guardOwn)) return;
  const run = ownRunOf(schema);
  schema._zod.run = (payload, context) =>
    mode === undefined && context && OWN_RUN in context
      ? startingAsync(() => run(payload, context))
      : run(payload, context);
});

function guardAll(schemas: readonly AnyZod[]): boolean {
  if (!schemas.map(guardOwn).includes(true)) return false;
  for (const schema of schemas) {
    const { type, out } = defOf(schema);
    // A lazy schema is not asked for its target, which could be a new one without end.
    if (!("_zod" in schema) && (type === "lazy" || partsOf(schema).length > 0)) guardResult(schema);
    else if (type === "pipe" && isZodSchema(out)) guardLateStart(out);
  }
  return true;
}

/** Puts a guard around each function of the user's in a schema, and says whether the schema may be asynchronous. */
export const guardFunctions: (root: object) => boolean = /* @__PURE__ */ oncePerKey((root) =>
  guardAll(schemasIn([root])),
);

/** Runs a schema, with a promise only if it meets one. Unlike Standard Schema's `validate`, it takes Zod's options. */
export function parse<T>(schema: Parser<T>, value: unknown, context: LibraryOptions): Eventual<StandardResult<T>> {
  guardFunctions(schema);
  try {
    return standardResult(attempting(() => schema.safeParse(value, context)));
  } catch {
    // Any error but that about a promise is thrown again by this run.
    return startingAsync(() => schema.safeParseAsync(value, { ...context, [OWN_RUN]: true })).then(standardResult);
  }
}
