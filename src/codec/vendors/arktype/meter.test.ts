import { type as type3 } from "arktype";
import { type as type2 } from "arktype-2";
import fc from "fast-check";
import { expect, test } from "vitest";
import { outcomeOf } from "../../../../test/support/schema-runs.js";
import { attempt } from "../attempt.js";
import { vendorOf } from "../vendor-of.js";

const KEYS = ["a", "b", "7", "prototype", "__proto__"];
const LISTS = ["list", "bounded", "listed"];
const RECORDS = ["record", "keyed", "judged", "rest", "pruned", "closed"];
const WRAPPERS = [
  ...LISTS,
  ...RECORDS,
  ..."optional described caught checked mapped piped other coded tree".split(" "),
];
const TUPLES = ["tuple", "trailing", "short"];
const PAIRS = [...TUPLES, ..."object strict named twice merged union lists joined tagged both".split(" ")];

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 4, depthSize: "medium" },
    fc.constantFrom(["text"], ["number"], ["doubled"]),
    fc.tuple(fc.constantFrom(...WRAPPERS), tie("tree")),
    fc.tuple(fc.constantFrom(...PAIRS), tie("tree"), tie("tree")),
  ),
}));

/** A value that mostly fits a tree. */
function valuesOf([kind, one, other]) {
  const fitting = () => {
    if (one === undefined) return kind === "text" ? fc.constantFrom("x", "a", "bad") : fc.integer({ min: 0, max: 3 });
    const first = valuesOf(one);
    const [list, record] = [
      (item) => fc.array(item, { maxLength: 4 }),
      (item) => list(fc.tuple(fc.constantFrom(...KEYS), item)).map(Object.fromEntries),
    ];
    if (LISTS.includes(kind)) return list(first);
    if (RECORDS.includes(kind)) return fc.oneof(record(first), record(first), list(first));
    if (kind === "tree") return fc.record({ a: first, k: list(fc.record({ a: first })) });
    if (other === undefined) return first;
    const second = valuesOf(other);
    if (kind === "trailing") return fc.tuple(first, first, second);
    if (TUPLES.includes(kind)) return fc.oneof(fc.tuple(first), fc.tuple(first, second, second));
    if (kind === "union") return fc.oneof(first, second);
    if (kind === "lists") return fc.oneof(list(first), list(second));
    if (kind === "twice") return record(fc.oneof(first, second));
    if (kind === "merged") return fc.record({ a: fc.record({ a: first, b: second, c: first }) });
    if (kind === "tagged")
      return fc.oneof(fc.record({ t: fc.constant("x"), a: first }), fc.record({ a: second, t: fc.constant("y") }));
    return fc.record({ b: second, a: first, c: kind === "named" ? second : first }, { requiredKeys: ["a", "b"] });
  };
  return fc.oneof({ arbitrary: fitting(), weight: 12 }, fc.constantFrom(null, "x", [1, 1, 1], { a: [1, 1], z: 1 }));
}

/** Each function notes where it was called, as ArkType's context tells it. */
function kindsOf(type, places) {
  const noting = (work) => (value, context) => {
    places.push({
      root: JSON.stringify(context.root),
      place: `${context.propString}: ${JSON.stringify(context.data)}`,
    });
    return work(value, context);
  };
  const check = noting((value, context) => !JSON.stringify(value ?? null).includes("bad") || context.mustBe("good"));
  const same = (one) => one;
  return {
    text: () => type("string").narrow(check),
    number: () => type("number <= 2"),
    doubled: () =>
      type("number").pipe(noting((number, context) => (number === 3 ? context.error("no 3") : number / 2))),
    list: (one) => one.array(),
    bounded: (one) => one.array().atMostLength(2),
    listed: (one) => one.array().and({ "[/^[01]$/]": one.in }),
    record: (one) => type({ "[string]": one }),
    keyed: (one) => type({ "[/^.$/]": one }),
    judged: (one) =>
      type.Record(
        type("string").narrow((key) => key !== "b"),
        one,
      ),
    rest: (one) => type({ "b?": "unknown", "a?": one, "+": "delete" }),
    pruned: (one) => type({ "[/^[b1-7]$/]": one, "a?": one, d: "string = 'd'", "+": "delete" }),
    closed: (one) => type({ "[/^.$/]": one, "+": "reject" }),
    optional: (one) => one.or("null"),
    described: (one) => one.describe("a thing"),
    caught: (one) => one.filter(check),
    checked: (one) => one.narrow(check),
    mapped: (one) => one.pipe((value) => ({ was: value })),
    piped: (one) => one.pipe((value) => [value, value], type("unknown").narrow(check).array()),
    other: (one) => one.configure({ message: "Other" }),
    coded: (one) => type("unknown").pipe(noting(same), one),
    tree: (one) => type.module({ node: { a: one, "k?": "node[]" } }).node,
    object: (a, b) => type({ e: type("string.numeric.parse[]").default(() => ["1"]), b, d: "string = 'd'", a }),
    strict: (a, b) => type({ a, b, "+": "reject" }),
    named: (a, other) => type({ "[/^[b-d]$/]": other, a, d: "unknown = 'd'", "b?": "unknown" }),
    twice: (one, other) => type({ "[string]": one, "[/^.$/]": other }),
    merged: (a, b) => type({ a: { a, d: "string = 'd'" }, "[string]": { b, a: a.in, "+": "delete" } }),
    tuple: (one, other) => type([one, "...", other.array()]),
    trailing: (one, other) => type(["...", one.array(), other]),
    short: (one, other) => type([one, "unknown = 5", other.optional()]),
    union: (one, other) => one.or(other),
    lists: (one, other) => one.array().or(other.array()),
    joined: (a, b) => type({ a, "+": "delete" }).or({ b, "+": "delete" }),
    tagged: (x, y) => type({ t: "'x'", a: x }).or({ t: "'y'", a: y }),
    both: (a, b) => type({ a }).and({ b }),
  };
}

