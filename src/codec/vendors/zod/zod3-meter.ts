/** Runs Zod 3 on a budget, with a meter around the `_parse` of each part. It works as that of Zod 4 does. */

import { andThen, handled } from "../../../internal/eventual.js";
import { hasMembers, isPlainObject, type PlainObject } from "../../../internal/plain-object.js";
import type { Work } from "../../../internal/work.js";
import { Ahead, type Path, type Runner } from "../ahead.js";
import { type Budget, BYTES_PER_SLOT, holdsMembers } from "../budget.js";
import { Unpassed } from "../calls.js";
import { MOST_ISSUES, trimList } from "../large-value.js";
import { isLongBytes, runOnLongList } from "../long-list.js";
import type { Replay } from "../replay.js";
import type { Allowance } from "../vendor.js";
import { isStep, type Step, stepOf, zodCalls } from "./calls.js";
import { textGuardOf } from "./costly-text.js";
import { defOf, isZod3Schema, partsOf, type Zod3Input, type Zod3Result, type Zod3Schema } from "./parts.js";
import { beforeMerge, blankNote, limitIssues, type Note, roleOf, SKIPPED } from "./shared-meter.js";
import { guardFunctions } from "./sync-attempt.js";

const STEPS_PER_VALUE = 2;
/** Zod 3 writes every message, also in a branch that is passed over. A valid body must be able to pay for that. */
const STEPS_PER_ISSUE = 30;
/** Each branch of a failed union in Zod 3 becomes an Error, with a stack. A `catch` that is used takes about as long. */
const STEPS_PER_ERROR = 150;
/** Zod 3 keeps an object for the result of each member until it has them all, and in an asynchronous run a promise. */
const BYTES_PER_RESULT = 56;
/** For a key that it passes through, it keeps one for the key, one for the value and one for the pair. */
const BYTES_PER_PASSED_KEY = 3 * BYTES_PER_RESULT;
const ITEMS_PER_PENDING = 8;

interface Run {
  readonly budget: Budget<Note>;
  readonly ahead: Ahead<Note>;
  readonly runner: Runner<Zod3Schema | Step, Note>;
  /** Those of the lazy schemas. */
  readonly targets: Map<unknown, unknown>;
}

/** Of all that a call passes to Zod 3, only the error map reaches every part, so it tells the runs apart. */
const runs = /* @__PURE__ */ new WeakMap<object, Run>();
const ABORTED = { status: "aborted", value: undefined };

function skip(issues: PlainObject[]): typeof ABORTED {
  // Zod throws at a failure that has no issue.
  if (issues.length === 0) issues.push({ code: "custom", message: SKIPPED, path: [] });
  return ABORTED;
}

/** A result that was made ahead, with the issues that it has collected in a list of its own. */
class Failure extends Unpassed<Zod3Result> {
  issues: PlainObject[] = [];
}

function replayed(outcome: unknown, issues: PlainObject[]): Zod3Result {
  if (!(outcome instanceof Failure)) return { status: "valid", value: outcome };
  const handOver = <T>(result: T): T => {
    for (const issue of outcome.issues.splice(0)) issues.push(issue);
    return result;
  };
  return andThen(handOver(outcome.result), handOver);
}

/** What the function of a `preprocess` has done. */
interface Preprocessed {
  readonly output: unknown;
  readonly added: readonly unknown[];
}

class StepFailure extends Unpassed<Preprocessed> {}

function runStep(step: Step, data: unknown, path: Path): unknown {
  const added: unknown[] = [];
  const output = step(data, {
    path,
    addIssue: (issue: unknown) => added.length > 2 * MOST_ISSUES || added.push(issue),
  });
  return added.length === 0 ? output : new StepFailure({ output, added });
}

