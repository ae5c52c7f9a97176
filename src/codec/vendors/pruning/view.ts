/** A proxy for a list or an object, through which a schema's reads are seen or changed. */

import { isInstance } from "./parts.js";

/** Libraries ask any value for these, to tell what kind it is. */
const KIND_PROBES: readonly unknown[] = ["then", "catch", "constructor", "toJSON"];
const OPEN_MEMBER = { enumerable: true, configurable: true, writable: true };

export interface Watcher {
  /** Gives what a member reads as. */
  read(key: string, member: unknown): unknown;
  onLookup?(): void;
  /** A method of an instance was called. It runs on the object itself, since a proxy lacks the private fields. */
  onCall?(): void;
}

export function viewOf(value: object, watcher: Watcher, keys?: readonly string[]): object {
  // A proxy of a frozen object would have to give its members as they are.
  const target: object = Array.isArray(value) ? [...value] : Object.create(Object.getPrototypeOf(value));
  if (!Array.isArray(value))
    for (const key of keys ?? Object.keys(value)) Reflect.defineProperty(target, key, OPEN_MEMBER);
  const isMethod = (key: PropertyKey, member: unknown): boolean =>
    key !== "constructor" && isInstance(value) && member !== Reflect.get(Object.prototype, key);
  return new Proxy(target, {
    getOwnPropertyDescriptor(_, key) {
      watcher.onLookup?.();
      return Reflect.getOwnPropertyDescriptor(target, key);
    },
    get(_, key) {
      const member: unknown = Reflect.get(value, key);
      if (typeof member === "function" && isMethod(key, member))
        return (...given: unknown[]) => {
          watcher.onCall?.();
          return Reflect.apply(member, value, given);
        };
      const isOfKind = (typeof member === "function" || KIND_PROBES.includes(key)) && !Object.hasOwn(value, key);
      if (typeof key !== "string" || isOfKind) return member;
      return watcher.read(key, member);
    },
  });
}
