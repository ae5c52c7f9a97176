/** Puts outputs together as ArkType 3 does. */

import { hasMembers, type PlainObject, setMember } from "../../../../internal/plain-object.js";
import type { Work } from "../../../../internal/work.js";
import { keysOf } from "../nodes.js";

const KEYS_PER_YIELD = 256;

/** A list or an object, which is copied when it first changes. */
export class Output {
  value: PlainObject;
  readonly #input: PlainObject;

  constructor(input: PlainObject) {
    this.value = this.#input = input;
  }

  set(key: string | number, member: unknown): void {
    if (key in this.value && Object.is(member, this.value[key])) return;
    if (typeof key === "number") this.#own()[key] = member;
    else setMember(this.#own(), key, member);
  }

  delete(key: string | number): void {
    if (key in this.value) delete this.#own()[key];
  }

  #own(): PlainObject {
    if (this.value !== this.#input) return this.value;
    const copy: unknown = Array.isArray(this.#input) ? this.#input.slice() : { ...this.#input };
    if (hasMembers(copy)) this.value = copy;
    return this.value;
  }
}

/** For the branches of a union that only delete keys: a value with the keys that either of two outputs has kept of it. */
export function* joinedOutput(value: unknown, one: unknown, other: unknown): Work<unknown> {
  if (one === value || other === value) return value;
  if (one === other || !hasMembers(value) || !hasMembers(one) || !hasMembers(other)) return one;
  const output = new Output(one);
  let count = 0;
  for (const key of keysOf(other)) {
    if (++count % KEYS_PER_YIELD === 0) yield;
    if (!Object.hasOwn(other, key)) continue;
    output.set(key, Object.hasOwn(one, key) ? yield* joinedOutput(value[key], one[key], other[key]) : other[key]);
  }
  return output.value;
}

/** For two morphs of one member: the first output, with the changes that the second has made to the value. */
export function* mergedOutput(value: unknown, one: unknown, other: unknown): Work<unknown> {
  if (Object.is(other, value)) return one;
  if (!hasMembers(value) || !hasMembers(one) || !hasMembers(other)) return other;
  const output = new Output(one);
  let count = 0;
  for (const source of [value, other])
    for (const key of keysOf(source)) {
      if (++count % KEYS_PER_YIELD === 0) yield;
      if (!Object.hasOwn(other, key)) output.delete(key);
      else if (source === other && !(key in value && Object.is(other[key], value[key]))) output.set(key, other[key]);
    }
  return output.value;
}
