/** Gathers pairs into the lists and objects that brackets in their names spell, wherever a schema asks for those. */

import { bodyTooLarge } from "../../error/body-errors.js";
import { MOST_BRACKETS, readBrackets } from "../../uri/brackets.js";
import { ValidationError } from "../validation/validation-error.js";
import type { Shape } from "./shape.js";

/** The highest index in brackets, unless there are more pairs than this. */
const HIGHEST_INDEX = 10_000;
/** V8 keeps a slot for each number below a key such as "1023", up to 5,000. This bounds their sum over all objects. */
const MOST_SLOTS = 1_000_000;
const INDEX = /^(?:0|[1-9]\d*)$/;

/** All that was sent for one place in the value. */
export class FieldNode {
  /** What was sent under this very name. */
  values: unknown[] | undefined;
  /** What was sent under `name[key]` or `name[0]`. */
  members: Map<string, FieldNode> | undefined;
  /** What was sent under `name[]`, with the number of `values` that came before each. */
  appended: [node: FieldNode, after: number][] | undefined;
  /** The highest key of `members` that costs slots. */
  slots = 0;

  member(key: string): FieldNode {
    this.members ??= new Map();
    const node = this.members.get(key) ?? new FieldNode();
    this.members.set(key, node);
    return node;
  }

  /** In `a[][x]=1&a[][y]=2&a[][x]=3`, a new item starts where the last one already has the key. */
  next(rest: readonly string[]): FieldNode {
    this.appended ??= [];
    const last = this.appended.at(-1)?.[0];
    if (last !== undefined && rest.length > 0 && last.values === undefined && !last.#has(rest)) return last;
    const node = new FieldNode();
    this.appended.push([node, this.values?.length ?? 0]);
    return node;
  }

  #has(steps: readonly string[]): boolean {
    let node: FieldNode | undefined = this;
    for (const step of steps) node = step === "" ? undefined : node?.members?.get(step);
    return node?.values !== undefined;
  }
}

export function isIndex(key: string): boolean {
  return INDEX.test(key);
}

function refusal(key: string, message: string): ValidationError {
  return new ValidationError([{ path: [key], message, code: "too_big" }]);
}

/** The key of the schema that a name belongs to, and the steps from there. Any other name is a key as it stands. */
function pathOf(name: string, shape: Shape, lists: readonly string[]): [key: string, steps: readonly string[]] {
  const first = name.indexOf("[", 1);
  const steps = first < 0 || shape.declares(name) ? undefined : readBrackets(name, first);
  if (steps === undefined) return [name, []];
  // A key may have brackets of its own, as `page[ids]` has in `page[ids][0]`.
  for (let count = steps.length - 1, end = name.length; count > 0 && steps.length <= MOST_BRACKETS; count--) {
    end = name.lastIndexOf("[", end - 1);
    const key = name.slice(0, end);
    if ((shape.declares(key) && shape.member(key).takesNested) || lists.includes(key)) return [key, steps.slice(count)];
  }
  const key = name.slice(0, first);
  const { types, takesNested } = shape.member(key);
  const isItem = steps[0] === "" || isIndex(steps[0] ?? "");
  if (shape.declares(key) ? takesNested : types.has("object") || (isItem && (takesNested || lists.includes(key))))
    return [key, steps];
  return name.endsWith("[]") && takesNested ? [name.slice(0, -2), [""]] : [name, []];
}

export function fieldTree(
  pairs: readonly (readonly [string, unknown])[],
  shape: Shape,
  lists: readonly string[],
): FieldNode {
  const root = new FieldNode();
  const highest = Math.max(HIGHEST_INDEX, pairs.length);
  let slots = 0;
  for (const [name, value] of pairs) {
    const [key, steps] = pathOf(name, shape, lists);
    if (steps.length > MOST_BRACKETS) throw refusal(key, `A name has more than ${MOST_BRACKETS} pairs of brackets.`);
    let node = root.member(key);
    let here = shape.member(key);
    for (const [at, step] of steps.entries()) {
      const number = isIndex(step) ? Number(step) : undefined;
      const isKey = here.types.has("object") && !here.types.has("array");
      if (number !== undefined && !isKey && number > highest) throw refusal(key, `An index is above ${highest}.`);
      if (number !== undefined && !here.wantsList && !node.members?.has(step)) {
        const needed = number < 5000 ? number : 0;
        slots += Math.max(0, needed - node.slots);
        node.slots = Math.max(node.slots, needed);
        if (slots > MOST_SLOTS) throw bodyTooLarge("Too many objects have numbers as keys. Send fewer, or send JSON.");
      }
      node = step === "" ? node.next(steps.slice(at + 1)) : node.member(step);
      here = step === "" || (number !== undefined && !isKey) ? here.item(number ?? 0) : here.member(step);
    }
    node.values ??= [];
    node.values.push(value);
  }
  return root;
}
