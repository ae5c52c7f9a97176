/** What a run of a schema reads of a value. Only a key that was read can have any part in the result. */

import { hasMembers, type PlainObject, setMember } from "../../../internal/plain-object.js";
import { hasParts, isInstance } from "./parts.js";
import { viewOf } from "./view.js";

/** Stands in for a key that is to be absent. */
export const ABSENT: unique symbol = Symbol("absent");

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
  /** Whether the run could read the value without being seen, as a method of it does. */
  isUnwatched = false;
  /** For an object: the object that the result has at its place. */
  result: object | undefined;
  #view: object | undefined;

  constructor(value: unknown, parent?: Reading, key = "") {
    this.value = value;
    this.parent = parent;
    this.key = key;
    this.depth = parent === undefined ? 0 : parent.depth + 1;
    this.path = parent === undefined ? "" : `${parent.path}${Array.isArray(parent.value) ? "[]" : `.${key}`}`;
  }

  get isItem(): boolean {
    return Array.isArray(this.parent?.value);
  }

  /** Notes that the value was looked into. */
  open(): Map<string, Reading> {
    this.members ??= new Map();
    return this.members;
  }

  /** Notes that a member was read. */
  read(key: string, member: unknown): Reading {
    const members = this.open();
    const inner = members.get(key) ?? new Reading(member, this, key);
    members.set(key, inner);
    return inner;
  }

  /** A view of the value that notes what is read from it. Each view that is made is entered in `views`. */
  recorded(views: Map<unknown, Reading>): unknown {
    if (this.#view !== undefined) return this.#view;
    if (!hasParts(this.value)) return this.value;
    this.#view = viewOf(this.value, {
      read: (key, member) => this.read(key, member).recorded(views),
      onLookup: () => this.open(),
      onCall: () => {
        this.isUnwatched = true;
      },
    });
    views.set(this.#view, this);
    return this.#view;
  }

  /** The members that were read and are there, or all the items of a list. Of a whole value there are none. */
  present(): Reading[] {
    const { value } = this;
    if (this.isWhole || !hasMembers(value)) return [];
    if (Array.isArray(value)) return Array.from(value, (item, at) => this.read(String(at), item));
    return [...(this.members?.values() ?? [])].filter((member) => member.value !== undefined || member.key in value);
  }

  /** This place and all those in it, outer ones first, less those in `left`. */
  places(left?: ReadonlySet<Reading>): Reading[] {
    const places: Reading[] = [this];
    for (const place of places) for (const member of place.present()) if (!left?.has(member)) places.push(member);
    return places;
  }

  /** The value with a stand-in at each of some places. `above` has the places that hold any of them. */
  altered(standIns: ReadonlyMap<Reading, unknown>, above: ReadonlyMap<Reading, unknown>): unknown {
    const { value } = this;
    if (standIns.has(this)) return standIns.get(this);
    if (!hasMembers(value) || !above.has(this)) return value;
    const alteredAt = (key: string, member: unknown): unknown => {
      const inner = this.members?.get(key);
      return inner !== undefined && above.has(inner) ? inner.altered(standIns, above) : member;
    };
    if (Array.isArray(value)) return value.map((item, at) => alteredAt(String(at), item));
    const isAbsent = (key: string): boolean => {
      const inner = this.members?.get(key);
      return inner !== undefined && standIns.get(inner) === ABSENT;
    };
    const keys = Object.keys(value).filter((key) => !isAbsent(key));
    if (!isInstance(value)) return Object.fromEntries(keys.map((key) => [key, alteredAt(key, value[key])]));
    return viewOf(value, { read: (key, member) => (isAbsent(key) ? undefined : alteredAt(key, member)) }, keys);
  }

  /** The value with only the keys that were read, less those in `left`. One that was never looked into stays whole. */
  pruned(left: ReadonlySet<Reading>): unknown {
    if (this.isWhole) return this.value;
    if (Array.isArray(this.value)) return this.present().map((item) => item.pruned(left));
    if (this.members === undefined) return this.value;
    const kept: PlainObject = {};
    for (const member of this.present()) if (!left.has(member)) setMember(kept, member.key, member.pruned(left));
    return kept;
  }
}
