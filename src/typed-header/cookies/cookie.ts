import { REDACTED } from "../../bytes/display.js";
import { HeaderValue } from "../../header/header-value.js";
import { Contents, disguised } from "../../internal/comparable.js";
import { entriesOf, unwritable } from "../grammar/checks.js";
import { Redacted } from "../redacted.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";
import { type CookiePair, formatCookiePair, parseCookiePair } from "./cookie-pair.js";

function comparedPairs(pairs: readonly CookiePair[]): string[] {
  return pairs.map(([name, value]) => `${name}=${disguised(REDACTED, value)}`);
}

/**
 * The cookies of a request, in the order sent. Names are case-sensitive and may repeat. Values are as they were sent,
 * with any quotes and percent signs, and logs and JSON do not show them.
 */
export class Cookies extends Redacted implements Iterable<[name: string, value: string]> {
  readonly #pairs: readonly CookiePair[];
  readonly #valuesByName = new Map<string, string[]>();
  /** @internal */
  declare readonly comparable: object;

  constructor(pairs: readonly CookiePair[]) {
    super("Cookies");
    this.#pairs = pairs;
    this.comparable = new Contents(pairs, comparedPairs);
    for (const [name, value] of pairs) {
      const values = this.#valuesByName.get(name);
      if (values === undefined) this.#valuesByName.set(name, [value]);
      else values.push(value);
    }
    Object.freeze(this);
  }

  /** The number of cookies. */
  get size(): number {
    return this.#pairs.length;
  }

  /** The first value under a name. */
  get(name: string): string | undefined {
    return this.#valuesByName.get(name)?.[0];
  }

  /** Every value under a name. There are several where cookies differ only in path or domain. */
  getAll(name: string): string[] {
    return [...(this.#valuesByName.get(name) ?? [])];
  }

  /** Whether any cookie has this name. */
  has(name: string): boolean {
    return this.#valuesByName.has(name);
  }

  /** The name and value of each cookie. */
  [Symbol.iterator](): IterableIterator<[name: string, value: string]> {
    return this.#pairs.map(([name, value]): CookiePair => [name, value]).values();
  }

  /** A pair for each cookie, with its value redacted. */
  toJSON(): [name: string, value: string][] {
    return this.#pairs.map(([name]) => [name, REDACTED]);
  }
}

/** Cookies to write: those that were read, pairs, or a record. */
export type CookiesInput = Iterable<readonly [name: string, value: string]> | Readonly<Record<string, string>>;

function parseCookies(lines: FieldLines): Cookies {
  const pairs = lines.flatMap((line) => line.toString().split(";")).map(parseCookiePair);
  return new Cookies(pairs.filter((pair) => pair !== undefined));
}

function formatReceived([name, value]: CookiePair): string {
  return name === "" && !value.includes("=") ? value : `${name}=${value}`;
}

function formatGiven(pair: readonly [string, string]): string {
  if (!Array.isArray(pair) || pair.length !== 2) throw unwritable("Each cookie must be a [name, value] pair.");
  if (pair.some((member: unknown) => member instanceof Contents))
    throw unwritable("A spread of Cookies into a record copies none of them. Spread them into an array of pairs.");
  return formatCookiePair(pair[0], pair[1]);
}

function isIterable(input: CookiesInput): input is Iterable<readonly [string, string]> {
  return typeof input === "object" && input !== null && Symbol.iterator in input;
}

function formatCookies(input: CookiesInput): HeaderValue[] {
  const pairs =
    input instanceof Cookies
      ? Array.from(input, formatReceived)
      : Array.from(isIterable(input) ? input : entriesOf("Cookies", input), formatGiven);
  return pairs.length === 0 ? [] : [HeaderValue.fromLatin1(pairs.join("; ")).withSensitive()];
}

/**
 * `Cookie` (RFC 6265 5.4). It is never malformed: any script on the site can set an odd cookie, and that must not hide
 * the others. Cookies that were read are written back unchecked; yours must keep to the RFC's grammar.
 */
export const Cookie: TypedHeader<Cookies, CookiesInput> = /* @__PURE__ */ Object.freeze({
  name: "Cookie",
  decode: parseCookies,
  encode: formatCookies,
});
