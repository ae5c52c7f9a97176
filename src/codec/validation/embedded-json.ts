/**
 * JSON inside the strings of a body. A schema may parse it, as `v.parseJson` does, and it then costs what a body would.
 * No library says whether a transform will parse a string, so each one that is JSON, as it is or in Base64, is counted
 * where a transform gets it. A check drops what it has parsed, so under one a string counts only by itself.
 */

import { SP } from "../../bytes/ascii.js";
import { toByteString } from "../../bytes/byte-string.js";
import { hasMembers, isPlainObject, type PlainObject } from "../../internal/plain-object.js";
import { finish, type Work } from "../../internal/work.js";
import { CHARACTERS_PER_YIELD, type JsonLimits, JsonTally, readJsonLimits } from "../../json/json-limits.js";
import { parseIfJson } from "../../json/json-reader.js";
import { findSyntaxFault } from "../../json/json-syntax.js";
import type { SchemaCost } from "../vendors/large-value.js";

type Container = PlainObject | unknown[];

const SUBJECT = "The JSON inside the body's strings";
const JSON_START = /^\s*[[{"]/;
/** Where a string in a JSON text may itself begin with JSON. */
const INNER_JSON_START = /"\s*[[{\\]/;
/** Parsing a text that fails within this many characters costs little. A longer look would cost more than it tells. */
const LOOK_AHEAD = 64 * 1024;
/** The costliest JSON is like `{"34":{"34":…}}`, for which V8 keeps a slot for each lower number. */
const MOST_BYTES_PER_CHARACTER = 50;
/** A tally takes memory for each level, so it has a limit even where no schema walks the value. */
const DEEPEST = 100_000;

/** Whether a text is JSON, or takes a long parse to refuse. A log that starts with a bracket is neither. */
function mayBeJson(text: string): boolean {
  if (!JSON_START.test(text)) return false;
  const fault = finish(findSyntaxFault(text.trimStart().slice(0, LOOK_AHEAD)));
  return fault === undefined || fault.offset >= LOOK_AHEAD;
}

/** Limits that a caller has lowered describe the body's own form, so only raised ones carry over to its strings. */
export function embeddedLimits(limits: JsonLimits): JsonLimits {
  const { maxDepth, maxContainers } = readJsonLimits();
  return {
    ...limits,
    maxDepth: Math.max(limits.maxDepth, maxDepth),
    maxContainers: Math.max(limits.maxContainers, maxContainers),
  };
}

/** Each digit's value is its index, modulo 64. The second alphabet is the one for URLs (RFC 4648 5). */
const BASE64 =
  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/" +
  "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const BASE64_DIGITS = /* @__PURE__ */ Int8Array.from(
  { length: 128 },
  (_, code) => BASE64.indexOf(String.fromCharCode(code)) % 64,
);
/** The first two digits of a text that starts with a bracket, a brace or white space. */
const BASE64_JSON_START = /\s*(?:[eW][w-z0-9+/_-]|I[A-P]|C[Q-Za-v]|D[Q-Za-f])/y;
/** A JWT has its JSON in the first two of its parts. */
const JWT_JSON_PARTS = 2;

/** The bytes that the Base64 at an index of a text spells, as far as it goes. */
function* fromBase64(text: string, start: number): Work<string> {
  const bytes = new Uint8Array(text.length - start);
  let [length, bits, bitCount] = [0, 0, 0];
  for (let at = start; at < text.length; at++) {
    if ((at + 1) % CHARACTERS_PER_YIELD === 0) yield;
    const code = text.charCodeAt(at);
    // `atob` passes over white space.
    if (code <= SP) continue;
    const digit = BASE64_DIGITS[code] ?? -1;
    if (digit < 0) break;
    bits = (bits << 6) | digit;
    bitCount += 6;
    if (bitCount < 8) continue;
    bitCount -= 8;
    bytes[length++] = bits >> bitCount;
  }
  return toByteString(bytes.subarray(0, length));
}

/** Where Base64 that may spell JSON starts in a text. */
function base64Starts(text: string): number[] {
  const starts: number[] = [];
  for (let at = 0, part = 0; part < JWT_JSON_PARTS && (part === 0 || at > 0); part++) {
    BASE64_JSON_START.lastIndex = at;
    if (BASE64_JSON_START.test(text)) starts.push(at);
    at = text.indexOf(".", at) + 1;
  }
  return starts;
}

const VALUES_PER_YIELD = 1024;

/** The JSON that transforms get from a decoded value. */
export interface EmbeddedJson {
  readonly length: number;
  /** The memory that it takes once parsed. */
  readonly bytes: number;
  /** Whether they also get other text, bytes or a file, of which nothing tells what they will make. */
  readonly hasOther: boolean;
}

/**
 * Finds that JSON, and throws where it is past a limit, or takes more than `spareBytes`. `onText` hears of every string
 * and key.
 */
export function* surveyEmbeddedJson(
  value: unknown,
  { parsedMembers, checksByParsing }: SchemaCost,
  limits: JsonLimits,
  spareBytes: number,
  onText: (text: string) => void,
): Work<EmbeddedJson> {
  // Containers that are yet to be looked into: those that a transform gets, and the others.
  const transformed: Container[] = [];
  const others: Container[] = [];
  (parsedMembers.has(undefined) ? transformed : others).push([value]);
  let tally: JsonTally | undefined;
  let [length, count, otherCount] = [0, 0, 0];
  while (transformed.length + others.length > 0) {
    const isInTransformed = transformed.length > 0;
    const next = transformed.pop() ?? others.pop() ?? [];
    const keys = Array.isArray(next) ? undefined : Object.keys(next);
    for (let at = 0, end = Number((keys ?? next).length); at < end; at++) {
      if (++count % VALUES_PER_YIELD === 0) yield;
      const key = keys?.[at];
      const member = Array.isArray(next) ? next[at] : next[key ?? ""];
      const isTransformed = isInTransformed || (key !== undefined && parsedMembers.has(key));
      if (Array.isArray(member) || isPlainObject(member)) (isTransformed ? transformed : others).push(member);
      else if (isTransformed && (typeof member === "string" || hasMembers(member))) otherCount++;
      if (key !== undefined) onText(key);
      if (typeof member !== "string") continue;
      onText(member);
      const isCostly = checksByParsing && member.length * MOST_BYTES_PER_CHARACTER > spareBytes;
      if (!isTransformed && !isCostly) continue;
      const isPlain = JSON_START.test(member);
      for (const start of isPlain ? [0] : base64Starts(member)) {
        const json = isPlain ? member : yield* fromBase64(member, start);
        if (!mayBeJson(json)) continue;
        yield;
        if (!isTransformed) {
          const unlimited = readJsonLimits({ maxContainers: Number.POSITIVE_INFINITY, maxDepth: DEEPEST });
          yield* new JsonTally(unlimited, SUBJECT).add(json, spareBytes);
          continue;
        }
        length += json.length;
        if (isPlain) otherCount--;
        tally ??= new JsonTally(limits, SUBJECT);
        yield* tally.add(json, spareBytes);
        if (INNER_JSON_START.test(json)) transformed.push([parseIfJson(json.trim())]);
      }
    }
  }
  return { length, bytes: tally?.bytes ?? 0, hasOther: otherCount > 0 };
}
