/** Takes a heavy list or object apart for a type of ArkType 3, and puts the outputs of its members together again. */

import { oncePerKey } from "../../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../../internal/plain-object.js";
import { finish, type Work } from "../../../../internal/work.js";
import type { Path } from "../../ahead.js";
import { alters, call, itemNode, keysOf, listsKeys, nodesOf, partOf, selected } from "../nodes.js";
import type { Pace } from "../pace.js";
import {
  deletingShellOf,
  fillersOf,
  membersOf,
  namingOnly,
  shellOf,
  splitMembersOf,
  unnamedOf,
} from "./derived-nodes.js";
import { mergedOutput, Output } from "./outputs.js";

/** How the members of a value are checked. A check gives the output, and keeps the issues. */
export interface Pieces {
  readonly issues: readonly unknown[];
  /** Whether there are enough issues to stop. */
  readonly isFull: boolean;
  readonly pace: Pace;
  /** Checks a value in one turn. */
  run(node: unknown, value: unknown, path: Path): unknown;
  checkValue(node: unknown, value: unknown, path: Path, isWeighed: boolean): Work<unknown>;
  /** Whether a node takes a value. It adds no issue. */
  fits(node: unknown, value: unknown, path: Path, isWeighed: boolean): Work<boolean>;
}

/** An object type has an `order` where its keys were not declared in alphabetical order. */
const STRUCTURE_PARTS = ["sequence", "index", "required", "optional", "undeclared", "order"];

export function isKnownStructure({ kind, structure }: PlainObject): boolean {
  if (kind !== "intersection" || !hasMembers(structure)) return false;
  return Object.keys(partOf(structure, "inner")).every((name) => STRUCTURE_PARTS.includes(name));
}

export function* checkStructure(pieces: Pieces, node: PlainObject, value: PlainObject, path: Path): Work<unknown> {
  const structure = partOf(node, "structure");
  const { sequence, index, undeclared } = structure;
  const output = new Output(value);
  // This shell also leaves out every key that is not named. Of a list, that would take too long for one turn.
  const isRebuilt = undeclared === "delete" && !Array.isArray(value);
  if (isRebuilt || membersOf(structure).length > 0) {
    const shell = pieces.run(isRebuilt ? deletingShellOf(node) : shellOf(node), value, path);
    if (hasMembers(shell)) output.value = shell;
    yield;
    yield* checkNamed(pieces, node, value, output, path);
  }
  if (hasMembers(sequence)) yield* checkItems(pieces, sequence, output, path);
  if (index !== undefined || (listsKeys(structure) && sequence === undefined && !isRebuilt))
    yield* checkUnnamed(pieces, node, value, output, path);
  const filler = Array.isArray(value) ? fillersOf(node).get(value.length) : undefined;
  return filler === undefined ? output.value : pieces.run(filler, output.value, path);
}

function* checkNamed(pieces: Pieces, node: PlainObject, value: PlainObject, output: Output, path: Path): Work<void> {
  for (const named of splitMembersOf(partOf(node, "structure"))) {
    const key = String(named.key);
    if (pieces.pace.isDue(value[key])) yield;
    if (Object.hasOwn(value, key)) {
      const nodes = [named.value, ...indexNodes(pieces, node, key, path)];
      output.set(key, yield* checkUnderAll(pieces, nodes, value[key], [...path, key]));
    } else if (key in output.value) {
      // It is a default, or an inherited key such as `constructor`, which ArkType takes as present.
      output.set(key, yield* pieces.checkValue(named.value, output.value[key], [...path, key], false));
    } else if (named.kind === "required") pieces.run(namingOnly(node)(named), {}, path);
  }
}

function* checkItems(pieces: Pieces, sequence: PlainObject, output: Output, path: Path): Work<void> {
  const list = output.value;
  const only = sequence.isVariadicOnly ? sequence.variadic : undefined;
  for (let at = 0; at < Number(list.length) && !pieces.isFull; at++) {
    if (pieces.pace.isDue(list[at])) yield;
    const [node, item, inner] = [only ?? itemNode(sequence, "atIndex", list, at), list[at], [...path, at]];
    const checked = pieces.pace.isHeavy(item, true)
      ? yield* pieces.checkValue(node, item, inner, true)
      : pieces.run(node, item, inner);
    if (!Object.is(checked, item)) output.set(at, checked);
  }
}

function* checkUnnamed(pieces: Pieces, node: PlainObject, value: PlainObject, output: Output, path: Path): Work<void> {
  const { byKey, sequence, undeclared } = partOf(node, "structure");
  for (const key of keysOf(value)) {
    if (pieces.isFull) return;
    const [member, inner] = [value[key], [...path, key]];
    if (pieces.pace.isDue(member)) yield;
    if (hasMembers(byKey) && key in byKey) continue;
    const nodes = indexNodes(pieces, node, String(key), path);
    if (nodes.length > 0) {
      const isPlain = nodes.length === 1 && !pieces.pace.isHeavy(member, true);
      const checked = isPlain
        ? pieces.run(nodes[0], member, inner)
        : yield* checkUnderAll(pieces, nodes, member, inner);
      if (sequence === undefined || checked !== member) output.set(key, checked);
    } else if (sequence !== undefined) continue;
    else if (undeclared === "delete") output.delete(key);
    // This gives the issue in ArkType's own words.
    else if (undeclared === "reject") pieces.run(unnamedOf(node), { [key]: member }, path);
  }
}

const signaturesOf = /* @__PURE__ */ oncePerKey((node: PlainObject) =>
  nodesOf(partOf(node, "structure").index).map(({ signature, value }) => ({
    signature,
    value,
    hasPredicate: selected(signature, "predicate").length > 0,
  })),
);

/** What each index signature that a key fits asks of its member. */
function indexNodes(pieces: Pieces, node: PlainObject, key: string, path: Path): unknown[] {
  const nodes: unknown[] = [];
  for (const { signature, value, hasPredicate } of signaturesOf(node))
    if (hasPredicate ? finish(pieces.fits(signature, key, path, true)) : call(signature, "allows", key))
      nodes.push(value);
  return nodes;
}

/** Checks one member against several nodes, each of which must take it as it came. */
function* checkUnderAll(pieces: Pieces, nodes: readonly unknown[], member: unknown, path: Path): Work<unknown> {
  const all = nodesOf([...new Set(nodes)]);
  const [altering, before] = [all.filter(alters), pieces.issues.length];
  for (const node of all) if (node !== altering[0]) yield* pieces.checkValue(node.in, member, path, true);
  let output = member;
  for (const node of altering) {
    // A later morph gets the output of those before it, if it takes that.
    if (output === member || (yield* pieces.fits(node.in, output, path, false)))
      output = yield* pieces.checkValue(node, output, path, true);
    else output = yield* mergedOutput(member, output, yield* pieces.checkValue(node, member, path, true));
    if (pieces.issues.length > before) break;
  }
  return output;
}
