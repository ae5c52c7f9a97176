/** The first half of a run of ArkType 2, which checks a value and queues its morphs. ArkType does that for each light piece. */

import { bodyTooLarge } from "../../../../error/body-errors.js";
import { oncePerKey } from "../../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../../internal/plain-object.js";
import type { Work } from "../../../../internal/work.js";
import { type Budget, BYTES_PER_SLOT } from "../../budget.js";
import { isLongBytes, startOf, tooManyKeys } from "../../long-list.js";
import { call, isCostly, itemNode, keysOf, listsKeys, nodesOf, partOf } from "../nodes.js";
import type { Pace } from "../pace.js";
import { listMorphsOf } from "./list-morphs.js";
import type { Key, Queued, Traversal } from "./traversal.js";

/** Without the steps of its path. */
const BYTES_PER_QUEUED = 100;

/** A case of a union is named by the source text of its tag. */
function caseName(kind: unknown, tag: unknown): string {
  if (kind === "domain") return `"${tag === null ? "null" : typeof tag}"`;
  if (typeof tag === "string") return JSON.stringify(tag);
  return hasMembers(tag) ? "" : `${String(tag)}${typeof tag === "bigint" ? "n" : ""}`;
}

export class Checks {
  readonly #traversal: Traversal;
  readonly #pace: Pace;
  readonly #budget: Budget;
  readonly #seen = oncePerKey((_: object) => new Set<unknown>());
  readonly #morphLists = new Map<unknown, readonly unknown[]>();

  constructor(traversal: Traversal, pace: Pace, budget: Budget) {
    this.#traversal = traversal;
    this.#pace = pace;
    this.#budget = budget;
  }

  /** Checks the value at the traversal's path. */
  *apply(node: unknown, value: unknown, isWeighed = true): Work<void> {
    if (!hasMembers(node) || !this.#pace.isHeavy(value, isWeighed)) return this.#applyAtOnce(node, value);
    yield;
    if (!isCostly(node) && call(node, "traverseAllows", value, this.#traversal)) return;
    if (node.kind === "alias") {
      const seen = this.#seen(node);
      if (!hasMembers(value) || seen.size < seen.add(value).size) yield* this.apply(node.resolution, value);
    } else if (node.kind === "morph") {
      yield* this.apply(node.introspectableIn, value);
      this.#traversal.queueMorphs(node.morphs);
    } else if (node.kind === "union")
      yield* hasMembers(node.discriminant) ? this.#applyCase(node, value) : this.#applyBranches(node, value);
    else if (node.kind === "intersection" && hasMembers(value)) yield* this.#applyIntersection(node, value);
    else if (node.kind === "structure" && isLongBytes(value) && listsKeys(node)) this.#applyToStart(node, value);
    else if (node.kind === "structure" && hasMembers(value)) yield* this.#applyStructure(node, value);
    else this.#applyAtOnce(node, value);
  }

  #applyAtOnce(node: unknown, value: unknown): void {
    const traversal = this.#traversal;
    const [own, branch] = [traversal.queuedMorphs, traversal.currentBranch?.queuedMorphs];
    const [ownLength, branchLength] = [own.length, branch?.length ?? 0];
    // A light value holds no cycle, and the search of these lists would take quadratic time.
    traversal.seen = {};
    call(node, "traverseApply", value, traversal);
    this.#noteQueued(own, ownLength);
    if (branch !== undefined) this.#noteQueued(branch, branchLength);
  }

  #applyToStart(structure: PlainObject, bytes: Uint8Array): void {
    const before = this.#traversal.currentErrorCount;
    this.#applyAtOnce(structure, startOf(bytes));
    if (this.#traversal.currentErrorCount === before) throw bodyTooLarge(tooManyKeys(bytes));
  }

  /** A body can queue millions of morphs. With a plain list as its path, and a shared list of morphs, each takes far less memory. */
  #noteQueued(queue: readonly Queued[], from: number): void {
    for (const queued of queue.slice(from)) {
      const { path, morphs } = queued;
      const known = this.#morphLists.get(morphs[0]);
      if (known?.length === morphs.length && known.every((morph, at) => morph === morphs[at])) queued.morphs = known;
      else {
        this.#morphLists.set(morphs[0], morphs);
        this.#budget.hold(BYTES_PER_QUEUED);
      }
      queued.path = Array.from(path).slice();
      this.#budget.hold(BYTES_PER_QUEUED + BYTES_PER_SLOT * queued.path.length);
    }
    this.#budget.throwRefusal();
  }

  *#applyCase(union: PlainObject, value: unknown): Work<void> {
    const { kind, path, cases } = partOf(union, "discriminant");
    const keys: PropertyKey[] = Array.isArray(path) ? path : [];
    const tag = keys.reduce((holder: unknown, key) => Object(holder)[key], value);
    const isHeavy = this.#pace.isHeavy(tag, true);
    const short = isHeavy && typeof tag === "string" ? "a long string" : tag;
    const chosen = hasMembers(cases) ? (cases[caseName(kind, short)] ?? cases.default) : undefined;
    if (chosen !== undefined) return yield* this.apply(chosen, value);
    // The error for a tag that fits no case prints that tag.
    const emptied = keys.reduceRight((inner: unknown, key) => ({ [key]: inner }), hasMembers(tag) ? {} : short);
    this.#applyAtOnce(union, isHeavy ? emptied : value);
  }

