import { checkKeys, invalidArgument, wrongType } from "../internal/arguments.js";
import { isRecord } from "../internal/plain-object.js";
import { readChoice } from "./arguments.js";
import { NAME_CASES, type NameCase, toCase } from "./name-case.js";

/** The JSON Schema keyword by which an alias names the property that it stands for. */
export const ALIAS_OF = "x-alias-of";

/** Options for `rename`. The keys of `names` and `aliases` are fields, as the schema spells them. */
export interface RenameOptions<Field extends string = string> {
  /** How the wire spells every field that `names` leaves out. By default, as the schema does. */
  case?: NameCase | undefined;
  /** The wire's name for a field. */
  names?: { readonly [_ in Field]?: string } | undefined;
  /** Further names under which a field is decoded. They are never encoded. */
  aliases?: { readonly [_ in Field]?: readonly string[] } | undefined;
}

export interface WireNames {
  /** The name of each field, then its aliases. */
  namesOf: ReadonlyMap<string, readonly [string, ...string[]]>;
  /** The field behind each name and alias. */
  fieldOf: ReadonlyMap<string, string>;
}

function readTable<T>(
  option: string,
  table: Readonly<Record<string, T>> | undefined,
  fields: string[],
): Map<string, T> {
  if (table !== undefined && !isRecord(table)) throw wrongType(option, "an object", table);
  const entries = new Map(Object.entries(table ?? {}));
  for (const field of entries.keys()) {
    if (!fields.includes(field))
      throw invalidArgument(`${option} has "${field}", which is no field. Its keys are spelled as in the schema.`);
  }
  return entries;
}

export function readWireNames(fields: string[], options: RenameOptions): WireNames {
  checkKeys("The options of rename()", options, ["case", "names", "aliases"]);
  const nameCase = options.case === undefined ? undefined : readChoice("case", options.case, NAME_CASES);
  const names = readTable("names", options.names, fields);
  const aliases = readTable("aliases", options.aliases, fields);
  const namesOf = new Map<string, [string, ...string[]]>();
  const fieldOf = new Map<string, string>();
  for (const field of fields) {
    const others = aliases.get(field) ?? [];
    if (!Array.isArray(others)) throw wrongType(`The aliases of "${field}"`, "an array", others);
    const first = names.get(field) ?? (nameCase === undefined ? field : toCase(field, nameCase));
    namesOf.set(field, [first, ...others]);
    for (const name of [first, ...others]) {
      if (typeof name !== "string") throw wrongType(`A name for "${field}"`, "a string", name);
      if (fieldOf.has(name))
        throw invalidArgument(`"${name}" names both "${fieldOf.get(name)}" and "${field}". Change one of the two.`);
      fieldOf.set(name, field);
    }
  }
  return { namesOf, fieldOf };
}
