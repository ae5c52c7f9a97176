/** Code that runs a schema many times, written once for a synchronous and an asynchronous schema. */

import { type Eventual, isPending } from "../../../internal/eventual.js";
import type { StandardResult, StandardSchema } from "../../standard-schema.js";

/** It yields each value to validate, and gets the result back, or the error that the schema threw. */
export type Runs<T> = Generator<unknown, T, StandardResult<unknown>>;

/** Does the runs. It gives a promise only if the schema does. */
export function withRuns<T>(schema: StandardSchema, runs: Runs<T>, from = runs.next()): Eventual<T> {
  let step = from;
  while (!step.done) {
    let result: Eventual<StandardResult<unknown>>;
    try {
      result = schema["~standard"].validate(step.value);
    } catch (error) {
      step = runs.throw(error);
      continue;
    }
    if (isPending(result))
      return Promise.resolve(result).then(
        (settled) => withRuns(schema, runs, runs.next(settled)),
        (error: unknown) => withRuns(schema, runs, runs.throw(error)),
      );
    step = runs.next(result);
  }
  return step.value;
}
