/**
 * Runs a type of ArkType 2 in turns. It first checks a whole value and queues its morphs, then copies the value and applies
 * them. Here the same steps are taken through a heavy value, and ArkType takes them through each light one.
 */

import { isBytes } from "../../../../bytes/byte-string.js";
import { hasMembers, type PlainObject, setMember } from "../../../../internal/plain-object.js";
import type { Work } from "../../../../internal/work.js";
import { isSchema, type StandardIssue, type StandardSchema } from "../../../standard-schema.js";
import { Budget } from "../../budget.js";
import { MOST_ISSUES } from "../../large-value.js";
import type { Allowance, LargeResult } from "../../vendor.js";
import { keysOf } from "../nodes.js";
import { Pace } from "../pace.js";
import type { TypeRun } from "../type-run.js";
import { Checks } from "./checks.js";
import { PAUSING } from "./list-morphs.js";
import type { Queued, Traversal } from "./traversal.js";

export class QueuedRun<T> implements TypeRun<T> {
  readonly issues: readonly StandardIssue[] = [];
  readonly #type: StandardSchema<T>;
  readonly #traversal: Traversal;
  readonly #pace: Pace;
  readonly #checks: Checks;

  constructor(type: StandardSchema<T>, traversal: Traversal, { breadth, spareBytes }: Allowance) {
    this.#type = type;
    this.#traversal = traversal;
    // An alias searches all the values that it has met in a piece, so its pieces must be small.
    this.#pace = new Pace(Reflect.get(type, "isCyclic") ? Number.POSITIVE_INFINITY : breadth);
    this.#checks = new Checks(traversal, this.#pace, new Budget(undefined, spareBytes));
  }

  *check(): Work<LargeResult<T>> {
    const traversal = this.#traversal;
    try {
      yield* this.#checks.apply(this.#type, traversal.root, false);
      if (traversal.queuedMorphs.length > 0) {
        traversal.root = yield* this.#copy(traversal.root, new Map());
        yield* this.#applyQueued();
      }
    } finally {
      // An error holds on to the traversal.
      traversal.queuedMorphs = [];
      while (traversal.failFast) traversal.popBranch();
    }
    const output = traversal.finalize(Reflect.get(this.#type, "onFail"));
    // The output is that of the type's own nodes.
    if (output !== traversal.errors) return { value: output as T };
    return { issues: traversal.errors.issues, isTruncated: traversal.currentErrorCount > MOST_ISSUES };
  }

  noteError(traversal: PlainObject): boolean {
    return traversal === this.#traversal;
  }

  /** ArkType's own copy makes a descriptor for each item of a list, and a few million of those fill the heap. */
  *#copy(value: unknown, copies: Map<unknown, unknown>): Work<unknown> {
    const { clone } = this.#traversal.config;
    // ArkType passes a Uint8Array on as it is, but would make a plain object of a Buffer.
    if (!clone || !hasMembers(value) || isBytes(value)) return value;
    if (!this.#pace.isHeavy(value, true)) return clone(value);
    if (copies.has(value)) return copies.get(value);
    const copy: PlainObject = Array.isArray(value) ? value.slice() : Object.create(Object.getPrototypeOf(value));
    copies.set(value, copy);
    for (const key of keysOf(value)) {
      const member = value[key];
      if (this.#pace.isDue(member)) yield;
      if (typeof key === "string") setMember(copy, key, yield* this.#copy(member, copies));
      else if (hasMembers(member)) copy[key] = yield* this.#copy(member, copies);
    }
    return copy;
  }

  *#applyQueued(): Work<void> {
    const traversal = this.#traversal;
    while (traversal.queuedMorphs.length > 0) {
      // Each is let go once it is applied.
      const queue = traversal.queuedMorphs.reverse();
      traversal.queuedMorphs = [];
      for (let queued = queue.pop(); queued !== undefined; queued = queue.pop()) {
        // The errors that a morph returns are not counted as they are recorded.
        if (traversal.currentErrorCount > MOST_ISSUES) break;
        traversal.path = [...queued.path];
        if (traversal.currentErrorCount > 0 && this.#isPathAffected()) continue;
        const { data } = traversal;
        const isHeavy = this.#pace.isHeavy(data, false);
        if (this.#pace.isDue(data)) yield;
        traversal.seen = {};
        if (isHeavy) yield* this.#applyEach(queued);
        else traversal.applyMorphsAtPath(queued.path, queued.morphs);
      }
    }
  }

  /** Whether there is an error above or below the traversal's path. To ask that takes a path of ArkType's own class. */
  #isPathAffected(): boolean {
    const traversal = this.#traversal;
    traversal.queueMorphs([]);
    return traversal.errors.affectsPath(traversal.queuedMorphs.pop()?.path ?? []);
  }

  /** A morph is a function, or a type that the value is piped to. */
  *#applyEach({ path, morphs }: Queued): Work<void> {
    const traversal = this.#traversal;
    const before = traversal.currentErrorCount;
    for (const morph of morphs) {
      yield;
      traversal.path = [...path];
      const work = hasMembers(morph) ? PAUSING.get(morph) : undefined;
      if (work !== undefined) yield* work(traversal.data);
      else if (!isSchema(morph)) traversal.applyMorphsAtPath(path, [morph]);
      else {
        yield* this.#checks.apply(morph, traversal.data, false);
        if (traversal.currentErrorCount > 0) {
          traversal.queuedMorphs = [];
          return;
        }
        yield* this.#applyQueued();
      }
      if (traversal.currentErrorCount > before) return;
    }
  }
}
