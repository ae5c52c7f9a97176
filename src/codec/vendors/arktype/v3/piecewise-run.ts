/**
 * Runs a type of ArkType 3 in turns. It compiles a type to one function, so a heavy value is taken apart here instead. Each
 * piece is given to its own node of the type.
 */

import { isBytes } from "../../../../bytes/byte-string.js";
import { bodyTooLarge } from "../../../../error/body-errors.js";
import { oncePerKey } from "../../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../../internal/plain-object.js";
import type { Work } from "../../../../internal/work.js";
import type { LibraryOptions, StandardIssue, StandardSchema } from "../../../standard-schema.js";
import type { Path } from "../../ahead.js";
import { MOST_ISSUES } from "../../large-value.js";
import { isLongBytes, startOf, tooManyKeys } from "../../long-list.js";
import type { LargeResult } from "../../vendor.js";
import { alters, call, isCostly, listsKeys, partOf } from "../nodes.js";
import { Pace } from "../pace.js";
import type { TypeRun } from "../type-run.js";
import { candidatesOf, isJoined } from "./branches.js";
import { outsideOf, predicatesOf, stepsOf, unfiltered } from "./derived-nodes.js";
import { type Piece, pieceRunner } from "./host.js";
import { joinedOutput } from "./outputs.js";
import { checkStructure, isKnownStructure, type Pieces } from "./structure.js";

/** Is thrown at the first error of a value that is only tried against a node. */
const UNFIT = Symbol("unfit");

export class PiecewiseRun<T> implements TypeRun<T>, Pieces {
  readonly issues: StandardIssue[] = [];
  readonly #type: StandardSchema<T>;
  readonly #root: unknown;
  readonly #runPiece: ReturnType<typeof pieceRunner>;
  readonly pace: Pace;
  /** Whether a node takes a heavy value. A union that holds itself would ask again for each branch at each level. */
  readonly #verdicts = oncePerKey((_: object) => new Map<unknown, boolean>());
  #piece: Piece | undefined;
  #trials = 0;

  constructor(type: StandardSchema<T>, root: unknown, options: LibraryOptions | undefined, breadth: number) {
    this.#type = type;
    this.#root = root;
    this.#runPiece = pieceRunner(type, root, options);
    this.pace = new Pace(breadth);
  }

  /** Ask `pace` first whether the value is heavy. */
  *check(): Work<LargeResult<T>> {
    const output = yield* this.checkValue(this.#type, this.#root, [], true);
    const { issues } = this;
    // The output is that of the type's own nodes.
    return issues.length === 0 ? { value: output as T } : { issues, isTruncated: this.isFull };
  }

  noteError(traversal: PlainObject): boolean {
    if (traversal !== this.#piece?.traversal) return false;
    if (this.#trials > 0) throw UNFIT;
    return true;
  }

  get isFull(): boolean {
    return this.issues.length > MOST_ISSUES;
  }

  run(node: unknown, value: unknown, path: Path): unknown {
    this.#piece = { value, path };
    const result = this.#runPiece(node, this.#piece);
    if (!result.issues) return result.value;
    if (this.#trials > 0) throw UNFIT;
    for (const issue of result.issues) this.issues.push(issue);
    return undefined;
  }

  *fits(node: unknown, value: unknown, path: Path, isWeighed: boolean): Work<boolean> {
    const verdicts = hasMembers(value) && this.pace.isHeavy(value, isWeighed) ? this.#verdicts(value) : undefined;
    let fits = verdicts?.get(node);
    if (fits !== undefined) return fits;
    this.#trials++;
    try {
      yield* this.checkValue(node, value, path, true);
      fits = true;
    } catch (error) {
      if (error !== UNFIT) throw error;
      fits = false;
    } finally {
      this.#trials--;
    }
    verdicts?.set(node, fits);
    return fits;
  }

  *checkValue(node: unknown, value: unknown, path: Path, isWeighed: boolean): Work<unknown> {
    const isHeavy = this.pace.isHeavy(value, isWeighed);
    if (isHeavy) yield;
    if (!isHeavy || !hasMembers(node) || !isCostly(node)) return this.run(node, value, path);
    if (node.kind === "alias") return yield* this.checkValue(node.resolution, value, path, true);
    if (node.kind === "morph") return yield* this.#checkPipe(node, value, path);
    if (node.kind === "union" && hasMembers(value)) return yield* this.#checkUnion(node, value, path);
    if (isBytes(value)) return this.#checkBytes(node, value, path);
    if (!hasMembers(value) || !isKnownStructure(node) || call(outsideOf(node), "allows", value) !== true)
      return this.run(node, value, path);
    if (!("predicate" in partOf(node, "inner"))) return yield* checkStructure(this, node, value, path);
    // A predicate runs after the checks of the members but before their morphs, and a piece does both at once.
    const [before, hasMorphs] = [this.issues.length, alters(node)];
    yield* hasMorphs ? this.checkValue(node.in, value, path, true) : checkStructure(this, node, value, path);
    if (this.issues.length > before) return undefined;
    return hasMorphs
      ? yield* this.checkValue(unfiltered(node), value, path, true)
      : this.run(predicatesOf(node), value, path);
  }

  /** Bytes are not taken apart. */
  #checkBytes(node: PlainObject, bytes: Uint8Array, path: Path): unknown {
    if (!isLongBytes(bytes) || !listsKeys(partOf(node, "structure"))) return this.run(node, bytes, path);
    const before = this.issues.length;
    this.run(node.in, startOf(bytes), path);
    if (this.issues.length === before) throw bodyTooLarge(tooManyKeys(bytes));
    return undefined;
  }

  *#checkPipe(node: PlainObject, value: unknown, path: Path): Work<unknown> {
    const before = this.issues.length;
    let output = value;
    for (const step of stepsOf(node)) {
      if (this.issues.length > before) break;
      output = step.isFunction
        ? this.run(step.node, output, path)
        : yield* this.checkValue(step.node, output, path, output === value);
    }
    return output;
  }

  /** The first branch whose input fits gives the output. Where none does, the one that got furthest gives the issues. */
  *#checkUnion(union: PlainObject, value: PlainObject, path: Path): Work<unknown> {
    const candidates = candidatesOf(union, value);
    let [furthest] = candidates;
    if (furthest === undefined) return this.run(union, value, path);
    if (candidates.length === 1) return yield* this.checkValue(furthest, value, path, true);
    let mostPieces = 0;
    let joined: { readonly output: unknown } | undefined;
    for (const branch of candidates) {
      const before = this.pace.pieces;
      if (yield* this.fits(branch.in, value, path, true)) {
        if (!alters(branch)) return value;
        const output = yield* this.checkValue(branch, value, path, true);
        if (!isJoined(union, branch)) return output;
        joined = { output: joined === undefined ? output : yield* joinedOutput(value, joined.output, output) };
      } else if (this.pace.pieces - before > mostPieces) [furthest, mostPieces] = [branch, this.pace.pieces - before];
    }
    if (joined !== undefined) return joined.output;
    if (this.#trials > 0) throw UNFIT;
    return yield* this.checkValue(furthest, value, path, true);
  }
}
