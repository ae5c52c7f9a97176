// Gives costly bodies, each within the default limits, to each schema library. It reports the status of each, and with
// --time how many times as long as JSON.parse it took.
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { Request } from "hopwire";
import { decodeBody, json, ndjson, problem, text } from "hopwire/body";
import { rename } from "hopwire/schema";
import * as v from "valibot";
import { z } from "zod";
import { z as z3 } from "zod/v3";

const FULL = 10 * 1024 * 1024 - 64;
const repeated = (item, count = FULL / (item.length + 1)) => `[${`${item},`.repeat(count - 1)}${item}]`;
const name = (at) => `k${at.toString(36)}`;
const many = (count, make) => Array.from({ length: count }, (_, at) => make(at)).join();
const nested = (depth, make, inner) => (depth === 0 ? inner : make(nested(depth - 1, make, inner)));

const BODIES = {
  empties: () => repeated("{}", 999_000),
  ones: () => repeated("1"),
  blanks: () => repeated('""'),
  fractions: () => repeated("1.5"),
  keys: () => `{${many(400_000, (at) => `"${name(at)}":{}`)}}`,
  lists: () => repeated(repeated("{}", 990), 990),
  tree: () => nested(18, (inner) => `[${inner},${inner}]`, "1"),
  deep: () => nested(120, (inner) => `{"k":[${"{},".repeat(900)}${inner}]}`, "{}"),
  inText: () => JSON.stringify(repeated("1", 2_000_000)),
  wideIndexes: () => `[1e16,${repeated('{"1023":1}', 50_000).slice(1)}`,
  escapedIndexes: () => repeated('{"\\u0031023":1}', 50_000),
  indexes: () => repeated('{"34":1}', 999_000),
  newShapes: () => `[${many(800_000, (at) => `{"${name(at)}":1}`)}]`,
  bigints: () => repeated("9007199254740993"),
  users: () => `[${many(175_000, (at) => `{"id":${at},"name":"user${at}","tags":["a"],"on":true}`)}]`,
  someIds: () => repeated('{"id":1}', 45_000),
  manyOnes: () => repeated("1", 110_000),
  ids: () => `[${many(740_000, (at) => `{"id":${at}}`)}]`,
  byId: () => `{${many(400_000, (at) => `"${1000 + at * 3}":{"id":${at}}`)}}`,
  fewEmpties: () => repeated("{}", 2000),
  chain: () => nested(24, (inner) => `{"k":${inner}}`, "1"),
  digits: () => repeated('"1"'),
  longKey: () => `{"${"k".repeat(5_000_000)}":${repeated("1", 1100)}}`,
  statuses: () => repeated('{"200":5,"404":1,"500":2}', 30_000),
  series: () => repeated(`{"id":1,"xs":${repeated("1", 1500)}}`, 100),
  lines: () => `${repeated("{}", 300_000)}\n`,
};

const zItem = z.object({ a: z.string(), b: z.string(), c: z.string() });
const zTree = z.tuple([z.lazy(() => zTree.or(z.null())), z.lazy(() => zTree.or(z.null()))]);
const zPair = z.tuple([z.lazy(() => zPair), z.lazy(() => zPair)]);
const zNode = z.object({ a: z.string(), k: z.array(z.lazy(() => zNode)) });
const vItem = v.object({ a: v.string(), b: v.string(), c: v.string() });
const vNode = v.object({ a: v.string(), k: v.array(v.lazy(() => vNode)) });
const aItem = type({ a: "string", b: "string", c: "string" });
const defaults = (make) => Object.fromEntries([..."abcdef"].map((key) => [key, make()]));
const broad = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, at) => [name(at), make()]));
const vBranch = (tag) => v.object({ t: v.literal(tag), k: v.lazy(() => vChain) });
const vChain = v.union([vBranch("and"), vBranch("or"), v.null()]);
const never = async () => false;

