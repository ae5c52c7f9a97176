/** Finds the keys that a schema of any library drops, by Standard Schema alone. One of them may be a password's hash. */

import type { HttpError } from "../../error/http-error.js";
import { invalidOutput } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../internal/plain-object.js";
import type { StandardSchema } from "../standard-schema.js";

/** An object such as a Date, a File or a Map is written by its own rules, not key by key. */
function isOpaque(value: object): boolean {
  return !isPlainObject(value) && ("toJSON" in value || Symbol.iterator in value || Symbol.toStringTag in value);
}

/** Whether an object writes itself as a record of fields, as the row of an ORM does, and no Date. */
function isRow(value: object): boolean {
  if (Symbol.iterator in value || Symbol.toStringTag in value) return false;
  return "toJSON" in value && typeof value.toJSON === "function" && isPlainObject(value.toJSON());
}

/** Whether an object has no keys that could be sent one by one. */
export function writesItself(value: object): boolean {
  return isOpaque(value) && !isRow(value);
}

/** What a run of a schema asked of one object, and the same for each member that it read. */
interface Reading {
  isInspected: boolean;
  readonly members: Map<string, Reading>;
  /** The keys read since the object was last asked for its kind. Zod 3 asks for each branch of a union that it tries. */
  readonly lastPass: Set<string>;
}

const newReading = (): Reading => ({ isInspected: false, members: new Map(), lastPass: new Set() });

/** Libraries ask any value for these, to tell what kind it is. */
const KIND_PROBES: readonly string[] = ["then", "catch", "constructor", "toJSON"];

/** A stand-in for a value, which notes what is read from it. */
function recorded(value: unknown, reading: Reading): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (!Array.isArray(value) && writesItself(value)) return value;
  // A proxy of a frozen object would have to give its members as they are.
  const target: object = Array.isArray(value) ? [...value] : Object.create(Object.getPrototypeOf(value));
  if (!Array.isArray(value)) for (const key of Object.keys(value)) Reflect.defineProperty(target, key, OPEN_MEMBER);
  return new Proxy(target, {
    getOwnPropertyDescriptor(_, key) {
      reading.isInspected = true;
      return Reflect.getOwnPropertyDescriptor(target, key);
    },
    get(_, key) {
      const member: unknown = Reflect.get(value, key);
      if (typeof key !== "string") return member;
      if (KIND_PROBES.includes(key) && !Object.hasOwn(value, key)) {
        reading.lastPass.clear();
        return member;
      }
      // A method of a class is no key to send, and may need private fields, which a proxy lacks.
      if (typeof member === "function" && isRow(value)) return member.bind(value);
      const inner = reading.members.get(key) ?? newReading();
      reading.isInspected = true;
      reading.members.set(key, inner);
      reading.lastPass.add(key);
      return recorded(member, inner);
    },
  });
}

const OPEN_MEMBER = { enumerable: true, configurable: true, writable: true };

const overlap = (one: Set<string>, other: Set<string>): boolean => [...one].some((path) => other.has(path));

/** One comparison of a value with the schema's result. In a path, all the items of a list count as one place. */
class Pruning {
  /** Whether a key was left out because only an earlier pass had read it. */
  hasSkippedKey = false;
  readonly #takesEveryPass: boolean;
  readonly #returnedKeys = new Set<string>();
  readonly #droppedKeys = new Set<string>();
  readonly #sameForms = new Set<string>();
  readonly #otherForms = new Set<string>();
  /** The objects that differ from their result, and kept a key for being in it, though their last pass had not read it. */
  readonly #withUnreadKey = new Set<string>();

  constructor(takesEveryPass = false) {
    this.#takesEveryPass = takesEveryPass;
  }

  get hasOtherForm(): boolean {
    return this.#otherForms.size > 0;
  }

