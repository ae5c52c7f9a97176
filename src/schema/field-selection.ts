import { wrongType } from "../internal/arguments.js";
import { isPlainObject, type PlainObject, setMember } from "../internal/plain-object.js";

type FieldName<T> = T extends object ? keyof T & string : never;
type FieldType<T, Name> = T extends object ? (Name extends keyof T ? T[Name] : never) : never;
type Items<T> = T extends readonly (infer Item)[] ? Items<Item> : T;

/**
 * Some fields of `T`: a list of names, or an object with `true` for a whole field and another selection for a part of
 * one. A selection on a list applies to each item.
 */
export type FieldSelection<T> = unknown extends T
  ? readonly string[] | { readonly [name: string]: boolean | FieldSelection<unknown> | undefined }
  : [FieldName<Items<T>>] extends [never]
    ? never
    :
        | readonly FieldName<Items<T>>[]
        | { readonly [Name in FieldName<Items<T>>]?: boolean | FieldSelection<FieldType<Items<T>, Name>> };

export type Selection = ReadonlyMap<string, Selection | true>;

export function readSelection(option: string, given: unknown): Selection {
  const selection = new Map<string, Selection | true>();
  if (Array.isArray(given)) {
    for (const name of given) {
      if (typeof name !== "string") throw wrongType(`A name in ${option}`, "a string", name);
      selection.set(name, true);
    }
  } else if (isPlainObject(given)) {
    for (const [name, part] of Object.entries(given)) {
      if (part !== false && part !== undefined) selection.set(name, part === true || readSelection(option, part));
    }
  } else {
    throw wrongType(option, "a list of names, or an object of booleans and further selections", given);
  }
  return selection;
}

export interface Filter {
  include: Selection | undefined;
  exclude: Selection | undefined;
  /** Whether the null members of this object go. */
  dropsNullsOf(object: PlainObject): boolean;
}

/** A copy of encoded data with only the fields that pass. The items of a list all stay, so that none moves. */
export function filterFields(value: unknown, filter: Filter): unknown {
  if (Array.isArray(value)) return value.map((item) => filterFields(item, filter));
  if (!isPlainObject(value)) return value;
  const dropsNulls = filter.dropsNullsOf(value);
  const kept: PlainObject = {};
  for (const [name, member] of Object.entries(value)) {
    const included = filter.include === undefined || filter.include.get(name);
    const excluded = filter.exclude?.get(name);
    if (!included || excluded === true || (member === null && dropsNulls)) continue;
    const include = included === true ? undefined : included;
    setMember(kept, name, filterFields(member, { ...filter, include, exclude: excluded }));
  }
  return kept;
}
