/** Turns a tree of fields into a value. Text stays text, unless it spells a list or an object that the schema asks for. */

import { bodyTooLarge } from "../../error/body-errors.js";
import { HttpError } from "../../error/http-error.js";
import { type PlainObject, setMember } from "../../internal/plain-object.js";
import { checkJsonLimits, type JsonLimits } from "../../json/json-limits.js";
import { readJson } from "../../json/json-reader.js";
import { type FieldNode, isIndex } from "./field-tree.js";
import type { Shape } from "./shape.js";

/** The text of a part that is labelled as JSON. */
export class JsonText {
  constructor(readonly text: string) {}
}

/** What the JSON in all fields together may take. */
const MOST_JSON_BYTES = 120_000_000;
const MOST_SEPARATED = 100_000;

/** Builds the value of one message. */
export class ValueBuilder {
  readonly #limits: () => JsonLimits;
  #jsonBytes = 0;
  #separatedCount = 0;

  constructor(limits: () => JsonLimits) {
    this.#limits = limits;
  }

  object(members: FieldNode["members"], shape: Shape, lists?: readonly string[]): PlainObject {
    const object: PlainObject = {};
    for (const [key, node] of members ?? []) {
      const value = this.#value(node, shape.member(key), lists !== undefined);
      setMember(object, key, lists?.includes(key) && !Array.isArray(value) ? [value] : value);
    }
    // A form has no way to spell an empty list but to leave its key out.
    for (const key of shape.narrow(object).requiredLists) if (!Object.hasOwn(object, key)) setMember(object, key, []);
    return object;
  }

  /** `isKey` tells a key of the schema from what stands in brackets. */
  #value({ values = [], members, appended }: FieldNode, shape: Shape, isKey = false): unknown {
    if (values.length === 1 && members === undefined && appended === undefined)
      return this.#single(values[0], shape, isKey);
    const items: unknown[] = [];
    const isList = shape.types.has("array") || !shape.types.has("object");
    const isIndexed = isList && members !== undefined && [...members.keys()].every(isIndex);
    if (isIndexed) {
      for (const [key, node] of [...members].sort(([a], [b]) => Number(a) - Number(b))) {
        // A gap closes, as where a row was deleted from a form. In a tuple, the place matters.
        while (items.length < Number(key) && shape.isPositional(items.length)) items.push(undefined);
        items.push(this.#value(node, shape.item(items.length)));
      }
    } else if (members !== undefined) {
      const object = this.object(members, shape);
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

  #single(value: unknown, shape: Shape, isKey: boolean): unknown {
    if (!shape.wantsList) return this.#item(value, shape);
    const item = shape.item(0);
    const isText = typeof value === "string";
    // Within brackets, Swagger UI writes a list as JSON. Under a plain key, `["a"]` may be the one item of a list of text.
    const parsed = isText && isKey && item.takesText ? value : this.#json(value, "[");
    if (Array.isArray(parsed)) {
      const isOneItem = item.wantsList && parsed.length > 0 && !parsed.some(Array.isArray);
      return isOneItem ? [parsed] : parsed;
    }
    const only = this.#item(parsed, item);
    if (typeof only !== "string") return [only];
    // Text is left for coercion to wrap, which knows when a blank is an empty list.
    return only.includes(",") && !item.takesText && !item.takesNested ? this.#separated(only) : only;
  }

  /** No number or boolean has a comma, so `1,2` can only be a list. */
  #separated(text: string): string[] {
    const items = text.split(",", MOST_SEPARATED - this.#separatedCount + 1);
    this.#separatedCount += items.length;
    if (this.#separatedCount <= MOST_SEPARATED) return items;
    throw bodyTooLarge(`The fields have more than ${MOST_SEPARATED} items between commas. Send fewer, or send JSON.`);
  }

  #item(value: unknown, shape: Shape): unknown {
    if (!(value instanceof JsonText) && (!shape.takesNested || shape.takesText)) return value;
    return this.#json(value, `${shape.types.has("object") ? "{" : ""}${shape.types.has("array") ? "[" : ""}`);
  }

  /** The value that text spells, where it starts with one of `openings`. Other values are given back. */
  #json(value: unknown, openings: string): unknown {
    const text = value instanceof JsonText ? value.text : value;
    if (typeof text !== "string") return value;
    if (text === value && !openings.includes(text.trimStart()[0] ?? "?")) return value;
    const limits = this.#limits();
    const subject = "A field";
    try {
      this.#jsonBytes +=
        checkJsonLimits("", limits, subject).spareBytes - checkJsonLimits(text, limits, subject).spareBytes;
      if (this.#jsonBytes > MOST_JSON_BYTES)
        throw bodyTooLarge("The JSON in the fields takes too much memory. Send less.");
      return readJson(text, limits, subject).value;
    } catch (error) {
      // Text that only looks like JSON is left for the schema to judge.
      if (text === value && error instanceof HttpError && error.code === "malformed-body") return value;
      throw error;
    }
  }
}
