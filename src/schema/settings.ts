import * as z from "zod";
import { coerce } from "../codec/coercion/coercion.js";
import { wrongType } from "../internal/arguments.js";
import { isPending } from "../internal/eventual.js";
import { isRecord } from "../internal/plain-object.js";
import { checkSchema } from "./arguments.js";
import { synchronously, valueOrThrow } from "./own-check.js";
import { settingsShape } from "./setting-names.js";
import { overlay, readSource } from "./settings-source.js";

const COMPLAINT = "The settings do not fit their schema.";

function checkSource(source: unknown): asserts source is Record<string, unknown> {
  if (isRecord(source) && !(Symbol.iterator in source) && !isPending(source)) return;
  throw wrongType("A source of settings", "a record of keys and values (parse a file first, and await it)", source);
}

function gather(schema: z.core.$ZodType, sources: readonly (object | undefined)[]): unknown {
  checkSchema("The first argument of settings()", schema);
  const shape = settingsShape(schema);
  let merged: unknown = {};
  for (const source of sources) {
    if (source === undefined) continue;
    checkSource(source);
    merged = overlay(merged, readSource(source, shape), shape);
  }
  return coerce(merged, shape);
}

/**
 * Reads configuration from plain records, each of which overrides those before it. A key matches a field in any case
 * style, `__` nests, and text becomes what the schema asks for. Throws `validation-failed`, without a status.
 *
 * @param sources Records such as the environment or a parsed file. `undefined` is skipped.
 * @example
 * settings(Config, { port: 80 }, prefixed("APP_", { APP_PORT: "8080", APP_DB__HOST: "localhost" }));
 */
export function settings<Schema extends z.core.$ZodType>(
  schema: Schema,
  ...sources: readonly (object | undefined)[]
): z.output<Schema> {
  const input = gather(schema, sources);
  const result = synchronously(() => z.safeParse(schema, input), "settingsAsync");
  return valueOrThrow(result, input, "validation-failed", COMPLAINT);
}

/** As {@link settings}, for a schema with asynchronous rules or a hashed secret. */
export async function settingsAsync<Schema extends z.core.$ZodType>(
  schema: Schema,
  ...sources: readonly (object | undefined)[]
): Promise<z.output<Schema>> {
  const input = gather(schema, sources);
  return valueOrThrow(await z.safeParseAsync(schema, input), input, "validation-failed", COMPLAINT);
}

/** The entries of a record whose keys start with `prefix`, in that exact case, with the prefix taken off. */
export function prefixed(prefix: string, source: object): Record<string, unknown> {
  if (typeof prefix !== "string") throw wrongType("The prefix", "a string", prefix);
  checkSource(source);
  const entries = Object.entries(source).filter(([key]) => key.startsWith(prefix));
  return Object.fromEntries(entries.map(([key, value]) => [key.slice(prefix.length), value]));
}
