/** What can be told of the branches of a union without running them, and how the outputs of several are joined. */

import { hasMembers, type PlainObject, setMember } from "../../../../internal/plain-object.js";
import type { Work } from "../../../../internal/work.js";
import { call, nodesOf, partOf } from "../nodes.js";

function requiredOf({ in: input }: PlainObject): PlainObject[] {
  return nodesOf(partOf(input, "structure").required).filter(({ key }) => typeof key === "string");
}

function hasKindAndTags(branch: PlainObject, value: PlainObject): boolean {
  if (call(branch.in, "overlaps", "object") === false) return false;
  if (!Array.isArray(value) && call(branch.in, "extends", "Array") === true) return false;
  return requiredOf(branch).every(
    ({ key, value: member }) => !(hasMembers(member) && member.kind === "unit" && member.unit !== value[String(key)]),
  );
}

/** The branches that may take a list or an object, by its kind, its tags and its keys. A missing key rules out all but the last. */
export function candidatesOf(union: PlainObject, value: PlainObject): PlainObject[] {
  const tagged = nodesOf(union.branches).filter((branch) => hasKindAndTags(branch, value));
  const complete = tagged.filter((branch) => requiredOf(branch).every(({ key }) => String(key) in value));
  return complete.length > 0 ? complete : tagged.slice(-1);
}

/** Whether a branch only deletes keys, and so keeps those that any other such branch keeps of a value that fits both. */
export function isJoined({ joined }: PlainObject, branch: PlainObject): boolean {
  return joined instanceof Set && joined.has(branch);
}

const KEYS_PER_YIELD = 256;

/** A value with the keys that either of two outputs has kept of it. The first output may be changed. */
export function* joinedOutput(value: unknown, one: unknown, other: unknown): Work<unknown> {
  if (one === value || other === value) return value;
  if (one === other || !hasMembers(value) || !hasMembers(one) || !hasMembers(other)) return one;
  let count = 0;
  for (const step of Array.isArray(other) ? other.keys() : Object.keys(other)) {
    if (++count % KEYS_PER_YIELD === 0) yield;
    if (!Object.hasOwn(other, step)) continue;
    const key = String(step);
    setMember(one, key, Object.hasOwn(one, key) ? yield* joinedOutput(value[key], one[key], other[key]) : other[key]);
  }
  return one;
}
