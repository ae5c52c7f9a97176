/** Turns a tree of fields into a value. Text stays text, unless it spells a list or an object that the schema asks for. */

import { bodyTooLarge } from "../../error/body-errors.js";
import { HttpError } from "../../error/http-error.js";
import { type PlainObject, setMember } from "../../internal/plain-object.js";
import { checkJsonLimits, type JsonLimits } from "../../json/json-limits.js";
import { readSurveyedJson } from "../../json/json-reader.js";
import { compareIndexes, type FieldNode, isIndex } from "./field-tree.js";
import type { Shape } from "./shape.js";

/** A part that is labelled as JSON, or a file that looks like it. It is read as such only where the schema asks for a list or an object. */
export class JsonPart {
  constructor(
    readonly sent: string | File,
    readonly readText: () => string,
    readonly isLabelled = true,
  ) {}
}

/** Whether this is an upload that the schema may want as it is. */
function isWantedFile(value: unknown, shape: Shape): boolean {
  if (!(value instanceof JsonPart) || typeof value.sent === "string") return false;
  // A custom check publishes no type.
  if (shape.isOpen || shape.types.has("file")) return true;
  // A schema can also describe a file by its members, as `{ name, size }` does.
  const file = value.sent;
  return !value.isLabelled && shape.declares("size") && [...shape.declaredKeys].every((key) => key in file);
}

/** What the JSON in all fields together may take. */
const MOST_JSON_BYTES = 120_000_000;
/** V8 keeps a slot for each number below a key such as "1023", up to 5,000. This bounds their sum over all objects. */
const MOST_SLOTS = 1_000_000;
const FIRST_KEY_WITHOUT_SLOTS = 5000;

/** Whether a key is a whole number below `end`, written with no leading zero. */
function isNumberBelow(key: string, end: number): boolean {
  return isIndex(key) && Number(key) < end && String(Number(key)) === key;
}

/** Builds the value of one message. */
export class ValueBuilder {
  readonly #readLimits: () => JsonLimits;
  #limits: JsonLimits | undefined;
  #slots = 0;
  /** The memory that the JSON in all fields has taken so far. */
  jsonBytes = 0;

  constructor(limits: () => JsonLimits) {
    this.#readLimits = limits;
  }

