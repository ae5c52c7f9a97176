/** Turns text into what a schema asks for. What cannot be turned is left as it is, for the schema to refuse. */

import { bodyTooLarge } from "../../error/body-errors.js";
import { readNumber, writeNumber } from "../../internal/number-text.js";
import { hasMembers, isPlainObject, type PlainObject, setMember } from "../../internal/plain-object.js";
import { finish, type Work } from "../../internal/work.js";
import { readBoolean } from "./boolean-text.js";
import type { Shape } from "./shape.js";

/** A bigint takes twelve times the memory of a short number's text, so each short one is made once. */
const shortBigints = /* @__PURE__ */ new Map<number, bigint>();

function toBigint(value: number): bigint {
  const made = shortBigints.get(value) ?? BigInt(value);
  if (Math.abs(value) < 1000) shortBigints.set(value, made);
  return made;
}

/** Gives a number as a bigint, or a bigint as a number, where the schema takes only that and the value is the same. */
function fitNumber(value: number | bigint, { types, isOpen }: Shape): number | bigint {
  if (isOpen) return value;
  if (typeof value === "number") {
    const wantsBigint = types.has("bigint") && !types.has("integer") && !types.has("number");
    return wantsBigint && Number.isSafeInteger(value) ? toBigint(value) : value;
  }
  if (!types.has("number") || types.has("bigint") || types.has("integer")) return value;
  const number = Number(value);
  return Number.isFinite(number) && BigInt(number) === value ? number : value;
}

/** A number as its text, where the schema takes that and no number. */
function fitNumberOrText(value: number | bigint, shape: Shape): number | bigint | string {
  const { types, constants } = shape;
  if (shape.isOpen || shape.takesNumbers) return fitNumber(value, shape);
  if (constants.includes(value) || (typeof value === "number" && !Number.isFinite(value))) return value;
  const text = typeof value === "number" ? writeNumber(value) : String(value);
  return types.has("string") || constants.includes(text) ? text : value;
}

/** A list around one text takes many times the memory of that text, so their number is limited. */
const MOST_WRAPPED = 200_000;

interface Tally {
  wrapped: number;
  values: number;
}

const VALUES_PER_YIELD = 4096;

function readText(text: string, shape: Shape, tally: Tally): unknown {
  const { types, constants } = shape;
  if (shape.isOpen || types.has("string") || constants.includes(text)) return text;
  const word = text.trim();
  if (shape.takesNull && (text === "" || (word === "null" && !(shape.wantsList && shape.item(0).takesText))))
    return null;
  if (shape.wantsList) {
    if (++tally.wrapped > MOST_WRAPPED)
      throw bodyTooLarge(`More than ${MOST_WRAPPED} single values stand where lists are wanted. Send lists.`);
    // One level only: a list that holds itself would never end.
    const item = shape.item(0).wantsList ? text : readText(text, shape.item(0), tally);
    return word === "" && (typeof item !== "string" || !shape.item(0).takesBlank) ? [] : [item];
  }
  if (word === "") return shape.takesNull ? null : undefined;
  const number = readNumber(word);
  if (number !== undefined) {
    if (shape.takesNumbers) return fitNumber(number, shape);
    if (constants.includes(number)) return number;
  }
  const boolean = readBoolean(word);
  if (boolean !== undefined && (types.has("boolean") || constants.includes(boolean))) return boolean;
  return text;
}

function coercePlain(value: unknown, shape: Shape, tally: Tally): unknown {
  if (typeof value === "string") return readText(value, shape, tally);
  return typeof value === "number" || typeof value === "bigint" ? fitNumberOrText(value, shape) : value;
}

/** As {@link coerce}, as a part of some longer work. */
export function* coercion(value: unknown, shape: Shape, tally: Tally = { wrapped: 0, values: 0 }): Work<unknown> {
  if (Array.isArray(value) && shape.types.has("array")) {
    const items: unknown[] = value.slice();
    for (let at = 0; at < items.length; at++) {
      if (++tally.values % VALUES_PER_YIELD === 0) yield;
      const [item, wanted] = [items[at], shape.item(at)];
      items[at] = hasMembers(item) ? yield* coercion(item, wanted, tally) : coercePlain(item, wanted, tally);
    }
    // A blank among files is an input in which nothing was chosen.
    return shape.item(0).types.has("file") && !shape.isPositional(0)
      ? items.filter((item) => item !== undefined)
      : items;
  }
  if (!isPlainObject(value) || !shape.types.has("object")) return coercePlain(value, shape, tally);
  const narrowed = shape.narrow(value);
  const converted: PlainObject = {};
  for (const key of Object.keys(value)) {
    if (++tally.values % VALUES_PER_YIELD === 0) yield;
    const [given, wanted] = [value[key], narrowed.member(key)];
    const member = hasMembers(given) ? yield* coercion(given, wanted, tally) : coercePlain(given, wanted, tally);
    if (member !== undefined) setMember(converted, key, member);
  }
  return converted;
}

/**
 * A copy of a value in which each string, at any depth, is the number, boolean or list that the shape asks for, and each
 * number is text where only that will do. A blank where no string is allowed becomes `null` if that is allowed, and is else left out.
 */
export function coerce(value: unknown, shape: Shape): unknown {
  return finish(coercion(value, shape));
}

function fitPlain(value: unknown, shape: Shape): unknown {
  return typeof value === "number" || typeof value === "bigint" ? fitNumber(value, shape) : value;
}

/** Makes each integer in a value, in place, the number or the bigint that the shape asks for. Text stays text. */
export function* fitIntegers(value: unknown, shape: Shape, tally = { values: 0 }): Work<unknown> {
  if (Array.isArray(value) && shape.types.has("array")) {
    for (let at = 0; at < value.length; at++) {
      if (++tally.values % VALUES_PER_YIELD === 0) yield;
      const [item, wanted] = [value[at], shape.item(at)];
      value[at] = hasMembers(item) ? yield* fitIntegers(item, wanted, tally) : fitPlain(item, wanted);
    }
  } else if (isPlainObject(value) && shape.types.has("object")) {
    const narrowed = shape.narrow(value);
    for (const key of Object.keys(value)) {
      if (++tally.values % VALUES_PER_YIELD === 0) yield;
      const [member, wanted] = [value[key], narrowed.member(key)];
      value[key] = hasMembers(member) ? yield* fitIntegers(member, wanted, tally) : fitPlain(member, wanted);
    }
  }
  return fitPlain(value, shape);
}