// [status, body, the same schema in Zod, Valibot and ArkType]
const TABLE = {
  "missing members": [422, "empties", z.array(zItem), v.array(vItem), aItem.array()],
  "behind a wrapper": [
    422,
    "empties",
    z.array(rename(zItem, "snake_case")),
    toStandardJsonSchema(v.pipe(v.array(vItem), v.minLength(1))),
  ],
  "wrong types": [422, "ones", z.array(z.string()), v.array(v.string()), type("string[]")],
  "failed checks": [
    422,
    "ones",
    z.array(z.number().min(2)),
    v.array(v.pipe(v.number(), v.minValue(2))),
    type("(number >= 2)[]"),
  ],
  "failed refinements": [
    422,
    "blanks",
    z.array(z.string().refine(Boolean)),
    v.array(v.pipe(v.string(), v.check(Boolean))),
    type("string")
      .narrow((each) => each !== "")
      .array(),
  ],
  "after a transform": [
    422,
    "blanks",
    z.array(z.string().transform(Number).pipe(z.number().min(1))),
    v.array(v.pipe(v.string(), v.transform(Number), v.minValue(1))),
    type("string")
      .pipe((each) => each.length)
      .to("number > 0")
      .array(),
  ],
  "a record": [422, "keys", z.record(z.string(), zItem), v.record(v.string(), vItem), type({ "[string]": aItem })],
  "bad keys": [422, "keys", z.record(z.uuid(), z.any()), v.record(v.pipe(v.string(), v.uuid()), v.any())],
  "unknown keys": [422, "keys", z.strictObject({}), v.strictObject({}), type({ "+": "reject" })],
  "the rest of an object": [422, "keys", z.object({}).catchall(zItem), v.objectWithRest({}, vItem)],
  "bounded lists in a list": [
    422,
    "lists",
    z.array(z.array(zItem).max(1000)).max(1000),
    v.array(v.array(vItem)),
    aItem.array().array(),
  ],
  "unions of lists": [
    422,
    "lists",
    z.array(z.array(zItem).or(z.array(z.null()))),
    v.array(v.union([v.array(vItem), v.array(v.null())])),
    aItem.array().or("null[]").array(),
  ],
  "a tree of tuples": [422, "tree", zPair],
  "a tree of unions": [422, "tree", zTree],
  "a deep tree": [422, "deep", zNode, vNode, type.module({ node: { a: "string", k: "node[]" } }).node],
  "a list inside a string": [
    422,
    "inText",
    z
      .string()
      .transform((each) => JSON.parse(each))
      .pipe(z.array(z.string())),
    v.pipe(v.string(), v.parseJson(), v.array(v.string())),
    type("string.json.parse").to("string[]"),
  ],
  "asynchronous items": [
    413,
    "ones",
    z.array(z.number().refine(never)),
    v.arrayAsync(v.pipeAsync(v.number(), v.checkAsync(never))),
  ],
  "asynchronous items that fail": [
    422,
    "manyOnes",
    z.array(z.number().refine(never)),
    v.arrayAsync(v.pipeAsync(v.number(), v.checkAsync(never))),
  ],
  "valid: asynchronous members": [
    200,
    "someIds",
    z.array(z.object({ id: z.int().refine(async () => true) })),
    v.arrayAsync(v.objectAsync({ id: v.number() })),
  ],
  "an asynchronous whole": [
    422,
    "empties",
    z.array(zItem).refine(never),
    v.pipeAsync(v.array(vItem), v.checkAsync(never)),
  ],
  defaults: [
    413,
    "empties",
    z.array(z.object(defaults(() => z.array(z.int()).default([])))),
    v.array(v.object(defaults(() => v.optional(v.array(v.number()), () => [])))),
    type(defaults(() => ["number[]", "=", () => []])).array(),
  ],
  "an older library": [422, "empties", z3.array(z3.object({ a: z3.string(), b: z3.string(), c: z3.string() }))],
  "a broad schema": [
    422,
    "fewEmpties",
    z.array(z.object(broad(200, z.string))),
    v.array(v.object(broad(200, v.string))),
    type(broad(200, () => "string")).array(),
  ],
  "a chain of unions": [422, "chain", vChain],
  "a long key": [422, "longKey", type({ "[string]": "string[]" })],
  dates: [
    413,
    "digits",
    z.array(z.coerce.date()),
    v.array(v.pipe(v.string(), v.toDate())),
    type("string.date.parse[]"),
  ],
  "keys that are filled in": [413, "empties", z.array(z.record(z.enum(Object.keys(broad(30, String))), z.any()))],
  "valid: indexes that are not copied": [200, "statuses", z.array(z.any()), type({ "[string]": "number" }).array()],
  "valid: few asynchronous checks": [200, "series", v.arrayAsync(v.objectAsync({ xs: v.array(v.number()) }))],
  "wide indexes": [413, "wideIndexes", z.array(z.record(z.string(), z.any())), v.array(v.record(v.string(), v.any()))],
  "escaped indexes": [413, "escapedIndexes", z.array(z.looseObject({}))],
  indexes: [413, "indexes", z.any()],
  "new shapes": [413, "newShapes", z.array(z.looseObject({}))],
  "valid: empty objects": [200, "empties", z.array(z.object({})), v.array(v.object({})), type("object[]")],
  "valid: integers": [200, "ones", z.array(z.int()), v.array(v.number()), type("number[]")],
  "valid: fractions": [200, "fractions", z.array(z.number()), v.array(v.number()), type("number[]")],
  "valid: large integers": [200, "bigints", z.array(z.bigint()), v.array(v.bigint()), type("bigint[]")],
  "valid: users": [
    200,
    "users",
    z.array(z.object({ id: z.int(), name: z.string(), tags: z.array(z.string()), role: z.string().default("") })),
    v.array(v.object({ id: v.number(), name: v.string(), tags: v.array(v.string()) })),
    type({ id: "number", name: "string", tags: "string[]" }).array(),
  ],
  "valid: ids": [
    200,
    "ids",
    z.array(z.object({ id: z.int() })),
    v.array(v.object({ id: v.number() })),
    type({ id: "number" }).array(),
  ],
  "valid: a record": [
    200,
    "byId",
    z.record(z.string(), z.object({ id: z.int() })),
    v.record(v.string(), v.object({ id: v.number() })),
    type({ "[string]": { id: "number" } }),
  ],
  "valid: a later branch": [
    200,
    "ids",
    z.array(zItem.or(z.object({ id: z.int() }))),
    v.array(v.union([vItem, v.object({ id: v.number() })])),
    aItem.or({ id: "number" }).array(),
  ],
  "valid: any JSON": [200, "users", z.json()],
  "valid: any JSON of small objects": [200, "ids", z.json()],
};

