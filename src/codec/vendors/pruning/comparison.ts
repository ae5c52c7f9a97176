/** Compares a value with what a schema made of it, place by place. */

import { hasMembers, type PlainObject, setMember } from "../../../internal/plain-object.js";
import { hasKeys, hasParts, isInstance, writtenFormOf } from "./parts.js";
import type { Reading } from "./reading.js";
import { isAlike } from "./result.js";

export const DIFFERS: unique symbol = Symbol("differs");

/** Whether a value and its result write the same by rules of their own, as two Dates do. */
function isAlikeAsOne(given: unknown, checked: unknown): boolean {
  if (!hasMembers(given)) return isAlike(given, checked);
  return isInstance(given) && !hasKeys(given) && !hasKeys(checked) && isAlike(given, checked);
}

/** The value with the keys of its result, if the result is a copy of those, and else `DIFFERS`. */
export function copiedPart(given: unknown, checked: unknown): unknown {
  if (checked === given || isAlikeAsOne(given, checked)) return given;
  if (Array.isArray(given)) {
    if (!Array.isArray(checked) || checked.length !== given.length) return DIFFERS;
    const items = given.map((item, at) => copiedPart(item, checked[at]));
    return items.includes(DIFFERS) ? DIFFERS : items;
  }
  // An instance may keep more in private fields than its own keys show.
  if (!hasMembers(given) || !hasKeys(checked) || Object.keys(given).some((key) => hasGetter(checked, key)))
    return DIFFERS;
  const kept: PlainObject = {};
  for (const key of Object.keys(checked)) {
    const member = key in given ? copiedPart(given[key], checked[key]) : DIFFERS;
    if (member === DIFFERS) return DIFFERS;
    setMember(kept, key, member);
  }
  return kept;
}

function hasGetter(checked: PlainObject, key: string): boolean {
  return (
    key in checked && !Object.hasOwn(checked, key) && !(key in Object.prototype) && typeof checked[key] !== "function"
  );
}

/** To set a key to `undefined` is a common way to remove it. Of a blank or `null`, it is only another spelling. */
function isReturned(key: string, value: unknown, checked: PlainObject): boolean {
  return (Object.hasOwn(checked, key) || hasGetter(checked, key)) && (checked[key] !== undefined || !value);
}

/** The fields of an object that a method may have read: its members, or else those of its `toJSON`. */
function fieldsOf(given: PlainObject, keys: readonly string[]): PlainObject {
  const written = keys.every((key) => key in given) ? given : writtenFormOf(given);
  return hasKeys(written) ? written : given;
}

/** Sorts the keys that were read by what the result shows of them. */
export class Comparison {
  /** The keys that an object's result lacks. */
  readonly omitted: Reading[] = [];
  /** The objects that have a result at their place. It is `true` for one that was given all the keys of that result. */
  readonly placed = new Map<Reading | undefined, boolean>();
  /** The objects that became a single value, such as their id. They can only have been given as an input. */
  readonly collapsed = new Set<Reading | undefined>();
  /** Whether an object that was read unseen has gained a key, which may stem from any of its own. */
  mayHaveLostKey = false;
  /** The keys of objects whose result has another form. */
  readonly #unplaced: Reading[] = [];
  /** The keys that an object's result has, where that result is no copy and so may be another object's. */
  readonly #returned: Reading[] = [];
  readonly #returnedPaths = new Set<string>();
  readonly #otherForms = new Set<string | undefined>();

  constructor(reading: Reading, checked: unknown) {
    this.#compare(reading, checked);
  }

  /** Whether an omitted key may only have moved, as it does when a list is sorted. */
  mayHaveMoved({ parent, path }: Reading): boolean {
    return this.#otherForms.has(parent?.path) || this.#returnedPaths.has(path);
  }

  /** The keys that the result neither confirms nor rules out. A branch of a union that does not fit may have read them. */
  get doubtful(): Reading[] {
    // Where an object has another's result, that other object lacks the key in its own.
    const lost = new Set([...this.#unplaced, ...this.omitted].map(({ key }) => key));
    return [...this.#unplaced, ...this.#returned.filter(({ key }) => lost.has(key))];
  }

  /** Says whether the result has the value's data, but for the keys that it adds and lacks. */
  #compare(reading: Reading, checked: unknown): boolean {
    const { value } = reading;
    if (!hasMembers(value)) return isAlike(value, checked);
    reading.isWhole ||= value === checked || isAlikeAsOne(value, checked);
    if (reading.isWhole) return isAlike(value, checked);
    reading.isUnwatched ||= reading.parent?.isUnwatched === true || !hasParts(value);
    if (Array.isArray(value)) {
      if (Array.isArray(checked) && checked.length === value.length) {
        this.placed.set(reading, true);
        return !reading
          .present()
          .map((item, at) => this.#compare(item, checked[at]))
          .includes(false);
      }
    } else if (hasKeys(checked)) {
      const keys = Object.keys(checked);
      const given = reading.isUnwatched ? fieldsOf(value, keys) : value;
      // A default is a key that the schema asked for and did not get.
      const hasAllKeys = keys.every((key) => key in given || reading.members?.has(key));
      if (hasAllKeys || keys.some((key) => key in given && (reading.isUnwatched || reading.members?.has(key)))) {
        this.placed.set(reading, hasAllKeys);
        this.mayHaveLostKey ||= reading.isUnwatched && !hasAllKeys;
        return this.#compareKeys(reading, given, checked);
      }
    }
    if (!hasParts(value)) return false;
    if (!hasMembers(checked)) this.collapsed.add(reading);
    this.#otherForms.add(reading.path);
    for (const key of keysIn(reading)) this.#unplaced.push(key);
    return false;
  }

  #compareKeys(reading: Reading, given: PlainObject, checked: PlainObject): boolean {
    const members = reading.open();
    reading.result = checked;
    const added = Object.keys(checked).filter((key) => !(key in given && members.has(key)));
    // A transform may add a key that the schema does not read. The given one is then sent only if it is the same.
    for (const key of added.filter((each) => each in given))
      if (reading.isUnwatched) reading.read(key, given[key]);
      else if (isAlike(given[key], checked[key])) reading.read(key, given[key]).isWhole = true;
    const returned: Reading[] = [];
    for (const member of reading.present())
      if (isReturned(member.key, member.value, checked)) returned.push(member);
      else this.omitted.push(member);
    const isCopy = !returned.map((member) => this.#compare(member, checked[member.key])).includes(false);
    for (const key of isCopy ? added : Object.keys(checked)) this.#returnedPaths.add(`${reading.path}.${key}`);
    if (!isCopy) for (const member of returned) this.#returned.push(member);
    return isCopy;
  }
}

/** The keys that were read at any depth of a value. */
export function keysIn(reading: Reading): Reading[] {
  return reading.places().filter((place) => place !== reading && !place.isItem);
}
