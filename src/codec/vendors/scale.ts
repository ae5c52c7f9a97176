import { isBytes } from "../../bytes/byte-string.js";
import { isPlainObject } from "../../internal/plain-object.js";

/** A light value is checked within a few milliseconds. Under a broad schema fewer values are that light. */
const MOST_LIGHT_VALUES = 16_384;
const MOST_LIGHT_CHECKS = 100_000;
const MOST_LIGHT_BRANCHING_VALUES = 2048;
/** The output of a transform may hold itself. */
const DEEPEST = 500;

/** Tells the values that are too heavy for a schema to check in one turn. */
export class Scale {
  readonly #mostLight: number;
  /** A recursive union can check each level of a value again for each of its branches. */
  readonly #growth: number;
  readonly #heavy = new WeakSet<object>();

  /** `breadth` is that of the schema's `SchemaCost`. */
  constructor(breadth: number) {
    const branches = breadth === Number.POSITIVE_INFINITY;
    this.#mostLight = branches ? MOST_LIGHT_BRANCHING_VALUES : Math.min(MOST_LIGHT_VALUES, MOST_LIGHT_CHECKS / breadth);
    this.#growth = branches ? 2 : 1;
  }

  /** `isWeighed` says that the value, or one that holds it, was asked about before. */
  isHeavy(value: unknown, isWeighed: boolean): boolean {
    if (!isWeighed || typeof value === "string") return this.#weigh(value, 0) > this.#mostLight;
    return typeof value === "object" && value !== null && this.#heavy.has(value);
  }

  /**
   * How many values something holds. A long string counts as several, and so does a deep value, whose issue has a long
   * path. It notes each container that is heavy.
   */
  #weigh(value: unknown, depth: number): number {
    if (typeof value !== "object" || value === null)
      return 1 + (depth >> 2) + (typeof value === "string" ? value.length >> 5 : 0);
    if (depth > DEEPEST || this.#heavy.has(value)) return Number.POSITIVE_INFINITY;
    let weight = 0;
    if (Array.isArray(value)) for (let at = 0; at < value.length; at++) weight += this.#weigh(value[at], depth + 1);
    else if (isPlainObject(value)) for (const key in value) weight += this.#weigh(value[key], depth + 1);
    // A transform may decode them to a heavy value, and only a part that is heavy itself is run step by step.
    else if (isBytes(value)) weight = value.length;
    weight = 1 + this.#growth * weight;
    if (weight > this.#mostLight) this.#heavy.add(value);
    return weight;
  }
}
