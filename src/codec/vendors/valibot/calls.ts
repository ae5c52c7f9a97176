/** The calls that each kind of Valibot schema makes, so that they can be made ahead of it. */

import { hasMembers, isPlainObject, type PlainObject } from "../../../internal/plain-object.js";
import { branchCalls, chainCalls, hasPassed, itemCalls, type Move, memberCalls } from "../calls.js";
import { isLongList } from "../long-list.js";

type Foreseen = Move<PlainObject> | undefined;

/** Valibot leaves these out of a record, and out of the rest of an object. */
const UNSAFE_KEYS = ["__proto__", "prototype", "constructor"];

function partOrNone(part: unknown): PlainObject | undefined {
  return hasMembers(part) ? part : undefined;
}

export function partList(parts: unknown): PlainObject[] {
  return Array.isArray(parts) ? parts.filter(hasMembers) : [];
}

function otherKeys(object: PlainObject, entries: PlainObject): string[] {
  return Object.keys(object).filter((key) => !Object.hasOwn(entries, key) && !UNSAFE_KEYS.includes(key));
}

function objectCalls(node: PlainObject, entries: PlainObject, object: PlainObject, abortsEarly: boolean): Foreseen {
  const isMissing = ([key, entry]: [string, unknown]): boolean =>
    !(key in object) && hasMembers(entry) && !/optional|nullish/.test(String(entry.type)) && !("fallback" in entry);
  const end = abortsEarly && !node.async ? Object.entries(entries).findIndex(isMissing) : -1;
  const keys = [...Object.keys(entries), ...(node.rest === undefined ? [] : otherKeys(object, entries))];
  const partAt = (key: string) => partOrNone(Object.hasOwn(entries, key) ? entries[key] : node.rest);
  return memberCalls(object, end < 0 ? keys : keys.slice(0, end), partAt);
}

/** The branches of a variant that take a value's tag, and the tags of the variants around it. */
function taggedBranches(variant: PlainObject, object: PlainObject, outerKeys: readonly string[]): PlainObject[] {
  const keys = [...outerKeys, String(variant.key)];
  const takes = (tag: unknown, key: string): boolean =>
    hasMembers(tag) && typeof tag["~run"] === "function" && !tag["~run"]({ value: object[key] }, {}).issues;
  return partList(variant.options).flatMap((option) => {
    if (option.type === "variant") return taggedBranches(option, object, keys);
    return keys.every((key) => takes(partOrNone(option.entries)?.[key], key)) ? [option] : [];
  });
}

/** A pipe's steps up to its last schema. What comes after that is no more than the user's own functions. */
function stepsOf(pipe: unknown): PlainObject[] {
  const steps = partList(pipe).filter(({ kind }) => kind !== "metadata");
  return steps.slice(0, steps.findLastIndex(({ kind }) => kind === "schema") + 1);
}

/** `meter` is given the parts that a schema does not otherwise show or count: a lazy one's target, and a pipe's actions. */
export function valibotCalls(
  node: PlainObject,
  value: unknown,
  meter: (part: unknown) => unknown,
  abortsEarly: boolean,
): Foreseen {
  const { type, pipe, entries, items, item, rest, options, wrapped, getter } = node;
  // An asynchronous schema awaits each step or branch, and a call after an await cannot be told from any other.
  const inOrder = (parts: PlainObject[]): PlainObject[] => (node.async ? parts.slice(0, 1) : parts);
  if (node.cache !== undefined) return undefined;
  if (pipe !== undefined || wrapped !== undefined || (typeof getter === "function" && !node.async)) {
    const steps = pipe ?? [typeof getter === "function" ? getter.call(node, value) : wrapped];
    const chain = partList(inOrder(stepsOf(steps)).map(meter));
    return chainCalls(chain, value);
  }
  if (item !== undefined || items !== undefined)
    return Array.isArray(value) ? itemCalls(partList(items), partOrNone(item ?? rest), value) : undefined;
  if (type === "union") return branchCalls(inOrder(partList(options)), value, hasPassed);
  if (type === "intersect") return branchCalls(partList(options), value);
  // Valibot takes a list for an object.
  if (!hasMembers(value) || !(Array.isArray(value) ? !isLongList(value) : isPlainObject(value))) return undefined;
  if (type === "record")
    return memberCalls(value, otherKeys(value, {}), () => partOrNone(node.value), partOrNone(node.key));
  if (hasMembers(entries)) return objectCalls(node, entries, value, abortsEarly);
  if (type !== "variant") return undefined;
  const branches = inOrder(taggedBranches(node, value, []));
  return branchCalls(branches, value, hasPassed);
}
