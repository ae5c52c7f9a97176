/** What can be seen of a schema's result, which a transform may have made of any class, and cyclic. */

import { builtInTypeOf, isDate } from "../../../internal/built-ins.js";
import { hasMembers, isPlainObject, type PlainObject } from "../../../internal/plain-object.js";
import { isInstance, writtenFormOf } from "./parts.js";

const isCollection = (value: unknown): value is Iterable<unknown> => value instanceof Map || value instanceof Set;

/** What a Map, a Set, a Date or a URL holds, none of which its own keys show. */
function contentOf(value: unknown): unknown {
  return isCollection(value) ? [...value] : writtenFormOf(value);
}

/** A key that is set to `undefined` is as good as absent. An item of a list is not. */
function keysWithData(object: PlainObject): string[] {
  return Object.keys(object).filter((key) => Array.isArray(object) || object[key] !== undefined);
}

/**
 * Whether two results hold the same data. `again` is what a later run gave for the input of the first. Where that differs,
 * as a random default does, any value of the same type will do.
 */
export function isAlike(first: unknown, second: unknown, again = first, seen?: Map<unknown, Set<unknown>>): boolean {
  if (Object.is(first, second) || seen?.get(first)?.has(second)) return true;
  const [one, other, later] = [contentOf(first), contentOf(second), contentOf(again)];
  if (!hasMembers(one) || !hasMembers(other))
    return Object.is(one, other) || (!hasMembers(one) && typeof one === typeof other && !Object.is(one, later));
  const pairs = seen ?? new Map<unknown, Set<unknown>>();
  pairs.set(first, (pairs.get(first) ?? new Set()).add(second));
  const keys = keysWithData(one);
  return (
    keys.length === keysWithData(other).length &&
    keys.every((key) => isAlike(one[key], other[key], hasMembers(later) ? later[key] : one[key], pairs))
  );
}

/** Every object in a result. Those in `closed` are not looked into. */
export function objectsIn(result: unknown, closed?: { has(object: unknown): boolean }): Set<object> {
  const objects = new Set<object>(hasMembers(result) ? [result] : []);
  for (const object of objects) {
    if (closed?.has(object) || ArrayBuffer.isView(object)) continue;
    for (const member of isCollection(object) ? object : Object.values(object))
      if (hasMembers(member)) objects.add(member);
  }
  return objects;
}

/** Whether a comparison sees all of an object's data. An instance of a class may have private fields. */
export function isTransparent(object: object): boolean {
  return !isInstance(object) || isDate(object) || isCollection(object);
}

/** Whether an object seems to hold data of which a comparison sees none, as a function or the wrapper of a secret does. */
export function isSealed(object: object): boolean {
  if (typeof object === "function") return true;
  if (builtInTypeOf(object) !== "Object" || isPlainObject(object) || Object.keys(object).length > 0) return false;
  const content = contentOf(object);
  return content === object || !hasMembers(content);
}
