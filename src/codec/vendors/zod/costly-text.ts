/** Zod's built-in steps that are costly on some texts: coercion to a bigint, `slugify` and `emoji`. */

import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { Budget } from "../budget.js";

/** In Zod 3 and early Zod 4, each of these matches both sides of its emoji pattern, and so doubles the time that a failure takes. */
const HAIR = /[\u{1f9b0}-\u{1f9b3}]/gu;
const NOT_EMOJI = /[^\p{Extended_Pictographic}\p{Emoji_Component}]/u;
const MOST_DOUBLINGS = 6;

/** A schema's definition, and those of its checks. */
export function stepsOf(def: PlainObject): PlainObject[] {
  const steps = [def, def.checks].flat();
  return steps.map((step) => (hasMembers(step) && hasMembers(step._zod) ? step._zod.def : step)).filter(hasMembers);
}

export const isEmojiCheck = ({ format, kind }: PlainObject): boolean => (format ?? kind) === "emoji";

function noteEmoji(value: unknown, budget: Budget<unknown>): void {
  if (typeof value !== "string") return;
  const found = value.matchAll(HAIR);
  for (let count = 0; count <= MOST_DOUBLINGS; count++) if (found.next().done) return;
  if (NOT_EMOJI.test(value))
    budget.refusal ??= "The body has many emoji and other text where only emoji may be. Send only emoji.";
}

/** What tells a budget of a value that a schema is about to get, if the schema has such a step. */
export function textGuardOf(def: PlainObject): ((value: unknown, budget: Budget<unknown>) => void) | undefined {
  const steps = stepsOf(def);
  if (def.type === "bigint" && def.coerce) return (value, budget) => budget.noteBigint(value);
  // Only its source tells this step from `trim`.
  if (steps.some(({ tx }) => String(tx).includes("slugify"))) return (value, budget) => budget.noteRewrite(value);
  return steps.some(isEmojiCheck) ? noteEmoji : undefined;
}
