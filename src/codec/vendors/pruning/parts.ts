/** Which values are sent key by key, and which as one. */

import { hasMembers, isPlainObject, type PlainObject } from "../../../internal/plain-object.js";

/** What an object's `toJSON` gives. One without that method, or with one that refuses, stands for itself. */
export function writtenFormOf(value: unknown): unknown {
  try {
    return hasMembers(value) && typeof value.toJSON === "function" ? value.toJSON() : value;
  } catch {
    return value;
  }
}

/** Whether an object's own keys may not be its data, as with a Date, a Map or the row of an ORM. */
function isOpaque(value: object): boolean {
  return !isPlainObject(value) && ("toJSON" in value || Symbol.iterator in value || Symbol.toStringTag in value);
}

/** Whether an object has no keys that could be sent one by one, as a Date or a File has none. */
export function writesItself(value: object): boolean {
  if (!isOpaque(value)) return false;
  if (ArrayBuffer.isView(value)) return true;
  return "toJSON" in value ? !hasMembers(writtenFormOf(value)) : Object.keys(value).length === 0;
}

/** Whether a value is a list, or an object that is sent key by key. */
export function hasParts(value: unknown): value is PlainObject {
  return typeof value === "object" && value !== null && (Array.isArray(value) || !writesItself(value));
}

/** Whether a value is an object whose own keys are its data. */
export function hasKeys(value: unknown): value is PlainObject {
  return hasMembers(value) && !Array.isArray(value) && !isOpaque(value);
}

export function isInstance(value: unknown): value is PlainObject {
  return hasMembers(value) && !Array.isArray(value) && !isPlainObject(value);
}
