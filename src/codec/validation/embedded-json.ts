/**
 * JSON inside the strings of a body. A schema may parse it, as `v.parseJson` does, and it then costs what a body would.
 * No library says which strings it will parse before it does so, so each one that is JSON is counted.
 */

import { isPlainObject } from "../../internal/plain-object.js";
import { type JsonLimits, JsonTally } from "../../json/json-limits.js";
import { findSyntaxFault } from "../../json/json-syntax.js";

const SUBJECT = "The JSON inside the body's strings";
const JSON_START = /^\s*[[{"]/;
/** Where a string in a JSON text may itself begin with JSON. */
const INNER_JSON_START = /"\s*[[{\\]/;
/** Parsing a text that fails within this many characters costs little. A longer look would cost more than it tells. */
const LOOK_AHEAD = 64 * 1024;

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

/**
 * The length of that JSON in a decoded value, and the memory that it takes once parsed. It throws where the JSON is
 * past a limit, or takes more than `spareBytes`.
 */
export function surveyEmbeddedJson(
  value: unknown,
  limits: JsonLimits,
  spareBytes: number,
): { length: number; bytes: number } {
  const pending: object[] = [[value]];
  let tally: JsonTally | undefined;
  let length = 0;
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    for (const member of Array.isArray(next) ? next : Object.values(next)) {
      if (Array.isArray(member) || isPlainObject(member)) pending.push(member);
      if (typeof member !== "string" || !mayBeJson(member)) continue;
      length += member.length;
      tally ??= new JsonTally(limits, SUBJECT);
      tally.add(member);
      tally.checkBytes(spareBytes);
      if (INNER_JSON_START.test(member)) pending.push([parsed(member)]);
    }
  }
  return { length, bytes: tally?.bytes ?? 0 };
}
