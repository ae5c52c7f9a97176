import { REDACTED } from "../../bytes/display.js";
import { HeaderValue } from "../../header/header-value.js";
import { Contents, disguised } from "../../internal/comparable.js";
import { entriesOf, unwritable } from "../grammar/checks.js";
import { Redacted } from "../redacted.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";
import { type CookiePair, formatCookiePair, isValidPair, parseCookiePair } from "./cookie-pair.js";

/** Searching a few times costs less than building an index. */
const SEARCHES_BEFORE_INDEX = 8;

/** For each pair that was handed out and breaks the RFC's grammar, what it was read as. That may be written back. */
const receivedPairs = /* @__PURE__ */ new WeakMap<readonly [string, string], CookiePair>();

function copyOf(pair: CookiePair): CookiePair {
  const copy: CookiePair = [pair[0], pair[1]];
  if (!isValidPair(pair)) receivedPairs.set(copy, pair);
  return copy;
}

function indexByName(pairs: readonly CookiePair[]): Map<string, string[]> {
  const index = new Map<string, string[]>();
  for (const [name, value] of pairs) {
    const values = index.get(name);
    if (values === undefined) index.set(name, [value]);
    else values.push(value);
  }
  return index;
}

function comparedPairs(pairs: readonly CookiePair[]): string[] {
  return pairs.map(([name, value]) => `${name}=${disguised(REDACTED, value)}`);
}

/**
 * The cookies of a request, in the order sent. Names are case-sensitive and may repeat. Values are as they were sent,
 * with any quotes and percent signs, and logs and JSON do not show them.
 */
export class Cookies extends Redacted implements Iterable<[name: string, value: string]> {
  readonly #pairs: readonly CookiePair[];
  #searches = 0;
  #index: Map<string, string[]> | undefined;
  /** @internal */
  declare readonly comparable: object;

  constructor(pairs: readonly CookiePair[]) {
    super("Cookies");
    this.#pairs = pairs;
    this.comparable = new Contents(pairs, comparedPairs);
    Object.freeze(this);
  }

  /** The number of cookies. */
  get size(): number {
    return this.#pairs.length;
  }

  /** The first value under a name. */
  get(name: string): string | undefined {
    return this.#valuesOf(name)[0];
  }

  /** Every value under a name. There are several where cookies differ only in path or domain. */
  getAll(name: string): string[] {
    return [...this.#valuesOf(name)];
  }

  /** Whether any cookie has this name. */
  has(name: string): boolean {
    return this.#valuesOf(name).length > 0;
  }

  /** The name and value of each cookie. */
  [Symbol.iterator](): IterableIterator<[name: string, value: string]> {
    return this.#pairs.map(copyOf).values();
  }

  /** A pair for each cookie, with its value redacted. */
  toJSON(): [name: string, value: string][] {
    return this.#pairs.map(([name]) => [name, REDACTED]);
  }

  #valuesOf(name: string): readonly string[] {
    if (++this.#searches > SEARCHES_BEFORE_INDEX) {
      this.#index ??= indexByName(this.#pairs);
      return this.#index.get(name) ?? [];
    }
    const values: string[] = [];
    for (const pair of this.#pairs) if (pair[0] === name) values.push(pair[1]);
    return values;
  }
}

/** Cookies to write: those that were read, pairs, or a record. */
export type CookiesInput = Iterable<readonly [name: string, value: string]> | Readonly<Record<string, string>>;

function parseCookies(lines: FieldLines): Cookies {
  const pairs: CookiePair[] = [];
  for (const line of lines) {
    const text = line.toString();
    for (let start = 0; start < text.length; ) {
      const semicolon = text.indexOf(";", start);
      const end = semicolon < 0 ? text.length : semicolon;
      const pair = parseCookiePair(text.slice(start, end));
      if (pair !== undefined) pairs.push(pair);
      start = end + 1;
    }
  }
  return new Cookies(pairs);
}

function formatGiven(pair: readonly [string, string]): string {
  if (!Array.isArray(pair) || pair.length !== 2) throw unwritable("Each cookie must be a [name, value] pair.");
  if (pair.some((member: unknown) => member instanceof Contents))
    throw unwritable("A spread of Cookies into a record copies none of them. Spread them into an array of pairs.");
  return formatCookiePair(pair[0], pair[1], receivedPairs.get(pair));
}

function isIterable(input: CookiesInput): input is Iterable<readonly [string, string]> {
  return typeof input === "object" && input !== null && Symbol.iterator in input;
}

function formatCookies(input: CookiesInput): HeaderValue[] {
  const pairs = Array.from(isIterable(input) ? input : entriesOf("Cookies", input), formatGiven);
  return pairs.length === 0 ? [] : [HeaderValue.fromLatin1(pairs.join("; ")).withSensitive()];
}

/**
 * `Cookie` (RFC 6265 5.4). It is never malformed: any script on the site can set an odd cookie, and that must not hide
 * the others. Pairs that were read are written back as they came; yours must keep to the RFC's grammar.
 */
export const Cookie: TypedHeader<Cookies, CookiesInput> = /* @__PURE__ */ Object.freeze({
  name: "Cookie",
  decode: parseCookies,
  encode: formatCookies,
});
