import { equalsIgnoringCase } from "../bytes/ascii.js";
import { textOf } from "../bytes/byte-string.js";
import { escapeBytes, INSPECT, type InspectArguments, inspectAs, verbatim } from "../bytes/display.js";
import { splitList } from "../bytes/grammar.js";
import { checkFunction, invalidArgument, invalidState } from "../internal/arguments.js";
import { COMPARABLE, Contents, disguised, setTypeName } from "../internal/comparable.js";
import { INTERNAL, takeInternal } from "../internal/private-access.js";
import { isChecked, VALIDATED } from "../internal/sealed.js";
import { type FieldLine, fieldLine, storedValue } from "./field-line.js";
import { FieldList, SCAN_LIMIT } from "./field-list.js";
import { type FieldSection, NO_FIELDS } from "./field-section.js";
import { emptiedNames, type HeaderMapInput, linesOf } from "./header-input.js";
import { HeaderName, type HeaderNameInput } from "./header-name.js";
import { checkedValue, type HeaderValue, type HeaderValueInput } from "./header-value.js";

type Fields = FieldSection | FieldList;

/** A parsed section is searched line by line, so a long one goes in a list, which can gain an index. */
function searchable(section: FieldSection): Fields {
  return section.size > SCAN_LIMIT ? FieldList.copyOf(section) : section;
}

/** A map of the lines that a parser found. */
export function parsedHeaders(section: FieldSection): HeaderMap {
  return new HeaderMap(searchable(section), VALIDATED);
}

/** An empty map that is cheaper than `new HeaderMap()` while it stays empty. */
export function emptyTrailers(): HeaderMap {
  return new HeaderMap(NO_FIELDS, VALIDATED);
}

/** A name as text to look for. An invalid one matches no line. */
function searchText(name: HeaderNameInput): string {
  if (typeof name === "string") return name;
  return name instanceof HeaderName ? name.toString() : (textOf(name) ?? "");
}

/** What a test runner compares: each line as it would be sent, whether the map was parsed, built or changed. */
function comparedLines(map: HeaderMap): string[] {
  const textOfValue = (value: HeaderValue): string =>
    value.isSensitive ? disguised(value.toJSON(), value.toString()) : value.toString();
  return Array.from(map.rawEntries(), ([spelling, value]) => `${spelling}: ${textOfValue(value)}`);
}

/** A parsed message's trailers mostly stay empty, so they share this until they change. */
const NO_LINES = /* @__PURE__ */ Contents.shared([]);

/**
 * Fields as a multimap that keeps order across names, duplicates, and each line's spelling. Names match in any case.
 * Iterators see the lines as they were when iteration began.
 *
 * @example
 * const headers = new HeaderMap({ Accept: "text/html", "Set-Cookie": ["a=1", "b=2"] });
 * headers.getAll("set-cookie").length; // 2
 */
export class HeaderMap implements Iterable<[HeaderName, HeaderValue]> {
  #fields: Fields;
  /** @internal */
  declare readonly comparable: object;

  /** Throws `invalid-header-name` or `invalid-header-value`. Copying another map costs nothing until one changes. */
  constructor(init?: HeaderMapInput);
  /** @internal */
  constructor(init: Fields, proof: typeof VALIDATED);
  constructor(init?: HeaderMapInput | Fields, proof?: unknown) {
    // Keep this short. V8 inlines only so much into the parser, which makes two maps for each message.
    this.#fields = isChecked<Fields>(init, proof) ? init : fieldsOf(init);
    this.comparable = init === NO_FIELDS ? NO_LINES : new Contents(this, comparedLines);
  }

