/**
 * ArkType. All that is used is public, except for the list of morphs, the parts of a node, `transform`, and the method
 * that records an error.
 */

import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import { isSchema, type StandardSchema } from "../../standard-schema.js";
import { attempt } from "../attempt.js";
import { bytesOfDefaults, DATE_BYTES, requiredCount, type SchemaCost } from "../large-value.js";
import { parsedMembersOf, type TransformPart } from "../parsed-members.js";
import { standardVendor, type Vendor } from "../vendor.js";
import { encoder, inverseOf } from "./encoder.js";
import { runMetered } from "./meter.js";
import { call, isVersion2, listsKeys, published, selected } from "./nodes.js";

/** What ArkType's own keywords make of a string. */
const BYTES_BY_OUTPUT: ReadonlyMap<unknown, number> = /* @__PURE__ */ new Map(
  Object.entries({ Date: DATE_BYTES, URL: 250 }),
);

/** ArkType compiles a type, so what a function of the user's makes cannot be counted as it is made. */
const BYTES_OF_UNKNOWN_OUTPUT = 88;

const PLAIN_DOMAINS: readonly unknown[] = ["string", "number", "boolean", "bigint", "null"];

/** The `typeof` of a branch of a union, where it has one. */
function domainOf(branch: unknown): unknown {
  if (!hasMembers(branch)) return undefined;
  return branch.kind === "intersection" ? domainOf(branch.basis) : branch.domain;
}

/** Whether a morph may make an object of a plain value, of which a body has room for millions. */
function mayGrow({ in: input, out }: PlainObject): boolean {
  // A node may lie in a scope that cannot parse a type's text, as all inner nodes do in ArkType 2.
  const isPlain = (type: unknown): boolean => {
    const branches = hasMembers(type) ? type.branches : undefined;
    return Array.isArray(branches) && branches.every((branch) => PLAIN_DOMAINS.includes(domainOf(branch)));
  };
  return isPlain(input) && !isPlain(out) && !(hasMembers(out) && BYTES_BY_OUTPUT.has(out.expression));
}

/** What one type costs, without the types that it pipes a value to. */
function ownCostOf(
  schema: StandardSchema,
): Omit<SchemaCost, "parsedMembers" | "checksMadeMembers" | "checksByParsing"> {
  const described = published(schema, "input");
  const listed: unknown = Reflect.get(schema, "flatMorphs");
  let addedPerObject = bytesOfDefaults(described);
  let addedPerItem = 0;
  for (const found of Array.isArray(listed) ? listed : []) {
    const { path, node } = hasMembers(found) ? found : {};
    // A step that is no key stands for any item of a list or a record.
    if (!Array.isArray(path) || !path.some(hasMembers) || !hasMembers(node)) continue;
    const bytes = (hasMembers(node.out) && BYTES_BY_OUTPUT.get(node.out.expression)) || 0;
    if (hasMembers(path.at(-1)))
      addedPerItem = Math.max(addedPerItem, bytes + (mayGrow(node) ? BYTES_OF_UNKNOWN_OUTPUT : 0));
    else addedPerObject += bytes;
  }
  const copiesAnyKey = !Array.isArray(listed) || listed.length > 0;
  return { addedPerObject, addedPerItem, copiesAnyKey, breadth: requiredCount(described) };
}

function transformPart(node: unknown): TransformPart {
  const { kind, key, value, children } = hasMembers(node) ? node : {};
  if (kind === "required" || kind === "optional")
    return { transforms: false, members: { [String(key)]: value }, others: [] };
  const others = kind === "alias" && hasMembers(node) ? [node.resolution] : children;
  return { transforms: kind === "morph", members: {}, others: Array.isArray(others) ? others : [] };
}

function costOf(schema: StandardSchema): SchemaCost {
  const pipes = selected(schema, "morph");
  const targets = pipes.flatMap(({ morphs }) => morphs).filter(isSchema);
  const costs = [schema, ...targets].map(ownCostOf);
  return {
    addedPerObject: Math.max(...costs.map(({ addedPerObject }) => addedPerObject)),
    addedPerItem: Math.max(...costs.map(({ addedPerItem }) => addedPerItem)),
    copiesAnyKey: costs.some(({ copiesAnyKey }) => copiesAnyKey),
    parsedMembers: parsedMembersOf(schema, transformPart),
    checksMadeMembers: targets.some((target) =>
      selected(target, "structure").some((each) => each.sequence || listsKeys(each)),
    ),
    // `string.json` is a predicate, which parses its string to check it.
    checksByParsing: !("expression" in schema) || selected(schema, "predicate").length > 0,
    breadth: Math.max(...costs.map(({ breadth }) => breadth)),
  };
}

/** ArkType 3 keeps the last string that it has printed, with its JSON, so it is given an empty one to print. */
function forgetIssues(schema: StandardSchema): void {
  attempt(() => {
    const one = call(Reflect.get(schema, "$"), "type", "1");
    return typeof one === "function" && String(one(""));
  });
}

/**
 * In a branch of a union, ArkType 2 goes on after a member of a record has failed, and takes the next for an object. It
 * also fails to group errors under a key such as `valueOf`, even in a type that a value is piped to.
 */
function threwOnRefusal(schema: StandardSchema, value: unknown, message: string): boolean {
  if (!isVersion2(schema)) return false;
  if (/\bto\.push is not a function/.test(message)) return true;
  const hasRecord = selected(schema, "structure").some(({ index }) => index !== undefined);
  return hasRecord && attempt(() => call(schema, "allows", value)) === false;
}

export const arktype: Vendor = {
  run: standardVendor.run,
  runMetered,
  costOf,
  printsStrings: true,
  threwOnRefusal,
  forgetIssues,
  hasOptionalItems: (schema) => !("expression" in schema) || String(schema.expression).includes("undefined"),
  encoder,
  jsonSchema: (schema, side) => published((side === "output" && inverseOf(schema)) || schema, side),
  detailsOf: ({ actual, code, data, expected, rule }) => ({
    codes: [code],
    endings: typeof actual === "string" && actual !== "missing" ? [` (was ${actual})`] : [],
    inputs: [data],
    schemaWords: [expected, rule],
  }),
};
