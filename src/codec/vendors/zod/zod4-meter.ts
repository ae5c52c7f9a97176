/**
 * Runs Zod 4 on a budget. Each part of the schema gets a meter around its `run`, which does nothing in a run without a
 * budget. Once there are enough issues, a meter skips the remaining members of a value that has already failed, which
 * cannot change any verdict. Zod's own `abortEarly` passes over checks such as `min`, and over records.
 */

import type { Eventual } from "../../../internal/eventual.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { Work } from "../../../internal/work.js";
import { Ahead, type Runner } from "../ahead.js";
import { type Budget, holdsMembers, type Visit } from "../budget.js";
import { BYTES_OF_SPARE_ROOM, isMany, MOST_ISSUES, trimList } from "../large-value.js";
import { isLongBytes, runOnLongList } from "../long-list.js";
import type { Allowance } from "../vendor.js";
import { isStep, type Step, zodCalls } from "./calls.js";
import { textGuardOf } from "./costly-text.js";
import { isZodSchema, ownRunOf, type Payload, partsOf, type ZodSchema } from "./parts.js";
import { beforeMerge, blankNote, isAboutKey, limitIssues, type Note, roleOf } from "./shared-meter.js";
import { startingAsync } from "./sync-attempt.js";
import { MEMO } from "./zod4-memo.js";
import { callAhead, isInIntersection, replayed, runAfterAhead, skip } from "./zod4-replay.js";

const RUN = /* @__PURE__ */ Symbol("run");

interface Run {
  readonly root: ZodSchema;
  readonly budget: Budget<Note>;
  readonly ahead: Ahead<Note>;
  readonly runner: Runner<ZodSchema | Step, Note>;
  readonly remembering: Set<ZodSchema>;
}

interface Context extends PlainObject {
  readonly [RUN]?: Run;
}

/** Zod 4 writes an issue's message once a `catch` or a failed union takes it. */
const STEPS_PER_MESSAGE = 70;
const MOST_MEMBERS_OF_A_TUPLE = 64;

/** Whether a part of Zod 4 has a transform or a `superRefine`. A plain `refine` gives one issue at most. */
function addsOwnIssues({ transform, checks }: PlainObject): boolean {
  const isOpenCheck = (def: unknown): boolean => hasMembers(def) && def.check === "custom" && def.fn === undefined;
  return transform !== undefined || (Array.isArray(checks) && checks.some((check) => isOpenCheck(check?._zod?.def)));
}

/** Whether the value that holds a member has failed for good, so that the member need not be checked. */
function maySkip(budget: Budget<Note>, parent: Visit<Note>, member: unknown): boolean {
  const { type, payload } = parent.note;
  // An absent member is not skipped, since Zod would then report it as missing whatever its schema says.
  // The items of a long list are no members, and coercion can make any number of them undefined.
  if (member === undefined && !(Array.isArray(payload?.value) && payload.value.length > MOST_MEMBERS_OF_A_TUPLE))
    return false;
  // A tuple keeps its members' issues aside until it has run them all, so its failure shows only in the count.
  if (type === "tuple" && budget.issues > parent.issues) return true;
  const last = payload?.issues.at(-1);
  return isAboutKey(last) ? !isInIntersection(parent) : last !== undefined;
}

const BYTES_PER_COPIED_ISSUE = 240;
/** A path grows step by step, so its list has room for half as many again. */
const BYTES_PER_COPIED_STEP = 12;

/** An issue without a path is mostly a value of another type, of which Zod remembers nothing. */
function bytesOfCopies(issues: readonly PlainObject[]): number {
  let bytes = 0;
  for (const { path } of issues)
    if (Array.isArray(path)) bytes += BYTES_PER_COPIED_ISSUE + BYTES_PER_COPIED_STEP * path.length;
  return bytes;
}

/** A union keeps the `run` that its sole branch had when the union was made. A new copy keeps the branch's meter. */
function meterSoleBranch({ _zod: internals }: ZodSchema): void {
  const { type, options, discriminator } = internals.def;
  if (type !== "union" || discriminator !== undefined || !Array.isArray(options) || options.length !== 1) return;
  meter(options[0]);
  internals.parse = new internals.constr(internals.def)._zod.parse;
}

const isValid = (result: unknown): boolean =>
  hasMembers(result) && Array.isArray(result.issues) && result.issues.length === 0;

const metered = /* @__PURE__ */ new WeakSet<ZodSchema>();

