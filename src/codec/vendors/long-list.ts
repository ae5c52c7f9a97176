/**
 * Every library takes bytes for an object that looks at all its keys, and Valibot takes a list too. It then makes a string
 * of each index in one step, and for millions of items that takes seconds and fills the heap. So such a schema is shown
 * only the first indexes. If those fail, so does the whole, and a union can go on to its next branch.
 */

import { isBytes } from "../../bytes/byte-string.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import type { Budget } from "./budget.js";
import { MOST_ISSUES } from "./large-value.js";

const MOST_ITEMS_AS_KEYS = 100_000;
const SHOWN_ITEMS = 2 * MOST_ISSUES;

export type List = unknown[] | Uint8Array;

export function isList(value: unknown): value is List {
  return Array.isArray(value) || isBytes(value);
}

export function isLongBytes(value: unknown): value is Uint8Array {
  return isBytes(value) && value.length > MOST_ITEMS_AS_KEYS;
}

export function isLongList(value: unknown): value is List {
  return isList(value) && value.length > MOST_ITEMS_AS_KEYS;
}

/** Bytes keep their own `length` and `byteLength`, which a schema may check. */
export function startOf(list: List): List {
  if (Array.isArray(list)) return list.slice(0, SHOWN_ITEMS);
  const whole = { value: list.length };
  return Object.defineProperties(list.subarray(0, SHOWN_ITEMS), { length: whole, byteLength: whole });
}

/** The refusal of a list whose start has passed. */
export function tooManyKeys(list: List): string {
  return Array.isArray(list)
    ? `The body has a list of over ${MOST_ITEMS_AS_KEYS} items where its schema takes an object. Send an object.`
    : `The body has over ${MOST_ITEMS_AS_KEYS} bytes where its schema takes an object, and would make a key of each. ` +
        "Give the bytes to a schema for a Uint8Array.";
}

/** Runs such a schema on the start of a list. */
export function runOnLongList<Result, Note>(
  list: List,
  budget: Budget<Note>,
  run: (start: List) => Eventual<Result>,
  hasPassed: (result: unknown) => boolean,
): Eventual<Result> {
  return andThen(run(startOf(list)), (result) => {
    budget.isTruncated = true;
    if (hasPassed(result)) budget.refusal ??= tooManyKeys(list);
    return result;
  });
}
