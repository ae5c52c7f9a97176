/** Zod's built-in steps that are costly on some texts: coercion to a bigint, `slugify` and `emoji`. */

import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { Budget } from "../budget.js";

/** In Zod 3 and early Zod 4, each of these matches both sides of its emoji pattern, and so doubles the time that a failure takes. */
const HAIR = /[\u{1f9b0}-\u{1f9b3}]/gu;
const NOT_EMOJI = /[^\p{Extended_Pictographic}\p{Emoji_Component}]/u;
const CHARACTERS_PER_STEP = 16;

/** A schema's definition, and those of its checks. */
export function stepsOf(def: PlainObject): PlainObject[] {
  const steps = [def, def.checks].flat();
  return steps.map((step) => (hasMembers(step) && hasMembers(step._zod) ? step._zod.def : step)).filter(hasMembers);
}

/** Zod 3 does not show its pattern. */
export function isSlowEmojiCheck({ format, kind, pattern }: PlainObject): boolean {
  return kind === "emoji" || (format === "emoji" && String(pattern).includes("|\\p{Emoji_Component}"));
}

function noteEmoji(value: unknown, budget: Budget<unknown>): void {
  const text = typeof value === "string" ? value.trimStart() : "";
  const end = text.search(NOT_EMOJI);
  if (end <= 0) return;
  let steps = end / CHARACTERS_PER_STEP;
  for (const _ of text.slice(0, end).matchAll(HAIR)) {
    steps *= 2;
    if (steps > Number.MAX_SAFE_INTEGER) break;
  }
  budget.spend(steps);
}

/** What tells a budget of a value that a schema is about to get, if the schema has such a step. */
export function textGuardOf(def: PlainObject): ((value: unknown, budget: Budget<unknown>) => void) | undefined {
  const steps = stepsOf(def);
  if (def.type === "bigint" && def.coerce) return (value, budget) => budget.noteBigint(value);
  // Only its source tells this step from `trim`.
  if (steps.some(({ tx }) => String(tx).includes("slugify"))) return (value, budget) => budget.noteRewrite(value);
  return steps.some(isSlowEmojiCheck) ? noteEmoji : undefined;
}
