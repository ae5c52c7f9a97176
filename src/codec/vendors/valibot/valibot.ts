/** Valibot, whose schemas are public data, but for `~run`. */

import { oncePerKey } from "../../../internal/once-per-key.js";
import { hasMembers, type PlainObject } from "../../../internal/plain-object.js";
import type { StandardSchema } from "../../standard-schema.js";
import { attempt } from "../attempt.js";
import { bytesOfDefault, type SchemaCost } from "../large-value.js";
import { type OutlinePart, outlineOf } from "../outline.js";
import { parsedMembersOf, type TransformPart } from "../parsed-members.js";
import { publishedSchema, standIn, typeOfCheck, typeOfClass } from "../published-schema.js";
import { standardVendor, type Vendor } from "../vendor.js";
import { partList } from "./calls.js";
import { encoder, expand, unwrap } from "./encoder.js";
import { countsSegments } from "./long-text.js";
import { runMetered } from "./metered-run.js";
import { partsOf } from "./parts.js";
import { guardRejections } from "./rejections.js";

/** Every schema in a schema, and whether a value can have any number of it. A lazy one is asked for its schema once. */
function nodesIn(root: unknown): Map<PlainObject, boolean> {
  const found = new Map<PlainObject, boolean>(hasMembers(root) ? [[root, false]] : []);
  const asked = new Set<string>();
  for (const [node, canRepeat] of found) {
    const { getter } = node;
    const isNewGetter = typeof getter === "function" && !asked.has(String(getter));
    if (isNewGetter) asked.add(String(getter));
    const { once, repeated } = partsOf(node);
    for (const part of once) if (hasMembers(part) && !found.has(part)) found.set(part, canRepeat);
    for (const part of [...repeated, isNewGetter && attempt(getter)]) if (hasMembers(part)) found.set(part, true);
  }
  return found;
}

const outermostOf = /* @__PURE__ */ oncePerKey((schema: StandardSchema): PlainObject | undefined => {
  const outermost = attempt(() => unwrap(schema)[0]);
  return hasMembers(outermost) && !Object.isFrozen(outermost) ? outermost : undefined;
});

const guard = /* @__PURE__ */ oncePerKey((schema: StandardSchema): void => {
  if (Reflect.get(schema, "async") !== false)
    for (const node of nodesIn(outermostOf(schema)).keys()) guardRejections(node);
});

function transformPart(node: unknown): TransformPart {
  if (!hasMembers(node)) return { transforms: false, members: {}, others: [] };
  const { type, entries, getter } = node;
  const target = attempt(getter);
  const { once, repeated } = partsOf({ ...node, entries: undefined });
  // A lazy schema that looks at its input, or is asynchronous, can turn out to be any schema.
  const isUnknown = typeof getter === "function" && (getter.length > 0 || target === undefined);
  return {
    transforms: isUnknown || /^(?:parse_json|(?:raw_)?transform|(?:map|reduce)_items)$/.test(String(type)),
    members: hasMembers(entries) ? entries : {},
    others: [...once, ...repeated, target].filter(hasMembers),
  };
}

/** Whether a step of a pipe goes through any number of members. */
function repeats(step: PlainObject): boolean {
  return step.type === "check_items" || [...nodesIn(step).values()].includes(true);
}

/** To count graphemes or words is as slow as a broad schema is, so a text of a few kilobytes is large. */
const BREADTH_OF_COUNTING = 500;

function costOf(schema: StandardSchema): SchemaCost {
  const defaultsOf = ({ entries }: PlainObject): number =>
    Object.values(entries ?? {})
      .map((entry) => entry.default ?? entry.fallback)
      .reduce((bytes: number, value: unknown) => bytes + (value === undefined ? 0 : bytesOfDefault(value)), 0);
  const found = nodesIn(outermostOf(schema));
  const nodes = [...found.keys()];
  const parsedMembers = parsedMembersOf(outermostOf(schema), transformPart);
  const keys = nodes.flatMap(({ entries }) => Object.keys(entries ?? {}));
  return {
    addedPerObject: Math.max(0, ...Array.from(found, ([node, canRepeat]) => (canRepeat ? defaultsOf(node) : 0))),
    addedPerItem: 0,
    copiesAnyKey:
      nodes.length === 0 ||
      nodes.some(({ type }) => /^(?:loose_object|object_with_rest|record|intersect|lazy)$/.test(String(type))) ||
      keys.some((key) => /^\d+$/.test(key)),
    parsedMembers,
    checksMadeMembers: parsedMembers.size > 0 && nodes.flatMap(({ pipe }) => partList(pipe).slice(1)).some(repeats),
    checksByParsing:
      nodes.length === 0 || nodes.some(({ type }) => /check|custom|guard|_item|url|normalize/.test(String(type))),
    breadth: nodes.some(({ getter, type }) => getter !== undefined || type === "emoji")
      ? Number.POSITIVE_INFINITY
      : Math.max(keys.length, nodes.some(countsSegments) ? BREADTH_OF_COUNTING : 0),
  };
}

