/** Named text values, as in a query, a form, cookies or path parameters. */

import { isBlob } from "../../bytes/platform.js";
import { invalidOutput, wrongType } from "../../internal/arguments.js";
import { isDate } from "../../internal/built-ins.js";
import type { Eventual } from "../../internal/eventual.js";
import { writeNumber } from "../../internal/number-text.js";
import { oncePerKey } from "../../internal/once-per-key.js";
import { isPlainObject, setMember } from "../../internal/plain-object.js";
import { perform } from "../../internal/turns.js";
import { formatPath } from "../../internal/value-path.js";
import { finish, type Work } from "../../internal/work.js";
import { bracketPairs } from "../../uri/brackets.js";
import { withTrueCharset } from "../content/form-charset.js";
import { checkSchema, type StandardSchema } from "../standard-schema.js";
import {
  jsonLimitsOf,
  type RunLimits,
  runSchema,
  SPARE_BYTES,
  schemaWork,
  type ValidateOptions,
} from "../validation/validation.js";
import { vendorOf } from "../vendors/vendor-of.js";
import { coercion } from "./coercion.js";
import { numberItems, readControlFields } from "./control-fields.js";
import { compareIndexes, fieldTree, type Pairs, pathOf } from "./field-tree.js";
import { dropHiddenInputs } from "./hidden-inputs.js";
import { JsonPart, ValueBuilder } from "./nested-value.js";
import { inputShape, outlineShape, type Shape } from "./shape.js";

/** Options for reading named values. */
export interface FieldOptions {
  /** The keys that hold a list even where they come once. A schema that publishes a JSON Schema needs none. */
  lists?: readonly string[] | undefined;
}

/** Named values as they are read without a schema. A key that repeats holds a list. */
export type Fields<T = string> = Record<string, T | T[]>;

/** Pairs, or a record in which an array stands for a repeated key and `undefined` for an absent one. */
export type FieldsInput =
  Iterable<readonly [string, string]> | Readonly<Record<string, string | readonly string[] | undefined>>;

export function readLists(options: FieldOptions | undefined): readonly string[] {
  const lists = options?.lists ?? [];
  if (!Array.isArray(lists)) throw wrongType("lists", "an array of keys", lists);
  return lists;
}

/** What a reader without a schema gives. */
export function groupFields<T>(
  pairs: readonly (readonly [string, T, ...unknown[]])[],
  lists: readonly string[],
): Fields<T> {
  const fields: Fields<T> = {};
  // PHP, Rails, jQuery and axios all write a list as tag[]=a, and `qs` as tag[0]=a.
  const bareName = (name: string): string => name.replace(/\[\d*\]$/, "");
  const indexOf = (name: string): string =>
    lists.includes(bareName(name)) ? name.slice(bareName(name).length + 1, -1) : "";
  for (const pair of lists.length === 0
    ? pairs
    : [...pairs].sort(([a], [b]) => compareIndexes(indexOf(a), indexOf(b)))) {
    const bare = lists.length === 0 ? pair[0] : bareName(pair[0]);
    const isList = lists.length > 0 && lists.includes(bare);
    const key = isList ? bare : pair[0];
    const earlier = Object.hasOwn(fields, key) ? fields[key] : undefined;
    if (Array.isArray(earlier)) earlier.push(pair[1]);
    else if (earlier !== undefined) setMember(fields, key, [earlier, pair[1]]);
    else setMember(fields, key, isList ? [pair[1]] : pair[1]);
  }
  return fields;
}

/** The keys whose text a function of the user's gets as it came. */
export const rawKeysOf: (schema: StandardSchema) => readonly string[] = /* @__PURE__ */ oncePerKey(
  (schema) => vendorOf(schema).preprocessedKeys?.(schema) ?? [],
);

const hasOptionalItems = /* @__PURE__ */ oncePerKey((schema: StandardSchema) =>
  vendorOf(schema).hasOptionalItems(schema),
);

/** The keys under which something came that is no plain text: brackets, a list, an object, or a blank that is no value. */
function nestedKeys(pairs: Pairs, outline: Shape, lists: readonly string[]): Set<string> {
  const keys = new Set<string>();
  for (const [name, value] of pairs) {
    const [key, steps] = pathOf(name, outline, lists);
    if (steps.length > 0) keys.add(key);
    // A function of the user's may get the whole object first, to split or parse its text.
    if (outline.isOpen) continue;
    const member = outline.member(key);
    const isNested = member.takesNested && (value instanceof JsonPart || !member.takesText);
    if (isNested || (value === "" && !member.takesEmptyText)) keys.add(key);
  }
  return keys;
}

/** What a schema is given for some pairs, and the memory that the JSON in them has taken. */
interface SchemaInput {
  readonly value: unknown;
  readonly jsonBytes: number;
}

/** `mayBeForm` is false for pairs that no HTML form can have written, such as header fields. */
export function schemaInput(given: Pairs, schema: StandardSchema, lists: readonly string[], mayBeForm = true): unknown {
  return finish(buildInput(given, schema, lists, mayBeForm)).value;
}

