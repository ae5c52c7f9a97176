import { isToken, splitList } from "../../bytes/grammar.js";
import { HeaderValue } from "../../header/header-value.js";
import { checkProperties, checkToken, checkWholeNumber, isOn, unwritable } from "../grammar/checks.js";
import { parseCappedDecimal } from "../grammar/decimal.js";
import { formatEach, membersOf } from "../grammar/field-shape.js";
import { emptyRecord, formatPair, namedEntries, type Pair, readPair } from "../grammar/parameters.js";
import { quoteString } from "../grammar/quoted-string.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";

/** The directives of a request or a response (RFC 9111 5.2, RFC 5861, RFC 8246). Times are in seconds. */
export interface CacheDirectives {
  public?: boolean | undefined;
  /** `true`, or the names of the fields that it is limited to. */
  private?: boolean | readonly string[] | undefined;
  /** `true`, or the names of the fields that it is limited to. */
  noCache?: boolean | readonly string[] | undefined;
  noStore?: boolean | undefined;
  noTransform?: boolean | undefined;
  mustRevalidate?: boolean | undefined;
  proxyRevalidate?: boolean | undefined;
  mustUnderstand?: boolean | undefined;
  onlyIfCached?: boolean | undefined;
  immutable?: boolean | undefined;
  maxAge?: number | undefined;
  sMaxAge?: number | undefined;
  /** `Infinity` stands for `max-stale` without a number. */
  maxStale?: number | undefined;
  minFresh?: number | undefined;
  staleWhileRevalidate?: number | undefined;
  staleIfError?: number | undefined;
  /** Other directives by lower-case name, with `true` for one without a value. */
  extensions?: Readonly<Record<string, string | true>> | undefined;
}

const FLAGS = [
  ["public", "public"],
  ["no-store", "noStore"],
  ["no-transform", "noTransform"],
  ["must-revalidate", "mustRevalidate"],
  ["proxy-revalidate", "proxyRevalidate"],
  ["must-understand", "mustUnderstand"],
  ["only-if-cached", "onlyIfCached"],
  ["immutable", "immutable"],
] as const;
const FIELD_LISTS = [
  ["private", "private"],
  ["no-cache", "noCache"],
] as const;
const TIMES = [
  ["max-age", "maxAge"],
  ["s-maxage", "sMaxAge"],
  ["max-stale", "maxStale"],
  ["min-fresh", "minFresh"],
  ["stale-while-revalidate", "staleWhileRevalidate"],
  ["stale-if-error", "staleIfError"],
] as const;

type Arguments = Pair["value"][];

/** The argument of each occurrence of each directive. */
function argumentsByName(lines: FieldLines): Map<string, Arguments> | undefined {
  const found = new Map<string, Arguments>();
  for (const member of membersOf(lines)) {
    const pair = readPair(member, 0);
    if (pair?.end !== member.length) return undefined;
    const earlier = found.get(pair.name);
    if (earlier === undefined) found.set(pair.name, [pair.value]);
    else earlier.push(pair.value);
  }
  return found;
}

/** Repeats add up, and one that names no field covers the whole response. */
function parseFieldList(given: Arguments): true | string[] | undefined {
  const lists = given.map((text) => splitList(text ?? ""));
  const names = lists.flat();
  if (!names.every(isToken)) return undefined;
  return lists.some((list) => list.length === 0) || names;
}

/** Of repeats the first counts (RFC 9111 4.2.1). */
function parseTime(name: string, [first]: Arguments): number | undefined {
  return name === "max-stale" && first === undefined ? Number.POSITIVE_INFINITY : parseCappedDecimal(first ?? "");
}

function parseDirectives(lines: FieldLines): CacheDirectives | undefined {
  const found = argumentsByName(lines);
  if (found === undefined) return undefined;
  const directives: CacheDirectives = {};
  const extensions = emptyRecord<string | true>();
  for (const [name, given] of found) {
    const isNamed = ([known]: readonly string[]): boolean => known === name;
    const flag = FLAGS.find(isNamed)?.[1];
    const fieldList = FIELD_LISTS.find(isNamed)?.[1];
    const time = TIMES.find(isNamed)?.[1];
    if (flag !== undefined) directives[flag] = given.every((text) => text === undefined) || undefined;
    else if (fieldList !== undefined) directives[fieldList] = parseFieldList(given);
    else if (time !== undefined) directives[time] = parseTime(name, given);
    else {
      extensions[name] = given[0] ?? true;
      directives.extensions = extensions;
    }
  }
  return Object.values(directives).includes(undefined) ? undefined : directives;
}

function formatFieldList(name: string, fields: CacheDirectives["private"]): string[] {
  if (typeof fields !== "object") return isOn(name, fields) ? [name] : [];
  const names = formatEach(name, fields, (field) => checkToken("A field name", field));
  if (names.length === 0) throw unwritable(`The fields of ${name} cannot be none. Pass true, or leave it out.`);
  return [`${name}=${quoteString(names.join(", "))}`];
}

function formatTime(name: string, seconds: number | undefined): string[] {
  if (seconds === undefined) return [];
  if (name === "max-stale" && seconds === Number.POSITIVE_INFINITY) return [name];
  return [`${name}=${checkWholeNumber(name, seconds)}`];
}

function formatDirectives(directives: CacheDirectives): HeaderValue {
  const known = [...FLAGS, ...FIELD_LISTS, ...TIMES];
  checkProperties("Cache-Control", directives, [...known.map(([, key]) => key), "extensions"]);
  const reserved = known.map(([name]) => name);
  const members = [
    ...FIELD_LISTS.flatMap(([name, key]) => formatFieldList(name, directives[key])),
    ...FLAGS.flatMap(([name, key]) => (isOn(name, directives[key]) ? [name] : [])),
    ...TIMES.flatMap(([name, key]) => formatTime(name, directives[key])),
    ...namedEntries(directives.extensions, reserved).map(([name, text]) =>
      text === true ? name : formatPair([name, text]),
    ),
  ];
  return HeaderValue.fromLatin1(members.join(", "));
}

/** `Cache-Control` (RFC 9111 5.2). What is read has a property for each directive that was sent, and no others. */
export const CacheControl: TypedHeader<CacheDirectives> = /* @__PURE__ */ Object.freeze({
  name: "Cache-Control",
  expected: "a list of directives, such as private, max-age=60",
  decode: parseDirectives,
  encode: formatDirectives,
});