  /** @internal */
  static readonly [INTERNAL] = {
    /** Checks what a user gave. */
    fieldsOf(init: HeaderMapInput | undefined): Fields {
      if (init === undefined) return NO_FIELDS;
      return init instanceof HeaderMap ? init.#share() : new FieldList(linesOf(init));
    },
    /** Adds the lines that a parser found. */
    addParsedFields(map: HeaderMap, section: FieldSection): void {
      const list = map.#own();
      if (list.size === 0) map.#fields = searchable(section);
      else for (const line of section.lines()) list.append(line);
    },
    /** Removes the lines whose lower-case name passes a test. Unlike `retain`, it makes no object for a line. */
    deleteFields(map: HeaderMap, isUnwanted: (key: string) => boolean): void {
      if (map.size > 0) map.#fields = FieldList.without(map.#fields, isUnwanted);
    },
    /** Adds a line that was checked before. */
    appendLine: (map: HeaderMap, line: FieldLine): void => map.#own().append(line),
    /** A copy with one more line, in front of the others. */
    withFirstField: (map: HeaderMap, name: HeaderNameInput, value: HeaderValueInput): HeaderMap => {
      const copy = map.clone();
      copy.#own().prepend(fieldLine(name, value));
      return copy;
    },
    /** The lines as a byte string, each as `Name: value` and CRLF. */
    serializeFields: (map: HeaderMap): string => map.#fields.serialize(),
  };

  /** The number of lines. */
  get size(): number {
    return this.#fields.size;
  }

  /** The first value under a name. */
  get(name: HeaderNameInput): HeaderValue | undefined {
    return this.#fields.first(searchText(name));
  }

  /** Every value under a name, in order. */
  getAll(name: HeaderNameInput): HeaderValue[] {
    return this.#fields.all(searchText(name));
  }

  /** Whether any line has this name. */
  has(name: HeaderNameInput): boolean {
    return this.#fields.has(searchText(name));
  }

  /** The comma-separated members of all lines under a name, with quotes respected. A `Set-Cookie` line is one member. */
  list(name: HeaderNameInput): HeaderValue[] {
    const values = this.getAll(name);
    if (values.length === 0 || equalsIgnoringCase("set-cookie", searchText(name))) return values;
    return values.flatMap((value) =>
      splitList(value.toString()).map((member) => checkedValue(member, value.isSensitive)),
    );
  }

  /**
   * All lines under a name as one value, joined by `", "`, or by `"; "` for `Cookie` (RFC 9110 5.3). Empty lines add
   * nothing. Throws `invalid-argument` for several `Set-Cookie` lines, which no separator can keep apart.
   */
  combined(name: HeaderNameInput): HeaderValue | undefined {
    const values = this.getAll(name);
    if (values.length < 2) return values[0];
    const key = searchText(name).toLowerCase();
    if (key === "set-cookie") throw invalidArgument("Set-Cookie lines cannot be joined. Read them with getAll().");
    const joined = values.filter((value) => !value.isEmpty).join(key === "cookie" ? "; " : ", ");
    return checkedValue(
      joined,
      values.some((value) => value.isSensitive),
    );
  }

  /** Makes this the only line under its name, in the place of the first old one. A `HeaderName` keeps its spelling. */
  set(name: HeaderNameInput, value: HeaderValueInput): this {
    const line = fieldLine(name, value);
    const list = this.#own();
    const spelling = name instanceof HeaderName ? list.firstSpelling(line.key) : undefined;
    list.replace(
      line.key,
      spelling === undefined ? line : { key: line.key, name: line.name, spelling, value: line.value },
    );
    return this;
  }

  /** Adds a line at the end. */
  append(name: HeaderNameInput, value: HeaderValueInput): this {
    const line = fieldLine(name, value);
    this.#own().append(line);
    return this;
  }

  /**
   * Replaces the lines of each name in `init` with all its new ones. The first takes the place of the first old line,
   * and the others go last. In a record, an empty array removes a name and `undefined` leaves it alone.
   */
  extend(init: HeaderMapInput): this {
    const lines = init instanceof HeaderMap ? init.#fields.lines() : linesOf(init);
    const emptied = emptiedNames(init).map((name) => HeaderName.from(name));
    for (const name of emptied) this.delete(name);
    const list = this.#own();
    const replaced = new Set<string>();
    for (const line of lines) {
      if (replaced.has(line.key)) list.append(line);
      else list.replace(line.key, line);
      replaced.add(line.key);
    }
    return this;
  }

  /** The first value under a name. Where there is none, it adds this one, or the one that a function gives. */
  getOrInsert(name: HeaderNameInput, value: HeaderValueInput | (() => HeaderValueInput)): HeaderValue {
    const found = this.get(name);
    if (found !== undefined) return found;
    const line = fieldLine(name, typeof value === "function" ? value() : value);
    this.#own().append(line);
    return line.value;
  }

