/** ArkType 2 checks a value, and applies its morphs, in one object of this class. */

import { oncePerKey } from "../../../../internal/once-per-key.js";
import type { PlainObject } from "../../../../internal/plain-object.js";
import type { StandardIssue } from "../../../standard-schema.js";
import { isMany } from "../../large-value.js";
import { call, isVersion2, nodesOf, partOf } from "../nodes.js";

export type Key = string | number;

export interface Queued {
  path: readonly Key[];
  morphs: readonly unknown[];
}

export interface Traversal extends PlainObject {
  path: Key[];
  root: unknown;
  readonly data: unknown;
  /** The values that each alias has met, in lists that it searches. */
  seen: object;
  queuedMorphs: Queued[];
  readonly config: { readonly clone?: ((value: object) => unknown) | false };
  readonly errors: { readonly issues: readonly StandardIssue[]; affectsPath(path: readonly Key[]): boolean };
  readonly currentErrorCount: number;
  readonly currentBranch: { readonly queuedMorphs: Queued[] } | undefined;
  /** Whether it is in a branch of a union, where one error is enough. */
  readonly failFast: boolean;
  pushBranch(): void;
  popBranch(): { readonly error: unknown; readonly queuedMorphs: readonly Queued[] };
  errorFromNodeContext(context: PlainObject): void;
  queueMorphs(morphs: unknown): void;
  applyMorphsAtPath(path: readonly Key[], morphs: readonly unknown[]): void;
  finalize(onFail: unknown): unknown;
}

const kindOf = (data: unknown): string => (typeof data === "string" ? "a string" : "an object");

/** Where the errors of a union's branches describe one place differently, its message prints the first one's value. */
function makeAgree(errors: readonly PlainObject[]): void {
  for (const { propString, actual, data } of errors) {
    const atPlace = errors.filter((error) => error.propString === propString);
    if (atPlace.some((error) => error.actual !== actual) && isMany(data))
      for (const error of atPlace) Object.defineProperty(error, "actual", { value: kindOf(data), configurable: true });
  }
}

/** The messages of these errors print the whole value, which takes seconds for a large one. */
const PRINTING = ["predicate", "pattern", "unit", "union", "intersection"];

const settingsOf = /* @__PURE__ */ oncePerKey((own: PlainObject): PlainObject => {
  const settings = { ...own };
  for (const code of PRINTING) {
    const actual = (data: unknown): unknown => (isMany(data) ? kindOf(data) : call(own[code], "actual", data));
    settings[code] = { ...partOf(own, code), actual };
  }
  const expected = (union: PlainObject): unknown => {
    makeAgree(nodesOf(union.errors));
    return call(own.union, "expected", union);
  };
  return { ...settings, union: { ...partOf(settings, "union"), expected } };
});

/** A new traversal of a value, or `undefined` in another version of ArkType. `prototype` is that of the type's traversals. */
export function newTraversal(type: object, prototype: PlainObject, value: unknown): Traversal | undefined {
  if (!("applyMorphsAtPath" in prototype) || !isVersion2(type)) return undefined;
  return Reflect.construct(prototype.constructor, [value, settingsOf(partOf(partOf(type, "$"), "resolvedConfig"))]);
}
