import * as z from "zod";
import { isZodSchema } from "../codec/vendors/zod/parts.js";
import { reversibleZod } from "../codec/vendors/zod/reversible.js";
import { checkKeys } from "../internal/arguments.js";
import { oncePerKey } from "../internal/once-per-key.js";
import { checkSchema } from "./arguments.js";
import { DUMP_STATE, type DumpState } from "./dump-state.js";
import { type FieldSelection, filterFields, readSelection } from "./field-selection.js";
import { synchronously, valueOrThrow } from "./own-check.js";

/** Options for {@link dump}. Fields are named as on the wire, after any renaming. */
export interface DumpOptions<Wire = unknown> {
  /** The only fields to keep. */
  include?: FieldSelection<Wire> | undefined;
  /** The fields to leave out, even where `include` has them. */
  exclude?: FieldSelection<Wire> | undefined;
  /** Leaves out the fields that are null, at any depth. List items and the tags of enums stay. */
  dropNulls?: boolean | undefined;
  /** Gives the text of each `secret()`, in place of its printed form. */
  exposeSecrets?: boolean | undefined;
}

interface Plan {
  reversible: z.core.$ZodType;
  context: z.core.ParseContext<z.core.$ZodIssue> & { [DUMP_STATE]: DumpState };
  finish(result: z.ZodSafeParseResult<unknown>): unknown;
}

/** The schema that `encodeBody` would run backwards, so that both give one wire form. */
const reversibleOf = /* @__PURE__ */ oncePerKey((schema: z.core.$ZodType): z.core.$ZodType => {
  const copy: unknown = isZodSchema(schema) ? reversibleZod(schema) : schema;
  checkSchema("The schema", copy);
  return copy;
});

function plan(
  schema: z.core.$ZodType,
  value: unknown,
  options: Omit<DumpOptions, "include" | "exclude"> & { include?: unknown; exclude?: unknown },
): Plan {
  checkSchema("The first argument of dump()", schema);
  checkKeys("The options of dump()", options, ["include", "exclude", "dropNulls", "exposeSecrets"]);
  const include = options.include === undefined ? undefined : readSelection("include", options.include);
  const exclude = options.exclude === undefined ? undefined : readSelection("exclude", options.exclude);
  const state: DumpState = { exposeSecrets: options.exposeSecrets === true, variants: new WeakSet() };
  const dropsNullsOf = (object: object): boolean => options.dropNulls === true && !state.variants.has(object);
  return {
    reversible: reversibleOf(schema),
    context: { [DUMP_STATE]: state },
    finish(result) {
      const wire = valueOrThrow(result, value, "invalid-output", "The value to dump does not fit its schema.");
      return filterFields(wire, { include, exclude, dropsNullsOf });
    },
  };
}

/**
 * Checks a value and gives its wire form, with the fields that the options choose. Throws `invalid-output`.
 *
 * @example
 * dump(User, user, { exclude: { email: true, addresses: ["zip"] }, dropNulls: true });
 */
export function dump<Schema extends z.core.$ZodType>(
  schema: Schema,
  value: z.output<Schema>,
  options: DumpOptions<z.input<Schema>> = {},
): unknown {
  const { reversible, context, finish } = plan(schema, value, options);
  return finish(synchronously(() => z.safeEncode(reversible, value, context), "dumpAsync"));
}

/** As {@link dump}, for a schema with asynchronous rules. */
export async function dumpAsync<Schema extends z.core.$ZodType>(
  schema: Schema,
  value: z.output<Schema>,
  options: DumpOptions<z.input<Schema>> = {},
): Promise<unknown> {
  const { reversible, context, finish } = plan(schema, value, options);
  return finish(await z.safeEncodeAsync(reversible, value, context));
}
