/**
 * Valibot takes a list for a record, or for an object that looks at all its keys. It then makes a string of each index
 * in one step, and for millions of items that takes seconds and fills the heap.
 */

import { andThen, type Eventual } from "../../../internal/eventual.js";
import type { Budget } from "../budget.js";
import { MOST_ISSUES } from "../large-value.js";
import type { Dataset } from "./settings.js";

const MOST_ITEMS_AS_KEYS = 100_000;

export function isLongList(value: unknown): value is unknown[] {
  return Array.isArray(value) && value.length > MOST_ITEMS_AS_KEYS;
}

/** Runs such a schema on the start of the list. If that fails, so does the whole, and a union can go on to its next branch. */
export function runOnLongList(
  list: unknown[],
  budget: Budget,
  run: (start: unknown[]) => Eventual<Dataset>,
): Eventual<Dataset> {
  return andThen(run(list.slice(0, 2 * MOST_ISSUES)), (result) => {
    budget.isTruncated = true;
    if (result.issues === undefined)
      budget.refusal ??= `The body has a list of over ${MOST_ITEMS_AS_KEYS} items where its schema takes an object. Send an object.`;
    return result;
  });
}
