/** Finds the keys that a schema of any library drops, by Standard Schema alone. One of them may be a password's hash. */

import type { Eventual } from "../../../internal/eventual.js";
import type { StandardSchema } from "../../standard-schema.js";
import { Comparison, copiedPart, DIFFERS, keysIn } from "./comparison.js";
import { hasParts, isInstance } from "./parts.js";
import { Reading } from "./reading.js";
import { isSealed, objectsIn } from "./result.js";
import { type Runs, withRuns } from "./runs.js";
import { Sorting } from "./sorting.js";
import { keysNotKnown, Trials } from "./trials.js";

/** What a run reads of a value. It is `undefined` where the schema fails on proxies, as `structuredClone` does. */
function* readingOf(given: unknown): Runs<Reading | undefined> {
  const reading = new Reading(given);
  const views = new Map<unknown, Reading>();
  try {
    const result = yield reading.recorded(views);
    if (result.issues) return undefined;
    for (const object of objectsIn(result.value, views)) {
      const held = views.get(object);
      if (held !== undefined) held.isWhole = true;
    }
    return reading;
  } catch {
    return undefined;
  }
}

/** Of the objects that would be sent: those that the schema neither looked into nor gave back, as under `z.object({})`. */
function unopenedAmong(places: readonly Reading[], { placed }: Comparison): Reading[] {
  const unplaced = places.filter((place) => !place.isWhole && !placed.has(place) && hasParts(place.value));
  const objects = unplaced.filter(({ value }) => !Array.isArray(value));
  for (const place of unplaced) place.isUnwatched ||= place.parent?.isUnwatched === true;
  if (objects.some(({ isUnwatched }) => isUnwatched))
    throw keysNotKnown(
      "the schema changes the form of an object whose reads cannot be seen, such as an instance whose methods it calls",
      "Give a plain value in its place",
    );
  return objects.filter(({ members }) => members === undefined);
}

/** A key is sent only if the schema reads it, and then only if the result has it or depends on it. */
function* keptPart(given: unknown, checked: unknown): Runs<unknown> {
  const watched = yield* readingOf(given);
  const reading = watched ?? Object.assign(new Reading(given), { isUnwatched: true });
  const [comparison, trials] = [new Comparison(reading, checked), new Trials(reading, checked)];
  const sorting = new Sorting(trials, comparison, checked);
  yield* sorting.addUnplaced(comparison.doubtful);
  yield* sorting.addOmitted(comparison.omitted);
  yield* sorting.addUnplaced(comparison.omitted.filter((member) => !sorting.isDropped(member)).flatMap(keysIn));
  const unneeded = new Set([...sorting.untaken, ...sorting.needless]);
  const dropped = new Set([...unneeded, ...sorting.removed]);
  let unopened = unopenedAmong(reading.places(dropped), comparison);
  if (sorting.untaken.size + unopened.length > 0 && [...objectsIn(checked)].some(isSealed)) {
    if (sorting.untaken.size > 0 || unopened.some(({ value }) => isInstance(value)))
      throw keysNotKnown("a key seems to be unused, but the schema's result hides some of its data", "Remove that key");
    unopened = [];
  }
  for (const each of unopened) each.open();
  const isProven = watched !== undefined && !comparison.mayHaveLostKey && unneeded.size + unopened.length === 0;
  if (!isProven && (yield* trials.outcomeOf(yield* trials.run(reading.pruned(unneeded)))) !== "same")
    throw keysNotKnown(
      "the value decodes to something else without the keys that the schema seems to drop",
      "Give the value as the schema returns it",
    );
  return reading.pruned(dropped);
}

/** The given value without the keys that a schema drops. `checked` is what the schema made of it. */
export function withoutDroppedKeys(schema: StandardSchema, given: unknown, checked: unknown): Eventual<unknown> {
  const copied = copiedPart(given, checked);
  return copied === DIFFERS ? withRuns(schema, keptPart(given, checked)) : copied;
}
