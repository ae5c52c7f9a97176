/** Takes a heavy list or object apart for a type of ArkType 3, and puts the outputs of its members together again. */

import { oncePerKey } from "../../../../internal/once-per-key.js";
import { hasMembers, type PlainObject, setMember } from "../../../../internal/plain-object.js";
import { finish, type Work } from "../../../../internal/work.js";
import type { Path } from "../../ahead.js";
import { alters, call, itemNode, listsKeys, nodesOf, partOf, selected } from "../nodes.js";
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

/** How the members of a value are checked. A check gives the output, and keeps the issues. */
export interface Pieces {
  /** Whether there are enough issues to stop. */
  readonly isFull: boolean;
  readonly pace: Pace;
  /** Checks a value in one turn. */
  run(node: unknown, value: unknown, path: Path): unknown;
  checkValue(node: unknown, value: unknown, path: Path, isWeighed: boolean): Work<unknown>;
  /** Whether a node takes a value. It adds no issue. */
  fits(node: unknown, value: unknown, path: Path): Work<boolean>;
}

/** An object type has an `order` where its keys were not declared in alphabetical order. */
const STRUCTURE_PARTS = ["sequence", "index", "required", "optional", "undeclared", "order"];

export function isKnownStructure({ kind, structure }: PlainObject): boolean {
  if (kind !== "intersection" || !hasMembers(structure)) return false;
  // A list type that is also a record type would check each item twice over.
  if (structure.sequence !== undefined && structure.index !== undefined) return false;
  return Object.keys(partOf(structure, "inner")).every((name) => STRUCTURE_PARTS.includes(name));
}

type Key = string | number;
const DELETED = Symbol("deleted");

/** A list or an object, which is copied when it first changes. */
class Output {
  value: PlainObject;
  readonly #input: PlainObject;

  constructor(input: PlainObject) {
    this.value = this.#input = input;
  }

  set(key: Key, member: unknown): void {
    const has = key in this.value;
    if (member === DELETED ? !has : has && Object.is(member, this.value[key])) return;
    if (this.value === this.#input) this.value = copyOf(this.#input);
    if (member === DELETED) delete this.value[key];
    else if (typeof key === "number") this.value[key] = member;
    else setMember(this.value, key, member);
  }
}

function copyOf(holder: PlainObject): PlainObject {
  const copy: unknown = Array.isArray(holder) ? holder.slice() : { ...holder };
  return hasMembers(copy) ? copy : holder;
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
  else if (listsKeys(structure) && !(isRebuilt && index === undefined))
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
      output.set(key, yield* checkUnderAll(pieces, nodes, namingOnly(node)(named), value[key], path, key));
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
  const { byKey, undeclared } = partOf(node, "structure");
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    if (pieces.isFull) return;
    if (pieces.pace.isDue(value[key])) yield;
    if (hasMembers(byKey) && key in byKey) continue;
    const [nodes, member] = [indexNodes(pieces, node, String(key), path), value[key]];
    if (nodes.length === 1 && !pieces.pace.isHeavy(member, true))
      output.set(key, pieces.run(nodes[0], member, [...path, key]));
    else if (nodes.length > 0) output.set(key, yield* checkUnderAll(pieces, nodes, unnamedOf(node), member, path, key));
    else if (undeclared === "delete") output.set(key, DELETED);
    else if (undeclared === "reject") runAlone(pieces, unnamedOf(node), member, path, key);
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
    if (hasPredicate ? finish(pieces.fits(signature, key, path)) : call(signature, "allows", key)) nodes.push(value);
  return nodes;
}

/** Runs an object type on an object with one member, and gives that member's output. */
function runAlone(pieces: Pieces, node: unknown, member: unknown, path: Path, key: Key): unknown {
  const alone: PlainObject = {};
  setMember(alone, String(key), member);
  const output = pieces.run(node, alone, path);
  return hasMembers(output) ? output[key] : undefined;
}

/** Checks one member against several nodes. `holder` is an object type that applies them all. */
function* checkUnderAll(
  pieces: Pieces,
  nodes: readonly unknown[],
  holder: unknown,
  member: unknown,
  path: Path,
  key: Key,
): Work<unknown> {
  const [altering, second] = new Set(nodes.filter(alters));
  // ArkType has its own way to merge what several morphs make of one member.
  if (second !== undefined) return runAlone(pieces, holder, member, path, key);
  const inner = [...path, key];
  for (const each of new Set(nodes)) if (each !== altering) yield* pieces.checkValue(each, member, inner, true);
  return altering === undefined ? member : yield* pieces.checkValue(altering, member, inner, true);
}
