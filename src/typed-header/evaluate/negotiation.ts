/** Proactive negotiation (RFC 9110 12.5). A malformed member is skipped, so that it never hides the others. */

import type { HeaderMap } from "../../header/header-map.js";
import { invalidArgument, wrongType } from "../../internal/arguments.js";
import {
  type Preference,
  parsePreference,
  type RangeReader,
  readCoding,
  readLanguageOrLocale,
  readLanguageRange,
  readMediaRange,
} from "../fields/accept.js";
import { MediaType, type MediaTypeInput } from "../fields/media-type.js";
import { membersOf } from "../grammar/field-shape.js";
import { isPlainMediaType } from "../grammar/media-type-syntax.js";
import { memoize } from "../grammar/memo.js";
import { NO_PARAMETERS, sameParameter } from "../grammar/parameters.js";
import { checkHeaders } from "../typed-header.js";

/** Numbers to compare, the weightiest first. Greater is better. */
type Rank = readonly number[];

/** Below every quality that a client can state, yet acceptable. */
const LAST_RESORT = 0.0001;

function preferencesOf(headers: HeaderMap, name: string, readRange: RangeReader): Preference[] {
  const preferences: Preference[] = [];
  for (const member of membersOf(checkHeaders(headers).getAll(name))) {
    const preference = parsePreference(member, readRange);
    if (preference !== undefined) preferences.push(preference);
  }
  return preferences;
}

function outranks(ours: Rank, theirs: Rank): boolean {
  for (let at = 0; at < ours.length; at++) if (ours[at] !== theirs[at]) return (ours[at] ?? 0) > (theirs[at] ?? 0);
  return false;
}

/** The first of the items with the highest rank. An item without a rank takes no part. */
function best<T>(items: readonly T[], rankOf: (item: T) => Rank | undefined): T | undefined {
  let leader: T | undefined;
  let leadingRank: Rank | undefined;
  for (const item of items) {
    const rank = rankOf(item);
    if (rank === undefined || (leadingRank !== undefined && !outranks(rank, leadingRank))) continue;
    leader = item;
    leadingRank = rank;
  }
  return leader;
}

function checkOffers<T>(offers: readonly T[]): readonly T[] {
  if (Array.isArray(offers)) return offers;
  throw wrongType("The offers", "an array", offers);
}

function readOffer(offer: string, readRange: RangeReader, kind: string): string {
  const value = typeof offer === "string" && offer !== "*" ? readRange(offer) : undefined;
  if (value === undefined) throw invalidArgument(`An offer is malformed. Give each as ${kind}.`);
  return value.toLowerCase();
}

/** A server makes the same few offers to every request. */
const parseMediaOffer = /* @__PURE__ */ memoize((offer) => MediaType.from(offer), isPlainMediaType);

/** 2 where a range names the subtype, 1 where it names only the type, 0 where it names neither, and -1 for another. */
function namedParts(range: string, { type, essence }: MediaType): number {
  if (range === essence) return 2;
  if (range === "*/*") return 0;
  return range.length === type.length + 2 && range.endsWith("/*") && range.startsWith(type) ? 1 : -1;
}

/** How closely a range names a media type, or `undefined` where it does not. */
function mediaSpecificity({ value, parameters }: Preference, offer: MediaType): Rank | undefined {
  const named = namedParts(value, offer);
  if (named < 0) return undefined;
  if (parameters === NO_PARAMETERS) return [named, 0];
  // Clients ask for "application/json; charset=utf-8", which an offer that names no charset does not contradict.
  const asked = Object.entries(parameters).filter(([name]) => name !== "charset" || offer.charset !== undefined);
  const isMet = asked.every(([name, wanted]) => sameParameter(name, wanted, offer.parameters[name]));
  return isMet ? [named, asked.length] : undefined;
}

/**
 * The offer that `Accept` likes best, or `undefined` where it accepts none. Each offer has the quality of the most
 * specific range that matches it. A tie goes to the offer that was named more exactly, then to the earlier offer.
 * Without the field, the first offer wins.
 *
 * @example
 * negotiateMediaType(request.headers, ["application/json", "text/html"]);
 */
