import { isBlank, matchesIgnoringCase, SP, trimBlanks } from "../bytes/ascii.js";
import { skipBlanks } from "../bytes/grammar.js";
import { type FieldLine, holdsSecrets, writeLine } from "./field-line.js";
import { checkedName, HeaderName } from "./header-name.js";
import { checkedValue, type HeaderValue } from "./header-value.js";
import { END_UNIT, ID_BITS, IRREGULAR, LENGTH_SHIFT, LONGEST_NAME } from "./line-mark.js";
import { SectionIterator } from "./section-iterator.js";

const OBEYED = [HeaderName.HOST, HeaderName.CONNECTION, HeaderName.CONTENT_LENGTH, HeaderName.TRANSFER_ENCODING];

/** The names that have a constant. A name's id is its index here, as `line-mark.ts` has it for the first few. */
export const NAMES_BY_ID: readonly (HeaderName | undefined)[] = [
  undefined,
  ...new Set([...OBEYED, ...Object.values(HeaderName)]),
];

const IDS = new Map(NAMES_BY_ID.map((name, id) => [name, id]));
const KEYS_BY_ID = NAMES_BY_ID.map((name) => name?.toString() ?? "");
const STANDARD_KEYS = new Set(KEYS_BY_ID);
const SECRET_IDS = Uint8Array.from(KEYS_BY_ID, (key) => Number(key !== "" && holdsSecrets(key)));

/** The index just past the line that a mark describes. */
export function endOf(mark: number): number {
  return (mark / END_UNIT) | 0;
}

function nameLengthOf(mark: number): number {
  return (mark >> LENGTH_SHIFT) & LONGEST_NAME;
}

/** The mark of a valid field line that ends just before `end`. The scanner's kernels work out the same, faster. */
export function markOf(text: string, start: number, end: number): number {
  const colon = text.indexOf(":", start);
  const length = Math.min(colon - start, LONGEST_NAME);
  const isRegular =
    length < LONGEST_NAME &&
    text.charCodeAt(colon + 1) === SP &&
    (end === colon + 4 || !(isBlank(text.charCodeAt(colon + 2)) || isBlank(text.charCodeAt(end - 3))));
  const id = IDS.get(HeaderName.from(text.slice(start, colon))) ?? 0;
  return end * END_UNIT + ((length << LENGTH_SHIFT) | (isRegular ? 0 : IRREGULAR) | id);
}

/**
 * Parsed field lines, left in the text that they came in. It never changes, and it makes a name or a value only when
 * asked for one. Lines are numbered from 1, and 0 stands for none.
 */
export class FieldSection {
  // Declared without being defined, which spares the constructor a call.
  declare readonly text: string;
  /** The mark of each line, by its number. Mark 0 says only where the first line starts. */
  declare readonly marks: readonly number[];

  constructor(text: string, marks: readonly number[]) {
    this.text = text;
    this.marks = marks;
  }

  /** A section for valid field lines, each with its CRLF. Its text begins with `before`. */
  static of(lines: readonly string[], before: string): FieldSection {
    const text = before + lines.join("");
    const marks = [before.length * END_UNIT];
    let start = before.length;
    for (const { length } of lines) {
      marks.push(markOf(text, start, start + length));
      start += length;
    }
    return new FieldSection(text, marks);
  }

  get size(): number {
    return this.marks.length - 1;
  }

  has(name: string): boolean {
    return this.find(name, 1) > 0;
  }

  first(name: string): HeaderValue | undefined {
    const line = this.find(name, 1);
    return line === 0 ? undefined : this.value(line);
  }

  all(name: string): HeaderValue[] {
    const first = this.find(name, 1);
    if (first === 0) return [];
    const values = [this.value(first)];
    for (let line = this.find(name, first + 1); line > 0; line = this.find(name, line + 1))
      values.push(this.value(line));
    return values;
  }

  lines(): FieldLine[] {
    const lines: FieldLine[] = [];
    for (let line = 1; line <= this.size; line++) lines.push(this.line(line));
    return lines;
  }

  entries(): IterableIterator<[HeaderName, HeaderValue]> {
    return new SectionIterator(this);
  }

