import fc, { type Arbitrary } from "fast-check";
import { fromByteString } from "../../bytes/byte-string.js";
import { invalidArgument, wrongType } from "../../internal/arguments.js";
import { checkKind, type MessageKind } from "../plain-message.js";
import { shownAs } from "../shown.js";
import { draft, type Site } from "./draft.js";
import type { Fault, Variant } from "./fault.js";
import { FRAMING_FAULTS } from "./framing-faults.js";
import { LIMIT_FAULTS } from "./limit-faults.js";
import { SYNTAX_FAULTS } from "./syntax-faults.js";

/** The name of a {@link RefusalRule}. Later releases may add more. */
export type RefusalRuleName = (typeof FRAMING_FAULTS | typeof SYNTAX_FAULTS | typeof LIMIT_FAULTS)[number]["name"];

/** A reason to refuse a message. */
export interface RefusalRule {
  readonly name: RefusalRuleName;
  /** What is wrong with the message. */
  readonly description: string;
  /** `"framing"` where two readers could disagree about where the message ends. */
  readonly category: "framing" | "syntax" | "limit";
  /** Such as `"RFC 9112 6.3"`. */
  readonly section: string;
  /** The status to answer with: 502 for every response. */
  readonly status: number;
  /** `"required"` where the RFC says MUST and gives no other way. A SHOULD, or a choice to repair, is `"allowed"`. */
  readonly refusal: "required" | "allowed";
}

/** Bytes that break one rule. A response answers GET. */
export interface Malformed {
  readonly bytes: Uint8Array;
  readonly rule: RefusalRule;
}

/** Which malformed messages are generated. */
export interface MalformedOptions {
  /** Chooses among the rules. */
  rules?: ((rule: RefusalRule) => boolean) | undefined;
}

const TABLES: readonly (readonly [RefusalRule["category"], readonly Fault<RefusalRuleName>[]])[] = [
  ["framing", FRAMING_FAULTS],
  ["syntax", SYNTAX_FAULTS],
  ["limit", LIMIT_FAULTS],
];

function rowsFor(kind: MessageKind): { rule: RefusalRule; variants: readonly Variant[] }[] {
  checkKind(kind);
  return TABLES.flatMap(([category, faults]) =>
    faults.flatMap((fault) => {
      const verdict = fault[kind];
      if (verdict === undefined) return [];
      const { name, description, variants } = fault;
      const [status, refusal, section = fault.section] = verdict;
      return [{ rule: Object.freeze({ name, description, category, section, status, refusal }), variants }];
    }),
  );
}

/** An arbitrary for each way to break each chosen rule. */
export function malformedVariants(
  kind: MessageKind,
  isChosen: (rule: RefusalRule) => boolean,
  site?: Site,
): Arbitrary<Malformed>[] {
  if (typeof isChosen !== "function")
    throw wrongType("rules", 'a function, such as (rule) => rule.name === "bare-lf"', isChosen);
  const rows = rowsFor(kind).filter(({ rule }) => isChosen(rule));
  if (rows.length === 0) throw invalidArgument(`rules chose no rule for a ${kind}. See refusalRules("${kind}").`);
  const drafts = draft(kind, site);
  return rows.flatMap(({ rule, variants }) =>
    variants.map((write) => drafts.map((valid) => shownAs({ bytes: fromByteString(write(valid)), rule }))),
  );
}

/** Every rule that {@link arbitraryMalformed} can break in this kind of message. */
export function refusalRules(kind: MessageKind): RefusalRule[] {
  return rowsFor(kind).map(({ rule }) => rule);
}

/**
 * Malformed, ambiguous and oversized messages, each with the rule that it breaks.
 *
 * @example
 * arbitraryMalformed("request", { rules: (rule) => rule.refusal === "required" });
 */
export function arbitraryMalformed(kind: MessageKind, options: MalformedOptions = {}): Arbitrary<Malformed> {
  return fc.oneof(...malformedVariants(kind, options.rules ?? (() => true)));
}
