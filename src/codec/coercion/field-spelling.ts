/** Chooses, for each list and object in a form, a spelling that the same schema reads back as what was written. */

import { isBlob } from "../../bytes/platform.js";
import { HttpError } from "../../error/http-error.js";
import { invalidOutput } from "../../internal/arguments.js";
import { writeJson } from "../../internal/json-writer.js";
import { isPlainObject, type PlainObject } from "../../internal/plain-object.js";
import { formatPath } from "../../internal/value-path.js";
import type { StandardSchema } from "../standard-schema.js";
import { fieldText, flattenFields, rawKeysOf, schemaInput } from "./fields.js";
import { inputShape } from "./shape.js";

const isNested = (value: unknown): value is object => Array.isArray(value) || isPlainObject(value);

function holdsFile(value: unknown): boolean {
  return isBlob(value) || (isNested(value) && Object.values(value).some(holdsFile));
}

function pairsOf(fields: PlainObject): [string, unknown][] {
  return flattenFields(fields).map(([name, value]) => [name, isBlob(value) ? value : fieldText(name, value)]);
}

/** The ways to write one field, with the one that most servers understand first. */
function* spellings(key: string, value: unknown): Generator<PlainObject, undefined> {
  yield { [key]: value };
  if (!isNested(value)) return;
  if (Array.isArray(value)) yield Object.fromEntries(value.map((item, at) => [`${key}[${at}]`, item]));
  if (!holdsFile(value)) yield { [key]: writeJson(value) };
  yield { [`${key}[]`]: "{}" };
}

/** Text has no types, so a number may come back as its digits where the schema takes both. */
function isSame(written: unknown, read: unknown): boolean {
  if (written === read || written === undefined) return true;
  if (written === null || read === null || read === undefined || isBlob(written)) return false;
  if (!isNested(written)) return !isNested(read) && fieldText("", written) === fieldText("", read);
  if (!isNested(read) || Array.isArray(written) !== Array.isArray(read)) return false;
  if (Array.isArray(written) && Array.isArray(read) && written.length !== read.length) return false;
  const members = new Map(Object.entries(read));
  return Object.entries(written).every(([key, member]) => isSame(member, members.get(key)));
}

/** The same fields, under the names and in the form to write. Throws `invalid-output` for one that would be changed. */
export function spellFields(wire: unknown, schema: StandardSchema | undefined, lists: readonly string[]): unknown {
  if (schema === undefined || !isPlainObject(wire)) return wire;
  const shape = inputShape(schema).narrow(wire);
  const isInDoubt = (key: string): boolean => shape.member(key).takesNested && !rawKeysOf(schema).includes(key);
  if (!Object.keys(wire).some(isInDoubt)) return wire;
  // Plain fields may be the tags of a union, and so decide how the others are read.
  const tags = pairsOf(
    Object.fromEntries(Object.entries(wire).filter(([key, value]) => shape.declares(key) && !isNested(value))),
  );
  const spell = (key: string, value: unknown): PlainObject => {
    if (value === undefined || !isInDoubt(key)) return { [key]: value };
    if (Array.isArray(value) && value.length === 0 && shape.defaultsToEmptyList(key)) return {};
    let fault: HttpError | undefined;
    for (const fields of spellings(key, value)) {
      try {
        const read = schemaInput([...tags.filter(([name]) => name !== key), ...pairsOf(fields)], schema, lists);
        if (isPlainObject(read) && isSame(value, read[key])) return fields;
      } catch (error) {
        if (!(error instanceof HttpError)) throw error;
        if (error.code === "invalid-output") fault ??= error;
      }
    }
    throw (
      fault ??
      invalidOutput(`The form field ${formatPath([key])} would be read back as another value. Send the body as JSON.`)
    );
  };
  return Object.fromEntries(Object.entries(wire).flatMap(([key, value]) => Object.entries(spell(key, value))));
}
