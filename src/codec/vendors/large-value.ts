/**
 * What the vendors share for a large value. Schema libraries make an issue of several hundred bytes for each bad item,
 * and none has a setting that stops it in every case, so a few bytes of gzip could fill the heap.
 */

import { isBlob } from "../../bytes/platform.js";
import { hasMembers, isPlainObject, type PlainObject } from "../../internal/plain-object.js";
import { keyOf } from "../../internal/value-path.js";
import type { StandardIssue } from "../standard-schema.js";
import type { ParsedMembers } from "./parsed-members.js";

/** How many issues of a large value are kept. A run stops looking for more soon after. */
export const MOST_ISSUES = 1000;

/** What running a schema can take, beyond one copy of its input. */
export interface SchemaCost {
  /** The most bytes that it adds for each object, such as those of defaults, where a `Budget` cannot count them. */
  readonly addedPerObject: number;
  /** The same for each item of a list. */
  readonly addedPerItem: number;
  /** Whether it copies keys that it does not name, as a record does. */
  readonly copiesAnyKey: boolean;
  /** Where it has transforms, which may parse a string as JSON and keep the result. */
  readonly parsedMembers: ParsedMembers;
  /** Whether it checks any number of members in what a transform gives. A short text can then be a large value. */
  readonly checksMadeMembers: boolean;
  /** Whether it has a check that may parse a string only to judge it, as a refinement or a URL or JWT format does. */
  readonly checksByParsing: boolean;
  /**
   * The most issues that one value can cause. Under recursion a union can double them at each level, without end. It is
   * also infinite for a schema on which even a short value has to be metered.
   */
  readonly breadth: number;
}

export const DATE_BYTES = 100;

/** From a JSON Schema: how many members it requires in all, each of which can be missing. */
export function requiredCount(node: unknown): number {
  if (!isPlainObject(node) && !Array.isArray(node)) return 0;
  const own = "required" in node && Array.isArray(node.required) ? node.required.length : 0;
  return Object.values(node).reduce((count: number, part) => count + requiredCount(part), own);
}

/** Each issue repeats its whole path, whose depth and keys a peer chooses. A step takes about this many characters. */
const CHARACTERS_PER_STEP = 4;
const ORDINARY_PATH_CHARACTERS = 128;
const MOST_PATH_CHARACTERS = 8 * ORDINARY_PATH_CHARACTERS * MOST_ISSUES;

/** The issues to keep: fewer than `MOST_ISSUES` only where their paths are very long. */
export function firstIssues(issues: readonly StandardIssue[]): StandardIssue[] {
  // Some libraries give a subclass of Array, whose own methods make more of that class.
  const kept: StandardIssue[] = [];
  let characters = 0;
  for (const issue of issues) {
    if (kept.length === MOST_ISSUES || characters > MOST_PATH_CHARACTERS) break;
    kept.push(issue);
    for (const step of issue.path ?? [])
      characters += CHARACTERS_PER_STEP + Math.min(String(keyOf(step)).length, ORDINARY_PATH_CHARACTERS);
  }
  return kept;
}

/** The size of bytes or of a file, and 0 for anything else. */
function byteSizeOf(value: unknown): number {
  return ArrayBuffer.isView(value) ? value.byteLength : isBlob(value) ? value.size : 0;
}

/**
 * How many values something holds. A long string counts as several, and so does a value with a long path. Bytes and
 * files count as a value for each byte, which is what a transform can decode them to. The count stops once it is past `most`.
 */
export function countValues(value: unknown, most: number): number {
  const pending: [container: PlainObject | unknown[], pathCharacters: number][] = [];
  let count = 0;
  const add = (member: unknown, pathCharacters: number): void => {
    count += 1 + Math.floor(pathCharacters / ORDINARY_PATH_CHARACTERS);
    if (typeof member === "string") count += member.length >> 5;
    else if (Array.isArray(member) || isPlainObject(member))
      pending.push([member, pathCharacters + CHARACTERS_PER_STEP]);
    else if (typeof member === "object") count += byteSizeOf(member);
  };
  add(value, 0);
  for (let next = pending.pop(); next !== undefined && count <= most; next = pending.pop()) {
    const [container, pathCharacters] = next;
    if (Array.isArray(container))
      for (let at = 0; at < container.length && count <= most; at++) add(container[at], pathCharacters);
    else for (const key of Object.keys(container)) if (count <= most) add(container[key], pathCharacters + key.length);
  }
  return count;
}

const FEW_VALUES = 64;

/** Whether a function that is given a value could add many issues, as it would with one for each item. */
export function isMany(value: unknown): boolean {
  return countValues(value, FEW_VALUES) > FEW_VALUES;
}

/** For an object with very many keys, this takes half the time of `Object.values`. */
function valuesOf(object: object): unknown[] {
  return Object.keys(object).map((key) => Reflect.get(object, key));
}

/** About how many characters a value has as JSON. The count stops once it is past `most`. */
export function sizeOf(value: unknown, most: number): number {
  const pending: object[] = [[value]];
  let size = 0;
  for (let next = pending.pop(); next !== undefined && size <= most; next = pending.pop()) {
    const list = Array.isArray(next) || next instanceof Map || next instanceof Set ? next : undefined;
    for (const member of list ?? valuesOf(next)) {
      // A comma, a key where there is one, and the value itself.
      size += (list ? 1 : 7) + (typeof member === "string" ? member.length + 2 : typeof member === "number" ? 1 : 4);
      if (!hasMembers(member)) continue;
      const bytes = Array.isArray(member) || isPlainObject(member) ? 0 : byteSizeOf(member);
      if (bytes > 0) size += bytes;
      else pending.push(member);
    }
  }
  return size;
}

export const BYTES_PER_MEMBER = 16;
/** A default may be a function with effects, so it is not called to see what it gives. */
const LEAST_DEFAULT_BYTES = 64;
const BIGINT_BYTES = 24;
const SMALL_OBJECT_BYTES = 32;
/** An object that a schema makes may hold itself, or all of an application, so only its top is looked at. */
const MOST_MADE_OBJECTS = 16;

/** About how much memory a new value takes. An instance of a class is taken to hide as much as a date does. */
export function bytesOfMade(value: unknown): number {
  if (!hasMembers(value)) return typeof value === "bigint" ? BIGINT_BYTES : 0;
  const objects = [value];
  let bytes = 0;
  for (const object of objects) {
    const members: unknown[] = ArrayBuffer.isView(object) ? [] : Array.isArray(object) ? object : Object.values(object);
    bytes += (Array.isArray(object) || isPlainObject(object) ? SMALL_OBJECT_BYTES : DATE_BYTES) + 8 * members.length;
    for (const member of members) if (hasMembers(member) && objects.length < MOST_MADE_OBJECTS) objects.push(member);
  }
  return bytes;
}

/** V8 gives a list room for 16 more items whenever it grows, so one with a single item takes three times its size. */
export const BYTES_OF_SPARE_ROOM = 128;
const MOST_TRIMMED_ITEMS = 256;

/** Takes the spare room out of a short list that a library has built item by item. */
export function trimList(result: { value?: unknown }): void {
  const { value } = result;
  if (Array.isArray(value) && value.length <= MOST_TRIMMED_ITEMS && !Object.isFrozen(value))
    result.value = value.slice();
}

/** The bytes that one default adds to an object. A list or an object is made anew each time. */
export function bytesOfDefault(value: unknown): number {
  return BYTES_PER_MEMBER + (hasMembers(value) ? Math.max(LEAST_DEFAULT_BYTES, bytesOfMade(value)) : 0);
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