  *#applyBranches(union: PlainObject, value: unknown): Work<void> {
    const traversal = this.#traversal;
    const errors: unknown[] = [];
    for (const branch of nodesOf(union.branches)) {
      traversal.pushBranch();
      yield* this.apply(branch, value);
      const { error, queuedMorphs } = traversal.popBranch();
      if (error === undefined) {
        for (const queued of queuedMorphs) traversal.queuedMorphs.push(queued);
        return;
      }
      errors.push(error);
    }
    traversal.errorFromNodeContext({ code: "union", errors, meta: union.meta });
  }

  /** The kind, the length, the members and the predicates of a value are each checked only if all before have passed. */
  *#applyIntersection(node: PlainObject, value: PlainObject): Work<void> {
    const before = this.#traversal.currentErrorCount;
    for (const stage of [[node.basis], node.prestructurals, [node.structure], partOf(node, "inner").predicate]) {
      for (const part of nodesOf(stage)) if (!this.#mustStop(before)) yield* this.apply(part, value);
      if (this.#traversal.currentErrorCount > before) return;
    }
  }

  #mustStop(errorsBefore: number): boolean {
    return this.#traversal.failFast && this.#traversal.currentErrorCount > errorsBefore;
  }

  *#applyStructure(structure: PlainObject, value: PlainObject): Work<void> {
    const traversal = this.#traversal;
    const before = traversal.currentErrorCount;
    const { props, sequence, index, undeclared, structuralMorph, meta } = structure;
    for (const prop of nodesOf(props)) {
      if (typeof prop.key === "string" && prop.key in value) yield* this.#applyAt(prop.value, value, prop.key);
      else this.#applyAtOnce(prop, value);
      if (this.#mustStop(before)) return;
    }
    for (let at = 0; sequence !== undefined && at < Number(value.length); at++) {
      yield* this.#applyAt(itemNode(sequence, "elementAtIndex", value, at), value, at);
      if (this.#mustStop(before)) return;
    }
    const signatures = nodesOf(index);
    const checksKeys = index !== undefined || undeclared === "reject";
    for (const step of checksKeys ? keysOf(value) : []) {
      const key = String(step);
      if (this.#pace.isDue()) yield;
      for (const each of signatures)
        if (call(each.signature, "traverseAllows", key, traversal)) yield* this.#applyAt(each.value, value, key);
      if (undeclared === "reject" && !call(structure, "declaresKey", key))
        traversal.errorFromNodeContext({
          code: "predicate",
          expected: "removed",
          actual: "",
          relativePath: [key],
          meta,
        });
      if (this.#mustStop(before)) return;
    }
    if (structuralMorph === undefined || traversal.currentErrorCount > 0) return;
    traversal.queueMorphs(
      Array.isArray(value) && undeclared === "delete" ? listMorphsOf(structure) : [structuralMorph],
    );
  }

  *#applyAt(node: unknown, holder: PlainObject, key: Key): Work<void> {
    const member = holder[key];
    if (this.#pace.isDue(member)) yield;
    this.#traversal.path.push(key);
    if (this.#pace.isHeavy(member, true)) yield* this.apply(node, member);
    else this.#applyAtOnce(node, member);
    this.#traversal.path.pop();
  }
}
