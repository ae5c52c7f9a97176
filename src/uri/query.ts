import { invalidArgument, wrongType } from "../internal/arguments.js";
import { COMPARABLE } from "../internal/comparable.js";
import { isPlainObject } from "../internal/plain-object.js";
import { bracketPairs } from "./brackets.js";
import { decodeFormText, percentEncode } from "./percent-encoding.js";

/** One value in a query. `undefined` leaves the pair out. */
export type QueryValue = string | number | bigint | boolean | undefined;

/** @inline */
type Nested = QueryValue | readonly Nested[] | { readonly [key: string]: Nested };

/** What {@link formatQuery} takes: pairs, or a record in which an array repeats its key and an object takes brackets. */
export type QueryInput = Iterable<readonly [string, QueryValue]> | Readonly<Record<string, Nested>>;

/** Where a character next is, or else the end. */
function find(text: string, character: string, from: number): number {
  const at = text.indexOf(character, from);
  return at < 0 ? text.length : at;
}

/** The pairs of a query, with each name and value that has a `%` or a `+` passed through `decode`. */
export function splitQuery(query: string, decode: (text: string) => string): [name: string, value: string][] {
  const pairs: [string, string][] = [];
  // Each search runs ahead once, so that the work is linear and plain text costs only its slice.
  let equals = -1;
  let percent = -1;
  let plus = -1;
  for (let start = 0, end = 0; start < query.length; start = end + 1) {
    end = find(query, "&", start);
    if (end === start) continue;
    if (equals < start) equals = find(query, "=", start);
    if (percent < start) percent = find(query, "%", start);
    if (plus < start) plus = find(query, "+", start);
    const nameEnd = Math.min(equals, end);
    const firstEscape = Math.min(percent, plus);
    const name = query.slice(start, nameEnd);
    const value = query.slice(nameEnd + 1, end);
    pairs.push([firstEscape < nameEnd ? decode(name) : name, firstEscape < end ? decode(value) : value]);
  }
  return pairs;
}

/**
 * Reads a query, without its `?`, as form pairs, in order and with duplicates. A `+` is a space, and a `%` that starts
 * no escape is a `%`. Where `URLSearchParams` would put U+FFFD, this throws `invalid-percent-encoding` with status 400.
 *
 * @example
 * parseQuery("tag=a&tag=b+c"); // [["tag", "a"], ["tag", "b c"]]
 */
export function parseQuery(query: string | undefined): [name: string, value: string][] {
  if (query === undefined) return [];
  if (typeof query !== "string") throw wrongType("A query", "a string", query);
  return splitQuery(query, decodeFormText);
}

/**
 * Writes pairs as a query, without a `?`.
 *
 * @example
 * formatQuery({ tag: ["a", "b c"], page: 2 }); // "tag=a&tag=b%20c&page=2"
 * formatQuery({ filter: { name: "x" } }); // "filter%5Bname%5D=x"
 */
export function formatQuery(init: QueryInput): string {
  if (typeof init !== "object" || init === null) throw wrongType("A query", "pairs or a record", init);
  if (!isPlainObject(init) && !(Symbol.iterator in init) && COMPARABLE in init)
    throw invalidArgument("A query must be pairs or a record. For a URI's own, pass parseQuery(uri.query).");
  const pairs: string[] = [];
  for (const pair of Symbol.iterator in init ? init : Object.entries(init)) {
    if (!Array.isArray(pair) || pair.length !== 2)
      throw wrongType("Each part of a query", "a [name, value] pair", pair);
    const [name, values] = pair;
    for (const [key, value] of bracketPairs(name, values, (reason) => invalidArgument(`A query value ${reason}.`))) {
      if (value === undefined) continue;
      if (typeof value === "object" || typeof value === "function" || typeof value === "symbol") {
        throw wrongType("A query value", "a string, a number or a boolean", value);
      }
      pairs.push(`${percentEncode(key)}=${percentEncode(String(value))}`);
    }
  }
  return pairs.join("&");
}
