/** Judges a JSON text before it is parsed: how deep it is, how many containers it has, and what memory it will take. */
import { BACKSLASH, COMMA, DQUOTE, isDigit, OPEN_BRACKET } from "../bytes/ascii.js";
import { bodyTooLarge } from "../error/body-errors.js";
import { HttpError } from "../error/http-error.js";
import { readLimit } from "../internal/arguments.js";
import { finish, type Work } from "../internal/work.js";

const CLOSE_BRACKET = 0x5d;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
const DOT = 0x2e;
const MINUS = 0x2d;
const SMALL_E = 0x65;

export interface JsonLimits {
  readonly maxDepth: number;
  readonly maxContainers: number;
  /** How many copies of the value are made after parsing, by coercion and by a schema. */
  readonly copies: number;
  /** The bytes that a schema may add for each object, as it fills in defaults. */
  readonly addedPerObject: number;
  /** The same for each item of a list. */
  readonly addedPerItem?: number | undefined;
  /** How many of the copies have keys that the schema does not name, such as "1023". */
  readonly indexCopies?: number;
}

/** The limits that a caller chose, for a value that is parsed and not copied. */
export function readJsonLimits(options?: {
  maxDepth?: number | undefined;
  maxContainers?: number | undefined;
}): JsonLimits {
  return {
    maxDepth: readLimit("maxDepth", options?.maxDepth, 256),
    maxContainers: readLimit("maxContainers", options?.maxContainers, 1_000_000),
    copies: 0,
    addedPerObject: 0,
  };
}

/** The memory that a text of up to 10 MiB may take under the default limits. It leaves room in a heap of 256 MB. */
const BUDGET_BYTES = 160_000_000;

/** How many times the usual memory a body may take, where its limits are above the defaults. */
export function budgetScale(maxContainers: number, length: number): number {
  return Math.max(1, maxContainers / 1_000_000, length / (10 * 1024 * 1024));
}

// What V8 spends, in bytes, on a 64-bit machine.
const SLOT = 8;
const ARRAY = 48;
const OBJECT = 56;
const BOXED = 16;
const STRING = 24;
const TABLE_HEAD = 48;
/** An order of keys that no object has had yet needs a new hidden class. */
const HIDDEN_CLASS = 180;
/** An object is a hash table past this many keys where it was parsed, and past the second where it was copied. */
const MOST_PARSED_FIELDS = 127;
const MOST_COPIED_FIELDS = 16;

function tableBytes(entries: number): number {
  // The lowest power of two that has room for half as many again.
  return 3 * SLOT * Math.max(4, 1 << (32 - Math.clz32(entries + ((entries + 1) >> 1) - 1)));
}

/** What is known of one array or object while its text is read. */
class Container {
  isObject = false;
  names = 0;
  /** A hash of the names so far, in order. */
  order = 0;
  /** Keys such as "1023" are array indexes to V8, which may keep a slot for every index below them. */
  indexes = 0;
  lowestIndex = 0;
  highestIndex = 0;

  addIndex(index: number): void {
    this.lowestIndex = this.indexes === 0 ? index : Math.min(this.lowestIndex, index);
    this.highestIndex = this.indexes++ === 0 ? index : Math.max(this.highestIndex, index);
  }

  /** The bytes of an object, without its values. */
  bytes({ copies, indexCopies = copies, addedPerObject }: JsonLimits): number {
    const { names, indexes, highestIndex } = this;
    let parsed = names > MOST_PARSED_FIELDS ? tableBytes(names) : Math.max(0, names - 4) * SLOT;
    let slots = 0;
    const copied = names > MOST_COPIED_FIELDS ? tableBytes(names) : Math.max(0, names - 4) * 2 * SLOT;
    if (indexes > 0) {
      const table = tableBytes(indexes);
      // The parser makes a table where the slots would take three times as much.
      parsed += highestIndex * SLOT < 3 * table ? highestIndex * SLOT + BOXED : table + TABLE_HEAD;
      // Filled key by key, the slots grow by half. Up to 5,000 are kept however few are used, unless the first gap is wide.
      const most = this.lowestIndex < 1024 ? Math.max(5000 * SLOT, 3 * table) : 2 * table;
      slots = Math.min((highestIndex * 1.5 + 19) * SLOT, most);
    }
    return OBJECT + parsed + copies * (OBJECT + copied) + indexCopies * slots + addedPerObject;
  }
}

/** The index after the string that starts at `start`. */
export function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((at - before) % 2 === 1) return at + 1;
  }
  return text.length;
}

const ESCAPED_DIGIT = "\\u003";

/** The array index that a key spells, with or without escapes, or -1. `start` and `end` are outside its quotes. */
function indexIn(text: string, start: number, end: number): number {
  let index = -1;
  for (let at = start + 1; at < end - 1; at++) {
    if (text.charCodeAt(at) === BACKSLASH && text.startsWith(ESCAPED_DIGIT, at)) at += ESCAPED_DIGIT.length;
    const code = text.charCodeAt(at);
    if (!isDigit(code) || index === 0) return -1;
    index = 10 * Math.max(0, index) + (code & 0x0f);
    if (index >= 2 ** 32 - 1) return -1;
  }
  return index;
}

function tooDeep(subject: string, maxDepth: number): HttpError {
  return new HttpError(`${subject} is nested more than ${maxDepth} deep. Flatten it, or raise maxDepth.`, {
    code: "body-too-deep",
    status: 400,
  });
}

/** With fewer digits in a row, a number is past 2^53 - 1 only by an exponent. */
export const FEWEST_DIGITS = 16;

