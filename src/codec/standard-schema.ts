/** The parts of Standard Schema and Standard JSON Schema (standardschema.dev, version 1) that the codecs rely on. */

import { wrongType } from "../internal/arguments.js";
import { hasMembers } from "../internal/plain-object.js";
import type { PathStep } from "../internal/value-path.js";

/** A JSON Schema of draft 2020-12. */
export type JsonSchema = Record<string, unknown>;

/** A fault as a schema library reports it. */
export interface StandardIssue {
  readonly message: string;
  readonly path?: readonly PathStep[] | undefined;
}

/** @inline */
export type StandardResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly StandardIssue[] };

/**
 * Settings that only one schema library understands.
 *
 * @inline
 */
export type LibraryOptions = Record<string, unknown>;

/** Which way a JSON Schema looks: `"input"` is what decoding takes, and `"output"` is what encoding writes. */
export type SchemaSide = "input" | "output";

/** @inline */
type JsonSchemaWriter = (options: {
  readonly target: "draft-2020-12";
  readonly libraryOptions?: LibraryOptions | undefined;
}) => JsonSchema;

/** A schema of any library that implements Standard Schema, such as Zod, Valibot or ArkType. It gives a `T`. */
export interface StandardSchema<T = unknown> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    /** Gives the output, or the issues. */
    readonly validate: (
      value: unknown,
      options?: { readonly libraryOptions?: LibraryOptions | undefined },
    ) => StandardResult<T> | Promise<StandardResult<T>>;
    /** For the compiler alone. */
    readonly types?: { readonly input: unknown; readonly output: T } | undefined;
    /** Present where the library also implements Standard JSON Schema. */
    readonly jsonSchema?: Readonly<Record<"input" | "output", JsonSchemaWriter>> | undefined;
  };
}

export function isSchema(value: unknown): value is StandardSchema {
  return hasMembers(value) && hasMembers(value["~standard"]) && typeof value["~standard"].validate === "function";
}

export function checkSchema(schema: unknown): void {
  if (schema === undefined || isSchema(schema)) return;
  throw wrongType("A schema", "a Standard Schema (options come second, after a schema or undefined)", schema);
}
