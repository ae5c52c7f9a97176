/** Compares a value with what a schema made of it, place by place. */

import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../../internal/plain-object.js";
import { hasParts, isOpaque, type Reading } from "./reading.js";
import { isAlike } from "./result.js";

export const DIFFERS: unique symbol = Symbol("differs");

function hasKeys(value: unknown): value is PlainObject {
  return hasMembers(value) && !Array.isArray(value) && !isOpaque(value);
}

/** The value with the keys of its result, if the result is a copy of those, and else `DIFFERS`. */
export function copiedPart(given: unknown, checked: unknown): unknown {
  if (checked === given) return given;
  if (!hasParts(given)) return isAlike(given, checked) ? given : DIFFERS;
  if (Array.isArray(given)) {
    if (!Array.isArray(checked) || checked.length !== given.length) return DIFFERS;
    const items = given.map((item, at) => copiedPart(item, checked[at]));
    return items.includes(DIFFERS) ? DIFFERS : items;
  }
  if (!hasKeys(checked)) return DIFFERS;
  const kept: PlainObject = {};
  for (const key of Object.keys(checked)) {
    const member = key in given ? copiedPart(given[key], checked[key]) : DIFFERS;
    if (member === DIFFERS) return DIFFERS;
    setMember(kept, key, member);
  }
  return kept;
}

/** Sorts the keys that were read by what the result shows of them. */
export class Comparison {
  /** The plain objects that the schema neither looked into nor gave back, such as those under `z.object({})`. */
  readonly unopened: Reading[] = [];
  /** The keys of objects whose result has another form. */
  readonly #unplaced: Reading[] = [];
  /** The keys that an object's result lacks. */
  readonly omitted: Reading[] = [];
  /** The keys that an object's result has, where that result is no copy and so may be another object's. */
  readonly #returned: Reading[] = [];
  readonly #returnedPaths = new Set<string>();
  readonly #otherForms = new Set<string | undefined>();

  constructor(reading: Reading, checked: unknown) {
    this.#compare(reading, checked);
  }

  /** The omitted keys that may only have moved, as they do when a list is sorted. */
  get maybeMoved(): Reading[] {
    return this.omitted.filter(
      ({ parent, path }) => this.#otherForms.has(parent?.path) || this.#returnedPaths.has(path),
    );
  }

  /** The keys that the result neither confirms nor rules out. A branch of a union that does not fit may have read them. */
  get doubtful(): Reading[] {
    // Where an object has another's result, that other object lacks the key in its own.
    const lost = new Set([...this.#unplaced, ...this.omitted].map(({ key }) => key));
    return [...this.#unplaced, ...this.#returned.filter(({ key }) => lost.has(key))].filter(({ isWhole }) => !isWhole);
  }

  /** Says whether the result has the value's data, but for defaults and the keys that it lacks. */
  #compare(reading: Reading, checked: unknown): boolean {
    const { value } = reading;
    reading.isWhole ||= hasParts(value) && value === checked;
    if (!hasParts(value) || reading.isWhole) return isAlike(value, checked);
    if (Array.isArray(value)) {
      if (Array.isArray(checked) && checked.length === value.length) {
        const items = [...reading.present()];
        return !items.map((item) => this.#compare(item, checked[Number(item.key)])).includes(false);
      }
    } else if (hasKeys(checked)) {
      // A default is a key that the schema asked for and did not get.
      if (Object.keys(checked).every((key) => key in value || reading.members?.has(key)))
        return this.#compareKeys(reading, value, checked);
    }
    this.#otherForms.add(reading.path);
    this.#addUnplaced(reading);
    return false;
  }

  #compareKeys(reading: Reading, given: PlainObject, checked: PlainObject): boolean {
    const members = reading.open();
    const added = Object.keys(checked).filter((key) => !(key in given && members.has(key)));
    // A transform may add a key that the schema does not read. The given one is then sent only if it is the same.
    for (const key of added)
      if (key in given && isAlike(given[key], checked[key])) reading.read(key, given[key]).isWhole = true;
    const returned: Reading[] = [];
    for (const member of reading.present())
      if (Object.hasOwn(checked, member.key)) returned.push(member);
      else this.omitted.push(member);
    const isCopy = !returned.map((member) => this.#compare(member, checked[member.key])).includes(false);
    for (const key of isCopy ? added : Object.keys(checked)) this.#returnedPaths.add(`${reading.path}.${key}`);
    if (!isCopy) for (const member of returned) this.#returned.push(member);
    return isCopy;
  }

  #addUnplaced(reading: Reading): void {
    if (reading.isWhole) return;
    if (reading.members === undefined && isPlainObject(reading.value)) this.unopened.push(reading);
    for (const member of reading.present()) {
      if (!Array.isArray(reading.value)) this.#unplaced.push(member);
      this.#addUnplaced(member);
    }
  }
}
