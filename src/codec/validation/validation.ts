import { type Eventual, isPending } from "../../internal/eventual.js";
import { checkSchema, type LibraryOptions, type StandardResult, type StandardSchema } from "../standard-schema.js";
import { vendorOf } from "../vendors/vendor-of.js";
import { redactIssues } from "./issue-redaction.js";
import { ValidationError } from "./validation-error.js";

/** Options for one run of a schema. */
export interface ValidateOptions {
  /** Passed to the schema's library. Zod takes them as it does in `parse`, so `{ error }` chooses the messages. */
  libraryOptions?: LibraryOptions | undefined;
}

function outputOf<T>(result: StandardResult<T>, input: unknown, schema: StandardSchema): T {
  if (result.issues) throw new ValidationError(redactIssues(result.issues, input, vendorOf(schema)));
  return result.value;
}

/** As {@link validate}, for a schema that was already checked. */
export function runSchema<T>(value: unknown, schema: StandardSchema<T>, options?: ValidateOptions): Eventual<T> {
  const result = vendorOf(schema).run(schema, value, options?.libraryOptions);
  return isPending(result)
    ? result.then((settled) => outputOf(settled, value, schema))
    : outputOf(result, value, schema);
}

/**
 * Runs a schema as the codecs do, and gives its output: a promise only if the schema is asynchronous. Throws a
 * {@link ValidationError} with every issue, and with the input values taken out of their messages.
 *
 * @example
 * const user = await validate(parseYaml(source), User);
 */
export function validate<T>(value: unknown, schema: StandardSchema<T>, options?: ValidateOptions): T | Promise<T> {
  checkSchema(schema ?? null);
  return runSchema(value, schema, options);
}
