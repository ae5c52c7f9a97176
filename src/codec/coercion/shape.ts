import { readNumber } from "../../internal/number-text.js";
import { oncePerKey } from "../../internal/once-per-key.js";
import { isPlainObject, type PlainObject } from "../../internal/plain-object.js";
import type { JsonSchema, StandardSchema } from "../standard-schema.js";
import { BIGINT_FORMAT } from "../vendors/published-schema.js";
import { vendorOf } from "../vendors/vendor-of.js";
import { readBoolean } from "./boolean-text.js";

function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : [];
}

function ownMember(object: unknown, key: string): unknown {
  return isPlainObject(object) && Object.hasOwn(object, key) ? object[key] : undefined;
}

function constantsOf(node: unknown): readonly unknown[] | undefined {
  if (!isPlainObject(node)) return undefined;
  if ("const" in node) return [node.const];
  return Array.isArray(node.enum) ? node.enum : undefined;
}

/** Follows a reference within the document (RFC 6901). Any other finds nothing. */
function resolve(root: JsonSchema, reference: string): unknown {
  const [start, ...steps] = reference.split("/");
  let node: unknown = start === "#" ? root : undefined;
  for (const step of steps) {
    const key = step.replaceAll("~1", "/").replaceAll("~0", "~");
    node = Array.isArray(node) ? node[Number(key)] : ownMember(node, key);
  }
  return node;
}

/** Whether a value is a constant, or text that coercion would turn into it. */
function spells(given: unknown, constant: unknown): boolean {
  if (String(given) === String(constant)) return true;
  if (typeof given !== "string") return false;
  const word = given.trim();
  if (typeof constant === "boolean") return readBoolean(word) === constant;
  return typeof constant === "number" ? readNumber(word) === constant : constant === null && word === "";
}

/**
 * How much the members of an object speak against a branch of a union: 2 where it has another tag, 1 where some other
 * member is none of the allowed choices, and else 0.
 */
function misfit(object: PlainObject, branch: PlainObject): number {
  let worst = 0;
  for (const [key, node] of Object.entries(isPlainObject(branch.properties) ? branch.properties : {})) {
    const given = ownMember(object, key);
    const constants = constantsOf(node);
    if (given === undefined || typeof given === "object" || constants === undefined) continue;
    if (constants.some((constant) => spells(given, constant))) continue;
    const isRequired = listOf(branch.required).includes(key);
    if (isRequired && constants.length === 1) return 2;
    // A blank that may be left out will be.
    if (isRequired || String(given).trim() !== "") worst = 1;
  }
  return worst;
}

/** Formats of JSON Schema that no empty string has. */
const NEVER_BLANK = /^(?:date|time|date-time|duration|email|hostname|ipv[46]|uri|uuid)$/;

function allowsEmptyText({ type, minLength, format, contentEncoding }: PlainObject): boolean {
  const isText = [type].flat().includes("string") && contentEncoding !== "binary";
  return isText && !minLength && !NEVER_BLANK.test(String(format));
}

/** What a JSON Schema allows at one place in a value, over all its unions and references. It validates nothing. */
export class Shape {
  /** The JSON types that are allowed whatever their value, `"bigint"` and `"file"`. */
  readonly types = new Set<unknown>();
  /** The values that `const` and `enum` allow. */
  readonly constants: unknown[] = [];
  readonly #root: JsonSchema;
  readonly #branches: PlainObject[] = [];
  readonly #children = new Map<string | number | undefined, Shape>();
  #isOpen = false;
  #hasDefault = false;
  #takesBigints: boolean | undefined;
  #declared: ReadonlySet<string> | undefined;
  #narrowed: Map<string, Shape> | undefined;
  #requiredLists: readonly string[] | undefined;
  #requiredEmptyObjects: readonly string[] | undefined;

  constructor(root: JsonSchema, nodes: readonly unknown[] = [root]) {
    this.#root = root;
    const pending = new Set(nodes);
    /** Parts of a node that has a type. One without a type of its own only adds a rule, such as a file's media type. */
    const rules = new Set<unknown>();
    for (const node of pending) {
      if (node === true) this.#isOpen = true;
      if (!isPlainObject(node)) continue;
      if ("default" in node) this.#hasDefault = true;
      const parts = [...listOf(node.anyOf), ...listOf(node.oneOf), ...listOf(node.allOf)];
      if (typeof node.$ref === "string") parts.push(resolve(root, node.$ref));
      for (const part of parts) pending.add(part);
      if (node.type !== undefined) for (const part of parts) rules.add(part);
      const constants = constantsOf(node);
      if (constants !== undefined) for (const constant of constants) this.constants.push(constant);
      else if (node.type !== undefined) this.#addBranch(node);
      else if (parts.length === 0 && node.not === undefined && !rules.has(node)) this.#isOpen = true;
    }
    if (this.types.size === 0 && this.constants.length === 0) this.#isOpen = true;
  }

