import type { HeaderName } from "./header-name.js";
import type { HeaderValue } from "./header-value.js";

interface Lines {
  readonly size: number;
  name(line: number): HeaderName;
  value(line: number): HeaderValue;
}

/** Makes each entry of a parsed section as it is asked for. In a `for` loop, the engine then need not make the pairs. */
export class SectionIterator implements IterableIterator<[HeaderName, HeaderValue]> {
  readonly #lines: Lines;
  #line = 0;

  constructor(lines: Lines) {
    this.#lines = lines;
  }

  static {
    // This gives it `map`, `toArray` and the like, where the runtime's own iterators have them.
    Object.setPrototypeOf(SectionIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));
  }

  next(): IteratorResult<[HeaderName, HeaderValue], undefined> {
    const lines = this.#lines;
    if (this.#line === lines.size) return { done: true, value: undefined };
    const line = ++this.#line;
    return { done: false, value: [lines.name(line), lines.value(line)] };
  }

  [Symbol.iterator](): this {
    return this;
  }
}
