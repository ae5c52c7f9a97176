import { equalsIgnoringCase } from "../bytes/ascii.js";
import { type FieldLine, writeLine } from "./field-line.js";
import { type FieldSection, NO_FIELDS } from "./field-section.js";
import { HeaderName } from "./header-name.js";
import type { HeaderValue } from "./header-value.js";

/** A list gains an index once it has more lines than this, and has been searched more often than this. */
export const SCAN_LIMIT = 32;

/** A line that was added, the number of one that is still in the parsed section, or the hole that one left. */
type Slot = FieldLine | number | undefined;

/**
 * The lines of a HeaderMap that was built or changed. A parsed line stays a number until it is replaced, and a removed
 * line leaves a hole until half are holes. With the index, each change costs what the lines of its own name cost.
 */
export class FieldList {
  /** Set once two maps hold this list. Each then copies it before a change. */
  isShared = false;
  readonly #section: FieldSection;
  #slots: Slot[];
  #size: number;
  #searches = 0;
  #index: Map<string, number[]> | undefined;

  constructor(slots: (FieldLine | number)[], section = NO_FIELDS) {
    this.#section = section;
    this.#slots = slots;
    this.#size = slots.length;
  }

  /** A list of its own with the same lines. It makes no object for a line. */
  static copyOf(fields: FieldSection | FieldList): FieldList {
    if (fields instanceof FieldList) return new FieldList(fields.#filledSlots(), fields.#section);
    const slots: (FieldLine | number)[] = [];
    for (let line = 1; line <= fields.size; line++) slots.push(line);
    return new FieldList(slots, fields);
  }

  /** A list of its own without the lines whose lower-case name passes a test. It makes no object for a line. */
  static without(fields: FieldSection | FieldList, isUnwanted: (key: string) => boolean): FieldList {
    const slots: (FieldLine | number)[] = [];
    if (fields instanceof FieldList) {
      for (const slot of fields.#slots) if (slot !== undefined && !isUnwanted(fields.#keyIn(slot))) slots.push(slot);
      return new FieldList(slots, fields.#section);
    }
    for (let line = 1; line <= fields.size; line++) if (!isUnwanted(fields.key(line))) slots.push(line);
    return new FieldList(slots, fields);
  }

  get size(): number {
    return this.#size;
  }

  /** The lines, in a new array. */
  lines(): FieldLine[] {
    return this.#filledSlots().map((slot) => this.#lineIn(slot));
  }

  entries(): IterableIterator<[HeaderName, HeaderValue]> {
    const section = this.#section;
    return this.#filledSlots()
      .map((slot): [HeaderName, HeaderValue] =>
        typeof slot === "number" ? [section.name(slot), section.value(slot)] : [slot.name, slot.value],
      )
      .values();
  }

  /** How the first line under a name spells it. */
  firstSpelling(name: string): string | undefined {
    const slot = this.#firstSlot(name);
    return typeof slot === "number" ? this.#section.spelling(slot) : slot?.spelling;
  }

  first(name: string): HeaderValue | undefined {
    const slot = this.#firstSlot(name);
    return slot === undefined ? undefined : this.#valueIn(slot);
  }

  has(name: string): boolean {
    return this.#firstSlot(name) !== undefined;
  }

  all(name: string): HeaderValue[] {
    const slots = this.#slots;
    if (slots.length > SCAN_LIMIT) return this.#positions(name).map((at) => this.#valueIn(slots[at] ?? 0));
    const first = this.#scan(name, 0);
    if (first < 0) return [];
    const values = [this.#valueIn(slots[first] ?? 0)];
    for (let at = this.#scan(name, first + 1); at >= 0; at = this.#scan(name, at + 1))
      values.push(this.#valueIn(slots[at] ?? 0));
    return values;
  }

  prepend(line: FieldLine): void {
    this.#slots.unshift(line);
    this.#size++;
    this.#index = undefined;
  }

  append(line: FieldLine): void {
    if (this.#index !== undefined) addPosition(this.#index, line.key, this.#slots.length);
    this.#slots.push(line);
    this.#size++;
  }

  /** Removes the lines under a lower-case name. A replacement takes the place of the first, or goes last. */
  replace(key: string, replacement: FieldLine | undefined): void {
    const positions = this.#positions(key);
    const first = positions[0];
    if (first === undefined) {
      if (replacement !== undefined) this.append(replacement);
      return;
    }
    for (const at of positions) this.#slots[at] = undefined;
    this.#size -= positions.length;
    this.#index?.delete(key);
    if (replacement !== undefined) {
      this.#slots[first] = replacement;
      this.#size++;
      this.#index?.set(key, [first]);
    }
    if (this.#size * 2 < this.#slots.length) {
      this.#slots = this.#filledSlots();
      this.#index = undefined;
    }
  }

  /** A new list in which each line is kept, replaced or left out. A parsed line that is kept stays in its section. */
  rewritten(change: (line: FieldLine) => FieldLine | undefined): FieldList {
    const slots: (FieldLine | number)[] = [];
    for (const slot of this.#filledSlots()) {
      const line = this.#lineIn(slot);
      const changed = change(line);
      if (changed !== undefined) slots.push(changed === line ? slot : changed);
    }
    return new FieldList(slots, this.#section);
  }

  /** Each line as `Name: value` and CRLF. Parsed lines that still follow one another are written as one slice. */
  serialize(): string {
    const slots = this.#slots;
    let text = "";
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at];
      if (typeof slot === "number") {
        let last = slot;
        for (; at + 1 < slots.length && slots[at + 1] === last + 1; at++) last++;
        text += this.#section.serialize(slot, last);
      } else if (slot !== undefined) {
        text += writeLine(slot.spelling, slot.value.toString());
      }
    }
    return text;
  }

  #filledSlots(): (FieldLine | number)[] {
    return this.#slots.filter((slot) => slot !== undefined);
  }

  #lineIn(slot: FieldLine | number): FieldLine {
    return typeof slot === "number" ? this.#section.line(slot) : slot;
  }

  #keyIn(slot: FieldLine | number): string {
    return typeof slot === "number" ? this.#section.key(slot) : slot.key;
  }

  #valueIn(slot: FieldLine | number): HeaderValue {
    return typeof slot === "number" ? this.#section.value(slot) : slot.value;
  }

  /** The first position from `from` on under a name in any case, or -1. */
  #scan(name: string, from: number): number {
    const { length } = name;
    const slots = this.#slots;
    const section = this.#section;
    for (let at = from, count = slots.length; at < count; at++) {
      const slot = slots[at];
      if (typeof slot === "number") {
        if (section.mayHaveLength(slot, length) && section.isNamed(slot, name)) return at;
      } else if (slot !== undefined && slot.key.length === length) {
        if (slot.spelling === name || equalsIgnoringCase(slot.key, name)) return at;
      }
    }
    return -1;
  }

  #firstSlot(name: string): Slot {
    const at = this.#slots.length > SCAN_LIMIT ? (this.#positions(name)[0] ?? -1) : this.#scan(name, 0);
    return at < 0 ? undefined : this.#slots[at];
  }

  #positions(name: string): readonly number[] {
    if (this.#slots.length > SCAN_LIMIT && ++this.#searches > SCAN_LIMIT) {
      this.#index ??= this.#newIndex();
      return this.#index.get(HeaderName.tryFrom(name)?.toString() ?? "") ?? [];
    }
    const first = this.#scan(name, 0);
    if (first < 0) return [];
    const positions = [first];
    for (let at = this.#scan(name, first + 1); at >= 0; at = this.#scan(name, at + 1)) positions.push(at);
    return positions;
  }

  #newIndex(): Map<string, number[]> {
    const index = new Map<string, number[]>();
    for (const [at, slot] of this.#slots.entries()) if (slot !== undefined) addPosition(index, this.#keyIn(slot), at);
    return index;
  }
}

function addPosition(index: Map<string, number[]>, key: string, at: number): void {
  const positions = index.get(key);
  if (positions === undefined) index.set(key, [at]);
  else positions.push(at);
}
