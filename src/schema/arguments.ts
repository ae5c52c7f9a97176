/** Checks on what callers pass to the helpers. */
import * as z from "zod";
import { invalidArgument, wrongType } from "../internal/arguments.js";
import { isRecord } from "./record.js";

export function checkSchema(subject: string, schema: unknown): asserts schema is z.core.$ZodType {
  if (!(schema instanceof z.core.$ZodType)) throw wrongType(subject, "a Zod 4 schema", schema);
}

/** One of `choices`, or the first where none is given. */
export function readChoice<T extends string>(name: string, given: T | undefined, choices: readonly [T, ...T[]]): T {
  if (given === undefined) return choices[0];
  if (choices.includes(given)) return given;
  throw invalidArgument(`${name} must be one of ${choices.map((choice) => `"${choice}"`).join(", ")}.`);
}

/** Where a misspelled option would change what is sent, it is refused and not ignored. */
export function checkOptionNames(subject: string, options: object, known: readonly string[]): void {
  if (!isRecord(options)) throw wrongType(`The options of ${subject}`, "an object", options);
  const stray = Object.keys(options).find((name) => !known.includes(name));
  if (stray !== undefined) throw invalidArgument(`${subject} has no option "${stray}". It takes ${known.join(", ")}.`);
}
