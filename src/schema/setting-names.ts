/** Finds the field that a key such as `MAX_CONNECTIONS` stands for, from the JSON Schema of the settings. */

import { Shape } from "../codec/coercion/shape.js";
import type { StandardSchema } from "../codec/standard-schema.js";
import { jsonSchemaOf } from "../codec/validation/schema-encoding.js";
import { isPlainObject, isRecord } from "../internal/plain-object.js";
import { ALIAS_OF } from "./wire-names.js";

// A Shape follows unions and references, but only answers for a key that is spelled exactly. So each object in the
// JSON Schema gains properties under these prefixes, whose constants are the answers.
const EXACT = "\0exact:";
const LOOSE = "\0loose:";
const ONE_KEY = "\0one-key";

/** A leading underscore stays, and so does a double one, which stands for nesting. */
function loosely(key: string): string {
  return key.replace(/(?<!^|_)[-_](?!_)/g, "").toLowerCase();
}

function addAnswers(node: unknown): void {
  if (typeof node !== "object" || node === null) return;
  for (const part of Object.values(node)) addAnswers(part);
  if (!isRecord(node) || node.type !== "object" || !isPlainObject(node.properties)) return;
  const answers = new Map<string, unknown[]>(node.maxProperties === 1 ? [[ONE_KEY, []]] : []);
  for (const [name, property] of Object.entries(node.properties)) {
    const field = (isRecord(property) ? property[ALIAS_OF] : undefined) ?? name;
    for (const key of [EXACT + name, LOOSE + loosely(name)]) answers.set(key, [...(answers.get(key) ?? []), field]);
  }
  for (const [key, fields] of answers) node.properties[key] = { enum: fields };
}

/** The shape of a schema's input, which {@link fieldNamed} and {@link holdsOneKey} can also ask. */
export function settingsShape(schema: StandardSchema): Shape {
  const root = jsonSchemaOf(schema, "input") ?? {};
  addAnswers(root);
  return new Shape(root);
}

/** The field with this name or alias, or else the only one that differs from it by case, `_` and `-`. */
export function fieldNamed(key: string, shape: Shape): string | undefined {
  const isExact = shape.declares(EXACT + key);
  const question = isExact ? EXACT + key : LOOSE + loosely(key);
  if (!shape.declares(question)) return undefined;
  const fields = new Set(shape.member(question).constants.filter((field) => typeof field === "string"));
  if (isExact && fields.has(key)) return key;
  return fields.size === 1 ? [...fields][0] : undefined;
}

/** Whether an object here is one variant of an enum, which another variant replaces and cannot join. */
export function holdsOneKey(shape: Shape): boolean {
  return shape.declares(ONE_KEY);
}
