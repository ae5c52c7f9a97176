/** What every use of an ArkType type needs. A type is a tree of nodes, each with a `kind`. */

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

export function call(target: unknown, name: string, ...given: unknown[]): unknown {
  return hasMembers(target) && typeof target[name] === "function" ? target[name](...given) : undefined;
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
  const nodes = call(schema, "select", kind);
  return Array.isArray(nodes) ? nodes.filter(hasMembers) : [];
}