  /** The lines from `first` to `last`, each as `Name: value` and CRLF. Those that came that way are sliced in runs. */
  serialize(first = 1, last = this.size): string {
    let written = "";
    let run = this.start(first);
    for (let line = first; line <= last; line++) {
      if ((this.mark(line) & IRREGULAR) === 0) continue;
      written += this.text.slice(run, this.start(line)) + writeLine(this.spelling(line), this.valueText(line));
      run = this.start(line + 1);
    }
    return written + this.text.slice(run, this.start(last + 1));
  }

  /** The first line from `from` on under a name in any case. */
  find(name: string, from: number): number {
    // biome-ignore lint/complexity/useMathMinMax: V8 would work out a Math.min again for each line.
    const lengthBits = (name.length < LONGEST_NAME ? name.length : LONGEST_NAME) << LENGTH_SHIFT;
    const { marks } = this;
    const count = marks.length;
    let candidate = 0;
    // A standard name in lower case is found by its id, without a look at any byte.
    for (let line = from; line < count; line++) {
      const mark = marks[line] ?? 0;
      if ((mark & (LONGEST_NAME << LENGTH_SHIFT)) !== lengthBits) continue;
      if (KEYS_BY_ID[mark & ID_BITS] === name) return line;
      candidate ||= line;
    }
    return candidate === 0 || STANDARD_KEYS.has(name) ? 0 : this.findByBytes(name, candidate);
  }

  /** The first line after `line` whose name has the same id. */
  nextWithSameId(line: number): number {
    for (let next = line + 1; next <= this.size; next++) if (this.id(next) === this.id(line)) return next;
    return 0;
  }

  /** Rules out nearly every line under another name, from its mark alone. */
  mayHaveLength(line: number, nameLength: number): boolean {
    return nameLengthOf(this.marks[line] ?? 0) === Math.min(nameLength, LONGEST_NAME);
  }

  isNamed(line: number, name: string): boolean {
    return (
      KEYS_BY_ID[this.id(line)] === name || matchesIgnoringCase(name, this.text, this.start(line), this.colon(line))
    );
  }

  id(line: number): number {
    return (this.marks[line] ?? 0) & ID_BITS;
  }

  line(line: number): FieldLine {
    const name = this.name(line);
    return { key: name.toString(), name, spelling: this.spelling(line), value: this.value(line) };
  }

  /** A line's name in lower case. */
  key(line: number): string {
    return KEYS_BY_ID[this.id(line)] || this.spelling(line).toLowerCase();
  }

  name(line: number): HeaderName {
    return NAMES_BY_ID[this.id(line)] ?? checkedName(this.spelling(line).toLowerCase());
  }

  value(line: number): HeaderValue {
    return checkedValue(this.valueText(line), SECRET_IDS[(this.marks[line] ?? 0) & ID_BITS] === 1);
  }

  valueText(line: number): string {
    const { text, marks } = this;
    const mark = marks[line] ?? 0;
    const end = endOf(mark) - 2;
    if (mark & IRREGULAR) return trimBlanks(text, this.colon(line) + 1, end);
    return text.slice(endOf(marks[line - 1] ?? 0) + nameLengthOf(mark) + 2, end);
  }

  /** The index in the text where a line starts. */
  start(line: number): number {
    return endOf(this.mark(line - 1));
  }

  /** The index in the text where a line's value starts, after any blanks. */
  valueStart(line: number): number {
    return skipBlanks(this.text, this.colon(line) + 1);
  }

  private findByBytes(name: string, from: number): number {
    for (let line = from; line <= this.size; line++)
      if (this.mayHaveLength(line, name.length) && this.isNamed(line, name)) return line;
    return 0;
  }

  spelling(line: number): string {
    return this.text.slice(this.start(line), this.colon(line));
  }

  private colon(line: number): number {
    const length = nameLengthOf(this.mark(line));
    return length < LONGEST_NAME ? this.start(line) + length : this.text.indexOf(":", this.start(line));
  }

  private mark(line: number): number {
    return this.marks[line] ?? 0;
  }
}

export const NO_FIELDS: FieldSection = /* @__PURE__ */ new FieldSection("", [0]);