/** A `preprocess` whose function gives what it gave when it was called ahead. Any other schema is given back. */
function withStepReplayed(schema: Zod3Schema, replay: Replay): unknown {
  const step = stepOf(schema._def);
  if (step === undefined) return schema;
  const transform = (_: unknown, context: { addIssue(issue: unknown): void }): unknown => {
    const outcome = replay.take();
    if (!(outcome instanceof StepFailure)) return outcome;
    for (const issue of outcome.result.added) context.addIssue(issue);
    return outcome.result.output;
  };
  return { __proto__: schema, _def: { ...schema._def, effect: { type: "preprocess", transform } } };
}

/** Zod 3 asks a lazy schema for its target each time, and a new one would have no meter. */
function targetOf(schema: Zod3Schema, targets: Map<unknown, unknown>): Zod3Schema | undefined {
  const { getter } = schema._def;
  if (typeof getter !== "function") return undefined;
  if (!targets.has(schema)) targets.set(schema, getter());
  const target = targets.get(schema);
  if (!isZod3Schema(target)) return undefined;
  meter(target);
  return target;
}

/** Whether a schema is that of a list, and takes so many items. Zod 3 checks that in one call with the items. */
function allowsLength({ type, rest, minLength, maxLength, exactLength }: PlainObject, length: number): boolean {
  const limit = (rule: unknown): number => (hasMembers(rule) ? Number(rule.value) : length);
  if (type === "tuple") return isZod3Schema(rest);
  return type === "array" && limit(minLength) <= length && limit(maxLength) >= length && limit(exactLength) === length;
}

const withData = ({ path, parent }: Zod3Input, data: unknown): Zod3Input => ({ data, path, parent });
const isValid = (result: unknown): boolean => hasMembers(result) && result.status === "valid";

const metered = /* @__PURE__ */ new WeakSet<Zod3Schema>();

function meter(schema: unknown): void {
  if (!isZod3Schema(schema) || metered.has(schema) || Object.isFrozen(schema)) return;
  metered.add(schema);
  const def = defOf(schema);
  const [{ type, getter }, role, ownParse] = [def, roleOf(def), schema._parse];
  const passesKeys = def.catchall !== undefined && def.unknownKeys !== "strict";
  const guard = textGuardOf(def);
  let hasMeteredParts = false;
  schema._parse = (input) => {
    const { async, contextualErrorMap } = input.parent.common;
    const run = contextualErrorMap && runs.get(contextualErrorMap);
    if (run === undefined) return ownParse.call(schema, input);
    if (run.budget.current !== undefined || !async) return handled(parseOn(run, input));
    return handled(run.ahead.afterAwait(run.runner, schema, input.data, input.path, () => parseOn(run, input)));
  };
  const parseOn = ({ budget, targets }: Run, input: Zod3Input): Zod3Result => {
    const { issues, async } = input.parent.common;
    const replay = budget.current?.replay;
    if (replay?.isNext(schema, input.data)) return replayed(replay.take(), issues);
    guard?.(input.data, budget);
    if (async && type === "array" && Array.isArray(input.data)) budget.wait(input.data.length / ITEMS_PER_PENDING);
    if (budget.refusal || (issues.length > 0 && Math.max(issues.length, budget.issues) > MOST_ISSUES)) {
      budget.isTruncated = true;
      budget.spend(1);
      return skip(issues);
    }
    if (getter !== undefined) return targetOf(schema, targets)?._parse(input) ?? ownParse.call(schema, input);
    if (!hasMeteredParts) partsOf(schema).forEach(meter);
    hasMeteredParts = true;
    if (type === "effects") limitIssues(issues, budget);
    // A schema that coerces replaces `input.data`.
    const [parent, before, data] = [budget.current, issues.length, input.data];
    const visit = budget.enter(role, input.data, { type });
    // Zod 3 spreads a list before it starts on the items.
    if (type === "array" && Array.isArray(input.data)) budget.keep(input.data.length * BYTES_PER_SLOT);
    if (passesKeys && isPlainObject(data)) budget.keep(Object.keys(data).length * BYTES_PER_PASSED_KEY);
    let result: ReturnType<typeof ownParse> = ABORTED;
    try {
      const { replay } = visit;
      const isList = replay !== undefined && Array.isArray(data) && allowsLength(def, data.length);
      const items = isList ? replay.takeAll(data.length) : undefined;
      const part = isList && budget.issues > MOST_ISSUES ? replay.checkedPart(data) : undefined;
      const given = part && allowsLength(def, part.length) ? withData(input, part) : input;
      if (budget.refusal !== undefined) result = skip(issues);
      else if (role === "open" && isLongBytes(data))
        result = runOnLongList(data, budget, (start) => ownParse.call(schema, withData(input, start)), isValid);
      else
        result =
          items === undefined
            ? ownParse.call(replay ? withStepReplayed(schema, replay) : schema, given)
            : { status: "valid", value: items };
    } finally {
      const [added, counted] = [issues.length - before, budget.issues - visit.issues];
      const errors = added > 0 ? issues.at(-1)?.unionErrors : undefined;
      if (role === "union" && Array.isArray(errors)) budget.spend(errors.length * STEPS_PER_ERROR);
      budget.spend(STEPS_PER_VALUE + Math.max(0, added - counted) * STEPS_PER_ISSUE);
      if (type === "catch" && counted > 0) budget.spend(STEPS_PER_ERROR);
      if (result instanceof Promise) budget.wait(1);
      budget.leave(visit, added, result instanceof Promise);
    }
    if (!(result instanceof Promise)) {
      if (role === "container") trimList(result);
      budget.noteOutput(data, result.value);
    }
    if (holdsMembers(parent?.role)) budget.keep(BYTES_PER_RESULT);
    if (parent?.role !== "intersection") return result;
    return beforeMerge(budget, parent.note, result, () => skip(issues));
  };
}

