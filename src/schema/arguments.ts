/** Checks on what callers pass to the helpers. */
import * as z from "zod";
import { invalidArgument, wrongType } from "../internal/arguments.js";
import { checkZod } from "./zod-version.js";

export function checkSchema(subject: string, schema: unknown): asserts schema is z.core.$ZodType {
  checkZod();
  if (!(schema instanceof z.core.$ZodType)) throw wrongType(subject, "a Zod 4 schema", schema);
}

/** One of `choices`, or the first where none is given. */
export function readChoice<T extends string>(name: string, given: T | undefined, choices: readonly [T, ...T[]]): T {
  if (given === undefined) return choices[0];
  if (choices.includes(given)) return given;
  throw invalidArgument(`${name} must be one of ${choices.map((choice) => `"${choice}"`).join(", ")}.`);
}
