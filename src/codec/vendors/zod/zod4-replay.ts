/** Makes a call ahead of a schema of Zod 4, and later gives the schema its outcome. */

import { andThen, type Eventual } from "../../../internal/eventual.js";
import { ignore } from "../../../internal/ignore.js";
import type { PlainObject } from "../../../internal/plain-object.js";
import type { Budget, Visit } from "../budget.js";
import { Unpassed } from "../calls.js";
import { MOST_ISSUES } from "../large-value.js";
import type { Replay } from "../replay.js";
import { isStep, type Step, stepOf } from "./calls.js";
import { isZodSchema, type Payload, type ZodSchema } from "./parts.js";
import { isAboutKey, limitIssues, type Note, SKIPPED } from "./shared-meter.js";

export function skip(payload: Payload): Payload {
  if (payload.issues.at(-1)?.message !== SKIPPED)
    payload.issues.push({ code: "custom", message: SKIPPED, continue: false });
  return payload;
}

export function isInIntersection({ parent }: Visit<Note>): boolean {
  return parent !== undefined && (parent.role === "intersection" || isInIntersection(parent));
}

/** Its result is `undefined` for an item that has failed after enough others of its list. */
class Failure extends Unpassed<Eventual<Payload> | undefined> {
  /** The list of issues that the part was given. It may answer with another. */
  issues: PlainObject[] = [];
}

/** A list need not wait again for the thousands of items that end during pauses, or keep the issues of them all. */
function noteEnd(item: Failure, ended: Payload, list: Note): void {
  item.result = ended;
  if (ended.issues.every(isAboutKey)) return;
  list.lateFailures = (list.lateFailures ?? 0) + 1;
  if (list.lateFailures <= MOST_ISSUES + 1) return;
  item.result = undefined;
  item.issues = [];
}

function runStep(step: Step, payload: Payload, budget: Budget<Note>): Eventual<Payload> {
  limitIssues(payload.issues, budget);
  const output = step(payload.value, payload);
  const withValue = (value: unknown): Payload => Object.assign(payload, { value });
  return output instanceof Promise ? output.then(withValue) : withValue(output);
}

/** Gives the output of a call, or a failure. */
export function callAhead(
  part: ZodSchema | Step,
  value: unknown,
  isItem: boolean,
  context: PlainObject,
  budget: Budget<Note>,
): unknown {
  const payload: Payload = { value, issues: [] };
  const result = isStep(part) ? runStep(part, payload, budget) : part._zod.run(payload, context);
  if (!(result instanceof Promise) && result.issues.length + payload.issues.length === 0) return result.value;
  const failure = new Failure(result);
  failure.issues = payload.issues;
  // In an object, a member that does not wait would come before the others.
  const list = isItem ? budget.current?.note : undefined;
  if (list && result instanceof Promise) result.then((ended) => noteEnd(failure, ended, list), ignore);
  return failure;
}

function handOver(result: Payload, issues: PlainObject[], payload: Payload): Payload {
  for (const issue of issues) payload.issues.push(issue);
  return result.issues === issues ? Object.assign(payload, result, { issues: payload.issues }) : result;
}

/** Answers a call with the outcome that it had ahead. */
export function replayed(outcome: unknown, payload: Payload, budget: Budget<Note>): Eventual<Payload> {
  if (!(outcome instanceof Failure)) {
    payload.value = outcome;
    return payload;
  }
  const { result, issues } = outcome;
  if (result instanceof Promise) return result.then((ended) => handOver(ended, issues, payload));
  if (result !== undefined) return handOver(result, issues, payload);
  budget.isTruncated = true;
  skip(budget.current?.note.payload ?? payload);
  return payload;
}

type Parse = ZodSchema["_zod"]["parse"];

/** What a schema parses with once its calls are made: a list has its items, and a codec the result of its function. */
function parseAfterAhead(
  { _zod: internals }: ZodSchema,
  input: unknown,
  replay: Replay,
  budget: Budget<Note>,
): Parse | undefined {
  const { def } = internals;
  // A compiled schema runs the `parse` of the schema that it was made from.
  if (internals.run.__originalRun !== undefined) return undefined;
  const step = stepOf(def);
  if (step !== undefined) {
    const transform = (value: unknown, payload: Payload): unknown =>
      replay.isNext(step, value)
        ? andThen(replayed(replay.take(), payload, budget), (result) => result.value)
        : step(value, payload);
    return new internals.constr({ ...def, transform })._zod.parse;
  }
  const items = def.type === "array" && Array.isArray(input) ? replay.takeAll(input.length) : undefined;
  return items && ((payload) => replayed(items, payload, budget));
}

/** Runs the schema of the visit in progress, without going through again what was checked ahead. */
export function runAfterAhead<T>(schema: ZodSchema, payload: Payload, budget: Budget<Note>, run: () => T): T {
  const internals = schema._zod;
  const [{ type, checks, rest }, { value }, visit] = [internals.def, payload, budget.current];
  if (!visit?.replay) return run();
  if (
    Array.isArray(value) &&
    checks === undefined &&
    (type === "array" || isZodSchema(rest)) &&
    budget.issues > MOST_ISSUES &&
    !isInIntersection(visit)
  )
    payload.value = visit.replay.checkedPart(value);
  const standIn = parseAfterAhead(schema, value, visit.replay, budget);
  if (standIn === undefined) return run();
  // The schema's own checks still run.
  const { parse } = internals;
  internals.parse = (given, context) => {
    internals.parse = parse;
    return standIn(given, context);
  };
  try {
    return run();
  } finally {
    internals.parse = parse;
  }
}
