/** Finds the members of a value again in a result that has another form, by counting their keys and their values. */

import { hasMembers } from "../../../internal/plain-object.js";
import { hasParts, writtenFormOf } from "./parts.js";
import type { Reading } from "./reading.js";
import { isTransparent, objectsIn } from "./result.js";

const EMPTY_LIST = Symbol("empty list");
const HOLDER = Symbol("holder");

/** For each thing, how much more often the result has it than the value does. */
type Balance = Map<unknown, number>;

function add(balance: Balance, thing: unknown, count: number): void {
  balance.set(thing, (balance.get(thing) ?? 0) + count);
}

/** Adds a place to a set, with those that hold it. */
function mark(marked: Set<Reading>, from: Reading): void {
  for (let place: Reading | undefined = from; place !== undefined && !marked.has(place); place = place.parent)
    marked.add(place);
}

export class Traces {
  /** Whether a comparison of two results sees all that the schema made. */
  readonly isTransparent: boolean;
  /** The members that the result has under their own key with their own value, and those that hold one. */
  readonly shown = new Set<Reading>();
  /** The objects of which the result has a plain member. */
  readonly survivors = new Set<Reading | undefined>();
  /** The members whose value the result has just as often, under any key, and those that hold one. */
  readonly #withValue = new Set<Reading>();
  readonly #keys: Balance = new Map();
  readonly #values: Balance = new Map();
  readonly #valuesByKey = new Map<string | undefined, Balance>();
  readonly #wholes: ReadonlySet<unknown>;

  constructor(root: Reading, checked: unknown) {
    const places = root.places();
    this.#wholes = new Set(places.filter(({ isWhole }) => isWhole).map(({ value }) => value));
    const made = [...objectsIn(checked, this.#wholes)].filter((object) => !this.#wholes.has(object));
    this.isTransparent = made.every(isTransparent);
    for (const object of made.filter(hasParts))
      for (const [key, member] of Object.entries(object))
        this.#count(Array.isArray(object) ? undefined : key, this.#markOf(member), 1);
    const marks = new Map(places.slice(1).map((place) => [place, this.#markOf(place.value)]));
    for (const [place, found] of marks) this.#count(place.isItem ? undefined : place.key, found, -1);
    for (const [place, found] of marks) {
      if (found === HOLDER) continue;
      const isShown = !place.isItem && (this.#valuesByKey.get(place.key)?.get(found) ?? 0) >= 0;
      if (isShown || place.isWhole) mark(this.shown, place);
      if (this.#values.get(found) === 0) mark(this.#withValue, place);
      if (isShown || this.#withValue.has(place)) this.survivors.add(place.parent);
    }
  }

  /** Whether the result has a member's key just as often as the value does. */
  hasKeyOf({ key }: Reading): boolean {
    return this.#keys.get(key) === 0;
  }

  hasValueOf(member: Reading): boolean {
    return this.#withValue.has(member);
  }

  /** Whether a member seems to be in the result, with another key or another value. That may be by chance. */
  mayHave(member: Reading): boolean {
    return this.hasValueOf(member) || this.hasKeyOf(member);
  }

  /** What a member is known by. */
  #markOf(value: unknown): unknown {
    if (!hasMembers(value)) return value;
    if (!hasParts(value)) return writtenFormOf(value);
    if (this.#wholes.has(value)) return value;
    return Array.isArray(value) && value.length === 0 ? EMPTY_LIST : HOLDER;
  }

  #count(key: string | undefined, found: unknown, count: number): void {
    const underKey = this.#valuesByKey.get(key) ?? new Map();
    this.#valuesByKey.set(key, underKey);
    add(underKey, found, count);
    add(this.#values, found, count);
    add(this.#keys, key, count);
  }
}
