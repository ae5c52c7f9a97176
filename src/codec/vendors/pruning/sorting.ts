/** Decides by trials which of the keys that the result does not confirm are sent. */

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
    const isComparable = members.every(isOfOutput) || this.#traces.isTransparent;
    if (isComparable && (yield* this.#trials.without(members)) === "same") {
      for (const member of members) this.needless.add(member);
      return;
    }
    yield* this.#add(members.filter(isOfOutput), true);
    yield* this.#add(
      members.filter((member) => !isOfOutput(member)),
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
    const counts = nearby === "differs" || (nearby === "invalid" && (yield* this.#trials.without([sample])) !== "same");
    return counts ? group.filter((member) => !this.#traces.mayHave(member)) : group;
  }

  *#addGroup(group: readonly Reading[], isOfOutput: boolean): Runs<void> {
    const [trials, traces] = [this.#trials, this.#traces];
    const without = isOfOutput || traces.isTransparent ? yield* trials.without(group) : undefined;
    if (without === "same") {
      for (const member of group) this.needless.add(member);
      return;
    }
    const { placed, collapsed } = this.#comparison;
    const livesOn = (object: Reading | undefined): boolean =>
      placed.has(object) || (traces.survivors.has(object) && !collapsed.has(object));
    const isMissed = (member: Reading): boolean => !traces.hasKeyOf(member) && livesOn(member.parent);
    const isRequired = without === "invalid" && (isOfOutput || group.some(isMissed));
    const nearby = isRequired ? yield* trials.withNearby(group) : "differs";
    if (isOfOutput && nearby !== "differs") {
      for (const member of group) this.removed.add(member);
      return;
    }
    for (const member of yield* untakenOf(trials, group)) this.untaken.add(member);
    const unused = nearby === "same" && group.find((member) => isMissed(member) && !this.untaken.has(member));
    if (unused)
      throw keysNotKnown(
        `the schema requires ${JSON.stringify(unused.key)}, but seems to drop it`,
        "Give that object all the keys of its result",
      );
  }
}