function meter(schema: unknown): void {
  if (!isZodSchema(schema) || metered.has(schema)) return;
  metered.add(schema);
  const { run: ownRun } = schema._zod;
  let plainRun = ownRunOf(schema);
  // Compiled code calls no parts, so nothing in it could be counted or paused.
  const { __originalRun } = ownRun;
  const run = __originalRun ?? plainRun;
  meterSoleBranch(schema);
  const { def } = schema._zod;
  const [{ type, keyType }, role, addsIssues] = [def, roleOf(def), addsOwnIssues(def)];
  const guard = textGuardOf(def);
  let hasMeteredParts = false;
  const meteredRun: typeof ownRun = (payload, context: Context) => {
    const own = context?.[RUN];
    if (own === undefined) return plainRun(payload, context);
    const { budget } = own;
    if (budget.current !== undefined) return runOn(budget, payload, context);
    if (context.async)
      return own.ahead.afterAwait(own.runner, schema, payload.value, [], () => runOn(budget, payload, context));
    // A synchronous run that has met a promise is given up, though Zod goes on with it.
    return schema === own.root ? runOn(budget, payload, context) : skip(payload);
  };
  const runOn = (budget: Budget<Note>, payload: Payload, context: Context): Eventual<Payload> => {
    const parent = budget.current;
    const { value: input } = payload;
    const limitsIssues =
      (addsIssues && isMany(input)) || (parent?.note.limitsIssues === true && !holdsMembers(parent.role));
    if (limitsIssues) limitIssues(payload.issues, budget);
    if (parent?.replay?.isNext(schema, input) && payload.issues.length === 0)
      return replayed(parent.replay.take(), payload, budget);
    guard?.(input, budget);
    if (parent?.note.isSkipping && input !== undefined) return payload;
    if (budget.refusal || (budget.issues > MOST_ISSUES && parent && maySkip(budget, parent, payload.value))) {
      const holder = parent?.note.payload;
      if (holder?.issues.length && parent && holdsMembers(parent.role)) {
        skip(holder);
        parent.note.isSkipping = true;
      } else skip(payload);
      budget.isTruncated = true;
      budget.spend(1);
      return payload;
    }
    if (!hasMeteredParts) partsOf(schema).forEach(meter);
    hasMeteredParts = true;
    const visit = budget.enter(role, input, { type, keyType, payload, limitsIssues, isSkipping: false });
    let result: Eventual<Payload> = payload;
    try {
      // The issues of asynchronous items come too late to skip anything.
      if (context.async && Array.isArray(input) && input.length > MOST_ISSUES) limitIssues(payload.issues, budget);
      if (role === "open" && isLongBytes(input))
        result = runOnLongList(input, budget, (value) => run(Object.assign(payload, { value }), context), isValid);
      else if (visit.replay === undefined) result = run(payload, context);
      else result = runAfterAhead(schema, payload, budget, () => run(payload, context));
    } finally {
      const { issues } = result instanceof Promise ? payload : result;
      const branches = role === "union" ? issues.at(-1)?.errors : undefined;
      if (Array.isArray(branches)) for (const branch of branches) budget.spend(branch.length * STEPS_PER_MESSAGE);
      if (holdsMembers(role) && MEMO in context) {
        context[RUN]?.remembering.add(schema);
        if (issues.length > 0) budget.hold(bytesOfCopies(issues));
      }
      if (type === "catch") budget.spend((budget.issues - visit.issues) * STEPS_PER_MESSAGE);
      if (result instanceof Promise) budget.wait(1);
      budget.leave(visit, issues.length, result instanceof Promise);
      // A record may try a refused key again as a number, or let it through, so only its own list tells.
      if (issues.length > 0 && parent?.note.keyType === schema)
        budget.issues = Math.max(visit.issues, parent.issues + (parent.note.payload?.issues.length ?? 0));
    }
    if (!(result instanceof Promise)) {
      if (type === "tuple" && result.value !== input) {
        // Under a recursive schema, Zod keeps the list that it has built.
        if (MEMO in context) budget.hold(BYTES_OF_SPARE_ROOM);
        else trimList(result);
      }
      budget.noteOutput(input, result.value);
      // The issues of a refused run are never shown, and would be copied again at each level above.
      if (budget.refusal !== undefined) {
        result.issues.length = 0;
        skip(result);
      }
    }
    if (parent?.role !== "intersection") return result;
    return beforeMerge(budget, parent.note, result, () => skip({ value: undefined, issues: [] }));
  };
  schema._zod.run = meteredRun;
  if (__originalRun === undefined) return;
  // Under `import "zod/compile"`, a schema replaces its `run` on first use. The meter must stay around the new one.
  Object.assign(meteredRun, { __originalRun });
  Object.defineProperty(schema._zod, "run", { get: () => meteredRun, set: (compiled) => (plainRun = compiled) });
}

/**
 * Does what can be done ahead of a schema, and gives the context in which to run it on its budget. `remembering` gets
 * the containers that hold on to the run.
 */
export function* prepareZod4(
  root: ZodSchema,
  whole: unknown,
  given: PlainObject,
  budget: Budget<Note>,
  allowance: Allowance,
  remembering: Set<ZodSchema>,
): Work<PlainObject> {
  meter(root);
  const seen = new WeakMap<object, Set<ZodSchema>>();
  // After an await, the turns of a part go on outside the run's own `startingAsync`.
  const runAhead = (part: ZodSchema | Step, value: unknown, isItem: boolean): unknown =>
    context.async
      ? startingAsync(() => callAhead(part, value, isItem, context, budget))
      : callAhead(part, value, isItem, context, budget);
  const runner: Runner<ZodSchema | Step, Note> = {
    planOf(schema, value) {
      if (isStep(schema)) return undefined;
      const role = roleOf(schema._zod.def);
      if (holdsMembers(role) && hasMembers(value)) {
        // Where Zod remembers what a container made of a value, it makes no calls the second time.
        const earlier = seen.get(value) ?? new Set();
        if (MEMO in context && earlier.has(schema)) return undefined;
        seen.set(value, earlier.add(schema));
      }
      partsOf(schema).forEach(meter);
      const calls = zodCalls(schema, value, isZodSchema);
      return calls && { role, calls, runner: schema._zod.def.type === "array" ? listRunner : runner };
    },
    run: (part, value) => runAhead(part, value, false),
    isValid,
    blankNote,
    abortsEarly: () => given.abortEarly === true,
  };
  const listRunner: typeof runner = { ...runner, run: (part, value) => runAhead(part, value, true) };
  const ahead = new Ahead(budget, allowance);
  const context: Context = { ...given, [RUN]: { root, budget, ahead, runner, remembering } };
  yield* ahead.prepare(runner, root, whole, []);
  return context;
}
