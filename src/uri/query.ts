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

/** The pairs of a query, with each name and value that has a `%` or a `+` passed through `decode`. */
export function splitQuery(query: string, decode: (text: string) => string): [name: string, value: string][] {
  const pairs: [string, string][] = [];
  // Each search runs ahead once, so that the work is linear and plain text costs only its slice.
  const find = (character: string, from: number): number => query.indexOf(character, from) >>> 0;
  let equals = find("=", 0);
  let percent = find("%", 0);
  let plus = find("+", 0);
  const read = (start: number, end: number): string => {
    const text = query.slice(start, end);
    if (percent >= end && plus >= end) return text;
    if (percent < end) percent = find("%", end);
    if (plus < end) plus = find("+", end);
    return decode(text);
  };
  for (let start = 0; start < query.length; ) {
    const end = Math.min(find("&", start), query.length);
    if (equals < start) equals = find("=", start);
    if (equals < end) pairs.push([read(start, equals), read(equals + 1, end)]);
    else if (end > start) pairs.push([read(start, end), ""]);
    start = end + 1;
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