const CASES = [
  ...Object.entries(TABLE).flatMap(([label, [status, body, ...schemas]]) =>
    schemas.map((schema) => [`${label}, in ${schema["~standard"].vendor}`, status, body, json(schema)]),
  ),
  ["wide indexes without a schema", 200, "wideIndexes", json()],
  ["indexes without a schema", 413, "indexes", json()],
  ["coerced items", 200, "ids", json(z.array(z.object({ id: z.int() })), { coerce: true })],
  ["coerced blanks", 422, "blanks", json(z.array(z.int()), { coerce: true })],
  ["coerced lists", 413, "digits", json(z.array(z.array(z.int())), { coerce: true })],
  ["a line of NDJSON", 422, "lines", ndjson(z.array(zItem))],
  [
    "text that is split",
    422,
    "ones",
    text(
      z
        .string()
        .transform((all) => all.split(","))
        .pipe(z.array(z.email())),
    ),
  ],
];

async function statusOf(body, codec) {
  try {
    const headers = { "Content-Type": codec.mediaTypes[0] };
    const decoded = await decodeBody(new Request({ method: "POST", target: "/", headers, body }), codec);
    if (decoded.body[Symbol.asyncIterator]) for await (const _ of decoded.body);
    return 200;
  } catch (error) {
    return problem(error).status.code;
  }
}

const made = {};
const wrong = [];
for (const [label, expected, bodyName, codec] of CASES) {
  made[bodyName] ??= Buffer.from(BODIES[bodyName]());
  const body = made[bodyName];
  const start = performance.now();
  const status = await statusOf(body, codec);
  if (status !== expected) wrong.push(`${label}: ${status}`);
  if (!process.argv.includes("--time") || expected === 413) continue;
  const taken = performance.now() - start;
  JSON.parse(body.toString());
  const ratio = taken / (performance.now() - start - taken);
  console.log(`  ${label.padEnd(44)}${status}${taken.toFixed(0).padStart(7)} ms${ratio.toFixed(1).padStart(7)}x`);
}
console.log(JSON.stringify({ count: CASES.length, wrong }));
