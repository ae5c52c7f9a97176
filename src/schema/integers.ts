import * as z from "zod";
import { wrongType } from "../internal/arguments.js";
import { refuse } from "./two-way.js";
import { schemaClass } from "./zod-version.js";

/** A 64-bit integer schema. It takes a number or a bigint, gives a bigint, and has the methods of `z.bigint()`. */
export type WideInteger = z.ZodCoercedBigInt<number | bigint>;

interface Range {
  /** The name in the OpenAPI format registry. */
  name: string;
  least: bigint;
  most: bigint;
}

function rangeOf(kind: "int" | "uint", bits: number): Range {
  const count = 1n << BigInt(bits);
  const least = kind === "int" ? -count / 2n : 0n;
  return { name: `${kind}${bits}`, least, most: least + count - 1n };
}

/** Overflow is judged first, so that it is one issue with the type's own bound, whether a number or a bigint came. */
function overflow(input: unknown, least: number | bigint, most: number | bigint): z.core.$ZodRawIssue | undefined {
  if (typeof input !== "number" && typeof input !== "bigint") return undefined;
  if (input > most) return { code: "too_big", origin: "number", maximum: most, inclusive: true, input };
  if (input < least) return { code: "too_small", origin: "number", minimum: least, inclusive: true, input };
  return undefined;
}

// `coerce` in a definition makes `z.compile` call the schema, where it would otherwise inline Zod's own type test.
const Narrow = /* @__PURE__ */ schemaClass<z.ZodNumber, z.core.$ZodNumberDef & { range: Range }>(
  "HopwireNarrowInteger",
  (schema, definition) => {
    const base: z.core.$constructor<z.ZodNumber> = z.ZodNumber;
    base.init(schema, definition);
    const least = Number(definition.range.least);
    const most = Number(definition.range.most);
    schema._zod.parse = (payload) => {
      const input: unknown = payload.value;
      const issue = overflow(input, least, most);
      if (issue !== undefined) return refuse(payload, issue);
      if (typeof input === "bigint") payload.value = Number(input);
      else if (!Number.isFinite(input)) refuse(payload, { code: "invalid_type", expected: "number", input });
      return payload;
    };
  },
);

const Wide = /* @__PURE__ */ schemaClass<WideInteger, z.core.$ZodBigIntDef & { range: Range }>(
  "HopwireWideInteger",
  (schema, definition) => {
    const base: z.core.$constructor<z.core.$ZodBigInt, z.core.$ZodBigIntDef> = z.ZodBigInt;
    base.init(schema, definition);
    const { name, least, most } = definition.range;
    schema._zod.parse = (payload) => {
      const input: unknown = payload.value;
      const issue = overflow(input, least, most);
      if (issue !== undefined) return refuse(payload, issue);
      if (typeof input === "bigint") return payload;
      if (typeof input !== "number" || !Number.isSafeInteger(input)) {
        // Past 2^53 a number may have been rounded on its way here, and nothing tells whether it was.
        return refuse(payload, { code: "invalid_type", expected: Number.isInteger(input) ? "bigint" : "int", input });
      }
      payload.value = BigInt(input);
      return payload;
    };
    schema._zod.processJSONSchema = (_context, json) => {
      Object.assign(json, { type: "integer", format: name }, exactBounds(definition.range, definition.checks ?? []));
    };
  },
);

/** The bounds that a JSON Schema can state. One that a number would round is left to `format`. */
function exactBounds(range: Range, checks: readonly z.core.$ZodCheck<never>[]): { minimum?: number; maximum?: number } {
  let { least, most } = range;
  for (const check of checks) {
    if (!(check instanceof z.core.$ZodCheckGreaterThan || check instanceof z.core.$ZodCheckLessThan)) continue;
    const { check: kind, value, inclusive } = check._zod.def;
    if (typeof value !== "bigint") continue;
    if (kind === "greater_than" && value >= least) least = inclusive ? value : value + 1n;
    if (kind === "less_than" && value <= most) most = inclusive ? value : value - 1n;
  }
  return {
    ...(Number.isSafeInteger(Number(least)) && { minimum: Number(least) }),
    ...(Number.isSafeInteger(Number(most)) && { maximum: Number(most) }),
  };
}

function narrow(range: Range): z.ZodNumber {
  const schema = new Narrow({ type: "number", coerce: true, range });
  return schema.int().min(Number(range.least)).max(Number(range.most)).meta({ format: range.name });
}

function wide(range: Range): WideInteger {
  return new Wide({ type: "bigint", coerce: true, range });
}

/** An integer from 0 to 255. */
export function u8(): z.ZodNumber {
  return narrow(rangeOf("uint", 8));
}

/** An integer from 0 to 65,535. */
export function u16(): z.ZodNumber {
  return narrow(rangeOf("uint", 16));
}

/** An integer from 0 to 2^32 - 1. */
export function u32(): z.ZodNumber {
  return narrow(rangeOf("uint", 32));
}

/** An integer from 0 to 2^64 - 1, as a bigint. It takes a bigint, or a number below 2^53. */
export function u64(): WideInteger {
  return wide(rangeOf("uint", 64));
}

/** An integer from -128 to 127. */
export function i8(): z.ZodNumber {
  return narrow(rangeOf("int", 8));
}

/** An integer from -32,768 to 32,767. */
export function i16(): z.ZodNumber {
  return narrow(rangeOf("int", 16));
}

/** An integer from -2^31 to 2^31 - 1. */
export function i32(): z.ZodNumber {
  return narrow(rangeOf("int", 32));
}

/** An integer from -2^63 to 2^63 - 1, as a bigint. It takes a bigint, or a number within 2^53 of zero. */
export function i64(): WideInteger {
  return wide(rangeOf("int", 64));
}

/**
 * The same number or bigint schema, without zero.
 *
 * @example
 * nonZero(u16()).max(1024);
 */
export function nonZero<Schema extends z.ZodType<number> | z.ZodType<bigint>>(schema: Schema): Schema;
export function nonZero(schema: z.ZodType<number | bigint>): z.ZodType<number | bigint> {
  if (!(schema instanceof z.ZodType)) throw wrongType("The argument of nonZero()", "a Zod 4 schema", schema);
  return schema
    .check(({ value: input, issues }) => {
      // A "custom" issue would have no words in Zod's locales.
      if (input === 0 || input === 0n)
        issues.push({ code: "invalid_type", expected: "non-zero", input, continue: true });
    })
    .meta({ not: { const: 0 } });
}
