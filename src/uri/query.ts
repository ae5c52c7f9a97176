import { invalidArgument, wrongType } from "../internal/arguments.js";
import { COMPARABLE } from "../internal/comparable.js";
import { isPlainObject } from "../internal/plain-object.js";
import { percentDecode, percentEncode } from "./percent-encoding.js";

/** One value in a query. `undefined` leaves the pair out. */
export type QueryValue = string | number | bigint | boolean | undefined;

/** What {@link formatQuery} takes: pairs, or a record in which an array repeats its key. */
export type QueryInput =
  Iterable<readonly [string, QueryValue]> | Readonly<Record<string, QueryValue | readonly QueryValue[]>>;

/**
 * Reads a query, without its `?`, as form pairs, in order and with duplicates. A `+` is a space. Where
 * `URLSearchParams` would put U+FFFD, this throws `invalid-percent-encoding` with status 400.
 *
 * @example
 * parseQuery("tag=a&tag=b+c"); // [["tag", "a"], ["tag", "b c"]]
 */
export function parseQuery(query: string | undefined): [name: string, value: string][] {
  if (query === undefined) return [];
  if (typeof query !== "string") throw wrongType("A query", "a string", query);
  const pairs: [string, string][] = [];
  for (const pair of query.split("+").join(" ").split("&")) {
    const equals = pair.indexOf("=");
    if (equals >= 0) pairs.push([percentDecode(pair.slice(0, equals)), percentDecode(pair.slice(equals + 1))]);
    else if (pair !== "") pairs.push([percentDecode(pair), ""]);
  }
  return pairs;
}

/**
 * Writes pairs as a query, without a `?`.
 *
 * @example
 * formatQuery({ tag: ["a", "b c"], page: 2 }); // "tag=a&tag=b%20c&page=2"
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
    for (const value of [values].flat()) {
      if (value === undefined) continue;
      if (typeof value === "object" || typeof value === "function" || typeof value === "symbol") {
        throw wrongType("A query value", "a string, a number or a boolean", value);
      }
      pairs.push(`${percentEncode(name)}=${percentEncode(String(value))}`);
    }
  }
  return pairs.join("&");
}
