/** One run of a Zod schema on a budget. */

import type { PlainObject } from "../../../internal/plain-object.js";
import { eachStepIn, type Work } from "../../../internal/work.js";
import type { StandardSchema } from "../../standard-schema.js";
import { Budget } from "../budget.js";
import { standardVendor, type Vendor } from "../vendor.js";
import {
  asZod4,
  isParser,
  isZod3Schema,
  isZodSchema,
  standardResult,
  type ZodResult,
  type ZodSchema,
} from "./parts.js";
import { type Note, SKIPPED } from "./shared-meter.js";
import { attempting, guardFunctions, OWN_RUN, startingAsync } from "./sync-attempt.js";
import { prepareZod3 } from "./zod3-meter.js";
import { forgetLastRun } from "./zod4-memo.js";
import { prepareZod4 } from "./zod4-meter.js";

/** The `safeParse` that `z.compile` gives a schema goes past its meter. That of a copy does not. */
function uncompiled<T>(schema: StandardSchema<T>): StandardSchema<T> {
  return isZodSchema(schema) && schema._zod.run.__originalRun !== undefined
    ? (new schema._zod.constr(schema._zod.def) as StandardSchema<T>)
    : schema;
}

export const runMetered: Vendor["runMetered"] = function* (given, value, options, allowance) {
  const schema = uncompiled(given);
  const known = asZod4(schema, "limit the work on a large body") ?? (isZod3Schema(schema) ? schema : undefined);
  if (known === undefined || !isParser(schema)) return standardVendor.run(schema, value, options);
  const budget = new Budget<Note>(value, allowance.spareBytes);
  const remembering = new Set<ZodSchema>();
  const forget = (): void => forgetLastRun(remembering);
  /** The context for the whole schema, once all that can be done ahead of it is done. */
  const prepare = (async: boolean): Work<PlainObject> =>
    "_zod" in known
      ? prepareZod4(
          known,
          value,
          { ...options, async, ...(async && { [OWN_RUN]: true }) },
          budget,
          allowance,
          remembering,
        )
      : prepareZod3(known, value, { ...options, async }, budget, allowance);
  const settle = <T>(parsed: ZodResult<T>) => {
    // The error of a result is made only when it is read.
    budget.throwRefusal();
    const result = standardResult(parsed);
    return budget.settle(
      result.issues ? { issues: result.issues.filter(({ message }) => message !== SKIPPED) } : result,
    );
  };
  guardFunctions(schema);
  try {
    const context = yield* eachStepIn(attempting, prepare(false));
    return settle(attempting(() => schema.safeParse(value, context)));
  } catch {
    // Zod throws where it meets a promise. Any other error is thrown again by this run.
    budget.throwRefusal();
    const context = yield* eachStepIn(startingAsync, prepare(true));
    return startingAsync(() => schema.safeParseAsync(value, context))
      .finally(forget)
      .then(settle);
  } finally {
    forget();
  }
};
