/** Finds the keys that a schema of any library drops, by Standard Schema alone. One of them may be a password's hash. */

import type { Eventual } from "../../../internal/eventual.js";
import type { StandardSchema } from "../../standard-schema.js";
import { Comparison, copiedPart, DIFFERS } from "./comparison.js";
import { isSameResult, KeyTrials, keysNotKnown } from "./key-trials.js";
import { Reading } from "./reading.js";
import { isSealed, objectsIn } from "./result.js";
import { type Runs, withRuns } from "./runs.js";

/** A key is sent only if the schema reads it, and then only if the result has it or depends on it. */
function* keptPart(given: unknown, checked: unknown): Runs<unknown> {
  const reading = new Reading(given);
  const views = new Map<unknown, Reading>();
  const recorded = yield reading.recorded(views);
  if (!recorded.issues)
    for (const object of objectsIn(recorded.value, views)) {
      const held = views.get(object);
      if (held !== undefined) held.isWhole = true;
    }
  const { omitted, maybeMoved, doubtful, unopened } = new Comparison(reading, checked);
  const unused = yield* new KeyTrials(reading, checked).unused(doubtful);
  const hidesData = unused.length + unopened.length > 0 && [...objectsIn(checked)].some(isSealed);
  if (hidesData && unused.length > 0)
    throw keysNotKnown("a key seems to be unused, but the schema's result hides some of its data", "Remove that key");
  const emptied = hidesData || recorded.issues ? [] : unopened;
  for (const each of emptied) each.open();
  // An object whose result has a key that it does not use was given another's result.
  const misplaced = new Set(unused.map(({ parent }) => parent));
  // The other omitted keys are left out by a transform, whose input may well require them.
  const unproven = new Set([...unused, ...maybeMoved, ...omitted.filter(({ parent }) => misplaced.has(parent))]);
  if (unproven.size + emptied.length > 0 && !(yield* isSameResult(yield reading.pruned(unproven), given, checked)))
    throw keysNotKnown(
      "the schema seems to reorder a list whose items keep different keys, or needs a key that it then drops",
      "Give the value as the schema returns it",
    );
  return reading.pruned(new Set([...unused, ...omitted]));
}

/** The given value without the keys that a schema drops. `checked` is what the schema made of it. */
export function withoutDroppedKeys(schema: StandardSchema, given: unknown, checked: unknown): Eventual<unknown> {
  const copied = copiedPart(given, checked);
  return copied === DIFFERS ? withRuns(schema, keptPart(given, checked)) : copied;
}
