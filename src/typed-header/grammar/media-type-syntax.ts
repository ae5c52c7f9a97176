/** Media types as senders write them in `Content-Type`, which is often not as RFC 9110 8.3.1 has it. */
import { SLASH } from "../../bytes/ascii.js";
import { skipToken } from "../../bytes/grammar.js";
import { type HeaderParameters, type Pair, parametersOf, readLoosePair, readPairs } from "./parameters.js";

interface MediaTypeParts {
  readonly type: string;
  readonly subtype: string;
  readonly parameters: HeaderParameters;
}

/** The index just past the `type/subtype` that starts a text, or 0 where there is none. */
export function skipEssence(text: string): number {
  const slash = skipToken(text);
  if (slash === 0 || text.charCodeAt(slash) !== SLASH) return 0;
  const end = skipToken(text, slash + 1);
  return end > slash + 1 ? end : 0;
}

/** Whether a text has no parameter but `charset`. Such types recur, and hold nothing private. */
export function isPlainMediaType(text: string): boolean {
  return /^[^;]*(?:; ?charset=[\w-]+)?$/i.test(text);
}

const UTF_8 = /^utf-?8$/i;

/** Also reads the ways in which a charset goes wrong: `; utf-8`, `; charset` and `; charset='utf-8'`. */
function readParameter(text: string, start: number): Pair | undefined {
  const pair = readLoosePair(text, start);
  if (pair === undefined) return undefined;
  if (pair.name === "charset") return { ...pair, value: pair.value?.replace(/^'([\w-]*)'$/, "$1") ?? "" };
  return pair.value === undefined && UTF_8.test(pair.name) ? { name: "charset", value: "utf-8", end: pair.end } : pair;
}

/** A browser's `MediaRecorder` labels its blobs `video/webm;codecs=vp8,opus`. With no slash, `opus` is no further type. */
export function withCodecsQuoted(line: string): string {
  return line.replace(/(; ?codecs=)([\w.-]+(?:, ?[\w.-]+)+)(?=;|$)/i, '$1"$2"');
}

/** The one media type that all members name, with the parameters of them all. */
export function commonMediaType(members: readonly string[]): MediaTypeParts | undefined {
  const pairs: Pair[] = [];
  let essence: string | undefined;
  let lacksCharset = false;
  for (const member of members) {
    const end = skipEssence(member);
    const named = member.slice(0, end).toLowerCase();
    essence ??= named;
    const own = readPairs(member, end, readParameter)?.filter(({ name, value }) => name !== "charset" || value !== "");
    if (end === 0 || named !== essence || own === undefined) return undefined;
    lacksCharset ||= !own.some(({ name }) => name === "charset");
    for (const pair of own) pairs.push(pair);
  }
  const parameters = parametersOf(pairs);
  if (essence === undefined || parameters === undefined) return undefined;
  // Text without a charset is read as UTF-8, so such a member contradicts any other charset.
  if (lacksCharset && !UTF_8.test(parameters.charset ?? "utf-8")) return undefined;
  const [type = "", subtype = ""] = essence.split("/");
  return { type, subtype, parameters };
}