  /** Whether the items of a list fared differently, as they do when each is compared with another's result. */
  get mayBeReordered(): boolean {
    return overlap(this.#droppedKeys, this.#returnedKeys) || overlap(this.#sameForms, this.#otherForms);
  }

  /** Whether an item seems to have kept the key of one whose own result was not found. */
  get hasBorrowedKey(): boolean {
    return overlap(this.#withUnreadKey, this.#otherForms);
  }

  /**
   * Where the result has the form of the given value, its keys are those to keep. Where a transform gave it another
   * form, they are those that the schema read.
   */
  prune(given: unknown, checked: unknown, reading: Reading | undefined, path = ""): unknown {
    if (checked === given || !hasMembers(given)) return given;
    if (Array.isArray(given)) {
      if (Array.isArray(checked) && checked.length === given.length)
        return given.map((item, at) => this.prune(item, checked[at], reading?.members.get(String(at)), `${path}[]`));
    } else if (hasMembers(checked) && !Array.isArray(checked) && !isOpaque(checked)) {
      // A default is a key that the schema asked for and did not get.
      if (Object.keys(checked).every((key) => key in given || reading?.members.has(key)))
        return this.#withKeysOf(checked, given, reading, path);
    }
    this.#otherForms.add(path);
    return this.#withKeysRead(given, reading);
  }

  #withKeysOf(checked: PlainObject, given: PlainObject, reading: Reading | undefined, path: string): PlainObject {
    this.#sameForms.add(path);
    for (const key of Object.keys(given)) if (!Object.hasOwn(checked, key)) this.#droppedKeys.add(`${path}.${key}`);
    const kept: PlainObject = {};
    let hasUnreadKey = false;
    for (const key of Object.keys(checked)) {
      const inner = `${path}.${key}`;
      this.#returnedKeys.add(inner);
      if (!(key in given)) continue;
      if (reading?.lastPass.has(key) === false) hasUnreadKey = true;
      setMember(kept, key, this.prune(given[key], checked[key], reading?.members.get(key), inner));
    }
    // An intersection or an asynchronous union also reads keys before its last pass, but gives them back as they were.
    if (hasUnreadKey && !Object.keys(kept).every((key) => isAlike(kept[key], checked[key])))
      this.#withUnreadKey.add(path);
    return kept;
  }

  /** A value with only the keys that were read. One that was never looked into was let through whole. */
  #withKeysRead(given: unknown, reading: Reading | undefined): unknown {
    if (!hasMembers(given) || !reading?.isInspected) return given;
    if (Array.isArray(given)) return given.map((item, at) => this.#withKeysRead(item, reading.members.get(String(at))));
    const kept: PlainObject = {};
    for (const [key, inner] of reading.members) {
      if (!(key in given)) continue;
      if (this.#takesEveryPass || reading.lastPass.has(key))
        setMember(kept, key, this.#withKeysRead(given[key], inner));
      else this.hasSkippedKey = true;
    }
    return kept;
  }
}

/** What a Map, a Set, a Date or a URL holds, none of which its own keys show. */
function contentOf(value: unknown): unknown {
  if (value instanceof Map || value instanceof Set) return [...value];
  return hasMembers(value) && typeof value.toJSON === "function" ? value.toJSON() : value;
}

/**
 * Whether two results hold the same data. `again` is what a later run gave for the input of the first. Where that differs,
 * as a random default does, any value of the same type will do. A transform may have made the results cyclic.
 */
function isAlike(first: unknown, second: unknown, again = first, seen = new Set<unknown>()): boolean {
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

function reordered(): HttpError {
  return invalidOutput(
    "The schema seems to reorder a list whose items keep different keys, so the keys to send are not known. " +
      "Give the items in the order of the result, or encode with a schema that has no transform.",
  );
}

/** The given value without the keys that a schema drops. `checked` is what the schema made of it. */
export function withoutDroppedKeys(
  { "~standard": standard }: StandardSchema,
  given: unknown,
  checked: unknown,
): Eventual<unknown> {
  const decodesAlike = (kept: unknown): Eventual<boolean> =>
    andThen(standard.validate(kept), (result) => {
      if (result.issues) return false;
      if (isAlike(checked, result.value)) return true;
      return andThen(standard.validate(given), (again) => !again.issues && isAlike(checked, result.value, again.value));
    });
  // An item that keeps another's key leaves that one without it, so a wrong guess decodes to another result.
  const confirmed = (kept: unknown, pruning: Pruning, reading?: Reading): Eventual<unknown> => {
    if (pruning.hasBorrowedKey) throw reordered();
    if (!pruning.mayBeReordered && !pruning.hasSkippedKey) return kept;
    return andThen(decodesAlike(kept), (isConfirmed) => {
      if (isConfirmed) return kept;
      if (!pruning.hasSkippedKey) throw reordered();
      // Every pass counts in an intersection.
      const byEveryPass = new Pruning(true);
      return confirmed(byEveryPass.prune(given, checked, reading), byEveryPass);
    });
  };
  const byResult = new Pruning();
  const kept = byResult.prune(given, checked, undefined);
  if (!byResult.hasOtherForm) return confirmed(kept, byResult);
  const reading = newReading();
  return andThen(standard.validate(recorded(given, reading)), () => {
    const byReading = new Pruning();
    return confirmed(byReading.prune(given, checked, reading), byReading, reading);
  });
}