  /** Removes every line under a name, and tells whether there was one. */
  delete(name: HeaderNameInput): boolean {
    if (!this.has(name)) return false;
    this.#own().replace(searchText(name).toLowerCase(), undefined);
    return true;
  }

  /** Keeps only the lines that `keep` approves. */
  retain(keep: (name: HeaderName, value: HeaderValue) => boolean): this {
    checkFunction("What retain() takes", keep);
    this.#fields = this.#own().rewritten((line) => (keep(line.name, line.value) ? line : undefined));
    return this;
  }

  /**
   * Replaces each line's value with what `change` gives for it. Order and spelling stay, and a sensitive value stays
   * sensitive. Where `change` throws or gives an invalid value, the map is left as it was.
   */
  mapValues(change: (value: HeaderValue, name: HeaderName) => HeaderValueInput): this {
    checkFunction("What mapValues() takes", change);
    const list = this.#own();
    this.#share();
    const changed = list.rewritten((line) => {
      const given = change(line.value, line.name);
      return given === line.value ? line : { ...line, value: storedValue(given, line.value.isSensitive) };
    });
    if (this.#fields !== list) throw invalidState("The map was changed inside mapValues(). Change it afterwards.");
    this.#fields = changed;
    return this;
  }

  /** Removes every line. */
  clear(): void {
    this.#fields = NO_FIELDS;
  }

  /** A map of its own with the same lines. */
  clone(): HeaderMap {
    return new HeaderMap(this);
  }

  /** Whether each name has the same values in the same order. Spelling, and order across names, mean nothing in HTTP. */
  equals(other: HeaderMapInput): boolean {
    const that = new HeaderMap(other);
    if (this.size !== that.size) return false;
    return [...this.keys()].every((name) => {
      const ours = this.getAll(name);
      const theirs = that.getAll(name);
      return ours.length === theirs.length && ours.every((value, at) => theirs[at]?.equals(value));
    });
  }

  /** Each name once, in the order of first appearance. */
  keys(): IterableIterator<HeaderName> {
    return new Map(this.#fields.lines().map(({ key, name }) => [key, name])).values();
  }

  /** The value of each line. */
  values(): IterableIterator<HeaderValue> {
    return Array.from(this.#fields.entries(), ([, value]) => value).values();
  }

  /** The name and value of each line. */
  entries(): IterableIterator<[HeaderName, HeaderValue]> {
    return this.#fields.entries();
  }

  /** The name, as it was spelled, and the value of each line. */
  rawEntries(): IterableIterator<[spelling: string, value: HeaderValue]> {
    return this.#fields
      .lines()
      .map(({ spelling, value }): [string, HeaderValue] => [spelling, value])
      .values();
  }

  /** The same as {@link HeaderMap.entries}. */
  [Symbol.iterator](): IterableIterator<[HeaderName, HeaderValue]> {
    return this.entries();
  }

  /** A `[spelling, value]` pair for each line, with sensitive values redacted. */
  toJSON(): [spelling: string, value: string][] {
    return this.#fields.lines().map(({ spelling, value }) => [spelling, value.toJSON()]);
  }

  /** @internal */
  [INSPECT](...context: InspectArguments): unknown {
    const lines = this.toJSON().map(([spelling, value]) => verbatim(`${spelling}: ${escapeBytes(value)}`));
    return inspectAs("HeaderMap", lines, context);
  }

  #share(): Fields {
    if (this.#fields instanceof FieldList) this.#fields.isShared = true;
    return this.#fields;
  }

  #own(): FieldList {
    if (this.#fields instanceof FieldList && !this.#fields.isShared) return this.#fields;
    // An assignment would throw where the map was frozen.
    if (this.comparable === NO_LINES) Reflect.set(this, COMPARABLE, new Contents(this, comparedLines));
    const list = FieldList.copyOf(this.#fields);
    this.#fields = list;
    return list;
  }
}

const { fieldsOf, ...internal } = takeInternal(HeaderMap);
export const { addParsedFields, appendLine, deleteFields, withFirstField, serializeFields } = internal;

setTypeName(HeaderMap, "HeaderMap");
