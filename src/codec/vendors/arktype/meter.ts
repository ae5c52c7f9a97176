/** Runs ArkType on a large value. It has no limit on errors that one call can set, so they are counted as they are recorded. */

import type { Eventual } from "../../../internal/eventual.js";
import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import { eachStepIn, type Work } from "../../../internal/work.js";
import { isSchema, type StandardIssue, type StandardSchema } from "../../standard-schema.js";
import { MOST_ISSUES } from "../large-value.js";
import { Scale } from "../scale.js";
import { type LargeResult, standardVendor, unknownVersion, type Vendor } from "../vendor.js";
import { call, KNOWN_VERSIONS, unknownOf } from "./nodes.js";
import { isCostly, PiecewiseRun } from "./piecewise-run.js";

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
/** A morph may run another type and ignore its errors, so more of those are let pass. */
const MOST_NESTED_ERRORS = 20 * MOST_ISSUES;
const MOST_PATH_CHARACTERS = 4_000_000;
const TOO_MANY: StandardIssue = { message: "Too many values are invalid to list them." };

/** Does some work on a value, and stops it at too many errors. `found` has those of the runs that have ended. */
function* withErrorLimit<T>(
  schema: StandardSchema,
  value: unknown,
  work: Work<Eventual<LargeResult<T>>>,
  found: readonly StandardIssue[],
): Work<Eventual<LargeResult<T>>> {
  const [owner, name] = recorderOf(schema);
  const record = owner[name];
  if (typeof record !== "function") return yield* work;
  let last: { readonly errors: unknown; readonly foundBefore: number } | undefined;
  let [own, nested, spelled] = [0, 0, 0];
  function counting(this: PlainObject, ...given: unknown[]): unknown {
    // The errors of a union's branches are dropped, or become one.
    if (this.currentBranch === undefined) {
      // Each error spells its whole path, and a peer chooses the length of a key.
      for (const step of Array.isArray(this.path) ? this.path : [])
        if (typeof step === "string") spelled += step.length;
      if (spelled > MOST_PATH_CHARACTERS) throw TOO_MANY;
      if (this.root === value && last?.foundBefore !== found.length)
        last = { errors: this.errors, foundBefore: found.length };
      if (this.root === value ? ++own > MOST_ISSUES + 1 : ++nested > MOST_NESTED_ERRORS) throw TOO_MANY;
    }
    return Reflect.apply(recordError, this, given);
  }
  const recordError = record;
  const whileCounting = <Step>(step: () => Step): Step => {
    // ArkType is synchronous, so no other run is counted meanwhile.
    owner[name] = counting;
    try {
      return step();
    } finally {
      owner[name] = record;
    }
  };
  try {
    return yield* eachStepIn(whileCounting, work);
  } catch (error) {
    if (error !== TOO_MANY) throw error;
  }
  const errors = last?.foundBefore === found.length ? last.errors : undefined;
  const issues = [...found, ...(hasMembers(errors) && Array.isArray(errors.issues) ? errors.issues : [])];
  return { issues: issues.length > 0 ? issues : [TOO_MANY], isTruncated: true };
}

export const runMetered: Vendor["runMetered"] = function* (schema, value, options, allowance) {
  const whole = standardVendor.runMetered(schema, value, options, allowance);
  if (!("expression" in schema)) return yield* whole;
  if (!allowance.inTurns || !isCostly(schema)) return yield* withErrorLimit(schema, value, whole, []);
  const run = new PiecewiseRun(schema, value, options, new Scale(allowance.breadth));
  return yield* withErrorLimit(schema, value, run.check(), run.issues);
};
