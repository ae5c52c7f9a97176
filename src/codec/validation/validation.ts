import { type Eventual, isPending } from "../../internal/eventual.js";
import { mayPause, perform } from "../../internal/turns.js";
import { finish, type Work } from "../../internal/work.js";
import { budgetScale, type JsonLimits, readJsonLimits } from "../../json/json-limits.js";
import { checkSchema, type LibraryOptions, type StandardSchema } from "../standard-schema.js";
import { countValues, firstIssues, type SchemaCost } from "../vendors/large-value.js";
import type { LargeResult } from "../vendors/vendor.js";
import { costOf, vendorOf } from "../vendors/vendor-of.js";
import { type EmbeddedJson, surveyEmbeddedJson } from "./embedded-json.js";
import { redactIssues } from "./issue-redaction.js";
import { blamingValue, checkPrintable } from "./library-faults.js";
import { slowTextCheck } from "./slow-text.js";
import { ValidationError } from "./validation-error.js";

/** Options for one run of a schema. */
export interface ValidateOptions {
  /** Passed to the schema's library. Zod takes them as it does in `parse`, so `{ error }` chooses the messages. */
  libraryOptions?: LibraryOptions | undefined;
}

/** Up to this many values, a schema runs as it is, and every issue is reported. */
const SMALL_COUNT = 2048;
/** Under a broad schema fewer values count as small, so that they cannot cause more issues than this. */
const MOST_SMALL_ISSUES = 50_000;
/** The memory that a run may take where the value itself takes little. */
export const SPARE_BYTES = 140_000_000;
const NO_JSON: EmbeddedJson = { length: 0, bytes: 0, hasOther: false };

/** What a codec knows of the value that it gives to a schema. */
export interface RunLimits {
  /** Whether it is small, where the length of its text leaves no doubt. That spares counting its values. */
  readonly isSmall?: boolean | undefined;
  /** The memory that the run may take, beyond one copy of the value. */
  readonly spareBytes?: number;
  /** The limits for JSON inside its strings. */
  readonly json?: JsonLimits | undefined;
  /** In their place, where the body itself is no JSON. */
  readonly maxContainers?: number | undefined;
}

/** Options for a codec whose bodies are no JSON. */
export interface BudgetOptions {
  /** The most arrays and objects of the JSON in the body's texts. With more than 1,000,000, the memory that the schema
   * may take grows in proportion. Past either, `body-too-large` is thrown, with status 413. 1,000,000. */
  maxContainers?: number | undefined;
}

/** Gives the limits for a body of some length. */
export function readRunLimits(options: BudgetOptions | undefined): (length: number) => RunLimits {
  const { maxContainers } = readJsonLimits({ maxContainers: options?.maxContainers });
  return (length) => ({ spareBytes: SPARE_BYTES * budgetScale(maxContainers, length), maxContainers });
}

/** The limits for JSON that a schema is to check. */
export function jsonLimitsOf(
  schema: StandardSchema,
  options?: Parameters<typeof readJsonLimits>[0] & { coerce?: boolean | undefined },
): JsonLimits {
  const { copiesAnyKey, addedPerObject, addedPerItem } = costOf(schema);
  const coerces = Number(Boolean(options?.coerce));
  return {
    ...readJsonLimits(options),
    copies: 1 + coerces,
    indexCopies: Number(copiesAnyKey) + coerces,
    addedPerObject,
    addedPerItem,
  };
}

/** Whether every issue of a value can be reported. */
function isSmall(
  value: unknown,
  { breadth, checksMadeMembers }: SchemaCost,
  limits: RunLimits | undefined,
  embedded = NO_JSON,
): boolean {
  // JSON holds at most one value for every two characters.
  const most = Math.min(SMALL_COUNT, MOST_SMALL_ISSUES / breadth) - embedded.length / 2;
  if (limits?.isSmall === false || (checksMadeMembers && embedded.hasOther)) return false;
  return (limits?.isSmall === true && most === SMALL_COUNT) || countValues(value, most) <= most;
}

function mayParseStrings({ parsedMembers, checksByParsing }: SchemaCost, limits: RunLimits | undefined): boolean {
  if (limits?.spareBytes === Number.POSITIVE_INFINITY) return false;
  return parsedMembers.size > 0 || (checksByParsing && !limits?.isSmall);
}