/** Stands for any value under a key that an object does not name. */
const ANYTHING: PlainObject = { type: "unknown" };

/** The type of a schema, with `v.instance(File)` and any such `v.custom` as a file. */
function typeOf(node: unknown): unknown {
  return hasMembers(node) ? (typeOfClass(node.class) ?? typeOfCheck(node.check) ?? node.type) : undefined;
}

function outlinePart(node: unknown): OutlinePart {
  const { type, entries, item, items, rest, value, wrapped, options, getter } = hasMembers(node) ? node : ANYTHING;
  if (item !== undefined || items !== undefined) return { is: "list", first: items, rest: item ?? rest };
  if (type === "record") return { is: "object", members: {}, others: value };
  if (hasMembers(entries)) return { is: "object", members: entries, others: type === "loose_object" ? ANYTHING : rest };
  if (typeOf(node) === "file" || type === "blob") return { is: "file" };
  if (/^(?:any|unknown|custom|instance)$/.test(String(type))) return { is: "anything" };
  const of = [wrapped, options, attempt(getter)].flat().filter(hasMembers);
  // A lazy schema that needs its input, or is asynchronous, can turn out to be any schema.
  if (typeof getter === "function" && (of.length === 0 || getter.length > 0)) of.push(ANYTHING);
  if (of.length > 0) return { is: "choice", of, takesNull: type === "nullable" || type === "nullish" };
  // A function of the user's may make a value of a blank, so the steps after it say nothing.
  const first = stepsOf(node).find((step) => rulesOutBlank(step) || /transform$/.test(String(step.type)));
  return { is: "plain", isNeverBlank: first !== undefined && rulesOutBlank(first) };
}

function stepsOf(node: unknown): PlainObject[] {
  if (!hasMembers(node)) return [];
  return Array.isArray(node.pipe) ? node.pipe.flatMap(stepsOf) : [node];
}

function rulesOutBlank({ type, options, requirement }: PlainObject): boolean {
  if (Array.isArray(options) && (type === "picklist" || type === "enum")) return !options.includes("");
  if (type === "min_length") return requirement !== 0;
  return /^(?:non_empty|digits|decimal|uuid|email|url|iso_|to_(?:number|bigint|date))/.test(String(type));
}

function takesUndefined(root: unknown): boolean {
  const isOptional = ({ type, fallback }: PlainObject): boolean =>
    fallback !== undefined || /^(?:optional|nullish|undefined|void)/.test(String(type));
  return attempt(() => expand([root], undefined).some(isOptional)) !== false;
}

const JSON_SCHEMA_OPTIONS = {
  errorMode: "ignore",
  overrideSchema: ({ valibotSchema }: { valibotSchema: unknown }) => standIn(typeOf(valibotSchema)),
};

export const valibot: Vendor = {
  run(schema, value, options) {
    guard(schema);
    return standardVendor.run(schema, value, options);
  },
  *runMetered(schema, value, options, allowance) {
    guard(schema);
    const validate = () => standardVendor.run(schema, value, options);
    const outermost = outermostOf(schema);
    return outermost === undefined ? validate() : yield* runMetered(outermost, validate, value, allowance);
  },
  costOf,
  hasOptionalItems: (schema) =>
    [...nodesIn(outermostOf(schema)).keys()].some(({ item, rest }) => takesUndefined(item ?? rest)),
  encoder,
  jsonSchema: (schema, side) => publishedSchema(schema, side, JSON_SCHEMA_OPTIONS),
  outline: (schema) => outlineOf(outermostOf(schema), outlinePart),
  detailsOf: ({ kind, received, input, expected, type, requirement }) => ({
    // The type of an action names the fault. That of a schema names only what was expected.
    codes: kind === "schema" ? [] : [type],
    derivedCode: type,
    endings: typeof received === "string" ? [` but received ${received}`, `: Received ${received}`] : [],
    inputs: [input],
    schemaWords: [expected, type, requirement],
  }),
};
