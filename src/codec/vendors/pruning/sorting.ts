/** Decides by trials which of the keys that the result does not confirm are sent. */

import { isBytes } from "../../../bytes/byte-string.js";
import type { Comparison } from "./comparison.js";
import { groupsOf } from "./groups.js";
import type { Reading } from "./reading.js";
import type { Runs } from "./runs.js";
import { untakenOf } from "./stand-ins.js";
import { Traces } from "./traces.js";
import { keysNotKnown, type Trials } from "./trials.js";

export class Sorting {
  /** The keys that the schema reads, but does not take. */
  readonly untaken = new Set<Reading>();
  /** The keys that it takes, but without which the result is the same. */
  readonly needless = new Set<Reading>();
  /** The keys that it requires and then drops, of an object that was given as an output. */
  readonly removed = new Set<Reading>();
  readonly #trials: Trials;
  readonly #comparison: Comparison;
  readonly #checked: unknown;
  #knownTraces: Traces | undefined;

  constructor(trials: Trials, comparison: Comparison, checked: unknown) {
    this.#trials = trials;
    this.#comparison = comparison;
    this.#checked = checked;
  }

  get #traces(): Traces {
    this.#knownTraces ??= new Traces(this.#trials.root, this.#checked);
    return this.#knownTraces;
  }

  isDropped(member: Reading): boolean {
    return this.untaken.has(member) || this.needless.has(member) || this.removed.has(member);
  }

  /** Sorts keys that have no certain place in the result. */
  *addUnplaced(members: readonly Reading[]): Runs<void> {
    const unshown = members.filter((member) => !member.isWhole && !this.#traces.shown.has(member));
    yield* this.#add(unshown, false);
  }

  /** Sorts keys that their object's result lacks. */
  *addOmitted(members: readonly Reading[]): Runs<void> {
    const comparison = this.#comparison;
    // An object whose result has a key that it does not use was given another's result.
    const misplaced = new Set([...this.untaken, ...this.needless].map(({ parent }) => parent));
    const isOfOutput = (member: Reading): boolean =>
      comparison.placed.get(member.parent) === true &&
      !misplaced.has(member.parent) &&
      !comparison.mayHaveMoved(member);
    if (members.length === 0) return;
    // Most often the schema has only stripped them, which one trial shows for all that are not found again.
    const lost = members.filter((member) => !this.#traces.hasValueOf(member));
    const isComparable = lost.every(isOfOutput) || this.#traces.isTransparent;
    if (lost.length > 0 && isComparable && (yield* this.#trials.without(lost)) === "same")
      if (lost.every(isOfOutput) || (yield* this.#trials.withNearby(lost)) !== "differs")
        for (const member of lost) this.needless.add(member);
    const rest = members.filter((member) => !this.needless.has(member));
    yield* this.#add(rest.filter(isOfOutput), true);
    yield* this.#add(
      rest.filter((member) => !isOfOutput(member)),
      false,
    );
  }

  *#add(members: readonly Reading[], isOfOutput: boolean): Runs<void> {
    const groups = groupsOf(members);
    this.#trials.spend(groups.length);
    for (const group of groups) {
      const open = yield* this.#withoutFound(group.filter((member) => !this.#liesInDropped(member)));
      if (open.length > 0) yield* this.#addGroup(open, isOfOutput);
    }
  }

  #liesInDropped({ parent }: Reading): boolean {
    return parent !== undefined && (this.isDropped(parent) || this.#liesInDropped(parent));
  }

  /** The keys of a group, less those that are found in the result. One trial shows that this is not by chance. */
  *#withoutFound(group: readonly Reading[]): Runs<readonly Reading[]> {
    const sample = group.find((member) => this.#traces.mayHave(member));
    if (sample === undefined) return group;
    const nearby = yield* this.#trials.withNearby([sample]);
    const counts =
      nearby === "invalid" ? (yield* untakenOf(this.#trials, [sample])).length === 0 : nearby === "differs";
    return counts ? group.filter((member) => !this.#traces.mayHave(member)) : group;
  }

  *#addGroup(group: readonly Reading[], isOfOutput: boolean): Runs<void> {
    const [trials, traces] = [this.#trials, this.#traces];
    const without = isOfOutput || traces.isTransparent ? yield* trials.without(group) : undefined;
    // A key that equals its default makes no difference either, but another value there does.
    if (without === "same" && (yield* trials.withNearby(group)) !== "differs") {
      for (const member of group) this.needless.add(member);
      return;
    }
    const { placed, collapsed } = this.#comparison;
    const livesOn = (object: Reading | undefined): boolean =>
      placed.has(object) || (traces.survivors.has(object) && !collapsed.has(object));
    const isMissed = (member: Reading): boolean => !traces.hasKeyOf(member) && livesOn(member.parent);
    const mayBeSecret = ({ value }: Reading): boolean => typeof value === "string" || isBytes(value);
    const isNeeded = without === "invalid" || (without === "differs" && group.every(mayBeSecret));
    const isRequired = isNeeded && (isOfOutput || group.some(isMissed));
    const nearby = isRequired ? yield* trials.withNearby(group) : "differs";
    if (isOfOutput && (nearby === "same" || (nearby === "invalid" && without === "invalid"))) {
      for (const member of group) this.removed.add(member);
      return;
    }
    for (const member of yield* untakenOf(trials, group)) this.untaken.add(member);
    const unused = nearby === "same" && group.find((member) => isMissed(member) && !this.untaken.has(member));
    if (unused)
      throw keysNotKnown(
        `the schema requires ${JSON.stringify(unused.key)}, but no similar value there changes its result, so it may be a secret`,
        "If it is one, do not give it, and make it optional",
      );
  }
}
