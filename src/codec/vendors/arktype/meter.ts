/** Runs ArkType on a large value. It has no limit on errors that one call can set, so they are counted as they are recorded. */

import { bodyTooLarge } from "../../../error/body-errors.js";
import type { Eventual } from "../../../internal/eventual.js";
import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import { eachStepIn, type Work } from "../../../internal/work.js";
import { isSchema, type StandardIssue, type StandardSchema } from "../../standard-schema.js";
import { MOST_ISSUES } from "../large-value.js";
import { type LargeResult, standardVendor, unknownVersion, type Vendor } from "../vendor.js";
import { call, isCostly, KNOWN_VERSIONS, unknownOf } from "./nodes.js";
import type { TypeRun } from "./type-run.js";
import { QueuedRun } from "./v2/queued-run.js";
import { newTraversal } from "./v2/traversal.js";
import { PiecewiseRun } from "./v3/piecewise-run.js";

/** The prototype that has ArkType's method for recording an error, and its name in ArkType 3 or 2. */
function findErrorRecorder(schema: StandardSchema): [owner: PlainObject, name: string] {
  let owner: unknown;
  // A predicate is given the traversal, which is the way to its class.
  const probe = call(unknownOf(schema), "narrow", (_: unknown, traversal: unknown) => {
    owner = traversal;
    return true;
  });
  if (isSchema(probe)) probe["~standard"].validate(0);
  for (; hasMembers(owner); owner = Object.getPrototypeOf(owner))
    for (const name of ["addError", "errorFromContext"]) if (Object.hasOwn(owner, name)) return [owner, name];
  throw unknownVersion("ArkType", "limit the issues of a large body", KNOWN_VERSIONS);
}

const recorderOf = /* @__PURE__ */ oncePerKey(findErrorRecorder);
/** A morph may run another type and ignore its errors, so those are counted apart, and anew in each step of the work. */
const MOST_NESTED_ERRORS = 50 * MOST_ISSUES;
const LONGEST_PRINTED = 2048;
const MOST_PATH_CHARACTERS = 4_000_000;
const TOO_MANY: StandardIssue = { message: "Too many values are invalid to list them." };
const TOO_MANY_NESTED = Symbol("too many nested errors");

/** Does a run, and stops it at too many errors. */
function* withErrorLimit<T>(schema: StandardSchema, run: TypeRun<T>): Work<Eventual<LargeResult<T>>> {
  const [work, found] = [run.check(), run.issues];
  const [owner, name] = recorderOf(schema);
  const record = owner[name];
  if (typeof record !== "function") return yield* work;
  let last: { readonly errors: unknown; readonly foundBefore: number } | undefined;
  const own = { errors: 0, characters: 0, most: MOST_ISSUES + 1 };
  const nested = { errors: 0, characters: 0, most: MOST_NESTED_ERRORS };
  function counting(this: PlainObject, ...given: unknown[]): unknown {
    // An error for a tag that fits no case comes with that tag printed, at up to six times its size.
    const [details] = given;
    if (hasMembers(details) && Object.hasOwn(details, "actual") && String(details.actual).length > LONGEST_PRINTED)
      details.actual = "a long value";
    // The errors of a union's branches are dropped, or become one.
    if (this.currentBranch === undefined) {
      const count = run.noteError(this) ? own : nested;
      if (count === own && last?.foundBefore !== found.length)
        last = { errors: this.errors, foundBefore: found.length };
      // Each error spells its whole path, and a peer chooses the length of a key.
      for (const step of Array.isArray(this.path) ? this.path : [])
        if (typeof step === "string") count.characters += step.length;
      if (++count.errors > count.most || count.characters > MOST_PATH_CHARACTERS)
        throw count === own ? TOO_MANY : TOO_MANY_NESTED;
    }
    return Reflect.apply(recordError, this, given);
  }
  const recordError = record;
  const whileCounting = <Step>(step: () => Step): Step => {
    // ArkType is synchronous, so no other run is counted meanwhile.
    owner[name] = counting;
    nested.errors = nested.characters = 0;
    try {
      return step();
    } finally {
      owner[name] = record;
    }
  };
  try {
    return yield* eachStepIn(whileCounting, work);
  } catch (error) {
    // Only the run's own errors show that the value is invalid.
    if (error === TOO_MANY_NESTED && found.length + own.errors === 0)
      throw bodyTooLarge(
        "The body has too many invalid values for a function of its schema to go through. Send fewer.",
      );
    if (error !== TOO_MANY && error !== TOO_MANY_NESTED) throw error;
  }
  const errors = last?.foundBefore === found.length ? last.errors : undefined;
  const issues = [...found, ...(hasMembers(errors) && Array.isArray(errors.issues) ? errors.issues : [])];
  return { issues: issues.length > 0 ? issues : [TOO_MANY], isTruncated: true };
}

export const runMetered: Vendor["runMetered"] = function* (schema, value, options, allowance) {
  const check = () => standardVendor.runMetered(schema, value, options, allowance);
  if (!("expression" in schema)) return yield* check();
  const traversal = newTraversal(schema, recorderOf(schema)[0], value);
  if (traversal !== undefined) return yield* withErrorLimit(schema, new QueuedRun(schema, traversal, allowance));
  // Even without turns, a plain run could take too much memory. A value without limits is the caller's, and may hold itself.
  const isBody = allowance.inTurns || allowance.spareBytes < Number.POSITIVE_INFINITY;
  if (isBody && "alters" in schema && isCostly(schema)) {
    const run = new PiecewiseRun(schema, value, options, allowance.breadth);
    if (run.pace.isHeavy(value, false)) return yield* withErrorLimit(schema, run);
  }
  return yield* withErrorLimit(schema, { issues: [], check, noteError: ({ root }) => root === value });
};
