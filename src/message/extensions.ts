import { escapeBytes, INSPECT, type InspectArguments, inspectAs, verbatim } from "../bytes/display.js";
import { checkFunction, wrongType } from "../internal/arguments.js";
import { Contents, setTypeName } from "../internal/comparable.js";

declare const valueType: unique symbol;

/** Names one entry of {@link Extensions} and carries its type. Two keys are the same only if they are one object. */
export interface ExtensionKey<T> {
  /** For logs. */
  readonly name: string;
  /** Never there at run time. */
  readonly [valueType]?: (value: T) => T;
}

/** A link in a list that never changes, so that copies share it. Only a lazy value is filled in, for all at once. */
interface Entry {
  readonly key: { readonly name: string };
  readonly slot: { value: unknown; create: (() => unknown) | undefined };
  readonly next: Entry | undefined;
}

/**
 * Typed data that travels with a message and is never sent. Logs show its keys alone.
 *
 * @example
 * const USER = Extensions.key<{ id: number }>("user");
 * request.extensions.set(USER, { id: 7 }).get(USER)?.id; // 7
 */
export class Extensions {
  #newest: Entry | undefined;
  /** @internal */
  declare readonly comparable: object;

  /** An empty map, or a copy of another. */
  constructor(init?: Extensions) {
    this.comparable = new Contents(this, Extensions.#comparedEntries);
    if (init !== undefined) this.#copy(init);
  }

  #copy(init: Extensions): void {
    if (!(init instanceof Extensions)) throw wrongType("Extensions", "an Extensions object", init);
    this.#newest = init.#newest;
  }

  /** Sorted, so that two maps are equal in whichever order they were filled. */
  static #comparedEntries(extensions: Extensions): object[] {
    const entries = extensions.#entries().map(({ key }) => ({ key: key.name, value: extensions.get(key) }));
    return entries.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key));
  }

  /** Makes a key for values of type `T`. */
  static key<T>(name: string): ExtensionKey<T> {
    return Object.freeze({ name });
  }

  /** The number of entries. */
  get size(): number {
    return this.#entries().length;
  }

  /** The value under a key. */
  get<T>(key: ExtensionKey<T>): T | undefined {
    const slot = this.#find(key)?.slot;
    if (slot?.create !== undefined) {
      slot.value = slot.create();
      slot.create = undefined;
    }
    // Only a T can be stored under an ExtensionKey<T>.
    return slot?.value as T | undefined;
  }

  /** Whether there is an entry under a key. */
  has<T>(key: ExtensionKey<T>): boolean {
    return this.#find(key) !== undefined;
  }

  /** Stores a value, in place of any older one. */
  set<T>(key: ExtensionKey<T>, value: NoInfer<T>): this {
    return this.#store(key, { value, create: undefined });
  }

  /** The value under a key. Where there is none, it stores what `make` gives, and gives that. */
  getOrInsert<T>(key: ExtensionKey<T>, make: () => NoInfer<T>): T {
    checkFunction("What getOrInsert() takes", make);
    if (!this.has(key)) this.set(key, make());
    // There is an entry now, so the result is undefined only where T allows that.
    return this.get(key) as T;
  }

  /** Stores a value that is made when it is first read, once for this map and all its copies. */
  setLazy<T>(key: ExtensionKey<T>, create: () => NoInfer<T>): this {
    return this.#store(key, { value: undefined, create });
  }

  /** Removes an entry, and tells whether there was one. */
  delete<T>(key: ExtensionKey<T>): boolean {
    return this.#remove(key);
  }

  /** Takes in the entries of another map, in place of those under the same keys. */
  extend(other: Extensions): this {
    for (const { key, slot } of new Extensions(other).#entries()) this.#store(key, slot);
    return this;
  }

  /** Removes every entry. */
  clear(): void {
    this.#newest = undefined;
  }

  /** A map of its own with the same values. */
  clone(): Extensions {
    return new Extensions(this);
  }

  /** The names of the keys, in the order in which they were last stored. */
  toJSON(): string[] {
    return this.#entries().map(({ key }) => key.name);
  }

  /** @internal */
  [INSPECT](...context: InspectArguments): unknown {
    return inspectAs(
      "Extensions",
      this.toJSON().map((name) => verbatim(escapeBytes(name))),
      context,
    );
  }

  #find(key: Entry["key"]): Entry | undefined {
    let entry = this.#newest;
    while (entry !== undefined && entry.key !== key) entry = entry.next;
    return entry;
  }

  #entries(): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.#newest; entry !== undefined; entry = entry.next) entries.push(entry);
    return entries.reverse();
  }

  #store(key: Entry["key"], slot: Entry["slot"]): this {
    if (typeof key !== "object" || key === null) throw wrongType("An extension key", "made by Extensions.key()", key);
    this.#remove(key);
    this.#newest = { key, slot, next: this.#newest };
    return this;
  }

  #remove(key: Entry["key"]): boolean {
    const found = this.#find(key);
    if (found === undefined) return false;
    const newer: Entry[] = [];
    for (let entry = this.#newest; entry !== found && entry !== undefined; entry = entry.next) newer.push(entry);
    this.#newest = newer.reduceRight((next, { key, slot }) => ({ key, slot, next }), found.next);
    return true;
  }
}

setTypeName(Extensions, "Extensions");