/** Runs random types on random values, plainly and in turns, and hands each pair of outcomes to `compare`. */
async function compareRuns(type, compare) {
  let [pauses, passed] = [0, 0];
  const cases = tree.chain((each) => fc.tuple(fc.constant(each), valuesOf(each)));
  const property = fc.asyncProperty(cases, async ([described, given]) => {
    const places = [];
    const kinds = kindsOf(type, places);
    const build = ([kind, ...parts]) => kinds[kind](...parts.map(build));
    // ArkType refuses a union whose branches it cannot tell apart.
    const schema = attempt(() => build(described));
    fc.pre(schema !== undefined);
    const text = JSON.stringify(given);
    const value = JSON.parse(text);
    const observed = async (run) => {
      places.length = 0;
      return { ...(await outcomeOf(run)), places: [...places] };
    };
    const expected = await observed(() => schema["~standard"].validate(JSON.parse(text)));
    fc.pre(expected.thrown === undefined);
    const actual = await observed(() => {
      // Under a schema this broad, any value with three members is heavy.
      const turns = vendorOf(schema).runMetered(schema, value, undefined, {
        breadth: 50_000,
        inTurns: true,
        spareBytes: 1e8,
      });
      for (let step = turns.next(); ; step = turns.next(), pauses++) if (step.done) return step.value;
    });
    expect(JSON.stringify(value)).toBe(text);
    if (expected.issues === undefined) passed++;
    compare(actual, expected, (pattern) => pattern.test(JSON.stringify(described)), text);
  });
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 1000) });
  expect(Math.min(pauses, passed)).toBeGreaterThan(250);
}

test("ArkType 3 gives the same verdict and output in turns, and its functions see the same", { timeout: 90_000 }, () =>
  compareRuns(type3, (actual, expected, uses, text) => {
    if (expected.issues === undefined) {
      expect(JSON.stringify([actual.value, actual.issues, actual.thrown])).toBe(
        JSON.stringify([expected.value, null, null]),
      );
      // ArkType also tries predicates on the tags of a union, each as a root of its own.
      const placesOf = ({ places }) => new Set(places.filter(({ root }) => root === text).map(({ place }) => place));
      // How far a branch that does not fit is checked depends on the order of its members.
      // A second morph of one member is first tried on the output of the other.
      if (!uses(/union|lists|joined|merged|twice|named/)) expect(placesOf(actual)).toEqual(placesOf(expected));
      return;
    }
    expect(actual.issues.length).toBeGreaterThan(0);
    // The issues of one branch of a union are given, and not the one that lists all branches.
    if (uses(/union|lists|joined|tagged|optional/)) return;
    // ArkType runs no morph in a piece that has failed a check, so the issues of morphs depend on the size of the pieces.
    const ofChecks = expected.issues.filter((issue) => !/good|no 3|thing|Other/.test(issue));
    // Under a filter no pipe runs until all checks have passed, and items of a tuple can share their message.
    if (uses(/caught.*coded/)) return;
    // Nor does a second morph of one member run where the first has failed.
    if (uses(/(merged|twice|named).*coded/)) return;
    const compared = (issue) => (uses(/caught.*(tuple|trailing|short)/) ? issue.split(":")[0] : issue);
    expect(actual.issues.map(compared)).toEqual(expect.arrayContaining(ofChecks.map(compared)));
  }),
);

test("ArkType 2 gives the same output and issues in turns, and its functions see the same", { timeout: 90_000 }, () =>
  compareRuns(type2, ({ places, ...actual }, { places: expectedPlaces, ...expected }, uses) => {
    // A plain run passes over a value that an alias has met before, even where a second index signature asks for it.
    if (uses(/(merged|listed|twice|named).*tree/)) return;
    // In a branch that has failed, ArkType's compiled code goes on through a record, and keeps the last error.
    const isExact = !uses(
      /(union|lists|joined|tagged|optional).*(record|keyed|judged|pruned|closed|named|twice|merged|listed)/,
    );
    if (isExact) expect(places).toEqual(expectedPlaces);
    if (isExact || expected.issues === undefined) expect(JSON.stringify(actual)).toBe(JSON.stringify(expected));
    else expect(actual.issues.length).toBeGreaterThan(0);
  }),
);
