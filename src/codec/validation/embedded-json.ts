/**
 * JSON inside the strings of a body. A schema may parse it, as `v.parseJson` does, and it then costs what a body would.
 * No library says whether a transform will parse a string, so each one that is JSON is counted where a transform gets
 * it. A check drops what it has parsed, so under one a string counts only by itself.
 */

import { SP } from "../../bytes/ascii.js";
import { toByteString } from "../../bytes/byte-string.js";
import { isPlainObject, type PlainObject } from "../../internal/plain-object.js";
import { type JsonLimits, JsonTally, readJsonLimits } from "../../json/json-limits.js";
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
  const fault = findSyntaxFault(text.trimStart().slice(0, LOOK_AHEAD));
  return fault === undefined || fault.offset >= LOOK_AHEAD;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text.trim());
  } catch {
    return undefined;
  }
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

/** The JSON that a text begins with in Base64, such as the header of a JWT. Other content gives no text. */
function fromBase64(text: string): string {
  const digits = Int8Array.from({ length: 128 }, (_, code) => BASE64.indexOf(String.fromCharCode(code)) % 64);
  const bytes = new Uint8Array(text.length);
  let [length, bits, bitCount] = [0, 0, 0];
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    // `atob` passes over white space.
    if (code <= SP) continue;
    const digit = digits[code] ?? -1;
    if (digit < 0) break;
    bits = (bits << 6) | digit;
    bitCount += 6;
    if (bitCount < 8) continue;
    bitCount -= 8;
    bytes[length++] = bits >> bitCount;
    if (length === 1 && !" \t\r\n[{".includes(toByteString(bytes.subarray(0, 1)))) return "";
  }
  return toByteString(bytes.subarray(0, length));
}

/** Throws where the mere parsing of one string, as it is or as Base64, would take more than `spareBytes`. */
function checkAlone(text: string, spareBytes: number): void {
  if (text.length * MOST_BYTES_PER_CHARACTER <= spareBytes) return;
  const json = JSON_START.test(text) ? text : fromBase64(text);
  if (!mayBeJson(json)) return;
  const tally = new JsonTally(readJsonLimits({ maxContainers: Number.POSITIVE_INFINITY, maxDepth: DEEPEST }), SUBJECT);
  tally.add(json);
  tally.checkBytes(spareBytes);
}

/**
 * The length of the JSON that transforms get from a decoded value, and the memory that it takes once parsed. It throws
 * where that JSON is past a limit, or takes more than `spareBytes`.
 */
export function surveyEmbeddedJson(
  value: unknown,
  { parsedMembers, checksByParsing }: SchemaCost,
  limits: JsonLimits,
  spareBytes: number,
): { length: number; bytes: number } {
  // Containers that are yet to be looked into: those that a transform gets, and the others.
  const transformed: Container[] = [];
  const others: Container[] = [];
  let tally: JsonTally | undefined;
  let length = 0;
  const visit = (member: unknown, isTransformed: boolean): void => {
    if (Array.isArray(member) || isPlainObject(member)) (isTransformed ? transformed : others).push(member);
    else if (typeof member !== "string") return;
    else if (isTransformed && mayBeJson(member)) {
      length += member.length;
      tally ??= new JsonTally(limits, SUBJECT);
      tally.add(member);
      tally.checkBytes(spareBytes);
      if (INNER_JSON_START.test(member)) transformed.push([parsed(member)]);
    } else if (isTransformed || checksByParsing) checkAlone(member, spareBytes);
  };
  visit(value, parsedMembers.has(undefined));
  while (transformed.length + others.length > 0) {
    const isTransformed = transformed.length > 0;
    const next = transformed.pop() ?? others.pop() ?? [];
    if (Array.isArray(next)) for (const item of next) visit(item, isTransformed);
    else for (const key of Object.keys(next)) visit(next[key], isTransformed || parsedMembers.has(key));
  }
  return { length, bytes: tally?.bytes ?? 0 };
}
