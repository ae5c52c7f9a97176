/** One run of a Valibot schema on a budget. */

import { andThen, type Eventual } from "../../../internal/eventual.js";
import type { PlainObject } from "../../../internal/plain-object.js";
import type { Work } from "../../../internal/work.js";
import type { StandardResult } from "../../standard-schema.js";
import { Ahead } from "../ahead.js";
import { Budget } from "../budget.js";
import { type Allowance, type LargeResult, unknownVersion } from "../vendor.js";
import { meter, runnerOf } from "./meter.js";
import { type Config, type Dataset, withBudget } from "./settings.js";

/** Valibot's `validate` takes no settings, so its call of the outermost `~run` is taken over, for this run alone. */
export function* runMetered<T>(
  outermost: PlainObject,
  validate: () => Eventual<StandardResult<T>>,
  value: unknown,
  allowance: Allowance,
): Work<Eventual<LargeResult<T>>> {
  meter(outermost);
  const run = outermost["~run"];
  if (typeof run !== "function") throw unknownVersion("Valibot", "limit the work on a large body", "Valibot 1");
  const validateWith = (takeOver: (dataset: Dataset, config: Config) => unknown): Eventual<StandardResult<T>> => {
    outermost["~run"] = (dataset: Dataset, config: Config): unknown => {
      outermost["~run"] = run;
      return takeOver(dataset, config);
    };
    try {
      return validate();
    } finally {
      outermost["~run"] = run;
    }
  };
  const budget = new Budget(value, allowance.spareBytes);
  const ahead = new Ahead(budget, allowance);
  let config: Config | undefined;
  // The first call only learns the settings. A schema that does not come by here has given its own result.
  const unmetered = validateWith((dataset, given) => {
    config = withBudget(given, budget, ahead);
    return dataset;
  });
  if (config === undefined) return unmetered;
  yield* ahead.prepare(runnerOf(config, budget), outermost, value, []);
  return andThen(
    validateWith((dataset) => run.call(outermost, dataset, config)),
    (result) => budget.settle(result),
  );
}
