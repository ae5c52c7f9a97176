/** The results of the calls that one part of a schema will make, kept from when they were made ahead of it. */

import { isRecord } from "../../internal/plain-object.js";
import { Calls, hasPassed, type Move } from "./calls.js";

const BLOCK_BITS = 10;
const BLOCK = 1 << BLOCK_BITS;

/** Whether two objects have the same members. A part may make its call with a new copy each time, as `rename` does. */
function isCopy(one: unknown, other: unknown): boolean {
  if (!isRecord(one) || !isRecord(other) || Object.getPrototypeOf(one) !== null) return false;
  const [keys, others] = [Object.keys(one), Object.keys(other)];
  return (
    keys.length === others.length && keys.every((key, at) => key === others[at] && Object.is(one[key], other[key]))
  );
}

/**
 * A list can have millions of items, so the calls themselves are not kept, but worked out again. Nor are the outcomes of
 * a block of calls that each gave their own input back.
 */
export class Replay {
  readonly #blocks: (ArrayLike<unknown> | undefined)[] = [];
  #block: unknown[] = [];
  #isChanged = false;
  #hasUnpassed = false;
  #count = 0;
  #at = 0;
  #calls: Pick<Calls<unknown>, "part" | "value" | "advance"> | undefined;

  /** Keeps the outcome of the next call. Gives how many more outcomes are now held on the heap. */
  record(input: unknown, outcome: unknown): number {
    this.#isChanged ||= outcome !== input || (outcome === 0 && !Object.is(outcome, input));
    this.#hasUnpassed ||= !hasPassed(outcome);
    this.#count++;
    return this.#block.push(outcome) === BLOCK ? this.#closeBlock() : 0;
  }

  #closeBlock(): number {
    const block = this.#isChanged ? this.#block : undefined;
    const isNumbers = block?.every((outcome) => typeof outcome === "number");
    this.#blocks.push(isNumbers ? Float64Array.from(this.#block) : block);
    this.#block = [];
    this.#isChanged = false;
    return isNumbers === false ? BLOCK : 0;
  }

  /** Ends the recording of some calls, and goes back to the first. */
  rewind<Part>(move: Move<Part>): void {
    this.#closeBlock();
    if (this.#count > 0) this.#calls = new Calls(move);
  }

  /** The part of the next call, while any is left. */
  get nextPart(): unknown {
    return this.#calls?.part;
  }

  /** Whether a call that the library makes is the next one here. Any other is run in the usual way. */
  isNext(part: unknown, value: unknown): boolean {
    const calls = this.#calls;
    if (calls === undefined || calls.part !== part) return false;
    return calls.value === value || Object.is(calls.value, value) || isCopy(calls.value, value);
  }

  /**
   * The outcomes of all the calls, where there were so many and each has passed. For the items of a list, these are
   * its output, so the library need not go through them again.
   */
  takeAll(count: number): unknown[] | undefined {
    if (this.#hasUnpassed || this.#at > 0 || this.#count !== count) return undefined;
    const outcomes = new Array<unknown>(count);
    for (let at = 0; at < count; at++) outcomes[at] = this.take();
    return outcomes;
  }

  /** A list up to its first item that was not checked ahead, since it had failed. Its meter skips that one for all the rest. */
  checkedPart(items: unknown[]): unknown[] {
    if (!this.#hasUnpassed || this.#count >= items.length) return items;
    // A meter does not skip `undefined`, which may be an absent member.
    return items.slice(0, this.#count).concat([items[this.#count] ?? null]);
  }

  /** The outcome of the next call. */
  take(): unknown {
    const at = this.#at++;
    const block = this.#blocks[at >> BLOCK_BITS];
    const outcome = block === undefined ? this.#calls?.value : block[at % BLOCK];
    if (this.#at % BLOCK === 0) this.#blocks[at >> BLOCK_BITS] = undefined;
    if (this.#at === this.#count) this.#calls = undefined;
    this.#calls?.advance(outcome);
    return outcome;
  }
}
