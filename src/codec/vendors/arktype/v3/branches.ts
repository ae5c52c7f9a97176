/** What can be told of the branches of a union without running them. */

import { hasMembers, type PlainObject } from "../../../../internal/plain-object.js";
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
