/** What kind of part a schema or an action of Valibot is, and what it is made of. */

import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { Role } from "../budget.js";
import { isList } from "../long-list.js";

const ROLES: ReadonlyMap<unknown, Role> = /* @__PURE__ */ new Map(
  Object.entries<Role>({
    array: "container",
    object: "container",
    tuple: "container",
    loose_tuple: "container",
    strict_tuple: "container",
    tuple_with_rest: "container",
    record: "open",
    loose_object: "open",
    strict_object: "open",
    object_with_rest: "open",
    union: "union",
    variant: "union",
    intersect: "intersection",
  }),
);

export function roleOf({ type, pipe }: PlainObject): Role {
  return (pipe === undefined ? ROLES.get(type) : undefined) ?? "other";
}

/** The schemas and actions that a schema applies once, and those that it applies to any number of members. */
export function partsOf(node: PlainObject): { once: unknown[]; repeated: unknown[] } {
  const { pipe, wrapped, options, items, entries, item, key, value, rest } = node;
  const once = hasMembers(entries) ? Object.values(entries) : [wrapped];
  for (const list of [pipe, options, items]) if (Array.isArray(list)) for (const part of list) once.push(part);
  return { once, repeated: [item, key, value, rest] };
}

/** An asynchronous list, object or `checkItems` starts on all its members at once, whatever the settings. */
export function startedBy({ type, entries, items, item, rest }: PlainObject, value: unknown): number {
  if (isList(value) && (item ?? rest ?? type === "check_items")) return value.length;
  if (hasMembers(value) && (rest ?? type === "record")) return Object.keys(value).length;
  return hasMembers(value) ? Object.keys(entries ?? items ?? {}).length : 0;
}

export function isRaw({ type }: PlainObject): boolean {
  return type === "raw_check" || type === "raw_transform";
}

export function isKeyCount({ kind, type }: PlainObject): boolean {
  return kind === "validation" && /^(?:min_|max_|not_)?entries$/.test(String(type));
}
