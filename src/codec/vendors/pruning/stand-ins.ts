/**
 * Tells the keys that a schema takes from those that it only looks at, as a union does with a branch that does not fit.
 * Each key is tried with a value that no real one is like. If the result stays the same, the schema does not take it.
 */

import { keyOf } from "../../../internal/value-path.js";
import type { StandardIssue } from "../../standard-schema.js";
import { alikeAmong } from "./groups.js";
import type { Reading } from "./reading.js";
import { objectsIn } from "./result.js";
import type { Runs } from "./runs.js";
import { soleMembers, type Trials } from "./trials.js";

/** What stand-ins change: the issues, or the keys whose stand-in is in the result. */
type Effect =
  { readonly issues: readonly StandardIssue[] } | { readonly issues?: undefined; readonly held: Set<Reading> };

/** Those of a group of keys that the schema does not take. */
export function* untakenOf(trials: Trials, group: readonly Reading[]): Runs<readonly Reading[]> {
  const effect = yield* effectOf(trials, group);
  if (effect === undefined) return group;
  if (group.length === 1) return [];
  const taken = effect.issues ? yield* namedBy(trials, effect.issues, group) : effect.held;
  const rest = group.filter((member) => !taken.has(member));
  // A library that stops at its first issue names one key at a time.
  if (taken.size > 1) {
    trials.spend(1);
    return rest.length === 0 ? [] : yield* untakenOf(trials, rest);
  }
  const sets = alikeAmong(group);
  trials.spend(sets.length);
  const untaken: Reading[][] = [];
  for (const alike of sets) if ((yield* effectOf(trials, alike.slice(0, 1))) === undefined) untaken.push(alike);
  return untaken.flat();
}

/** The keys of a group that the issues of its trial are about, if each issue is clearly about one. */
function* namedBy(trials: Trials, issues: readonly StandardIssue[], group: readonly Reading[]): Runs<Set<Reading>> {
  const sole = soleMembers(group);
  const causeOf = ({ path = [] }: StandardIssue): Reading | undefined => {
    let place = trials.root;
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
    const alone = yield* effectOf(trials, [member]);
    if (!alone?.issues?.every((issue) => causeOf(issue) === member)) return new Set();
  }
  return named;
}

/** It is `undefined` where the stand-ins change nothing. */
function* effectOf(trials: Trials, members: readonly Reading[]): Runs<Effect | undefined> {
  const effectWith = (newStandIn: () => unknown) => tryStandIns(trials, members, newStandIn);
  // No coercion throws on a function, and a new one can be found in the result.
  const effect = yield* effectWith(() => () => undefined);
  // It passes for `true`, so two falsy values follow. One alone might make a branch fit that did not.
  return effect ?? ((yield* effectWith(() => Number.NaN)) && (yield* effectWith(() => 0n)));
}

function* tryStandIns(
  trials: Trials,
  members: readonly Reading[],
  newStandIn: () => unknown,
): Runs<Effect | undefined> {
  const standIns = new Map(members.map((member) => [member, newStandIn()]));
  // A function that gets its value before any check may throw on a stand-in. The keys are then tried without a value.
  const result =
    (yield* trials.runWith(standIns)) ?? (yield* trials.runWith(new Map(members.map((member) => [member, undefined]))));
  if (result === undefined || result.issues) return { issues: result?.issues ?? [] };
  if ((yield* trials.outcomeOf(result)) === "same") return undefined;
  const objects: Set<unknown> = objectsIn(result.value);
  return { held: new Set(members.filter((member) => objects.has(standIns.get(member)))) };
}