function* buildInput(
  given: Pairs,
  schema: StandardSchema,
  lists: readonly string[],
  mayBeForm: boolean,
  maxContainers?: number,
): Work<SchemaInput> {
  const builder = new ValueBuilder(() => jsonLimitsOf(schema, { coerce: true, maxContainers }));
  const rawKeys = rawKeysOf(schema);
  const outline = outlineShape(schema);
  const { pairs, itemKeys } = mayBeForm
    ? readControlFields(given, outline ?? inputShape(schema), rawKeys)
    : { pairs: given, itemKeys: [] };
  const build = function* (some: Pairs, shape: Shape): Work<unknown> {
    const tree = fieldTree(some, shape, lists);
    if (itemKeys.length > 0) numberItems(tree, itemKeys);
    // A hidden input shares its key with another field.
    if (mayBeForm && some.length !== tree.members?.size)
      dropHiddenInputs(tree, shape, hasOptionalItems(schema), rawKeys);
    const sent = builder.whole(tree, shape, lists, rawKeys);
    const value = yield* coercion(sent, shape);
    // A function of the user's decides for itself what a blank for a file means.
    for (const key of rawKeys)
      if (sent[key] === "" && shape.member(key).types.has("file") && isPlainObject(value)) setMember(value, key, "");
    return value;
  };
  const keys = outline && nestedKeys(pairs, outline, lists);
  if (outline === undefined || !keys?.size)
    return { value: yield* build(pairs, inputShape(schema)), jsonBytes: builder.jsonBytes };
  // An outline is used only for those keys. The others stay text, as they do under any schema without a JSON Schema.
  const isNested = ([name]: Pairs[number]): boolean => keys.has(pathOf(name, outline, lists)[0]);
  const plain = yield* build(
    pairs.filter((pair) => !isNested(pair)),
    inputShape(schema),
  );
  const nested = Object.entries((yield* build(pairs.filter(isNested), outline)) ?? {}).filter(([key]) => keys.has(key));
  return { value: Object.fromEntries([...Object.entries(plain ?? {}), ...nested]), jsonBytes: builder.jsonBytes };
}

/** Runs a schema on some pairs, with the memory that they have left. `undefined` stands for an empty body. */
export function runOnFields<T>(
  pairs: Pairs | undefined,
  schema: StandardSchema<T>,
  lists: readonly string[],
  options: ValidateOptions | undefined,
  limits?: RunLimits,
): Eventual<T> {
  if (pairs === undefined) return runSchema(undefined, schema, options);
  const input = buildInput(pairs, schema, lists, true, limits?.maxContainers);
  const first = input.next();
  // Few values are ready after one step, and need not wait in line.
  if (first.done) return runSchema(first.value.value, schema, options, limitsAfter(first.value, limits));
  return perform(runOnInput(input, schema, options, limits), options);
}

function limitsAfter({ jsonBytes }: SchemaInput, limits: RunLimits | undefined): RunLimits | undefined {
  return jsonBytes === 0 ? limits : { ...limits, spareBytes: (limits?.spareBytes ?? SPARE_BYTES) - jsonBytes };
}

function* runOnInput<T>(
  work: Work<SchemaInput>,
  schema: StandardSchema<T>,
  options: ValidateOptions | undefined,
  limits: RunLimits | undefined,
): Work<Eventual<T>> {
  const input = yield* work;
  return yield* schemaWork(input.value, schema, options, limitsAfter(input, limits));
}

function pairsOf(fields: FieldsInput): readonly (readonly [string, string])[] {
  if (typeof fields !== "object" || fields === null) throw wrongType("Fields", "pairs or a record", fields);
  if (Symbol.iterator in fields) return Array.isArray(fields) ? fields : [...fields];
  const pairs: [string, string][] = [];
  for (const [key, values] of Object.entries(fields)) {
    if (typeof values === "object") for (const value of values) pairs.push([key, value]);
    else if (values !== undefined) pairs.push([key, values]);
  }
  return pairs;
}

/**
 * Validates named strings, such as path parameters or cookies, after turning each into what the schema asks for. It
 * gives a promise only if the schema is asynchronous, and throws a `ValidationError` with every issue.
 *
 * @example
 * await decodeFields({ id: "7" }, z.object({ id: z.int() })); // { id: 7 }
 */
export function decodeFields<T>(
  fields: FieldsInput,
  schema: StandardSchema<T>,
  options?: FieldOptions & ValidateOptions,
): T | Promise<T> {
  checkSchema(schema ?? null);
  return runOnFields(pairsOf(fields), schema, readLists(options), options);
}

/** The text of one value in a form. `null` is a blank. Throws `invalid-output` for what has no text. */
export function fieldText(key: string, value: unknown): string {
  if (typeof value === "string") return withTrueCharset(key, value);
  if (typeof value === "boolean" || typeof value === "bigint") return String(value);
  if (typeof value === "number" && Number.isFinite(value)) return writeNumber(value);
  if (isDate(value) && !Number.isNaN(value.getTime())) return value.toISOString();
  if (value === null) return "";
  throw invalidOutput(
    `The form field ${formatPath([key])} must be text, a finite number, a boolean, a date, or a list or plain object of these.`,
  );
}

/** The members of an object as pairs, with one for each plain value at any depth, and none for `undefined`. */
export function flattenFields(value: unknown): [key: string, value: unknown][] {
  if (
    typeof value !== "object" ||
    value === null ||
    Symbol.iterator in value ||
    Symbol.asyncIterator in value ||
    isBlob(value)
  )
    throw invalidOutput("A form is made from an object with a member for each field. Pass one, or use another codec.");
  return Object.entries(value).flatMap(([key, member]) =>
    bracketPairs(key, member, (reason) =>
      invalidOutput(`The form field ${formatPath([key])} ${reason}. Send it as JSON.`),
    ),
  );
}
