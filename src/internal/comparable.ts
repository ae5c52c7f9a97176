/**
 * Lets node:assert, Jest and vitest tell our objects apart. They compare own, enumerable properties and cannot see
 * private fields, so each class also has one own property, `comparable`, that stands for what it holds. Its key is a
 * string, because `assert.deepEqual` and vitest's `toMatchObject` skip symbols. No method reads it, so an assignment
 * to it changes no value.
 */
import { tagOf } from "../bytes/platform.js";
import { builtInTypeOf, isDate, isError, isRegExp } from "./built-ins.js";
import { fingerprint } from "./fingerprint.js";

export const COMPARABLE = "comparable";

/** The prototypes of the classes that this copy of the package has named. */
const ownTypes = /* @__PURE__ */ new WeakSet<object>();

/**
 * A `comparable` for what can change, or costs something to work out. `console.log` does not call its getter,
 * and JSON leaves it out.
 *
 * A test runner sees `value` only as an own property. Defining one would add a quarter to the cost of parsing a
 * request, so that waits until the runner asks for the type's name, the iterator, the constructor or
 * `asymmetricMatch`. Each runner asks for one of them before it lists an object's keys.
 */
export class Contents<Source> {
  readonly #source: Source;
  readonly #read: (source: Source) => unknown;

  constructor(source: Source, read: (source: Source) => unknown) {
    this.#source = source;
    this.#read = read;
  }

  /** One for many objects. Its value is shown from the start, so freezing one of them does the others no harm. */
  static shared(value: unknown): Contents<unknown> {
    const contents = new Contents(value, (source) => source);
    Contents.#showValue(contents);
    return contents;
  }

  get value(): unknown {
    return this.#read(this.#source);
  }

  get [Symbol.toStringTag](): string {
    // A frozen object cannot gain the property, so its name has to tell it from others.
    return Contents.#showValue(this) ? "Contents" : `Contents ${fingerprint(outline(this, []))}`;
  }

  /** Jest and vitest look for this method to tell a matcher, such as `expect.any()`, from a value. */
  get asymmetricMatch(): undefined {
    Contents.#showValue(this);
    return undefined;
  }

  *[Symbol.iterator](): Iterator<unknown> {
    Contents.#showValue(this);
    yield this.value;
  }

  static {
    Object.defineProperty(Contents.prototype, "constructor", {
      get(this: object): unknown {
        Contents.#showValue(this);
        return Contents;
      },
    });
  }

  /** Makes `value` an own property, and tells whether that could be done. */
  static #showValue(contents: object): boolean {
    // A copy that a test runner made has the value already, and no private fields.
    if (!(#read in contents) || Object.hasOwn(contents, "value")) return true;
    return Reflect.defineProperty(contents, "value", { enumerable: true, get: () => contents.#read(contents.#source) });
  }

  toJSON(): undefined {
    return undefined;
  }
}

/** A value as text that differs wherever a test runner would find a difference. */
function outline(value: unknown, ancestors: readonly unknown[]): string {
  if (typeof value !== "object" || value === null) return `${typeof value} ${JSON.stringify(String(value))}`;
  if (ancestors.includes(value)) return `ancestor ${ancestors.indexOf(value)}`;
  const members = membersOf(value).map((member) => outline(member, [...ancestors, value]));
  return `[${members.join()}]`;
}

/** What tells an object from others. Built-in types keep it outside their properties. */
function membersOf(value: object): unknown[] {
  if (value instanceof Contents) return [value.value];
  const members = [builtInTypeOf(value), ...Object.entries(value).flat()];
  if (isDate(value)) return [...members, value.getTime()];
  if (isError(value) || isRegExp(value) || value instanceof URL) return [...members, String(value)];
  if (value instanceof ArrayBuffer) return [...members, ...new Uint8Array(value)];
  return value instanceof Map || value instanceof Set || value instanceof URLSearchParams
    ? [...members, ...value]
    : members;
}

/** Text that differs wherever the secret does, and shows only what a log would. */
export function disguised(shown: string, secret: string): string {
  return `${shown} #${fingerprint(secret)}`;
}

/** A `comparable` for text that must not appear anywhere, even in the output of a failed test. */
export function secretContents(shown: string, secret: string): object {
  return { secret: new Contents(secret, (text) => disguised(shown, text)) };
}

/**
 * Names a class's instances for `Object.prototype.toString`. `toEqual` then tells a name from a value with the same
 * text, and vitest prints the object itself in a diff, not a copy that has lost its private fields.
 */
export function setTypeName(type: { prototype: object }, name: string): void {
  Object.defineProperty(type.prototype, Symbol.toStringTag, { value: `hopwire.${name}`, configurable: true });
  ownTypes.add(type.prototype);
}

export function hasTypeName(value: unknown, name: string): boolean {
  return tagOf(value) === `hopwire.${name}`;
}

/** The name of a value's class, where it was made by another installed copy of this package. */
export function nameInOtherCopy(value: unknown): string | undefined {
  let owner = typeof value === "object" ? value : null;
  while (owner !== null && !Object.hasOwn(owner, Symbol.toStringTag)) owner = Object.getPrototypeOf(owner);
  const tag: unknown = owner && Object.getOwnPropertyDescriptor(owner, Symbol.toStringTag)?.value;
  if (owner === null || ownTypes.has(owner) || typeof tag !== "string") return undefined;
  return tag.startsWith("hopwire.") ? tag.slice("hopwire.".length) : undefined;
}
