import { trimBlanks } from "../../bytes/ascii.js";
import { isToken } from "../../bytes/grammar.js";
import { checkProperties, checkString, unwritable } from "../grammar/checks.js";
import { listField } from "../grammar/field-shape.js";
import { skipEssence } from "../grammar/media-type-syntax.js";
import {
  formatParameters,
  type HeaderParameters,
  NO_PARAMETERS,
  type Pair,
  parametersOf,
  readLoosePair,
  readPairs,
} from "../grammar/parameters.js";
import type { TypedHeader } from "../typed-header.js";

/** One member of `Accept`, `Accept-Encoding` or `Accept-Language`. */
export interface Preference {
  /** A media range or a coding in lower case, or a language range as it was written. */
  readonly value: string;
  /** The `q` parameter: from 0, which refuses, to 1, the default (RFC 9110 12.4.2). */
  readonly quality: number;
  /** The parameters other than `q`. */
  readonly parameters: HeaderParameters;
}

/** A {@link Preference} to write. A string stands for its `value` alone. */
export type PreferenceInput =
  | string
  | {
      readonly value: string;
      readonly quality?: number | undefined;
      readonly parameters?: HeaderParameters | undefined;
    };

/** Gives the usual form of a range, or `undefined` where it is malformed. */
export type RangeReader = (text: string) => string | undefined;

const QUALITY = /^(?:0(?:\.\d{1,3})?|1)$/;
/** Java's HttpURLConnection sends ".2", and senders that count down in floating point send "0.7000000000000001". */
const RECEIVED_QUALITY = /^(?:0(?:\.\d*)?|1(?:\.0*)?|\.\d+)$/;

export function readMediaRange(text: string): string | undefined {
  // Java's HttpURLConnection sends a lone "*".
  if (text === "*" || text === "*/*") return "*/*";
  return text !== "" && skipEssence(text) === text.length && !text.startsWith("*/") ? text.toLowerCase() : undefined;
}

export function readCoding(text: string): string | undefined {
  return isToken(text) ? text.toLowerCase() : undefined;
}

/** RFC 4647 2.1. */
export function readLanguageRange(text: string): string | undefined {
  const isSubtag = (part: string, at: number): boolean => (at === 0 ? /^[a-z]{1,8}$/i : /^[a-z\d]{1,8}$/i).test(part);
  return text === "*" || text.split("-").every(isSubtag) ? text : undefined;
}

/** What may follow the language and the region: POSIX's charset and modifier, or Java's script. */
const LOCALE = /^([a-z]{2,3})_([a-z\d]{2,3})(?:_#([a-z]{4})|(?:\.[\w-]+)?(?:@\w+)?)$/i;

function tagOfLocale(text: string): string {
  const [, language, region, script] = LOCALE.exec(text) ?? [];
  if (language === undefined) return text.replace(/\.utf-?8$/i, "").replaceAll("_", "-");
  return script === undefined ? `${language}-${region}` : `${language}-${script}-${region}`;
}

/** Also reads the name of a POSIX or Java locale, such as `de_DE` or `de_DE.UTF-8`, as the tag that it stands for. */
export function readLanguageOrLocale(text: string): string | undefined {
  return readLanguageRange(text) ?? readLanguageRange(tagOfLocale(text));
}

/** To three decimals. A quality that this would turn into a refusal is malformed. */
function parseQuality(text: string | undefined): number | undefined {
  if (text === undefined || !RECEIVED_QUALITY.test(text)) return undefined;
  const exact = Number(text);
  const rounded = Math.round(exact * 1000) / 1000;
  return rounded === 0 && exact > 0 ? undefined : rounded;
}

export function parsePreference(text: string, readRange: RangeReader): Preference | undefined {
  const semicolon = text.indexOf(";");
  const value = readRange(semicolon < 0 ? text : trimBlanks(text, 0, semicolon));
  if (value === undefined) return undefined;
  if (semicolon < 0) return { value, quality: 1, parameters: NO_PARAMETERS };
  const pairs = readPairs(text, semicolon, readLoosePair);
  if (pairs === undefined) return undefined;
  const others: Pair[] = [];
  let quality: number | undefined;
  for (const pair of pairs) {
    if (pair.name === "q") {
      const given = parseQuality(pair.value);
      if (given === undefined || given !== (quality ?? given)) return undefined;
      quality = given;
    } else {
      others.push(pair);
    }
  }
  const parameters = parametersOf(others);
  return parameters && { value, quality: quality ?? 1, parameters };
}

function formatWeight(quality: number): string {
  if (typeof quality === "number" && QUALITY.test(String(quality))) return quality === 1 ? "" : `; q=${quality}`;
  throw unwritable("A quality must be a number from 0 to 1 with at most three decimals. Round it first.");
}

function preferenceField(
  name: string,
  readRange: RangeReader,
  range: string,
  readReceived = readRange,
): TypedHeader<Preference[], readonly PreferenceInput[]> {
  return listField<Preference, PreferenceInput>(name, {
    expected: `a list in which each member is ${range}, with any q from 0 to 1`,
    parse: (text) => parsePreference(text, readReceived),
    format(input) {
      const parts =
        typeof input === "string"
          ? { value: input }
          : checkProperties("A preference", input, ["value", "quality", "parameters"]);
      const value = readRange(checkString("A preference's value", parts.value));
      if (value === undefined)
        throw unwritable(`A value in ${name} must be ${range}. Pass { value, quality, parameters } for the rest.`);
      return `${value}${formatParameters(parts.parameters, ["q"])}${formatWeight(parts.quality ?? 1)}`;
    },
  });
}

/** `Accept`, in the order sent (RFC 9110 12.5.1). To choose by it, see `negotiateMediaType`. */
export const Accept: TypedHeader<Preference[], readonly PreferenceInput[]> = /* @__PURE__ */ preferenceField(
  "Accept",
  readMediaRange,
  "a media range such as text/html or image/*",
);

/** `Accept-Encoding`, in the order sent (RFC 9110 12.5.3). To choose by it, see `negotiateEncoding`. */
export const AcceptEncoding: TypedHeader<Preference[], readonly PreferenceInput[]> = /* @__PURE__ */ preferenceField(
  "Accept-Encoding",
  readCoding,
  "a coding such as gzip",
);

/** `Accept-Language`, in the order sent (RFC 9110 12.5.4). To choose by it, see `negotiateLanguage`. */
export const AcceptLanguage: TypedHeader<Preference[], readonly PreferenceInput[]> = /* @__PURE__ */ preferenceField(
  "Accept-Language",
  readLanguageRange,
  "a language range such as en-GB",
  readLanguageOrLocale,
);
