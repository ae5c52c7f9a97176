/** Gathers pairs into the lists and objects that brackets in their names spell, wherever a schema asks for those. */

import { MOST_BRACKETS, readBrackets } from "../../uri/brackets.js";
import { ValidationError } from "../validation/validation-error.js";
import type { Shape } from "./shape.js";

/** An index only orders the items of a list, so it may be a timestamp or any other 64-bit number. */
const MOST_INDEX_DIGITS = 20;
const INDEX = /^\d+$/;

export type Pairs = readonly (readonly [string, unknown])[];

/** All that was sent for one place in the value. */
export class FieldNode {
  /** What was sent under this very name. */
  values: unknown[] | undefined;
  /** What was sent under `name[key]` or `name[0]`. */
  members: Map<string, FieldNode> | undefined;
  /** What was sent under `name[]`, with the number of `values` that came before each. */
  appended: [node: FieldNode, after: number][] | undefined;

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

  /** Removes the places that have a name but no value. Says whether anything is left. */
  prune(): boolean {
    for (const [key, node] of this.members ?? []) if (!node.prune()) this.members?.delete(key);
    this.appended = this.appended?.filter(([node]) => node.prune());
    if (this.values?.length === 0) this.values = undefined;
    if (this.members?.size === 0) this.members = undefined;
    if (this.appended?.length === 0) this.appended = undefined;
    return (this.values ?? this.members ?? this.appended) !== undefined;
  }

  #has(steps: readonly string[]): boolean {
    // A list takes any number of values, so an item that starts with one has it once another key has followed.
    if (steps.includes("")) return (this.members?.size ?? 0) > 1 && this.members?.keys().next().value === steps[0];
    let node: FieldNode | undefined = this;
    for (const step of steps) node = node?.members?.get(step);
    return node?.values !== undefined;
  }
}

export function isIndex(key: string): boolean {
  return INDEX.test(key);
}

function unpadded(index: string): string {
  return index.startsWith("0") ? index.replace(/^0+/, "") : index;
}

/** Orders indexes by their value, which a number may be too coarse to hold. */
export function compareIndexes(first: string, second: string): number {
  const [a, b] = [unpadded(first), unpadded(second)];
  return a.length - b.length || Number(a > b) - Number(a < b);
}

/** The shape of what one step of a name leads to. */
export function stepInto(shape: Shape, step: string): Shape {
  if (step === "") return shape.item(0);
  if (!isIndex(step)) return shape.wantsList ? shape.item(0) : shape.member(step);
  return shape.types.has("object") && !shape.types.has("array") ? shape.member(step) : shape.item(Number(step));
}

function refusal(key: string, message: string, code = "too_big"): ValidationError {
  return new ValidationError([{ path: [key], message, code }]);
}

/** Whether a dot leads into a value. After a list, ASP.NET's `rows.Index` is a field of its own, and `rows.0` an item. */
function takesDot(shape: Shape, rest: string): boolean {
  if (shape.types.has("object")) return true;
  const [step = ""] = rest.split(/[[.]/, 1);
  return shape.types.has("array") && (isIndex(step) || shape.item(0).declares(step));
}

/** The key of the schema that a name belongs to, and the steps from there. Any other name is a key as it stands. */
export function pathOf(name: string, shape: Shape, lists: readonly string[]): [key: string, steps: readonly string[]] {
  if (shape.declares(name) || !/[[.]/.test(name)) return [name, []];
  // A key may have brackets or dots of its own, as `page[ids]` has in `page[ids][0]`. The longest one counts.
  let key = "";
  for (const known of [...shape.declaredKeys, ...lists]) {
    const next = known.length > key.length && name.startsWith(known) ? name[known.length] : undefined;
    if (next !== "[" && next !== ".") continue;
    const member = shape.member(known);
    if (next === "." ? takesDot(member, name.slice(known.length + 1)) : member.takesNested || member.isOpen)
      key = known;
  }
  if (key !== "") {
    const steps = readBrackets(name, key.length);
    if (steps === undefined)
      throw refusal(key, "A name has brackets that do not pair up, or are nested.", "invalid_format");
    return [key, steps];
  }
  // In a record, the whole name is a key too, unless its values have to be lists or objects.
  const first = name.indexOf("[", 1);
  const member = shape.member(name);
  const steps = first < 0 || member.takesText || !member.takesNested ? undefined : readBrackets(name, first);
  if (steps === undefined) return [name, []];
  if (member.types.has("object") || steps[0] === "" || isIndex(steps[0] ?? "")) return [name.slice(0, first), steps];
  return name.endsWith("[]") ? [name.slice(0, -2), [""]] : [name, []];
}

export function fieldTree(pairs: Pairs, shape: Shape, lists: readonly string[]): FieldNode {
  const root = new FieldNode();
  let hasEmptyPlaces = false;
  for (const [name, value] of pairs) {
    const [key, steps] = pathOf(name, shape, lists);
    if (steps.length > MOST_BRACKETS) throw refusal(key, `A name has more than ${MOST_BRACKETS} pairs of brackets.`);
    let node = root.member(key);
    let here = shape.member(key);
    for (const [at, step] of steps.entries()) {
      if (step.length > MOST_INDEX_DIGITS && isIndex(step) && here.types.has("array") && !here.types.has("object"))
        throw refusal(key, `An index has more than ${MOST_INDEX_DIGITS} digits.`);
      node = step === "" ? node.next(steps.slice(at + 1)) : node.member(step);
      here = stepInto(here, step);
    }
    node.values ??= [];
    // A file input in which nothing was chosen has no value, but its name can still start a row of `rows[][photo]`.
    if (value === undefined) hasEmptyPlaces = true;
    else node.values.push(value);
  }
  if (hasEmptyPlaces) root.prune();
  return root;
}
