/** Under a recursive schema, the newest Zod notes what each container has made of each value, to find cycles. */

import type { ZodSchema } from "./parts.js";

/** The key of those notes in a run's context. They have a copy of each container's issues. */
export const MEMO = "~memo";

/**
 * A container keeps its last run's notes and context until its next run, and their tables stay tens of megabytes large.
 * So each is run once more, on a value of the wrong type, which calls none of its parts.
 */
export function forgetLastRun(containers: Iterable<ZodSchema>): void {
  for (const { _zod } of containers)
    _zod.parse({ value: /^(?:array|tuple)$/.test(String(_zod.def.type)) ? {} : [], issues: [] }, { async: false });
}
