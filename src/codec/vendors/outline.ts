/**
 * Where a schema has lists and objects, for a library that publishes no JSON Schema. Without that, `ids[0]=1` would be
 * an unknown key, and be dropped. An outline is written as a JSON Schema, but of a plain value
 * it says only whether a blank can be one.
 */

import type { PlainObject } from "../../internal/plain-object.js";
import type { JsonSchema } from "../standard-schema.js";
import { standIn } from "./published-schema.js";

/** One part of a schema, in words that every library can be put in. Each member holds further parts. */
export type OutlinePart =
  | { readonly is: "file" | "anything" }
  | { readonly is: "plain"; readonly isNeverBlank: boolean }
  | { readonly is: "list"; readonly first?: unknown; readonly rest: unknown }
  | { readonly is: "object"; readonly members: PlainObject; readonly others: unknown }
  | { readonly is: "choice"; readonly of: readonly unknown[]; readonly takesNull?: boolean };

/** It takes any text and any number, so coercion changes neither. */
const PLAIN: JsonSchema = { type: ["string", "number", "integer", "boolean"] };
/** A lazy schema can make new ones without end. */
export const MOST_PARTS = 10_000;

export function outlineOf(root: unknown, read: (part: unknown) => OutlinePart): JsonSchema {
  const indexes = new Map<unknown, number>();
  const refer = (part: unknown): JsonSchema => {
    if (!indexes.has(part) && indexes.size < MOST_PARTS) indexes.set(part, indexes.size);
    return indexes.has(part) ? { $ref: `#/$defs/${indexes.get(part)}` } : {};
  };
  const describe = (part: OutlinePart): JsonSchema => {
    if (part.is === "choice") return { anyOf: [...part.of.map(refer), ...(part.takesNull ? [{ type: "null" }] : [])] };
    if (part.is === "list")
      return {
        type: "array",
        prefixItems: Array.isArray(part.first) ? part.first.map(refer) : [],
        items: refer(part.rest),
      };
    if (part.is === "plain") return part.isNeverBlank ? { ...PLAIN, minLength: 1 } : PLAIN;
    if (part.is !== "object") return standIn(part.is) ?? {};
    const members = Object.entries(part.members);
    return {
      type: "object",
      properties: Object.fromEntries(members.map(([key, member]) => [key, refer(member)])),
      required: members.flatMap(([key, member]) => (read(member).is === "list" ? [key] : [])),
      additionalProperties: part.others !== undefined && refer(part.others),
    };
  };
  const whole = refer(root);
  const $defs: JsonSchema = {};
  for (const [part, index] of indexes) $defs[index] = describe(read(part));
  return { ...whole, $defs };
}