  /** Whether the schema says nothing about the type here. */
  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** Whether a bigint is asked for anywhere in the whole schema. */
  get takesBigints(): boolean {
    this.#takesBigints ??= mentionsBigint(this.#root);
    return this.#takesBigints;
  }

  /** Whether a single value can stand here only as the one item of a list. */
  get wantsList(): boolean {
    if (this.#isOpen || !this.types.has("array") || this.constants.some((constant) => constant !== null)) return false;
    return this.types.size === (this.types.has("null") ? 2 : 1);
  }

  /** Whether text can stand here as it is. */
  get takesText(): boolean {
    return this.#isOpen || this.types.has("string") || this.constants.some((constant) => typeof constant === "string");
  }

  /** Whether a blank stands for a value here: empty text, `null`, an empty list or a default. */
  get takesBlank(): boolean {
    return this.#hasDefault || this.takesNull || this.wantsList || this.takesEmptyText;
  }

  get takesEmptyText(): boolean {
    return this.#isOpen || this.constants.includes("") || this.#branches.some(allowsEmptyText);
  }

  /** Whether nothing but a boolean, or `null`, can stand here. */
  get wantsBoolean(): boolean {
    const choices = [
      ...this.types,
      ...this.constants.map((constant) => (constant === null ? "null" : typeof constant)),
    ];
    return (
      !this.#isOpen && choices.includes("boolean") && choices.every((type) => type === "boolean" || type === "null")
    );
  }

  get takesNull(): boolean {
    return this.types.has("null") || this.constants.includes(null);
  }

  get takesNumbers(): boolean {
    return this.types.has("number") || this.types.has("integer") || this.types.has("bigint");
  }

  /** The shape of the members that `properties` does not name, where the schema takes any. */
  get otherMembers(): Shape | undefined {
    const takesOthers = this.#branches.some((branch) => branch.additionalProperties || branch.patternProperties);
    return takesOthers ? this.#member(undefined) : undefined;
  }

  /** Whether the schema asks for a list or an object here, at least as one choice. */
  get takesNested(): boolean {
    return this.types.has("array") || this.types.has("object");
  }

  /** Whether commas here can only separate the plain items of a list. */
  get wantsFlatList(): boolean {
    return this.types.has("array") && !this.types.has("object") && !this.takesText && !this.item(0).takesNested;
  }

  /** Whether this is one object that names the key, and no union or record. */
  names(key: string): boolean {
    return this.#branches.length === 1 && this.declares(key);
  }

  /** The keys that every object here must have, and that hold lists. */
  get requiredLists(): readonly string[] {
    if (this.#requiredLists === undefined) {
      this.#requiredLists = this.requiredKeys.filter((key) => this.member(key).wantsList);
    }
    return this.#requiredLists;
  }

  /** The keys that every object here must have, and that hold objects for which no field need be sent. */
  get requiredEmptyObjects(): readonly string[] {
    if (this.#requiredEmptyObjects === undefined) {
      // An object that must hold itself is never empty.
      this.#requiredEmptyObjects = [];
      this.#requiredEmptyObjects = this.requiredKeys.filter((key) => this.member(key).#mayHaveNoFields());
    }
    return this.#requiredEmptyObjects;
  }

  #mayHaveNoFields(): boolean {
    if (this.#isOpen || this.constants.length > 0 || this.#branches.length !== 1) return false;
    if (this.#branches[0]?.type !== "object") return false;
    return this.requiredKeys.length === this.requiredLists.length + this.requiredEmptyObjects.length;
  }

  /** The keys that every object here must have. */
  get requiredKeys(): string[] {
    const objects = this.#branches.filter(({ type }) => type === "object");
    const required = objects.map((branch) => listOf(branch.required).map(String));
    return (required[0] ?? []).filter((key) => required.every((keys) => keys.includes(key)));
  }

  /** Whether the schema gives an empty list for this key where it is absent. */
  defaultsToEmptyList(key: string): boolean {
    const isEmpty = (value: unknown): boolean => Array.isArray(value) && value.length === 0;
    const isDefault = ({ properties }: PlainObject): boolean =>
      isEmpty(ownMember(ownMember(properties, key), "default"));
    return this.#branches.length > 0 && this.#branches.every(isDefault);
  }

  /** The keys that `properties` names, in any branch. */
  get declaredKeys(): ReadonlySet<string> {
    this.#declared ??= new Set(this.#branches.flatMap(({ properties }) => Object.keys(properties ?? {})));
    return this.#declared;
  }

  /** Whether `properties` names this key. */
  declares(key: string): boolean {
    return this.declaredKeys.has(key);
  }

  /** Whether the schema lists its keys, and takes neither this one nor whatever others there are. */
  ignores(key: string): boolean {
    const isClosed = (branch: PlainObject): boolean => !branch.additionalProperties && !branch.patternProperties;
    return !this.#isOpen && !this.declares(key) && this.#branches.every(isClosed);
  }

  /** Whether the item at this index has a schema of its own, as in a tuple. */
  isPositional(index: number): boolean {
    return this.#branches.some(({ prefixItems }) => index < listOf(prefixItems).length);
  }

  /** The shape of one member of an object. */
  member(key: string): Shape {
    // All undeclared keys share one entry, so that a peer cannot make the cache grow.
    return this.#member(this.declares(key) ? key : undefined);
  }

  #member(key: string | undefined): Shape {
    return this.#child(key, (branch) => {
      const rest = [branch.additionalProperties, ...Object.values(branch.patternProperties ?? {})];
      const declared = key === undefined ? undefined : ownMember(branch.properties, key);
      return declared === undefined ? rest.filter((node) => Object.keys(node ?? {}).length > 0) : [declared];
    });
  }

  /** The shape of one item of a list. */
  item(index: number): Shape {
    return this.#child(this.isPositional(index) ? index : -1, (branch) => [
      listOf(branch.prefixItems)[index] ?? branch.items,
    ]);
  }

  /** The shape without the branches of a union that this object's tags rule out. */
  narrow(object: PlainObject): Shape {
    if (this.#branches.length < 2) return this;
    const misfits = this.#branches.map((branch) => misfit(object, branch));
    // Where no branch fits, the closest stay, so that the sound fields are still read and cause no issues of their own.
    const least = Math.min(...misfits.filter((_, at) => this.#branches[at]?.type === "object"));
    const fits = misfits.map((degree) => degree <= least);
    const key = fits.join();
    this.#narrowed ??= new Map();
    let shape = this.#narrowed.get(key);
    if (shape === undefined) {
      shape = new Shape(this.#root, []);
      for (const [at, branch] of this.#branches.entries()) if (fits[at]) shape.#addBranch(branch);
      if (this.#narrowed.size <= this.#branches.length) this.#narrowed.set(key, shape);
    }
    return shape;
  }

  #addBranch(node: PlainObject): void {
    this.#branches.push(node);
    for (const type of [node.type].flat()) {
      if (type === "integer" && node.format === BIGINT_FORMAT) this.types.add("bigint");
      else this.types.add(type === "string" && node.contentEncoding === "binary" ? "file" : type);
    }
  }

  #child(key: string | number | undefined, nodesIn: (branch: PlainObject) => unknown[]): Shape {
    let shape = this.#children.get(key);
    if (shape === undefined) {
      shape = shapeOfNodes(this.#root, this.#branches.flatMap(nodesIn));
      this.#children.set(key, shape);
    }
    return shape;
  }
}

const knownIn = /* @__PURE__ */ oncePerKey((_: JsonSchema) => ({
  ids: new Map<unknown, number>(),
  shapes: new Map<string, Shape>(),
}));

/** The same nodes give the same shape, so a recursive schema has few shapes, however deep the values go. */
function shapeOfNodes(root: JsonSchema, nodes: readonly unknown[]): Shape {
  const known = knownIn(root);
  for (const node of nodes) if (!known.ids.has(node)) known.ids.set(node, known.ids.size);
  const key = nodes.map((node) => known.ids.get(node)).join();
  const shape = known.shapes.get(key) ?? new Shape(root, nodes);
  known.shapes.set(key, shape);
  return shape;
}

/** The shape of what a schema takes. It is open where the schema publishes no JSON Schema. */
export const inputShape: (schema: StandardSchema) => Shape = /* @__PURE__ */ oncePerKey(
  (schema) => new Shape(vendorOf(schema).jsonSchema(schema, "input") ?? {}),
);

/** Where a schema has lists and objects, if its input shape does not tell and its library can. */
export const outlineShape: (schema: StandardSchema) => Shape | undefined = /* @__PURE__ */ oncePerKey((schema) => {
  const { isOpen, declaredKeys } = inputShape(schema);
  // An object can be open in one branch, as one with aliases is, and still describe its members.
  const outline = isOpen && declaredKeys.size === 0 ? vendorOf(schema).outline?.(schema) : undefined;
  return outline && new Shape(outline);
});

function mentionsBigint(node: unknown): boolean {
  if (Array.isArray(node)) return node.some(mentionsBigint);
  return isPlainObject(node) && (node.format === BIGINT_FORMAT || Object.values(node).some(mentionsBigint));
}
