/** The calls that one part of a schema makes to other parts, in words that every library can be put in. */

import { handled } from "../../internal/eventual.js";
import type { PlainObject } from "../../internal/plain-object.js";

/** The outcome of a call that has issues or is still pending. Any other outcome is the call's output itself. */
export class Unpassed<Result = unknown> {
  result: Result;

  constructor(result: Result) {
    // It may fail during a pause, before the library has come to wait for it.
    this.result = handled(result);
  }
}

export function hasPassed(outcome: unknown): boolean {
  return !(outcome instanceof Unpassed);
}

/** Goes through calls in order. It is a cursor and no generator, since a list has millions, and each must be cheap. */
export class Calls<Part> {
  /** The part that is called, or `undefined` after the last call. */
  part: Part | undefined;
  value: unknown;
  /** Where the value is a member of the caller's value. */
  key: string | number | undefined;
  #at = 0;
  readonly #move: Move<Part>;

  constructor(move: Move<Part>) {
    this.#move = move;
    move(this, 0, undefined);
  }

  advance(outcome: unknown): void {
    this.#move(this, ++this.#at, outcome);
  }
}

/** Sets a cursor to the call at an index, given the outcome of the call before. */
export type Move<Part> = (calls: Calls<Part>, at: number, outcome: unknown) => void;

export function itemCalls<Part>(first: readonly Part[], rest: Part | undefined, items: unknown[]): Move<Part> {
  return (calls, at) => {
    calls.part = at >= items.length ? undefined : at < first.length ? first[at] : rest;
    calls.value = items[at];
    calls.key = at;
  };
}

/**
 * The calls for the members under some keys, each after one for its key where there is a `keyPart`. An absent member
 * is left out: it takes no time, and libraries differ on whether they check it.
 */
export function memberCalls<Part>(
  object: PlainObject,
  allKeys: readonly string[],
  partAt: (key: string) => Part | undefined,
  keyPart?: Part,
): Move<Part> {
  const keys = allKeys.filter((key) => object[key] !== undefined);
  return (calls, at) => {
    const isKey = keyPart !== undefined && at % 2 === 0;
    const key = keys[keyPart === undefined ? at : at >> 1];
    calls.part = key === undefined ? undefined : isKey ? keyPart : partAt(key);
    calls.value = isKey || key === undefined ? key : object[key];
    calls.key = key;
  };
}

/** Each part gets the same value, until `isLast` says that an outcome ends it. */
export function branchCalls<Part>(
  parts: readonly Part[],
  value: unknown,
  isLast?: (outcome: unknown) => boolean,
): Move<Part> {
  return (calls, at, outcome) => {
    calls.part = at > 0 && isLast?.(outcome) ? undefined : parts[at];
    calls.value = value;
  };
}

/** Each part gets the output of the one before. */
export function chainCalls<Part>(parts: readonly Part[], value: unknown): Move<Part> {
  return (calls, at, outcome) => {
    calls.part = hasPassed(outcome) ? parts[at] : undefined;
    calls.value = at === 0 ? value : outcome;
  };
}