/** Does what can be done ahead of a schema, and gives the settings under which to run it on its budget. */
export function* prepareZod3(
  root: Zod3Schema,
  whole: unknown,
  given: PlainObject,
  budget: Budget<Note>,
  allowance: Allowance,
): Work<PlainObject> {
  meter(root);
  const errorMap = (issue: unknown, context: PlainObject): unknown =>
    typeof given.errorMap === "function" ? given.errorMap(issue, context) : { message: context.defaultError };
  const targets = new Map<unknown, unknown>();
  const runner: Runner<Zod3Schema | Step, Note> = {
    planOf(schema, value) {
      // In an asynchronous run, the schema of a `preprocess` follows an await.
      if (isStep(schema) || !metered.has(schema) || (given.async && stepOf(schema._def))) return undefined;
      // A lazy schema has no visit of its own.
      const target = targetOf(schema, targets);
      if (target !== undefined) return this.planOf(target, value);
      partsOf(schema).forEach(meter);
      const calls = zodCalls(schema, value, isZod3Schema);
      return calls && { role: roleOf(defOf(schema)), calls };
    },
    run(schema, data, outerPath, key) {
      const path = key === undefined ? outerPath : [...outerPath, key];
      if (isStep(schema)) return runStep(schema, data, path);
      const issues: PlainObject[] = [];
      // In an asynchronous run, Zod 3 makes promises for every object and list, even one that has nothing to wait for.
      const common = { issues, async: given.async === true && guardFunctions(schema), contextualErrorMap: errorMap };
      const result = schema._parse({ data, path, parent: { common } });
      if (!(result instanceof Promise) && result.status === "valid" && issues.length === 0) return result.value;
      return Object.assign(new Failure(result), { issues });
    },
    isValid,
    blankNote,
    abortsEarly: () => false,
  };
  const ahead = new Ahead(budget, allowance);
  runs.set(errorMap, { budget, ahead, runner, targets });
  yield* ahead.prepare(runner, root, whole, Array.isArray(given.path) ? given.path : []);
  return { ...given, errorMap };
}
