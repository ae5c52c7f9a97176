/** What every use of an ArkType type needs. A type is a tree of nodes, each with a `kind`. */

import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { JsonSchema, SchemaSide, StandardSchema } from "../../standard-schema.js";
import { publishedSchema, standIn } from "../published-schema.js";

export const KNOWN_VERSIONS = "ArkType 2.2 or 3";
const JSON_SCHEMA_OPTIONS = {
  fallback: {
    domain: ({ domain }: { domain: string }) => standIn(domain) ?? {},
    proto: ({ proto }: { proto: unknown }) => (proto === globalThis.File || proto === Blob ? standIn("file") : {}),
  },
};

export function isVersion2(type: object): boolean {
  return "rawIn" in type;
}

export function call(target: unknown, name: string, ...given: unknown[]): unknown {
  return hasMembers(target) && typeof target[name] === "function" ? target[name](...given) : undefined;
}

export function nodesOf(list: unknown): PlainObject[] {
  return Array.isArray(list) ? list.filter(hasMembers) : [];
}

export function partOf(node: unknown, name: string): PlainObject {
  return hasMembers(node) && hasMembers(node[name]) ? node[name] : {};
}

/** The node for one item of a list. `method` is its name in this version of ArkType. */
export function itemNode(sequence: unknown, method: "atIndex" | "elementAtIndex", list: unknown, at: number): unknown {
  const item = call(sequence, method, list, at);
  return hasMembers(item) ? item.node : undefined;
}

/** Whether a node can give another value than it gets. ArkType 3 sees through aliases in `tfs`, and 2 has the last flag. */
export function alters(node: unknown): boolean {
  return hasMembers(node) && (node.tfs === true || node.alters === true || node.includesTransform === true);
}

/** The type `unknown` in a node's scope. Not every scope can parse a type's text. */
export function unknownOf(node: unknown): unknown {
  return call(hasMembers(node) ? node.$ : undefined, "node", "intersection", {});
}

export function published(schema: StandardSchema, side: SchemaSide): JsonSchema | undefined {
  return publishedSchema(schema, side, JSON_SCHEMA_OPTIONS);
}

/** A type's nodes of one kind. A structure is an object type, and a morph is a pipe. */
export function selected(
  schema: unknown,
  kind: "structure" | "morph" | "predicate" | "pattern" | "alias",
): PlainObject[] {
  return nodesOf(call(schema, "select", kind));
}

/** The keys of a list are its indexes, which are never listed all at once. */
export function keysOf(holder: PlainObject): Iterable<string | number> {
  return Array.isArray(holder) ? holder.keys() : Object.keys(holder);
}

/** Whether an object type deletes or rejects the keys that it does not declare. */
export function limitsKeys({ undeclared = "ignore" }: PlainObject): boolean {
  return undeclared !== "ignore";
}

/** Whether an object type goes through all the keys of a value. ArkType takes a list for such an object too. */
export function listsKeys(structure: PlainObject): boolean {
  return structure.index !== undefined || limitsKeys(structure);
}

/** Whether a type has morphs, defaults, predicates or patterns, or lists keys. Any other is about as fast as `JSON.parse`. */
export const isCostly: (type: object) => boolean = /* @__PURE__ */ oncePerKey((type) => {
  const kinds = ["predicate", "pattern", "alias"] as const;
  return (
    alters(type) || kinds.some((kind) => selected(type, kind).length > 0) || selected(type, "structure").some(listsKeys)
  );
});
