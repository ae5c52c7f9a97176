/**
 * Tells the keys that a schema takes from those that it only looks at, as a union does with a branch that does not fit.
 * Each key is tried with a value that no real one is like. If the result stays the same, the key has no part in it.
 */

import type { HttpError } from "../../../error/http-error.js";
import { invalidOutput } from "../../../internal/arguments.js";
import { keyOf } from "../../../internal/value-path.js";
import type { StandardIssue, StandardResult } from "../../standard-schema.js";
import type { Reading } from "./reading.js";
import { isAlike, objectsIn } from "./result.js";
import type { Runs } from "./runs.js";

const MOST_TRIALS = 1000;
const MOST_PATHS = 200;
/** An object with more keys than this is taken for a record, and the rest of them are tried at once. */
const MOST_KEYS_APART = 64;

export function keysNotKnown(why: string, advice: string): HttpError {
  return invalidOutput(
    `The keys to send are not known, since ${why}. ${advice}, or encode with a schema that has no transform.`,
  );
}

/** Whether a run gave the same result as `given` does. */
export function* isSameResult(result: StandardResult<unknown>, given: unknown, checked: unknown): Runs<boolean> {
  if (result.issues) return false;
  if (isAlike(checked, result.value)) return true;
  const again = yield given;
  if (again.issues || !isAlike(checked, again.value, again.value))
    throw keysNotKnown("the schema's result changes its form from run to run", "Make it the same each time");
  return isAlike(checked, result.value, again.value);
}

function groupedBy(members: readonly Reading[], nameOf: (member: Reading) => string): Reading[][] {
  const groups = new Map<string, Reading[]>();
  for (const member of members) {
    const name = nameOf(member);
    const group = groups.get(name) ?? [];
    groups.set(name, group);
    group.push(member);
  }
  return [...groups.values()];
}

/**
 * Keys that are tried at once. With one key of each item of a list, an issue in an item has one cause. Records and trees
 * have too many paths for that, so there a group has one key of each object at some depth.
 */
function groupsOf(members: readonly Reading[]): Reading[][] {
  const byPath = groupedBy(members, ({ path }) => path);
  if (byPath.length <= MOST_PATHS) return byPath;
  const counts = new Map<Reading | undefined, number>();
  return groupedBy(members, ({ parent, depth }) => {
    const count = counts.get(parent) ?? 0;
    counts.set(parent, count + 1);
    return `${depth} ${Math.min(count, MOST_KEYS_APART)}`;
  });
}

/** For each place that is or holds one of some members: that member, or `undefined` if it holds several. */
function soleMembers(members: readonly Reading[]): Map<Reading, Reading | undefined> {
  const sole = new Map<Reading, Reading | undefined>();
  for (const member of members)
    for (let place: Reading | undefined = member; place !== undefined; place = place.parent)
      sole.set(place, sole.has(place) ? undefined : member);
  return sole;
}

export class KeyTrials {
  readonly #root: Reading;
  readonly #checked: unknown;
  #trials = 0;

  constructor(root: Reading, checked: unknown) {
    this.#root = root;
    this.#checked = checked;
  }

  /** Those of some keys that have no part in the result. */
  *unused(members: readonly Reading[]): Runs<Reading[]> {
    const groups = groupsOf(members);
    this.#checkRoomFor(groups.length);
    const unused: Reading[][] = [];
    for (const group of groups) unused.push(yield* this.#unusedOf(group));
    return unused.flat();
  }

  *#unusedOf(group: Reading[]): Runs<Reading[]> {
    const effect = yield* this.#effectOf(group);
    if (effect === undefined) return group;
    if (group.length === 1) return [];
    const used = effect.issues ? yield* this.#namedBy(effect.issues, group) : effect.held;
    // A library that stops at its first issue names one key at a time.
    if (used.size > 1)
      return used.size === group.length ? [] : yield* this.#unusedOf(group.filter((member) => !used.has(member)));
    this.#checkRoomFor(group.length);
    const unused: Reading[] = [];
    for (const member of group) if ((yield* this.#effectOf([member])) === undefined) unused.push(member);
    return unused;
  }

  /** The keys of a group that the issues of its trial are about, if each issue is clearly about one. */
  *#namedBy(issues: readonly StandardIssue[], group: readonly Reading[]): Runs<Set<Reading>> {
    const sole = soleMembers(group);
    const causeOf = ({ path = [] }: StandardIssue): Reading | undefined => {
      let place = this.#root;
      for (const step of path) {
        const inner = place.members?.get(String(keyOf(step)));
        if (inner === undefined || !sole.has(inner)) break;
        place = inner;
      }
      return sole.get(place);
    };
    const named = new Set<Reading>();
    for (const issue of issues) {
      const cause = causeOf(issue);
      if (cause === undefined) return new Set();
      named.add(cause);
    }
    // Where a union lies around them all, one bad key also brings up the issues of its other branches.
    if (named.size < 2) return named;
    const all = [...named];
    for (const member of [...all.slice(0, 1), ...all.slice(-1)]) {
      const alone = yield* this.#effectOf([member]);
      if (!alone?.issues?.every((issue) => causeOf(issue) === member)) return new Set();
    }
    return named;
  }

  /** What stand-ins for some keys change: the issues, or the keys whose stand-in is in the result. `undefined` for nothing. */
  *#effectOf(members: readonly Reading[]): Runs<Effect | undefined> {
    this.#checkRoomFor(1);
    this.#trials++;
    // No coercion throws on a function, and a new one can be found in the result.
    const effect = yield* this.#try(members, () => () => undefined);
    // It passes for `true`, so two falsy values follow. One alone might make a branch fit that did not.
    return effect ?? ((yield* this.#try(members, () => Number.NaN)) && (yield* this.#try(members, () => 0n)));
  }

  *#try(members: readonly Reading[], newStandIn: () => unknown): Runs<Effect | undefined> {
    const standIns = new Map(members.map((member) => [member, newStandIn()]));
    const result = yield* this.#run(standIns, soleMembers(members));
    if (result.issues) return { issues: result.issues };
    if (yield* isSameResult(result, this.#root.value, this.#checked)) return undefined;
    const objects: Set<unknown> = objectsIn(result.value);
    return { held: new Set(members.filter((member) => objects.has(standIns.get(member)))) };
  }

  /** A function that gets its value before any check may throw on a stand-in. The keys are then tried as absent. */
  *#run(standIns: ReadonlyMap<Reading, unknown>, above: ReadonlyMap<Reading, unknown>): Runs<StandardResult<unknown>> {
    for (const each of [standIns, new Map(Array.from(standIns.keys(), (member) => [member, undefined]))]) {
      try {
        return yield this.#root.altered(each, above);
      } catch {}
    }
    return { issues: [] };
  }

  #checkRoomFor(trials: number): void {
    if (this.#trials + trials > MOST_TRIALS)
      throw keysNotKnown(
        `a transform changes the value's form, and over ${MOST_TRIALS} keys would each have to be tried alone`,
        "Make the schema report all its issues",
      );
  }
}

type Effect =
  { readonly issues: readonly StandardIssue[] } | { readonly issues?: undefined; readonly held: Set<Reading> };
