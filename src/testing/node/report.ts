/**
 * What became of a rule. `"refused"` and `"accepted"` are for malformed messages, and `"passed"` for valid ones. A
 * `"violation"` is a broken MUST, or a server that stalled or died. A `"warning"` is risky or breaks a SHOULD.
 * `"skipped"` means that the rule could not be judged.
 */
export type CheckOutcome = "passed" | "refused" | "accepted" | "warning" | "violation" | "skipped";

/** One rule, with the worst thing that happened under it. */
export interface CheckResult {
  /** Such as `"duplicate-host"`. Later releases may add more. */
  readonly rule: string;
  /** Such as `"RFC 9112 3.2"`. */
  readonly section: string;
  /** What was tried. */
  readonly description: string;
  readonly outcome: CheckOutcome;
  /** What happened, in printable ASCII. */
  readonly detail: string;
  /** For a violation, a warning or an accepted message: the shrunk bytes that were sent, one character for each. */
  readonly bytes?: string;
  /** A line for sh or bash that sends those bytes again. */
  readonly command?: string;
  /** What the recording origin answered, where the rule is about a response. */
  readonly upstreamBytes?: string;
  /** A line that gives that answer once, in place of the origin. Start it before `command`. */
  readonly upstreamCommand?: string;
}

/** What {@link checkServer} found. */
export interface CheckReport {
  readonly url: string;
  /** Pass it again to send the same messages. */
  readonly seed: number;
  /** Whether no rule has the outcome `"violation"`. */
  readonly ok: boolean;
  /** False where the server went down or the time ran out before every rule was tried. */
  readonly complete: boolean;
  /** Every rule, in a fixed order. */
  readonly results: readonly CheckResult[];
}
