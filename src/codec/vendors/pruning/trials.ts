/** Runs a schema again with some members of the value changed, and says what that does to the result. */

import type { HttpError } from "../../../error/http-error.js";
import { invalidOutput } from "../../../internal/arguments.js";
import type { StandardResult } from "../../standard-schema.js";
import { NEARBY } from "./nearby.js";
import { ABSENT, type Reading } from "./reading.js";
import { isAlike } from "./result.js";
import type { Runs } from "./runs.js";

const MOST_TRIALS = 1000;

export type Outcome = "same" | "differs" | "invalid";

export function keysNotKnown(why: string, advice: string): HttpError {
  return invalidOutput(
    `The keys to send are not known, since ${why}. ${advice}. Or encode with a schema that only checks the value.`,
  );
}

/** For each place that is or holds one of some members: that member, or `undefined` if it holds several. */
export function soleMembers(members: Iterable<Reading>): Map<Reading, Reading | undefined> {
  const sole = new Map<Reading, Reading | undefined>();
  for (const member of members)
    for (let place: Reading | undefined = member; place !== undefined; place = place.parent) {
      if (sole.has(place) && sole.get(place) === undefined) break;
      sole.set(place, sole.has(place) ? undefined : member);
    }
  return sole;
}

export class Trials {
  readonly root: Reading;
  readonly #checked: unknown;
  #count = 0;

  constructor(root: Reading, checked: unknown) {
    this.root = root;
    this.#checked = checked;
  }

  /** The result for any value, or `undefined` if a function of the schema throws on it. */
  *run(value: unknown): Runs<StandardResult<unknown> | undefined> {
    try {
      return yield value;
    } catch {
      return undefined;
    }
  }

  runWith(standIns: ReadonlyMap<Reading, unknown>): Runs<StandardResult<unknown> | undefined> {
    return this.run(this.root.altered(standIns, soleMembers(standIns.keys())));
  }

  /** How a result compares with that of the given value. */
  *outcomeOf(result: StandardResult<unknown> | undefined): Runs<Outcome> {
    if (result === undefined || result.issues) return "invalid";
    if (isAlike(this.#checked, result.value)) return "same";
    const again = yield this.root.value;
    if (again.issues || !isAlike(this.#checked, again.value, again.value))
      throw keysNotKnown("the schema's result changes its form from run to run", "Make it the same each time");
    return isAlike(this.#checked, result.value, again.value) ? "same" : "differs";
  }

  *without(members: readonly Reading[]): Runs<Outcome> {
    return yield* this.outcomeOf(yield* this.runWith(new Map(members.map((member) => [member, ABSENT]))));
  }

  /** Tries other values near those of some members. It is "invalid" if the schema takes none of them. */
  *withNearby(members: readonly Reading[]): Runs<Outcome> {
    const places = members.flatMap((member) => member.places());
    let best: Outcome = "invalid";
    for (const change of NEARBY) {
      const changes = places.map((place) => [place, change(place.value)] as const);
      const standIns = new Map(changes.filter(([place, value]) => !Object.is(place.value, value)));
      const outcome = standIns.size === 0 ? "invalid" : yield* this.outcomeOf(yield* this.runWith(standIns));
      if (outcome === "differs") return outcome;
      if (outcome === "same") best = outcome;
    }
    return best;
  }

  /** Counts some keys or groups of keys that are about to be tried. */
  spend(count: number): void {
    this.#count += count;
    if (this.#count > MOST_TRIALS)
      throw keysNotKnown(
        `the schema changes the value's form, and over ${MOST_TRIALS} keys would each have to be tried alone`,
        "Make the schema report all its issues",
      );
  }
}
