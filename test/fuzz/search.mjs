import fc from "fast-check";
import { arbitraryMutation, mutate } from "./mutations.mjs";

const BATCH = 500;

/** The error that an input causes, if any. */
export async function failureOf(target, input) {
  try {
    await target.fuzz(new Uint8Array(Buffer.from(input, "latin1")));
    return undefined;
  } catch (error) {
    return error;
  }
}

/** Failures that differ only in numbers or in their details count as one. */
const kindOf = (error) => String(error).split("\n")[0].replace(/\d+/g, "N");

/** Cuts ever smaller pieces out of an input for as long as it fails in the same way. */
async function shrink(target, input, kind) {
  let smallest = input;
  for (let size = input.length >> 1; size > 0; size = size > 8 ? size >> 1 : size - 1) {
    for (let at = smallest.length - size; at >= 0; at -= size > 8 ? size : 1) {
      const shorter = smallest.slice(0, at) + smallest.slice(at + size);
      if (kindOf(await failureOf(target, shorter)) === kind) smallest = shorter;
    }
  }
  return smallest;
}

/**
 * Runs a target on `inputs`, and then on mutations of them until `isDone(executions)`. With `coverage`, an input that
 * reaches something new is mutated in turn. It yields a small input for each kind of failure.
 */
export async function* search(target, { inputs, seed, isDone, coverage }) {
  const kinds = new Set();
  let corpus = inputs;
  let batch = inputs;
  for (let executions = 0; !isDone(executions); ) {
    let hasGrown = false;
    for (const input of batch) {
      const error = await failureOf(target, input);
      if (error === undefined) {
        if (coverage?.record(input)) hasGrown = true;
        continue;
      }
      if (!kinds.has(kindOf(error))) {
        kinds.add(kindOf(error));
        const smallest = await shrink(target, input, kindOf(error));
        yield { input: smallest, error: (await failureOf(target, smallest)) ?? error };
      }
      coverage?.discard();
    }
    executions += batch.length;
    if (hasGrown) corpus = [...target.seeds, ...coverage.inputs];
    const mutations = fc.sample(arbitraryMutation, { seed: seed + executions, numRuns: BATCH });
    batch = mutations.map((mutation) => mutate(mutation, corpus, target.words));
  }
}
