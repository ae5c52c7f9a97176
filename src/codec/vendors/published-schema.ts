import { hasMembers } from "../../internal/plain-object.js";
import type { JsonSchema, LibraryOptions, StandardSchema } from "../standard-schema.js";
import { zodMetadata } from "./zod.js";

/** JSON Schema has one integer type. This format marks the places where a schema takes a bigint and no number. */
export const BIGINT_FORMAT = "bigint";

/** How this package writes two types that JSON Schema lacks. */
function standIn(type: unknown): JsonSchema | undefined {
  if (type === "bigint") return { type: "integer", format: BIGINT_FORMAT };
  return type === "date" ? { type: "string", format: "date-time" } : undefined;
}

interface ZodSite {
  readonly zodSchema: { readonly _zod: { readonly def: { readonly type: string } } };
  readonly jsonSchema: JsonSchema;
}

/** Left to their defaults, libraries give up on a whole schema for one member that JSON Schema cannot describe. */
const TOLERANT_OPTIONS: ReadonlyMap<string, LibraryOptions> = /* @__PURE__ */ new Map<string, LibraryOptions>([
  [
    "zod",
    {
      unrepresentable: "any",
      metadata: { get: zodMetadata },
      override({ zodSchema, jsonSchema }: ZodSite): void {
        if (jsonSchema.type === undefined) Object.assign(jsonSchema, standIn(zodSchema._zod.def.type));
        // A JSON Schema is made to be shown, and the `prefault` of a secret is its text.
        if (jsonSchema.format === "password") delete jsonSchema.default;
      },
    },
  ],
  [
    "valibot",
    {
      errorMode: "ignore",
      overrideSchema: ({ valibotSchema }: { valibotSchema: { type: string } }) => standIn(valibotSchema.type),
    },
  ],
  ["arktype", { fallback: { domain: ({ domain }: { domain: string }) => standIn(domain) ?? {} } }],
]);

/** A new copy of the JSON Schema that a library publishes for one side of a schema, or `undefined` for none. */
export function publishedSchema(schema: StandardSchema, side: "input" | "output"): JsonSchema | undefined {
  const { jsonSchema, vendor } = schema["~standard"];
  try {
    const written = jsonSchema?.[side]({ target: "draft-2020-12", libraryOptions: TOLERANT_OPTIONS.get(vendor) });
    return hasMembers(written) ? { ...written } : undefined;
  } catch {
    // Throwing is how the standard has a library say that it cannot describe a schema.
    return undefined;
  }
}
