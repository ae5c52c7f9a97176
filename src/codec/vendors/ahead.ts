/**
 * Runs a schema in turns, though no library can pause. Where a part is about to get a heavy value, the calls that it will
 * make on that value's members are made ahead of it, one by one, with room for a pause between them. The part then runs as
 * usual, and its meter answers those calls from a `Replay`. So the library still gives every verdict, issue and output,
 * and a call that was foreseen wrongly costs only time.
 */

import type { Eventual } from "../../internal/eventual.js";
import { ignore } from "../../internal/ignore.js";
import { inTurns, TurnTaker } from "../../internal/turns.js";
import type { Work } from "../../internal/work.js";
import { type Budget, BYTES_PER_SLOT, holdsMembers, type Role } from "./budget.js";
import { Calls, type Move, Unpassed } from "./calls.js";
import { MOST_ISSUES } from "./large-value.js";
import { Replay } from "./replay.js";
import { Scale } from "./scale.js";
import type { Allowance } from "./vendor.js";

export type Path = readonly (string | number)[];

/** What one part will do with one value. */
interface Plan<Part, Note> {
  readonly role: Role;
  readonly calls: Move<Part>;
  /** Where it makes them under settings of its own. */
  readonly runner?: Runner<Part, Note>;
}

/** What running ahead needs of a library. */
export interface Runner<Part, Note> {
  /** `undefined` where the part's calls cannot be foreseen. It then runs in one turn. */
  planOf(part: Part, value: unknown): Plan<Part, Note> | undefined;
  /** Runs a part under its meter, and gives its output or an `Unpassed`. The value lies at `key` below `path`. */
  run(part: Part, value: unknown, path: Path, key: string | number | undefined): unknown;
  /** Whether what a pending call has resolved to is without issues. */
  isValid(result: unknown): boolean;
  /** Whether an asynchronous container has counted a check for each of its members before it calls them. */
  readonly countsMembers?: boolean;
  /** The note of a visit whose part has not started. */
  blankNote(): Note;
  /** Whether the library stops at a container's first bad member. */
  abortsEarly(): boolean;
}

const STEPS_PER_YIELD = 256;
const MOST_STEPS_AT_ONCE = 20_000;

export class Ahead<Note> {
  readonly #budget: Budget<Note>;
  /** There is none in a run that takes no turns. */
  readonly #scale: Scale | undefined;
  /** The turn of the calls that follow an `await`. */
  #turn = new TurnTaker();
  #nextYield = 0;

  constructor(budget: Budget<Note>, allowance: Allowance) {
    this.#budget = budget;
    this.#scale = allowance.inTurns ? new Scale(allowance.breadth) : undefined;
  }

  /** Does what can be done ahead of a whole schema. Run the schema on the value right after. */
  *prepare<Part>(runner: Runner<Part, Note>, root: Part, value: unknown, path: Path): Work<void> {
    if (!this.#scale?.isHeavy(value, false)) return;
    // Listing the keys of a large object takes about as long as parsing it, so each listing has a turn of its own.
    yield;
    this.#budget.measure();
    for (const _ of this.#prepareCall(runner, root, value, path)) {
      this.#turn = new TurnTaker();
      yield;
    }
  }

  /**
   * Makes a call that follows an `await`, and so was not foreseen. Its caller takes a promise, so it can have turns of
   * its own, or wait for the next turn where thousands of such calls come at once.
   */
  afterAwait<Part, T>(
    runner: Runner<Part, Note>,
    part: Part,
    value: unknown,
    path: Path,
    call: () => Eventual<T>,
  ): Eventual<T> {
    if (this.#scale === undefined || this.#budget.isSuspended) return call();
    const isLong = this.#budget.steps > MOST_STEPS_AT_ONCE && this.#turn.isOver();
    if (!isLong && !this.#scale.isHeavy(value, false)) return call();
    return inTurns(this.#callAfter(this.#prepareCall(runner, part, value, path), call), this.#turn);
  }

  *#callAfter<T>(preparation: Work<void>, call: () => T): Work<T> {
    yield;
    try {
      yield* preparation;
    } catch (error) {
      // The call's meter fails the value at once, and the end of the run gives the refusal.
      if (this.#budget.refusal === undefined) throw error;
    }
    return call();
  }

  *#prepareCall<Part>(runner: Runner<Part, Note>, part: Part, value: unknown, path: Path): Work<void> {
    const budget = this.#budget;
    if (!this.#scale?.isHeavy(value, false)) return;
    for (const _ of this.#prepare(runner, part, value, path)) {
      // During a pause, asynchronous checks go on, and they belong to no visit.
      const { current } = budget;
      budget.current = undefined;
      yield;
      budget.current = current;
    }
  }

  *#prepare<Part>(outer: Runner<Part, Note>, part: Part, value: unknown, path: Path): Work<void> {
    yield;
    const plan = outer.planOf(part, value);
    if (plan === undefined) return;
    const [runner, budget] = [plan.runner ?? outer, this.#budget];
    yield;
    const visit = budget.enter(plan.role, value, runner.blankNote());
    const replay = new Replay();
    const calls = new Calls(plan.calls);
    let hasFailed = false;
    try {
      while (calls.part !== undefined) {
        const { part: called, value: input, key } = calls;
        // What is neither the value nor one of its members is the output of the call before.
        const isWeighed = key !== undefined || input === value;
        if (this.#scale?.isHeavy(input, isWeighed))
          yield* this.#prepare(runner, called, input, key === undefined ? path : [...path, key]);
        budget.throwRefusal();
        const { pendingChecks } = budget;
        const outcome = runner.run(called, input, path, key);
        // Once a call has passed, only its result is still held.
        const passing = budget.pendingChecks - pendingChecks - (runner.countsMembers ? 0 : 1);
        if (passing > 0 && outcome instanceof Unpassed && outcome.result instanceof Promise)
          outcome.result.then((result) => runner.isValid(result) && budget.settleChecks(passing), ignore);
        const held = replay.record(input, outcome);
        if (held > 0) budget.keep(held * BYTES_PER_SLOT);
        hasFailed ||= outcome instanceof Unpassed && !(outcome.result instanceof Promise);
        // The meters pass quickly over the rest of a value that has failed.
        if (hasFailed && holdsMembers(plan.role) && (budget.issues > MOST_ISSUES || runner.abortsEarly())) break;
        if (budget.steps >= this.#nextYield) {
          this.#nextYield = budget.steps + STEPS_PER_YIELD;
          yield;
        }
        calls.advance(outcome);
      }
      budget.throwRefusal();
    } catch (error) {
      budget.leave(visit, 0);
      throw error;
    }
    replay.rewind(plan.calls);
    yield;
    budget.suspend(visit, replay);
  }
}
