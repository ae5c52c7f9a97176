/** What can be seen of a schema's result, which a transform may have made of any class, and cyclic. */

import { builtInTypeOf } from "../../../internal/built-ins.js";
import { hasMembers, isPlainObject } from "../../../internal/plain-object.js";

/** What a Map, a Set, a Date or a URL holds, none of which its own keys show. */
function contentOf(value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) return [...value];
  return hasMembers(value) && typeof value.toJSON === "function" ? value.toJSON() : value;
}

/**
 * Whether two results hold the same data. `again` is what a later run gave for the input of the first. Where that differs,
 * as a random default does, any value of the same type will do.
 */
export function isAlike(first: unknown, second: unknown, again = first, seen = new Set<unknown>()): boolean {
  if (Object.is(first, second) || seen.has(first)) return true;
  if (hasMembers(first)) seen.add(first);
  const [one, other, later] = [contentOf(first), contentOf(second), contentOf(again)];
  if (!hasMembers(one) || !hasMembers(other))
    return Object.is(one, other) || (!hasMembers(one) && typeof one === typeof other && !Object.is(one, later));
  const keys = Object.keys(one);
  return (
    keys.length === Object.keys(other).length &&
    keys.every((key) => isAlike(one[key], other[key], hasMembers(later) ? later[key] : one[key], seen))
  );
}

/** Every object in a result. Those in `closed` are not looked into. */
export function objectsIn(result: unknown, closed?: ReadonlyMap<unknown, unknown>): Set<object> {
  const objects = new Set<object>(hasMembers(result) ? [result] : []);
  for (const object of objects) {
    if (closed?.has(object) || ArrayBuffer.isView(object)) continue;
    const isCollection = object instanceof Map || object instanceof Set;
    for (const member of isCollection ? object : Object.values(object)) if (hasMembers(member)) objects.add(member);
  }
  return objects;
}

/** Whether an object may hold data that no comparison sees, as a function or the wrapper of a secret does. */
export function isSealed(object: object): boolean {
  if (typeof object === "function") return true;
  if (builtInTypeOf(object) !== "Object" || isPlainObject(object) || Object.keys(object).length > 0) return false;
  const content = contentOf(object);
  return content === object || !hasMembers(content);
}
