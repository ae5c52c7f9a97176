import { hasMembers, isPlainObject } from "../../../../internal/plain-object.js";

/** ArkType 2 changes a copy that is as frozen as the value, and then throws or keeps a key. This is one that it can change. */
export function thawed(value: unknown, around = new Set<unknown>()): unknown {
  if (!hasMembers(value) || !(isPlainObject(value) || Array.isArray(value)) || around.has(value)) return value;
  around.add(value);
  const changed = new Map<string, unknown>();
  for (const [key, member] of Object.entries(value)) {
    const copy = hasMembers(member) ? thawed(member, around) : member;
    if (!Object.is(copy, member)) changed.set(key, copy);
  }
  around.delete(value);
  if (changed.size === 0 && Object.isExtensible(value)) return value;
  if (Array.isArray(value)) return Array.from(value, (item, at) => changed.get(String(at)) ?? item);
  const copy = {};
  for (const key of Reflect.ownKeys(value)) {
    const member = (typeof key === "string" ? changed.get(key) : undefined) ?? value[key];
    const enumerable = Object.prototype.propertyIsEnumerable.call(value, key);
    Object.defineProperty(copy, key, { value: member, enumerable, writable: true, configurable: true });
  }
  return copy;
}