function survey(value: unknown, schema: StandardSchema, limits: RunLimits | undefined): Work<EmbeddedJson> {
  const json = limits?.json ?? jsonLimitsOf(schema, { maxContainers: limits?.maxContainers });
  return surveyEmbeddedJson(value, costOf(schema), json, limits?.spareBytes ?? SPARE_BYTES, slowTextCheck());
}

/** Gives a result to `read`. Some libraries word an issue only when it is read, so they can throw then too. */
function outputOf<Result, T>(
  run: () => Eventual<Result>,
  value: unknown,
  schema: StandardSchema,
  read: (result: Result) => T,
): Eventual<T> {
  try {
    const outcome = run();
    if (!isPending(outcome)) return read(outcome);
    return Promise.resolve(outcome)
      .then(read)
      .catch((error: unknown) => Promise.reject(blamingValue(error, value, schema)));
  } catch (error) {
    throw blamingValue(error, value, schema);
  }
}

function runSmall<T>(value: unknown, schema: StandardSchema<T>, options: ValidateOptions | undefined): Eventual<T> {
  const vendor = vendorOf(schema);
  return outputOf(
    () => vendor.run(schema, value, options?.libraryOptions),
    value,
    schema,
    (result) => {
      if (result.issues) throw new ValidationError(redactIssues(result.issues, value, vendor));
      return result.value;
    },
  );
}

/** As {@link runSchema}, as a part of some longer work. */
export function* schemaWork<T>(
  value: unknown,
  schema: StandardSchema<T>,
  options: ValidateOptions | undefined,
  limits: RunLimits | undefined,
): Work<Eventual<T>> {
  const [vendor, cost] = [vendorOf(schema), costOf(schema)];
  const spareBytes = limits?.spareBytes ?? SPARE_BYTES;
  const embedded = mayParseStrings(cost, limits) ? yield* survey(value, schema, limits) : NO_JSON;
  if (isSmall(value, cost, limits, embedded)) return runSmall(value, schema, options);
  // JSON has spelt such characters out already, within `maxBytes`.
  if (vendor.printsStrings && limits?.json === undefined && spareBytes < Number.POSITIVE_INFINITY)
    checkPrintable(value);
  const allowance = { spareBytes: spareBytes - embedded.bytes, breadth: cost.breadth, inTurns: mayPause(options) };
  let outcome: Eventual<LargeResult<T>>;
  try {
    outcome = yield* vendor.runMetered(schema, value, options?.libraryOptions, allowance);
  } catch (error) {
    throw blamingValue(error, value, schema);
  }
  return outputOf(
    () => outcome,
    value,
    schema,
    (result) => {
      if (!result.issues) return result.value;
      const kept = firstIssues(result.issues);
      const isTruncated = result.isTruncated === true || kept.length < result.issues.length;
      const issues = redactIssues(kept, value, vendor);
      vendor.forgetIssues?.(schema);
      throw new ValidationError(issues, { isTruncated });
    },
  );
}

/** As {@link validate}, for a schema that was already checked. */
export function runSchema<T>(
  value: unknown,
  schema: StandardSchema<T>,
  options?: ValidateOptions,
  limits?: RunLimits,
): Eventual<T> {
  const cost = costOf(schema);
  if (isSmall(value, cost, limits)) {
    const embedded = mayParseStrings(cost, limits) ? finish(survey(value, schema, limits)) : NO_JSON;
    if ((embedded.length === 0 && !cost.checksMadeMembers) || isSmall(value, cost, limits, embedded))
      return runSmall(value, schema, options);
  }
  const work = schemaWork(value, schema, options, limits);
  // Under a broad or recursive schema, even a few values get here. Their work ends in one step, and need not wait in line.
  const first = countValues(value, SMALL_COUNT) <= SMALL_COUNT ? work.next() : undefined;
  return first?.done ? first.value : perform(work, options);
}

/**
 * Runs a schema as the codecs do, and gives its output: a promise only if the schema is asynchronous. Throws a
 * {@link ValidationError} with its issues, and with the input values taken out of their messages.
 *
 * @example
 * const user = await validate(parseYaml(source), User);
 */
export function validate<T>(value: unknown, schema: StandardSchema<T>, options?: ValidateOptions): T | Promise<T> {
  checkSchema(schema ?? null);
  // The caller has no limit to raise here, and knows best what memory there is.
  return runSchema(value, schema, options, { spareBytes: Number.POSITIVE_INFINITY });
}