export const CHARACTERS_PER_YIELD = 32_768;

export interface JsonSurvey {
  /** The memory that the value will take. */
  readonly bytes: number;
  /** How much more memory the limits allow. */
  readonly spareBytes: number;
  readonly mayHaveLargeNumbers: boolean;
}

/** Adds up what some texts take once they are parsed. They need not be valid. */
export class JsonTally {
  bytes = 0;
  mayHaveLargeNumbers = false;
  readonly #limits: JsonLimits;
  readonly #subject: string;
  /** A peer that knew the hash could make new orders of keys pass for known ones. */
  readonly #multiplier = (Math.random() * 2 ** 32) | 1;
  readonly #open: Container[] = [];
  #knownOrders = new Int32Array(256);
  #containers = 0;
  #length = 0;
  #depth = 0;
  #isAtKey = false;
  #digits = 0;

  /** `subject` names the texts in errors. */
  constructor(limits: JsonLimits, subject: string) {
    this.#limits = limits;
    this.#subject = subject;
  }

  /** Throws where the text is too deep, or all of them have too many containers or take more than `mostBytes`. */
  *add(text: string, mostBytes: number): Work<void> {
    this.#length += text.length;
    if (this.#length >= 65_536 && this.#knownOrders.length === 256) this.#knownOrders = new Int32Array(16_384);
    this.#depth = this.#digits = 0;
    this.#isAtKey = false;
    for (let at = 0; at < text.length; ) {
      if (at > 0) yield;
      at = this.#scan(text, at, Math.min(text.length, at + CHARACTERS_PER_YIELD));
      if (this.bytes <= mostBytes) continue;
      throw bodyTooLarge(
        `${this.#subject} would take more than the ${Math.ceil(mostBytes / 1_000_000)} MB of memory that is allowed. Send fewer objects, or raise maxContainers, with which the allowance grows.`,
      );
    }
  }

  /** Gives the index at which it stopped, which is past `to` where a string is. */
  #scan(text: string, from: number, to: number): number {
    const [limits, subject, multiplier] = [this.#limits, this.#subject, this.#multiplier];
    const [open, knownOrders] = [this.#open, this.#knownOrders];
    const { maxDepth, maxContainers, copies, addedPerItem = 0 } = limits;
    let [depth, isAtKey, digits] = [this.#depth, this.#isAtKey, this.#digits];
    let container = (depth === 0 ? undefined : open[depth - 1]) ?? new Container();
    let bytes = 0;
    let at = from;
    for (; at < to; at++) {
      const code = text.charCodeAt(at);
      if (isDigit(code)) {
        this.mayHaveLargeNumbers ||= ++digits === FEWEST_DIGITS;
        continue;
      }
      if (code === DQUOTE) {
        const start = at;
        at = endOfString(text, start) - 1;
        const index = isAtKey ? indexIn(text, start, at + 1) : -1;
        if (index >= 0) container.addIndex(index);
        else if (!isAtKey || container.names++ > MOST_PARSED_FIELDS) bytes += at - start > 2 ? STRING + at - start : 0;
        else {
          let order = container.order;
          for (let each = start; each < at; each++)
            order = Math.imul(order ^ (order >>> 15) ^ text.charCodeAt(each), multiplier);
          container.order = order;
          const slot = (order >>> 12) & (knownOrders.length - 1);
          if (knownOrders[slot] !== order) bytes += HIDDEN_CLASS * (1 + copies) + at - start;
          knownOrders[slot] = order;
        }
        isAtKey = false;
      } else if (code === COMMA) {
        isAtKey = container.isObject;
        if (!isAtKey) bytes += SLOT * (1 + copies) + addedPerItem;
      } else if (code === OPEN_BRACKET || code === OPEN_BRACE) {
        if (depth >= maxDepth) throw tooDeep(subject, maxDepth);
        if (++this.#containers > maxContainers)
          throw bodyTooLarge(
            `${subject} has more than ${maxContainers} arrays and objects. Send fewer, or raise maxContainers.`,
          );
        container = open[depth++] ??= new Container();
        isAtKey = container.isObject = code === OPEN_BRACE;
        container.names = container.order = container.indexes = 0;
      } else if ((code === CLOSE_BRACKET || code === CLOSE_BRACE) && depth > 0) {
        bytes += container.isObject ? container.bytes(limits) : (ARRAY + SLOT) * (1 + copies);
        container = open[Math.max(0, --depth - 1)] ?? container;
        isAtKey = false;
      } else if (code === DOT || code === MINUS) {
        bytes += BOXED;
      } else if (digits > 0 && (code | 0x20) === SMALL_E) {
        bytes += BOXED;
        this.mayHaveLargeNumbers = true;
      }
      digits = 0;
    }
    this.bytes += bytes;
    [this.#depth, this.#isAtKey, this.#digits] = [depth, isAtKey, digits];
    return at;
  }
}

/** Throws for a text that is past a limit. */
export function* surveyJson(text: string, limits: JsonLimits, subject: string): Work<JsonSurvey> {
  const budget = BUDGET_BYTES * budgetScale(limits.maxContainers, text.length);
  const tally = new JsonTally(limits, subject);
  yield* tally.add(text, budget);
  return { bytes: tally.bytes, spareBytes: budget - tally.bytes, mayHaveLargeNumbers: tally.mayHaveLargeNumbers };
}

export function checkJsonLimits(text: string, limits: JsonLimits, subject: string): JsonSurvey {
  return finish(surveyJson(text, limits, subject));
}