  /** The whole value. No JSON is parsed under one of `rawKeys`. */
  whole(root: FieldNode, shape: Shape, lists: readonly string[], rawKeys: readonly string[]): PlainObject {
    return this.#object(root.members, shape, (key, node) => {
      const member = shape.member(key);
      if (lists.includes(key)) return [this.#value(node, member, true, true)].flat();
      if (rawKeys.includes(key) && node.members === undefined && node.appended === undefined) {
        const sent = (node.values ?? []).map((each) => (each instanceof JsonPart ? each.sent : each));
        if (sent.every((each) => typeof each === "string")) return sent.length === 1 ? sent[0] : sent;
        node.values = sent;
      }
      // An empty list has no other spelling where a missing key means something else.
      const isEmpty = node.values?.length === 1 && node.values[0] === "[]" && !node.members && !node.appended;
      if (isEmpty && member.wantsList && !shape.requiredLists.includes(key)) return [];
      return this.#value(node, member, shape.names(key));
    });
  }

  #object(
    members: FieldNode["members"],
    shape: Shape,
    read = (key: string, node: FieldNode): unknown => this.#value(node, shape.member(key)),
  ): PlainObject {
    const object: PlainObject = {};
    for (const [key, node] of members ?? []) setMember(object, key, read(key, node));
    // A form has no way to spell an empty list but to leave its key out.
    const narrowed = shape.narrow(object);
    for (const key of narrowed.requiredLists) if (!Object.hasOwn(object, key)) setMember(object, key, []);
    // Nor do brackets spell an object without members, so clients send nothing for one.
    for (const key of narrowed.requiredEmptyObjects)
      if (!Object.hasOwn(object, key)) setMember(object, key, this.#object(undefined, narrowed.member(key)));
    return object;
  }

  /** `isKey` says that OpenAPI describes this key itself, so that a list under it comes item by item. */
  #value({ values = [], members, appended }: FieldNode, shape: Shape, isKey = false, isListed = false): unknown {
    if (values.length === 1 && members === undefined && appended === undefined)
      return this.#single(values[0], shape, isKey);
    const items: unknown[] = [];
    // Where `f={}` is text, `f[]={}` is the empty object.
    const isEmptyObject = appended?.length === 1 && appended[0]?.[0].values?.[0] === "{}" && members === undefined;
    if (isEmptyObject && values.length === 0 && shape.types.has("object") && !shape.types.has("array"))
      return this.#object(undefined, shape);
    const keys = [...(members?.keys() ?? [])];
    // Where an object will do as well, numbers with gaps or leading zeros are its keys.
    const mayHaveGaps = isListed || (shape.types.has("array") && !shape.types.has("object"));
    const mayBeList = shape.types.has("array") || !shape.types.has("object");
    const isIndexed =
      members !== undefined &&
      mayBeList &&
      keys.every((key) => (mayHaveGaps ? isIndex(key) : isNumberBelow(key, keys.length)));
    if (isIndexed) {
      for (const [key, node] of [...members].sort(([a], [b]) => compareIndexes(a, b))) {
        // A gap closes, as where a row was deleted from a form. In a tuple, the place matters.
        while (items.length < Number(key) && shape.isPositional(items.length)) items.push(undefined);
        items.push(this.#value(node, shape.item(items.length)));
      }
    } else if (members !== undefined) {
      this.#countSlots(keys);
      const object = this.#object(members, shape);
      if (appended === undefined && values.every((value) => value === "")) return object;
      items.push(object);
    }
    // A hidden input with a blank often stands before the real ones, so that the key is there when they are not.
    const isPlaceholder = isIndexed && values.length === 1 && values[0] === "";
    let taken = Number(isPlaceholder);
    const takeValues = (end: number): void => {
      for (; taken < end; taken++) items.push(this.#item(values[taken], shape.item(items.length)));
    };
    for (const [node, after] of appended ?? []) {
      takeValues(after);
      // The one blank of `ids[]=` is left for coercion, which knows when it is an empty list.
      if (node.values?.[0] === "" && appended?.length === 1 && values.length + items.length === 0 && shape.wantsList)
        return "";
      items.push(this.#value(node, shape.item(items.length)));
    }
    takeValues(values.length);
    return items;
  }

  #countSlots(keys: readonly string[]): void {
    const costly = keys.filter((key) => isNumberBelow(key, FIRST_KEY_WITHOUT_SLOTS));
    this.#slots += Math.max(0, ...costly.map(Number));
    if (this.#slots > MOST_SLOTS)
      throw bodyTooLarge("Too many objects have numbers as keys. Send fewer, or send JSON.");
  }

  #single(value: unknown, shape: Shape, isKey: boolean): unknown {
    if (!shape.wantsList) return this.#item(value, shape);
    const item = shape.item(0);
    const isText = typeof value === "string" && item.takesText && !item.takesNested;
    // Swagger UI writes a list within an object as JSON. Under a plain key, `["a"]` may be the one item of a list of text.
    const parsed = (isText && isKey) || isWantedFile(value, item) ? value : this.#json(value, "[");
    if (parsed === null && shape.takesNull) return null;
    if (Array.isArray(parsed) && !(isText && !item.isOpen && parsed.some((each) => typeof each !== "string"))) {
      const isOneItem = item.wantsList && parsed.length > 0 && !parsed.some(Array.isArray);
      return isOneItem ? [parsed] : parsed;
    }
    const only = this.#item(isText ? value : parsed, item);
    // Text is left for coercion to wrap, which knows when a blank is an empty list.
    return typeof only === "string" ? only : [only];
  }

  #item(value: unknown, shape: Shape): unknown {
    if (value instanceof JsonPart) {
      const isParsed = shape.takesNested && !shape.types.has("file") && !isWantedFile(value, shape);
      return isParsed ? this.#json(value, "") : value.sent;
    }
    if (!shape.takesNested || shape.takesText) return value;
    // This is how an object is written that has nothing but empty lists.
    if (value === "{}" && shape.types.has("object")) return this.#object(undefined, shape);
    return this.#json(value, `${shape.types.has("object") ? "{" : ""}${shape.types.has("array") ? "[" : ""}`);
  }

  /** The value that text spells, where it starts with one of `openings`. Other values are given back. */
  #json(value: unknown, openings: string): unknown {
    const text = value instanceof JsonPart ? value.readText() : value;
    if (typeof text !== "string") return value;
    if (text === value && !openings.includes(text.trimStart()[0] ?? "?")) return value;
    this.#limits ??= this.#readLimits();
    const subject = "A field";
    try {
      const survey = checkJsonLimits(text, this.#limits, subject);
      this.jsonBytes += survey.bytes;
      if (this.jsonBytes > MOST_JSON_BYTES)
        throw bodyTooLarge("The JSON in the fields takes too much memory. Send less.");
      return readSurveyedJson(text, survey, subject).value;
    } catch (error) {
      // Text that only looks like JSON is left for the schema to judge.
      if (text === value && error instanceof HttpError && error.code === "malformed-body") return value;
      throw error;
    }
  }
}
