/** `JSON.stringify`, with bigints as digits, and with a refusal wherever that function would lose data in silence. */

import { invalidOutput } from "./arguments.js";
import { isDate } from "./built-ins.js";
import { writeNumber } from "./number-text.js";
import { hasMembers, isPlainObject } from "./plain-object.js";
import { formatPath } from "./value-path.js";

const QUICK_DEPTH = 64;

/** Whether `JSON.stringify` writes this value faithfully. */
function isOrdinary(value: unknown, depthLeft: number): boolean {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return true;
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER;
  if (depthLeft === 0) return false;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) if (!isOrdinary(value[at], depthLeft - 1)) return false;
    return true;
  }
  if (!isPlainObject(value)) return isDate(value) && !Number.isNaN(value.getTime());
  for (const key in value) {
    const member = value[key];
    if (member !== undefined && !isOrdinary(member, depthLeft - 1)) return false;
  }
  return true;
}

/** Objects whose content is not in their members, and would be written as `{}` or as a map of indexes. */
function isOpaque(value: object): boolean {
  if (isPlainObject(value)) return Symbol.asyncIterator in value;
  return (
    Symbol.iterator in value ||
    Symbol.asyncIterator in value ||
    Object.prototype.toString.call(value) !== "[object Object]"
  );
}

function write(given: unknown, path: (string | number)[], ancestors: Set<unknown>): string {
  const refuse = (what: string): never => {
    const place = path.length === 0 ? "" : ` (at ${formatPath(path)})`;
    throw invalidOutput(`JSON cannot hold ${what}${place}. Convert it first, or leave it out.`);
  };
  if (isDate(given) && Number.isNaN(given.getTime())) refuse("an invalid Date");
  if (hasMembers(given) && Symbol.asyncIterator in given) refuse("a stream");
  const value: unknown =
    hasMembers(given) && typeof given.toJSON === "function" ? given.toJSON(String(path.at(-1) ?? "")) : given;
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number") return Number.isFinite(value) ? writeNumber(value) : refuse("NaN or Infinity");
  if (typeof value === "string" || typeof value === "boolean" || value === null) return JSON.stringify(value);
  if (typeof value !== "object") return refuse(value === undefined ? "undefined" : `a ${typeof value}`);
  if (ancestors.has(given)) refuse("a value that contains itself");
  if (!Array.isArray(value) && isOpaque(value)) refuse("a Map, a Set, bytes or a like object");
  const writeMember = (key: string | number, member: unknown): string => {
    path.push(key);
    const text = write(member, path, ancestors);
    path.pop();
    return text;
  };
  ancestors.add(given);
  const text = Array.isArray(value)
    ? `[${Array.from(value, (item, at) => writeMember(at, item)).join()}]`
    : `{${Object.entries(value)
        .filter(([, member]) => member !== undefined)
        .map(([key, member]) => `${JSON.stringify(key)}:${writeMember(key, member)}`)
        .join()}}`;
  ancestors.delete(given);
  return text;
}

/** One JSON text, with no line break. A member that is `undefined` is left out. Throws `invalid-output`. */
export function writeJson(value: unknown): string {
  return isOrdinary(value, QUICK_DEPTH) ? JSON.stringify(value) : write(value, [], new Set());
}
