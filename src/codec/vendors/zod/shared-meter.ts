/** What the meters of Zod 3 and Zod 4 share. */

import { andThen, type Eventual } from "../../../internal/eventual.js";
import { isPlainObject, type PlainObject } from "../../../internal/plain-object.js";
import type { Budget, Role } from "../budget.js";
import { BYTES_OF_SPARE_ROOM, MOST_ISSUES } from "../large-value.js";
import { isLongBytes, tooManyKeys } from "../long-list.js";
import type { Payload } from "./parts.js";

const COMPARISONS_PER_STEP = 32;

/** What the members of a value need to know of it. */
export interface Note {
  readonly type: unknown;
  readonly keyType?: unknown;
  readonly payload?: Payload | undefined;
  /** Whether a function of the user's will get the list of issues that its members or branches give back. */
  readonly limitsIssues?: boolean;
  /** Whether it has failed for good, and has the issue that stands for its further members. */
  isSkipping?: boolean;
  /** In a list, how many items have failed after an await. */
  lateFailures?: number;
  /** In an intersection, the result of the side that ended first. */
  side?: Side;
}

type Side = Partial<Payload>;

export function roleOf({ type, catchall }: PlainObject): Role {
  if (type === "union" || type === "intersection") return type;
  if (type === "record" || catchall !== undefined) return "open";
  return /^(?:array|object|tuple|set|map)$/.test(String(type)) ? "container" : "other";
}

/** Zod merges two objects by searching the keys of one for each key of the other. */
function spendOnMerge(budget: Budget<Note>, left: unknown, right: unknown): void {
  if (left === right || budget.refusal !== undefined) return;
  const bytes = isLongBytes(left) ? left : isLongBytes(right) ? right : undefined;
  if (bytes !== undefined) budget.refusal = tooManyKeys(bytes);
  else if (Array.isArray(left) && Array.isArray(right)) {
    budget.spend(left.length);
    budget.hold(BYTES_OF_SPARE_ROOM);
    for (let at = 0; at < left.length; at++) spendOnMerge(budget, left[at], right[at]);
  } else if (isPlainObject(left) && isPlainObject(right)) {
    const [keys, others] = [Object.keys(left), Object.keys(right).length];
    budget.spend(keys.length + others + (keys.length * others) / COMPARISONS_PER_STEP);
    for (const key of keys) spendOnMerge(budget, left[key], right[key]);
  }
}

/** The keys that one side of an intersection does not know. Zod 4 searches those of both sides in the same way. */
function unknownKeyCount({ issues = [] }: Side): number {
  return issues.reduce((count: number, { keys }) => count + (Array.isArray(keys) ? keys.length : 0), 0);
}

/** Pays for an intersection's merge when its second side ends, which is before Zod starts on it. */
export function beforeMerge<Result extends Side>(
  budget: Budget<Note>,
  note: Note,
  result: Eventual<Result>,
  refused: () => Result,
): Eventual<Result> {
  return andThen(result, (settled) => {
    if (note.side === undefined) note.side = settled;
    else {
      spendOnMerge(budget, note.side.value, settled.value);
      budget.spend((unknownKeyCount(note.side) * unknownKeyCount(settled)) / COMPARISONS_PER_STEP);
    }
    return budget.refusal === undefined ? settled : refused();
  });
}

/** The message of the issue that stands for all that was skipped. No check runs on a value that has it. */
export const SKIPPED = "hopwire skipped the rest of this value.";

/** An intersection forgives a key that its other side takes. */
export function isAboutKey(issue: PlainObject | undefined): boolean {
  return issue?.code === "invalid_key" || issue?.code === "unrecognized_keys";
}

/** A function of the user's can add an issue for each item, and cannot be stopped. So the list stops taking them. */
export function limitIssues(issues: PlainObject[], budget: Budget<Note>): PlainObject[] {
  if (Object.hasOwn(issues, "push")) return issues;
  let count = 0;
  const push = (...added: PlainObject[]): number => {
    for (const issue of added) {
      if (isAboutKey(issue) || ++count <= MOST_ISSUES + 1) issues[issues.length] = issue;
      else {
        budget.isTruncated = true;
        if (issues.at(-1)?.message !== SKIPPED)
          issues[issues.length] = { code: "custom", message: SKIPPED, path: [], continue: false };
      }
    }
    return issues.length;
  };
  // An object of Zod 4.0 replaces its list where a member has issues.
  const concat = (more: PlainObject[]): PlainObject[] => limitIssues([...issues, ...more], budget);
  return Object.assign(issues, { push, concat });
}

/** The note of a visit that is begun ahead of its part. */
export function blankNote(): Note {
  return { type: undefined, keyType: undefined, payload: undefined, limitsIssues: false, isSkipping: false };
}
