/** Valibot's actions that are costly on some texts: those that count graphemes or words or join words, `emoji` and `toBigint`. */

import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { Budget } from "../budget.js";
import type { Dataset } from "./settings.js";

/** For each segment that it gives, V8 copies the whole text. So a long one is counted in pieces of this length. */
const PIECE = 512;
/** How far before the end of a piece a boundary can still depend on what follows. */
const MARGIN = 64;
const MOST_SEGMENTS = 200_000;
/** A text up to this length is left to Valibot. */
const LONGEST_WHOLE = 4096;
const LONGEST_WHOLE_EMOJI = 24;
/** How many characters V8 copies in the time of one step. */
const COPIES_PER_STEP = 400;
/** Valibot's emoji pattern matches each of these in two ways, which doubles the time that a failure takes. */
const SKIN_TONE = /(?<=\p{Emoji_Modifier_Base})\p{Emoji_Modifier}/gu;

export function countsSegments({ type }: PlainObject): boolean {
  return /^(?:m(?:ax|in)_|not_)?(?:graphemes|words)$/.test(String(type));
}

function isRewritten({ type }: PlainObject): boolean {
  return /^(?:emoji|to_(?:camel|kebab|pascal|snake)_case)$/.test(String(type));
}

export function isSlowOnText(action: PlainObject): boolean {
  return action.type === "to_bigint" || isRewritten(action) || countsSegments(action);
}

const segmenterOf = /* @__PURE__ */ oncePerKey(({ type, locales }: PlainObject) => {
  const named = [locales ?? []].flat().map(String);
  return new Intl.Segmenter(named, { granularity: String(type).endsWith("words") ? "word" : "grapheme" });
});

/** How many graphemes or words a text has, or one more than `most`. */
function countSegments(text: string, segmenter: Intl.Segmenter, most: number, budget: Budget): number {
  let [count, seen, start, length] = [0, 0, 0, PIECE];
  while (start < text.length && count <= most && budget.refusal === undefined) {
    const [piece, isLast] = [text.slice(start, start + length), start + length >= text.length];
    let taken = 0;
    for (const { segment, isWordLike = true } of segmenter.segment(piece)) {
      if (!isLast && taken + segment.length > piece.length - MARGIN) break;
      taken += segment.length;
      count += Number(isWordLike);
      seen++;
      // A piece that had to grow for one long segment ends with it.
      if (length > PIECE) break;
    }
    [start, length] = [start + taken, taken === 0 ? 2 * length : PIECE];
    if (seen > MOST_SEGMENTS)
      budget.refusal ??= `The body has a text of over ${MOST_SEGMENTS} graphemes, or words and gaps, to count. Send a shorter one.`;
  }
  return Math.min(count, most + 1);
}

function passes({ type }: PlainObject, count: number, requirement: number): boolean {
  const [prefix] = String(type).split("_");
  if (prefix === "max") return count <= requirement;
  return prefix === "min" ? count >= requirement : (count === requirement) !== (prefix === "not");
}

/** Runs an action on a text that gets the same verdict sooner. */
function runInstead(standIn: string, dataset: Dataset, run: () => unknown): void {
  const { value: text, issues: { length: before } = [] } = dataset;
  Object.assign(dataset, { value: standIn });
  run();
  Object.assign(dataset, { value: text });
  for (const issue of dataset.issues?.slice(before) ?? []) if (hasMembers(issue)) issue.input = text;
}

/** Does the work of one of these actions. `run` is the action's own function, which changes the dataset in place. */
export function runOnText(action: PlainObject, dataset: Dataset, budget: Budget, run: () => unknown): void {
  const { value: text } = dataset;
  if (action.type === "to_bigint") budget.noteBigint(text);
  if (isRewritten(action)) budget.noteRewrite(text);
  if (budget.refusal !== undefined) return;
  if (action.type === "emoji" && typeof text === "string" && text.length > LONGEST_WHOLE_EMOJI) {
    runInstead(text.replace(SKIN_TONE, ""), dataset, run);
    return;
  }
  if (typeof text !== "string" || text.length <= LONGEST_WHOLE || !dataset.typed || !countsSegments(action)) {
    run();
    return;
  }
  const requirement = Number(action.requirement);
  if (String(action.type).startsWith("max") && text.length <= requirement) return;
  const count = countSegments(text, segmenterOf(action), requirement, budget);
  if (passes(action, count, requirement)) return;
  // Valibot writes its issue for the shortest text with that count.
  const shortest = (String(action.type).endsWith("words") ? "a " : "a").repeat(count);
  budget.spend(shortest.length ** 2 / COPIES_PER_STEP);
  if (budget.refusal === undefined) runInstead(shortest, dataset, run);
}
