/**
 * What the vendors share for a large value. Schema libraries make an issue of several hundred bytes for each bad item,
 * and none has a setting that stops it in every case, so a few bytes of gzip could fill the heap.
 */

import { hasMembers, isPlainObject } from "../../internal/plain-object.js";
import type { StandardIssue } from "../standard-schema.js";

/** How many issues of a large value are kept. A run stops looking for more soon after. */
export const MOST_ISSUES = 1000;

/** What running a schema can take, beyond one copy of its input. */
export interface SchemaCost {
  /** The most bytes that it adds for each object, such as those of defaults. */
  readonly addedPerObject: number;
  /** The same for each item of a list. */
  readonly addedPerItem: number;
  /** Whether it copies keys that it does not name, as a record does. */
  readonly copiesAnyKey: boolean;
  /** The most issues that one value can cause. Under recursion a union can double them at each level, without end. */
  readonly breadth: number;
}

export const DATE_BYTES = 100;

/** From a JSON Schema: how many members it requires in all, each of which can be missing. */
export function requiredCount(node: unknown): number {
  if (!isPlainObject(node) && !Array.isArray(node)) return 0;
  const own = "required" in node && Array.isArray(node.required) ? node.required.length : 0;
  return Object.values(node).reduce((count: number, part) => count + requiredCount(part), own);
}

/** Some libraries give a subclass of Array, whose own methods make more of that class. */
export function firstIssues(issues: readonly StandardIssue[]): StandardIssue[] {
  return Array.from({ length: Math.min(issues.length, MOST_ISSUES) }).flatMap((_, at) => issues[at] ?? []);
}

/** How many values something holds, a long string counting as several. The count stops once it is past `most`. */
export function countValues(value: unknown, most: number): number {
  const pending = [value];
  let count = 1;
  while (pending.length > 0 && count <= most) {
    const next = pending.pop();
    const members = Array.isArray(next) ? next : isPlainObject(next) ? Object.values(next) : [];
    count += typeof next === "string" ? next.length >> 5 : members.length;
    if (count <= most) for (const member of members) pending.push(member);
  }
  return count;
}

/** About how many characters a value has as JSON. The count stops once it is past `most`. */
export function sizeOf(value: unknown, most: number): number {
  const pending: object[] = [[value]];
  let size = 0;
  for (let next = pending.pop(); next !== undefined && size <= most; next = pending.pop()) {
    const list = Array.isArray(next) || next instanceof Map || next instanceof Set ? next : undefined;
    for (const member of list ?? Object.values(next)) {
      // A comma, a key where there is one, and the value itself.
      size += (list ? 1 : 7) + (typeof member === "string" ? member.length + 2 : typeof member === "number" ? 1 : 4);
      if (ArrayBuffer.isView(member)) size += member.byteLength;
      else if (hasMembers(member)) pending.push(member);
    }
  }
  return size;
}

/** The bytes that one default adds to an object. A list or an object is made anew each time. */
export function bytesOfDefault(value: unknown): number {
  return typeof value === "function" || (typeof value === "object" && value !== null) ? 80 : 16;
}

/** From a JSON Schema: the most bytes that defaults add to an object that a value can have any number of: in a list, a record or itself. */
export function bytesOfDefaults(node: unknown, canRepeat = false): number {
  if (!isPlainObject(node) && !Array.isArray(node)) return 0;
  const members =
    canRepeat && "properties" in node && isPlainObject(node.properties) ? Object.values(node.properties) : [];
  let most = 0;
  for (const member of members)
    if (isPlainObject(member) && "default" in member) most += bytesOfDefault(member.default);
  for (const [keyword, part] of Object.entries(node))
    most = Math.max(most, bytesOfDefaults(part, canRepeat || REPEATING.includes(keyword)));
  return most;
}

const REPEATING = ["items", "additionalProperties", "patternProperties", "$defs"];

/** What a function gives at once, if anything. A lazy schema may need the input, and a converter may refuse a schema. */
export function attempt(getter: unknown): unknown {
  try {
    const part: unknown = typeof getter === "function" ? getter(undefined) : undefined;
    return part instanceof Promise ? void part.catch(() => {}) : part;
  } catch {
    return undefined;
  }
}
