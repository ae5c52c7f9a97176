import fc from "fast-check";
import * as v from "valibot";
import * as v10 from "valibot-1.0";
import { expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod-3";
import { z as z3v4 } from "zod-3/v4";
import { z as z40 } from "zod-4.0";
import { outcomeOf } from "../../../test/support/schema-runs.js";
import { finish } from "../../internal/work.js";
import { vendorOf } from "./vendor-of.js";

const KEYS = ["a", "b", "7", "prototype", "__proto__"];
const WRAPPERS =
  "list bounded record keyed rest optional lazy caught checked mapped piped slow late other sole coded success".split(
    " ",
  );

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4, depthSize: "medium" },
    fc.constantFrom(["text"], ["number"], ["doubled"]),
    fc.tuple(fc.constantFrom(...WRAPPERS), tie("tree")),
    fc.tuple(fc.constantFrom("object", "strict", "tuple", "union", "tagged", "both"), tie("tree"), tie("tree")),
  ),
}));

/** A value that mostly fits a tree. */
function valuesOf([kind, one, other]) {
  const fitting = () => {
    if (one === undefined) return kind === "text" ? fc.constantFrom("x", "a", "bad") : fc.integer({ min: 0, max: 3 });
    const first = valuesOf(one);
    if (kind === "list" || kind === "bounded") return fc.array(first, { maxLength: 4 });
    if (["record", "keyed", "rest"].includes(kind))
      return fc.array(fc.tuple(fc.constantFrom(...KEYS), first), { maxLength: 4 }).map(Object.fromEntries);
    if (other === undefined) return first;
    const second = valuesOf(other);
    if (kind === "tuple") return fc.tuple(first, second, second);
    if (kind === "union") return fc.oneof(first, second);
    if (kind === "tagged")
      return fc.oneof(fc.record({ t: fc.constant("x"), a: first }), fc.record({ a: second, t: fc.constant("y") }));
    return fc.record({ b: second, a: first, c: first }, { requiredKeys: ["a", "b"] });
  };
  return fc.oneof({ arbitrary: fitting(), weight: 12 }, fc.constantFrom(null, "x", [1, 1, 1], { a: [1, 1], z: 1 }));
}

const isGood = (value) => !JSON.stringify(value ?? null).includes("bad");

const zodKinds = (z, counted) => ({
  text: () => z.string().refine(counted(isGood)),
  number: () => z.number().max(2),
  doubled: () => z.number().transform(counted((number) => number / 2)),
  list: (one) => z.array(one),
  bounded: (one) => z.array(one).max(2),
  record: (one) => z.record(z.string(), one),
  keyed: (one) => z.record(z.string().max(1), one),
  rest: (one) => z.object({ a: one }).catchall(one),
  optional: (one) => one.nullable().optional(),
  lazy: (one) => z.lazy(() => one.nullable()),
  caught: (one) => one.catch("caught"),
  checked: (one) => one.refine(counted(isGood)),
  mapped: (one) => one.transform(counted((value) => ({ was: value }))),
  piped: (one) => one.transform(counted((value) => [value, value])).pipe(z.array(z.any().refine(counted(isGood)))),
  slow: (one) => one.refine(async (value) => isGood(value)),
  late: (one) =>
    z
      .any()
      .transform(async (value) => value)
      .pipe(one),
  sole: (one) => z.union([one]),
  coded: (one) => {
    const decode = counted((value, context) => {
      if (!isGood(value))
        (context.addIssue ?? ((issue) => context.issues.push(issue)))({ code: "custom", message: "No" });
      return value;
    });
    return z.codec?.(z.any(), one, { decode, encode: String }) ?? z.preprocess(decode, one);
  },
  success: (one) => z.success?.(one) ?? one,
  other: (one) =>
    z.preprocess(
      counted((value) => value),
      one,
    ),
  object: (a, b) => z.object({ a, b, d: z.string().default("d") }),
  strict: (a, b) => z.strictObject({ a, b }),
  tuple: (one, other) => z.tuple([one]).rest(other),
  union: (one, other) => z.union([one, other]),
  tagged: (x, y) =>
    z.discriminatedUnion("t", [z.object({ t: z.literal("x"), a: x }), z.object({ t: z.literal("y"), a: y })]),
  both: (a, b) => z.intersection(z.object({ a }), z.object({ b })),
});

