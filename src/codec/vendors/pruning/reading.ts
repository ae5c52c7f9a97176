/** What a run of a schema reads of a value. Only a key that was read can have any part in the result. */

import { isPlainObject, type PlainObject, setMember } from "../../../internal/plain-object.js";

/** An object such as a Date, a File or a Map is written by its own rules, not key by key. */
export function isOpaque(value: object): boolean {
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

/** Whether a value is a list, or an object that is sent key by key. */
export function hasParts(value: unknown): value is PlainObject {
  return typeof value === "object" && value !== null && (Array.isArray(value) || !writesItself(value));
}

/** Libraries ask any value for these, to tell what kind it is. */
const KIND_PROBES: readonly string[] = ["then", "catch", "constructor", "toJSON"];
const OPEN_MEMBER = { enumerable: true, configurable: true, writable: true };

/** A view of a list or an object, whose members come from `read`. */
function viewOf(value: object, read: (key: string, member: unknown) => unknown, onLookup?: () => void): object {
  // A proxy of a frozen object would have to give its members as they are.
  const target: object = Array.isArray(value) ? [...value] : Object.create(Object.getPrototypeOf(value));
  if (!Array.isArray(value)) for (const key of Object.keys(value)) Reflect.defineProperty(target, key, OPEN_MEMBER);
  return new Proxy(target, {
    getOwnPropertyDescriptor(_, key) {
      onLookup?.();
      return Reflect.getOwnPropertyDescriptor(target, key);
    },
    get(_, key) {
      const member: unknown = Reflect.get(value, key);
      if (typeof key !== "string" || (KIND_PROBES.includes(key) && !Object.hasOwn(value, key))) return member;
      // A method of a class is no key to send, and may need private fields, which a proxy lacks.
      return typeof member === "function" && isRow(value) ? member.bind(value) : read(key, member);
    },
  });
}

/** One place in a value, with the members that a run has read of it. */
export class Reading {
  readonly value: unknown;
  readonly parent: Reading | undefined;
  readonly key: string;
  readonly depth: number;
  /** The keys that lead here. All the items of a list have one path. */
  readonly path: string;
  /** Also has the keys that were asked for and are absent. There is none until the run looks into the value. */
  members: Map<string, Reading> | undefined;
  /** Whether the result holds the value itself, with all its keys. */
  isWhole = false;
  #view: object | undefined;

  constructor(value: unknown, parent?: Reading, key = "") {
    this.value = value;
    this.parent = parent;
    this.key = key;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
    this.path = parent === undefined ? "" : `${parent.path}${Array.isArray(parent.value) ? "[]" : `.${key}`}`;
  }

  /** Notes that the value was looked into. */
  open(): Map<string, Reading> {
    this.members ??= new Map();
    return this.members;
  }

  /** Notes that a member was read. */
  read(key: string, member: unknown): Reading {
    const inner = this.open().get(key) ?? new Reading(member, this, key);
    this.open().set(key, inner);
    return inner;
  }

  /** A view of the value that notes what is read from it. Each view that is made is entered in `views`. */
  recorded(views: Map<unknown, Reading>): unknown {
    if (!hasParts(this.value)) return this.value;
    this.#view ??= viewOf(
      this.value,
      (key, member) => this.read(key, member).recorded(views),
      () => this.open(),
    );
    views.set(this.#view, this);
    return this.#view;
  }

  /** The members that were read and are there. Of a list, they are its items. */
  *present(): Generator<Reading> {
    const { value } = this;
    if (this.members === undefined || typeof value !== "object" || value === null) return;
    for (const [key, member] of this.members) if (Array.isArray(value) ? /^\d+$/.test(key) : key in value) yield member;
  }

  /** The value with a stand-in at each of some places. `above` has the places that hold any of them. */
  altered(standIns: ReadonlyMap<Reading, unknown>, above: ReadonlyMap<Reading, unknown>): unknown {
    const { value } = this;
    if (standIns.has(this)) return standIns.get(this);
    if (typeof value !== "object" || value === null || !above.has(this)) return value;
    return viewOf(value, (key, member) => {
      const inner = this.members?.get(key);
      return inner === undefined ? member : inner.altered(standIns, above);
    });
  }

  /** The value with only the keys that were read, less those in `left`. One that was never looked into stays whole. */
  pruned(left: ReadonlySet<Reading>): unknown {
    const { value, members } = this;
    if (members === undefined || this.isWhole) return value;
    if (Array.isArray(value)) return value.map((item, at) => members.get(String(at))?.pruned(left) ?? item);
    const kept: PlainObject = {};
    for (const member of this.present()) if (!left.has(member)) setMember(kept, member.key, member.pruned(left));
    return kept;
  }
}