export function negotiateMediaType<const Offer extends MediaTypeInput>(
  headers: HeaderMap,
  offers: readonly Offer[],
): Offer | undefined {
  const ranges = preferencesOf(headers, "accept", readMediaRange);
  return best(checkOffers(offers), (offer) => {
    const mediaType = typeof offer === "string" ? parseMediaOffer(offer) : MediaType.from(offer);
    if (ranges.length === 0) return [1];
    const range = best(ranges, (candidate) => mediaSpecificity(candidate, mediaType));
    if (range === undefined || range.quality === 0) return undefined;
    const specificity = mediaSpecificity(range, mediaType);
    return [range.quality, specificity?.[0] ?? 0, specificity?.[1] ?? 0];
  });
}

/** RFC 9110 8.4.1.1 and 8.4.1.3. */
function withoutAlias(coding: string): string {
  return coding === "x-gzip" || coding === "x-compress" ? coding.slice(2) : coding;
}

/**
 * The offered coding that `Accept-Encoding` likes best, or `undefined` where it accepts none. A tie goes to the earlier
 * offer. Offer `"identity"` if you can send the content as it is: it wins where the field is absent, and is the last
 * resort unless the client refuses it.
 *
 * @example
 * negotiateEncoding(request.headers, ["br", "gzip", "identity"]);
 */
export function negotiateEncoding<const Offer extends string>(
  headers: HeaderMap,
  offers: readonly Offer[],
): Offer | undefined {
  const codings = preferencesOf(headers, "accept-encoding", readCoding);
  const isAbsent = !headers.has("accept-encoding");
  const qualityOf = (coding: string): number | undefined =>
    codings.find(({ value }) => withoutAlias(value) === coding)?.quality;
  return best(checkOffers(offers), (offer) => {
    const coding = withoutAlias(readOffer(offer, readCoding, 'one coding, such as "gzip"'));
    // Any coding is allowed then, but a client that says nothing seldom decodes one.
    if (isAbsent) return [Number(coding === "identity")];
    const quality = qualityOf(coding) ?? qualityOf("*") ?? (coding === "identity" ? LAST_RESORT : 0);
    return quality > 0 ? [quality] : undefined;
  });
}

/** How closely a range names a lower-case tag, or `undefined` where it does not. */
function languageSpecificity({ value, quality }: Preference, tag: string): Rank | undefined {
  const range = value.toLowerCase();
  if (range === tag) return [3, 0];
  if (tag.startsWith(`${range}-`)) return [2, range.length];
  // A client that asks for "de-CH" can read "de" (RFC 4647 3.4). One that refuses "de-CH" has not refused "de".
  if (range.startsWith(`${tag}-`)) return quality > 0 ? [1, quality] : undefined;
  return range === "*" ? [0, 0] : undefined;
}

/**
 * The offered language tag that `Accept-Language` likes best, or `undefined` where it accepts none. The range `en`
 * matches the offer `en-GB`, and the range `en-GB` falls back to the offer `en`. A tie goes to the earlier range, then
 * to the closer match, then to the earlier offer. Without the field, the first offer wins.
 *
 * @example
 * negotiateLanguage(request.headers, ["en", "ar"]) ?? "en";
 */
export function negotiateLanguage<const Offer extends string>(
  headers: HeaderMap,
  offers: readonly Offer[],
): Offer | undefined {
  const ranges = preferencesOf(headers, "accept-language", readLanguageOrLocale);
  return best(checkOffers(offers), (offer) => {
    const tag = readOffer(offer, readLanguageRange, 'one language tag, such as "en-GB"');
    if (ranges.length === 0) return [1];
    const range = best(ranges, (candidate) => languageSpecificity(candidate, tag));
    if (range === undefined || range.quality === 0) return undefined;
    const [closeness = 0] = languageSpecificity(range, tag) ?? [];
    // Of two fallbacks for one range, the longer tag is the closer match.
    return [range.quality, Number(closeness > 0), -ranges.indexOf(range), closeness, closeness === 1 ? tag.length : 0];
  });
}
