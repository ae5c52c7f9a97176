/** Finding one's way in the JSON Schemas that libraries publish. */
import type { JsonSchema } from "../../body/index.js";
import { isRecord } from "../../internal/plain-object.js";

/** The keywords whose values are data, and those whose keys are names. Either may look like a schema. */
const DATA: readonly string[] = ["const", "default", "enum", "example", "examples"];
const NAMED: readonly string[] = ["properties", "patternProperties", "dependentSchemas", "$defs"];

function mapValues(record: Record<string, unknown>, change: (value: unknown, key: string) => unknown): JsonSchema {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
}

/** A copy of a schema with each `$ref` changed. */
export function mapReferences(schema: unknown, change: (reference: string) => string): unknown {
  if (Array.isArray(schema)) return schema.map((each) => mapReferences(each, change));
  if (!isRecord(schema)) return schema;
  return mapValues(schema, (value, keyword) => {
    if (keyword === "$ref" && typeof value === "string") return change(value);
    if (NAMED.includes(keyword) && isRecord(value)) return mapValues(value, (each) => mapReferences(each, change));
    return DATA.includes(keyword) ? value : mapReferences(value, change);
  });
}

/** What a schema's references can point at, by reference: its definitions and, under `#`, itself. */
export function definitionsOf(schema: JsonSchema): Map<string, { readonly name: string; readonly schema: unknown }> {
  const { $defs, $schema: _dialect, ...root } = schema;
  const definitions = new Map([["#", { name: typeof root.title === "string" ? root.title : "", schema: root }]]);
  for (const [name, defined] of Object.entries(isRecord($defs) ? $defs : {})) {
    // A JSON Pointer (RFC 6901 3), which some libraries percent-encode and some do not.
    const step = name.replaceAll("~", "~0").replaceAll("/", "~1");
    for (const spelling of [step, encodeURIComponent(step)])
      definitions.set(`#/$defs/${spelling}`, { name, schema: isRecord(defined) ? defined : { allOf: [defined] } });
  }
  return definitions;
}

export interface Member {
  readonly name: string;
  readonly schema: unknown;
  readonly isRequired: boolean;
}

/** The members of an object's schema, or `undefined` where it has no one list of them. */
export function membersOf(schema: JsonSchema | undefined): Member[] | undefined {
  const object = typeof schema?.$ref === "string" ? definitionsOf(schema).get(schema.$ref)?.schema : schema;
  if (!isRecord(object) || !isRecord(object.properties)) return undefined;
  const required: unknown[] = Array.isArray(object.required) ? object.required : [];
  return Object.entries(object.properties).map(([name, member]) => ({
    name,
    schema: member,
    isRequired: required.includes(name),
  }));
}
