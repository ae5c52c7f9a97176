import type { Eventual } from "../../../internal/eventual.js";
import type { PlainObject } from "../../../internal/plain-object.js";
import type { Work } from "../../../internal/work.js";
import type { StandardIssue } from "../../standard-schema.js";
import type { LargeResult } from "../vendor.js";

/** One way to run a type on a large value, as the meter sees it. */
export interface TypeRun<T> {
  /** The issues of the traversals that have ended. */
  readonly issues: readonly StandardIssue[];
  check(): Work<Eventual<LargeResult<T>>>;
  /**
   * Hears that a traversal is about to record an error, and says whether it is one of the run's own. Any other is that of
   * a type that a function of the user's runs. It may throw, to stop the traversal.
   */
  noteError(traversal: PlainObject): boolean;
}