function valibotKinds(library, counted, isSlow) {
  const v = new Proxy(library, { get: (_, name) => (isSlow && library[`${name}Async`]) || library[name] });
  const check = () => library.check(counted(isGood));
  return {
    text: () => library.pipe(v.string(), check()),
    number: () => library.pipe(v.number(), v.maxValue(2)),
    doubled: () => library.pipe(v.number(), library.transform(counted((number) => number / 2))),
    list: (one) => v.array(one),
    bounded: (one) => v.pipe(v.array(one), v.maxLength(2)),
    record: (one) => v.record(v.string(), one),
    keyed: (one) => v.record(library.pipe(v.string(), v.maxLength(1)), one),
    rest: (one) => v.objectWithRest({ a: one }, one),
    optional: (one) => v.nullish(one),
    lazy: (one) => v.lazy(counted(() => v.nullable(one))),
    caught: (one) => v.fallback(one, "caught"),
    checked: (one) => v.pipe(one, check()),
    mapped: (one) => v.pipe(one, v.transform(counted((value) => ({ was: value })))),
    piped: (one) =>
      v.pipe(one, check(), v.transform(counted((value) => [value, value])), v.array(v.pipe(v.any(), check()))),
    slow: (one) => v.pipe(one, v.check(isGood)),
    late: (one) => v.pipe(v.any(), v.check(isGood), one),
    sole: (one) => v.union([one]),
    coded: (one) => v.config(one, { abortPipeEarly: true }),
    success: (one) => v.message?.(one, "Said") ?? one,
    other: (one) => v.config(one, { message: "Other" }),
    object: (a, b) => v.object({ a, b, d: v.optional(v.string(), "d") }),
    strict: (a, b) => v.strictObject({ a, b }),
    tuple: (one, other) => v.tupleWithRest([one], other),
    union: (one, other) => v.union([one, other]),
    tagged: (x, y) => v.variant("t", [v.object({ t: v.literal("x"), a: x }), v.object({ t: v.literal("y"), a: y })]),
    both: (a, b) => v.intersect([v.object({ a }), v.object({ b })]),
  };
}

/** Zod's own `validate` drops promises that may then reject. */
async function plainRun(schema, value, isSlow) {
  if (!isSlow || schema.safeParseAsync === undefined) return schema["~standard"].validate(value);
  const { data, error } = await schema.safeParseAsync(value);
  return { value: data, issues: error?.issues };
}

test.each([
  ["Zod", (counted) => zodKinds(z, counted)],
  ["Zod 4.0", (counted) => zodKinds(z40, counted)],
  ["Zod 4 in 3.25", (counted) => zodKinds(z3v4, counted)],
  ["Zod 3", (counted) => zodKinds(z3, counted)],
  ["Valibot", (counted, isSlow) => valibotKinds(v, counted, isSlow)],
  ["Valibot 1.0", (counted, isSlow) => valibotKinds(v10, counted, isSlow)],
])("%s gives the same answer in turns, and calls each function as often", { timeout: 60_000 }, async (_, kindsOf) => {
  let pauses = 0;
  const cases = tree.chain((each) => fc.tuple(fc.constant(each), valuesOf(each)));
  const property = fc.asyncProperty(cases, async ([described, given]) => {
    const uses = (kind) => new RegExp(kind).test(JSON.stringify(described));
    const isSlow = uses("slow|late");
    let calls = 0;
    const counted = (work) => (value, context) => {
      calls++;
      return work(value, context);
    };
    const kinds = kindsOf(counted, isSlow);
    const build = ([kind, ...parts]) => kinds[kind](...parts.map(build));
    const schema = build(described);
    const value = JSON.parse(JSON.stringify(given));
    // Under a schema this broad, any value with three members is heavy.
    const work = (inTurns) =>
      vendorOf(schema).runMetered(schema, value, undefined, { spareBytes: 1e8, breadth: 50_000, inTurns });
    const expected = await outcomeOf(() => plainRun(schema, value, isSlow));
    calls = 0;
    await outcomeOf(() => finish(work(false)));
    const expectedCalls = calls;
    calls = 0;
    const actual = await outcomeOf(async () => {
      const turns = work(true);
      for (let step = turns.next(); ; step = turns.next()) {
        if (step.done) return step.value;
        await pauses++;
      }
    });
    // Asynchronous checks report in the order in which they end.
    if (isSlow) for (const { issues } of [actual, expected]) issues?.sort();
    expect(actual).toStrictEqual(expected);
    // Valibot asks a wrapped lazy schema for a new target.
    const mayRepeat = schema.kind === "schema" && uses("caught|other|coded|success") && uses("lazy");
    if (!isSlow && !mayRepeat) expect(calls).toBe(expectedCalls);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 12), numRuns: Number(process.env.RUNS ?? 1000) });
  expect(pauses).toBeGreaterThan(1000);
});
