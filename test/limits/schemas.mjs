// Gives costly bodies, each within the default limits, to each schema library. It reports the status of each, and with
// --time how long it took, and the longest that it held the event loop, also as a multiple of JSON.parse's time. Given
// [share, shares], it runs only that share of the cases, and given --only=PATTERN, those whose label matches. Given
// [0, 1, "arktype-2"], it runs ArkType's cases with that package.
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { Schema } from "effect";
import { Request } from "hopwire";
import { bytes, decodeBody, form, json, multipart, ndjson, problem, text } from "hopwire/body";
import { rename, secret, u64 } from "hopwire/schema";
import * as v from "valibot";
import * as v10 from "valibot-1.0";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod-3";
import { z as z3v4 } from "zod-3/v4";
import { z as z40 } from "zod-4.0";

const [share, shares, arkPackage] = JSON.parse(process.argv.find((word) => word.startsWith("[")) ?? "[0, 1]");
const { type } = await (arkPackage ? import("arktype-2") : import("arktype"));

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
  points: () => repeated("[1.5,22.5]", 850_000),
  keys: () => `{${many(400_000, (at) => `"${name(at)}":{}`)}}`,
  lists: () => repeated(repeated("{}", 990), 990),
  tree: () => nested(18, (inner) => `[${inner},${inner}]`, "1"),
  deep: () => nested(120, (inner) => `{"k":[${"{},".repeat(900)}${inner}]}`, "{}"),
  inText: () => JSON.stringify(repeated("1", 2_000_000)),
  indexesInText: () => JSON.stringify(repeated('{"34":1}', 900_000)),
  indexesInTexts: () => repeated(JSON.stringify(repeated('{"34":1}', 900)), 1000),
  indexesInTextInText: () => JSON.stringify(JSON.stringify(repeated('{"34":1}', 680_000))),
  indexesInToken: () => JSON.stringify(`${btoa(repeated('{"34":1}', 860_000)).replaceAll("=", "")}.e30.x`),
  indexesInTokens: () => repeated(JSON.stringify(btoa(repeated('{"34":1}', 900))), 900),
  cutShort: () => repeated("1").slice(0, -1),
  storedStatuses: () => JSON.stringify({ at: "2020", tags: {}, text: repeated('{"200":5,"404":1}', 40_000) }),
  dashes: () => `"W1${"-".repeat(10_000_000)}"`,
  years: () => `[${many(200_000, (at) => `{"2021":1,"2022":2,"2023":3,"2024":${at}}`)}]`,
  listsInText: () => JSON.stringify(repeated("[[]]", 2_000_000)),
  emptiesInText: () => JSON.stringify(repeated("{}", 999_000)),
  fewEmptiesInText: () => JSON.stringify(repeated("{}", 20_000)),
  idsInText: () => JSON.stringify(`[${many(600_000, (at) => `{"id":${at}}`)}]`),
  idsInTexts: () => `[${many(500_000, (at) => JSON.stringify(`{"id":${at}}`))}]`,
  indexesField: () => `a=${repeated('{"34":1}', 999_000)}`,
  wideIndexes: () => `[1e16,${repeated('{"1023":1}', 50_000).slice(1)}`,
  escapedIndexes: () => repeated('{"\\u0031023":1}', 50_000),
  indexes: () => repeated('{"34":1}', 999_000),
  newShapes: () => `[${many(800_000, (at) => `{"${name(at)}":1}`)}]`,
  bigints: () => repeated("9007199254740993"),
  users: () => `[${many(175_000, (at) => `{"id":${at},"name":"user${at}","tags":["a"],"on":true}`)}]`,
  wrappedUsers: () => `{"all":${BODIES.users()}}`,
  usersInList: () => `[${BODIES.users()}]`,
  listsOfOnes: () => repeated(repeated("1", 10_000), 500),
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
  someEmpties: () => repeated("{}", 300_000),
  someOnes: () => repeated("1", 500_000),
  moreOnes: () => repeated("1", 1_500_000),
  someKeys: () => `{${many(150_000, (at) => `"${name(at)}":1`)}}`,
  someUsers: () => `[${many(50_000, (at) => `{"id":${at},"name":"user${at}","tags":["a"],"on":true}`)}]`,
  longChain: () => nested(60, (inner) => `{"k":${inner}}`, "1"),
  goodChain: () => nested(60, (inner) => `{"k":${inner}}`, "null"),
  heavyChain: () => nested(30, (inner) => `{"k":${inner}}`, repeated("1", 100_000)),
  addresses: () => repeated('"a:"'),
  days: () => repeated('{"id":1,"at":"2020-01-01T00:00:00Z"}'),
  plainKeys: () => `{${many(900_000, (at) => `"${name(at)}":1`)}}`,
  longPaths: () =>
    nested(250, (inner) => `{"${"k".repeat(200)}":${inner}}`, `{${many(1500, (at) => `"${name(at)}":1`)}}`),
  deepFaults: () =>
    repeated(
      nested(250, (inner) => `[${inner}]`, "1"),
      1500,
    ),
  keyField: () => `a={"${"k".repeat(5_000_000)}":${repeated("1", 1500)}}`,
  controlsField: () => `a=€${"\x01".repeat(10_000_000)}`,
  controlsName: () => `€${"\x01".repeat(10_000_000)}=1`,
  controlsFields: () => `a=€${"\x01".repeat(400_000)}&`.repeat(24),
  controlsNames: () => Array.from({ length: 900 }, (_, at) => `€${at}${"\x01".repeat(11_000)}=1`).join("&"),
  words: () => `"${"a ".repeat(5_000_000)}"`,
  emoji: () => `"${"👍🏻🦰".repeat(60)}a"`,
  manyEmoji: () => `"${"👍🏻".repeat(1_300_000)}a"`,
  quotesField: () => `a=€${'"'.repeat(10_000_000)}`,
  longText: () => `{"a":"€${"a".repeat(10_000_000)}"}`,
  longLabels: () => `"a@${"a.".repeat(5_000_000)}"`,
  longDigits: () => `"${"1".repeat(10_000_000)}"`,
  idsField: () => `ids=${repeated("1", 2_000_000)}`,
  emptiesFile: () =>
    `--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\nContent-Type: a/b\r\n\r\n${BODIES.empties()}\r\n--b--`,
  rows: () => repeated(repeated("1", 50), 50_000),
  count: () => "500000",
  lines: () => `${repeated("{}", 300_000)}\n`,
};

const zItem = z.object({ a: z.string(), b: z.string(), c: z.string() });
const zTree = z.tuple([z.lazy(() => zTree.or(z.null())), z.lazy(() => zTree.or(z.null()))]);
const zPair = z.tuple([z.lazy(() => zPair), z.lazy(() => zPair)]);
const zNode = z.object({ a: z.string(), k: z.array(z.lazy(() => zNode)) });
const zRecords = z.record(
  z.string(),
  z.lazy(() => zRecords),
);
const zLists = z.array(z.lazy(() => zLists));
const vRecords = v.record(
  v.string(),
  v.lazy(() => vRecords),
);
const hundred = Array(100).fill(1);
const vItem = v.object({ a: v.string(), b: v.string(), c: v.string() });
const vNode = v.object({ a: v.string(), k: v.array(v.lazy(() => vNode)) });
const aItem = type({ a: "string", b: "string", c: "string" });
const defaults = (make) => Object.fromEntries([..."abcdef"].map((key) => [key, make()]));
const broad = (count, make) => Object.fromEntries(Array.from({ length: count }, (_, at) => [name(at), make()]));
const vBranch = (tag) => v.object({ t: v.literal(tag), k: v.lazy(() => vChain) });
const vChain = v.union([vBranch("and"), vBranch("or"), v.null()]);
const zParsed = (next = z.any()) =>
  z
    .string()
    .transform((each) => JSON.parse(each))
    .pipe(next);
const vParsed = (next = v.any()) => v.pipe(v.string(), v.parseJson(), next);
const aParsed = type("string.json.parse");
function faultEach(items, context) {
  for (const at of items.keys()) context.addIssue({ code: "custom", message: "Repeated", path: [at] });
}
const never = async () => false;
const same = (value) => value;
const later = async (value) => value;
const zUser = (z) => z.object({ id: z.number(), name: z.string().regex(/^user/), tags: z.array(z.string()) });
const z3UsersLater = (user) => z3.any().transform(later).pipe(z3.array(user));
const vUser = v.object({ id: v.number(), name: v.pipe(v.string(), v.regex(/^user/)), tags: v.array(v.string()) });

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
  "issues from one function": [
    422,
    "ones",
    z.array(z.number()).superRefine(faultEach),
    z.any().transform(faultEach),
    v.pipe(
      v.array(v.number()),
      v.rawCheck(({ dataset, addIssue }) => faultEach(dataset.value, { addIssue })),
    ),
  ],
  "issues from one function after an await or a union": [
    422,
    "ones",
    z.union([z.null(), z.array(z.number())]).superRefine(faultEach),
    v.pipeAsync(
      v.array(v.number()),
      v.rawCheckAsync(async ({ dataset, addIssue }) => faultEach(await dataset.value, { addIssue })),
    ),
  ],
  "issues from one function of an older library": [422, "moreOnes", z3.any().superRefine(faultEach)],
  "valid: a long string that is checked": [200, "dashes", z.string().refine(Boolean)],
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
  "indexes inside a string": [
    413,
    "indexesInText",
    zParsed(),
    z.preprocess((each) => JSON.parse(each), z.any()),
    z.codec(z.string(), z.any(), { decode: (each) => JSON.parse(each), encode: (each) => JSON.stringify(each) }),
    z3.string().transform((each) => JSON.parse(each)),
    vParsed(),
    aParsed,
    type("string.json"),
    Schema.standardSchemaV1(Schema.parseJson()),
  ],
  "indexes inside a string that is checked": [
    413,
    "indexesInText",
    z.string().refine((each) => JSON.parse(each)),
    v.pipe(v.string(), v.check(JSON.parse)),
  ],
  "indexes inside Base64": [413, "indexesInTokens", z.array(z.string().transform((each) => JSON.parse(atob(each))))],
  "indexes inside a token": [413, "indexesInToken", z.jwt(), z3.string().jwt()],
  "valid: JSON that stays a string beside a transform": [
    200,
    "storedStatuses",
    z.object({ at: z.string().transform(Number), tags: z.looseObject({}), text: z.string() }).refine(Boolean),
    v.object({ at: v.pipe(v.string(), v.transform(Number)), tags: v.looseObject({}), text: v.string() }),
    type({ at: "string.numeric.parse", text: "string" }),
    Schema.standardSchemaV1(Schema.Struct({ text: Schema.String })),
  ],
  "indexes inside many strings": [413, "indexesInTexts", z.array(zParsed()), v.array(vParsed()), aParsed.array()],
  "indexes inside a string twice": [413, "indexesInTextInText", vParsed(vParsed()), aParsed.to(aParsed)],
  "lists inside a string": [413, "listsInText", vParsed(), aParsed],
  "defaults inside a string": [
    413,
    "emptiesInText",
    zParsed(z.array(z.object(defaults(() => z.array(z.int()).default([]))))),
    vParsed(v.array(v.object(defaults(() => v.optional(v.array(v.number()), () => []))))),
    aParsed.to(type(defaults(() => ["number[]", "=", () => []])).array()),
  ],
  "a broad schema inside a string": [
    422,
    "fewEmptiesInText",
    zParsed(z.array(z.object(broad(200, z.string)))),
    vParsed(v.array(v.object(broad(200, v.string)))),
    aParsed.to(type(broad(200, () => "string")).array()),
  ],
  "valid: ids inside a string": [
    200,
    "idsInText",
    zParsed(z.array(z.object({ id: z.int() }))),
    vParsed(v.array(v.object({ id: v.number() }))),
    aParsed.to(type({ id: "number" }).array()),
  ],
  "valid: ids inside many strings": [200, "idsInTexts", z.array(zParsed()), v.array(vParsed())],
  "valid: JSON that stays a string": [200, "indexesInText", z.string(), v.string(), type("string")],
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
  "dates that asynchronous checks make in rows": [
    413,
    "rows",
    z.array(z.array(z.coerce.date().refine(async () => true))),
    v.arrayAsync(
      v.arrayAsync(
        v.pipeAsync(
          v.number(),
          v.transformAsync(async (each) => new Date(each)),
        ),
      ),
    ),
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
  "caught items": [413, "ones", z.array(z.string().catch(""))],
  "a union of many lists": [
    413,
    "ones",
    z.union([z.string(), z.boolean(), z.null(), zItem, z.number()].map((each) => z.array(each))),
  ],
  "merged lists": [
    413,
    "ones",
    z.array(z.number()).and(z.array(z.any())),
    v.intersect([v.array(v.number()), v.array(v.any())]),
  ],
  "results that are kept": [413, "ones", z3.array(z3.number())],
  "a chain of unions": [422, "chain", vChain],
  "a long key": [422, "longKey", type({ "[string]": "string[]" })],
  dates: [
    413,
    "digits",
    z.array(z.coerce.date()),
    z3.array(z3.coerce.date()),
    v.array(v.pipe(v.string(), v.toDate())),
    type("string.date.parse[]"),
  ],
  "objects that a morph makes": [
    413,
    "ones",
    type("number")
      .pipe((each) => ({ each }))
      .array(),
    type("number")
      .pipe((each) => new Date(each))
      .array(),
  ],
  "valid: objects that a morph makes": [
    200,
    "someOnes",
    type("number")
      .pipe((each) => new Date(each))
      .array(),
  ],
  "valid: numbers that a morph declares": [200, "ones", type("number").pipe(Math.abs).to("number").array()],
  addresses: [413, "addresses", type("string.url.parse[]")],
  secrets: [413, "blanks", z.array(secret())],
  "integers that become bigints": [413, "ones", z.array(u64())],
  "new fallbacks": [413, "ones", v.array(v.fallback(v.array(v.number()), () => []))],
  "long defaults": [
    413,
    "empties",
    z.array(z.object({ a: z.array(z.int()).default(hundred) })),
    v.array(v.object({ a: v.optional(v.array(v.number()), hundred) })),
  ],
  "keys that are passed through": [413, "plainKeys", z3.object({}).passthrough(), z3.object({}).catchall(z3.number())],
  "long paths": [[413, 422], "longPaths", zRecords, vRecords],
  "issues that are remembered": [413, "deepFaults", z.array(zLists.or(z.any()))],
  "valid: dates": [200, "days", z.array(z.object({ id: z.int(), at: z.coerce.date() }))],
  "valid: small bigints": [200, "ones", z.array(z.bigint())],
  "keys that are filled in": [413, "empties", z.array(z.record(z.enum(Object.keys(broad(30, String))), z.any()))],
  "valid: indexes that are not copied": [200, "statuses", z.array(z.any()), type({ "[string]": "number" }).array()],
  "valid: few asynchronous checks": [200, "series", v.arrayAsync(v.objectAsync({ xs: v.array(v.number()) }))],
  "wide indexes": [413, "wideIndexes", z.array(z.record(z.string(), z.any())), v.array(v.record(v.string(), v.any()))],
  "escaped indexes": [413, "escapedIndexes", z.array(z.looseObject({}))],
  indexes: [413, "indexes", z.any()],
  "new shapes": [413, "newShapes", z.array(z.looseObject({}))],
  "valid: empty objects": [200, "empties", z.array(z.object({})), v.array(v.object({})), type("object[]")],
  "valid: integers": [200, "ones", z.array(z.int()), v.array(v.number()), type("number[]")],
  "valid: integers that are changed": [
    200,
    "ones",
    z.array(z.number().transform((each) => each / 3)),
    v.array(v.pipe(v.number(), v.transform(String))),
  ],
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
  "valid: records by year": [
    200,
    "years",
    z.array(z.record(z.string(), z.int())),
    v.array(v.record(v.string(), v.number())),
  ],
  "valid: a later branch": [
    200,
    "ids",
    z.array(zItem.or(z.object({ id: z.int() }))),
    v.array(v.union([vItem, v.object({ id: v.number() })])),
    aItem.or({ id: "number" }).array(),
  ],
  "valid: the last branch": [200, "ones", z.array(z.union([z.string(), z.boolean(), z.number()]))],
  "valid: members that are parsed or filled in": [
    200,
    "days",
    type({ id: "number", at: "string.date.iso.parse", on: "boolean = true", "+": "delete" }).array(),
  ],
  "valid: a list after a function": [
    200,
    "users",
    z.codec(z.any(), z.array(zUser(z)), { decode: same, encode: same }),
    z3.preprocess(same, z3.array(zUser(z3))),
    v.message(v.array(vUser), "No"),
  ],
  "valid: a list after an await": [
    200,
    "users",
    z
      .any()
      .transform(later)
      .pipe(z.array(zUser(z))),
    v.unionAsync([v.null(), v.array(vUser)]),
  ],
  "valid: a list after an await in an older library": [200, "users", z3UsersLater(zUser(z3))],
  "a promise for each member in an older library": [413, "users", z3UsersLater(zUser(z3).refine(same))],
  "missing members after an await": [
    422,
    "empties",
    z.any().transform(later).pipe(z.array(zItem)),
    v.unionAsync([v.null(), v.array(vItem)]),
  ],
  "valid: a list that becomes a set": [
    200,
    "ids",
    z.array(z.object({ id: z.int() })).transform((all) => new Set(all)),
    type({ id: "number" })
      .array()
      .pipe((all) => new Set(all)),
  ],
  "valid: any JSON": [200, "users", z.json()],
  "valid: any JSON of small objects": [200, "ids", z.json()],
};

const REFUSED = [413, 422];

/** [status, body, schema]: what costs a schema far more than its size suggests, written so that each Zod can build it. */
function zodRows(z) {
  const item = z.object({ a: z.string(), b: z.string(), c: z.string() });
  const caught = (schema, value) => (schema.catch ? schema.catch(value) : z.catch(schema, value));
  const filled = (schema, value) => (schema.default ? schema.default(value) : z._default(schema, value));
  const refined = (schema, check) => (schema.refine ? schema.refine(check) : schema.check(z.refine(check)));
  const link = (target, more) => z.object({ k: z.lazy(target), ...more });
  const tagged = (target) => ["and", "or"].map((tag) => link(target, { t: z.literal(tag) }));
  const chain = z.union([...tagged(() => chain), z.null(), z.array(z.number())]);
  const slow = z.union([...tagged(() => slow), refined(z.number(), never)]);
  const both = z.nullable(
    z.intersection(
      link(() => both),
      link(() => both),
    ),
  );
  const numbers = z.record(z.string(), z.number());
  const lists = [z.string(), z.boolean(), z.null(), item, z.array(item), z.number()].map((each) => z.array(each));
  return {
    "missing members": [422, "someEmpties", z.array(item)],
    "the rest of a tuple": [422, "someOnes", z.tuple([z.string()]).rest?.(z.string()) ?? z.tuple([], z.string())],
    "caught items": [413, "someOnes", z.array(caught(z.string(), ""))],
    "branches of a union": [422, "someEmpties", z.union([z.array(item), z.array(z.null())])],
    "short tuples": [[200, 413], "points", z.array(z.tuple([z.number(), z.number()]))],
    "a union of one": [422, "moreOnes", z.union([z.array(z.string())])],
    "a record of unions": [422, "someKeys", z.record(z.string(), z.union([item, z.null()]))],
    "merged records": [413, "someKeys", z.intersection(numbers, numbers)],
    "merged unknown keys": [REFUSED, "someKeys", z.intersection(z.strictObject({}), z.strictObject({}))],
    "a chain of unions": [REFUSED, "longChain", chain],
    "a list below a chain": [REFUSED, "heavyChain", chain],
    "an asynchronous chain": [REFUSED, "longChain", slow],
    "a chain of intersections": [[200, 413], "goodChain", both],
    "asynchronous items": [413, "someOnes", z.array(refined(z.number(), never))],
    "broad asynchronous items": [
      REFUSED,
      "someIds",
      z.array(z.object({ ...broad(200, z.string), id: refined(z.number(), never) })),
    ],
    defaults: [413, "empties", z.array(z.object(defaults(() => filled(z.array(z.number()), () => []))))],
    "valid: a caught list": [200, "someOnes", caught(z.array(z.string()), [])],
    "valid: a later list": [200, "someOnes", z.union(lists)],
    "valid: users": [
      200,
      "someUsers",
      z.array(z.union([item, z.object({ id: z.number(), role: caught(z.string(), "") })])),
    ],
  };
}

function valibotRows(v) {
  const item = v.object({ a: v.string(), b: v.string(), c: v.string() });
  const tagged = (object, k) => ["and", "or"].map((tag) => object({ k, t: v.literal(tag) }));
  const chain = v.union([
    ...tagged(
      v.object,
      v.lazy(() => chain),
    ),
    v.null(),
    v.array(v.number()),
  ]);
  const fresh = v.lazy(() => v.union([...tagged(v.object, fresh), v.array(v.number())]));
  const slow = v.unionAsync(
    tagged(
      v.objectAsync,
      v.lazyAsync(async () => slow),
    ),
  );
  const both = v.lazy(() => v.nullable(v.intersect([v.object({ k: both }), v.object({ k: both })])));
  const numbers = v.array(v.number());
  return {
    "missing members": [422, "someEmpties", v.array(item)],
    "the rest of a tuple": [422, "someOnes", v.tupleWithRest([], v.string())],
    "checked items": [
      422,
      "moreOnes",
      v.pipe(
        numbers,
        v.checkItems((each) => each > 1),
      ),
    ],
    "items under other settings": [422, "moreOnes", v.config(v.array(v.string()), { lang: "de" })],
    "checked items under other settings": [
      422,
      "moreOnes",
      v.config(
        v.pipe(
          numbers,
          v.checkItems((each) => each > 1),
        ),
        { lang: "de" },
      ),
    ],
    "items checked asynchronously": [413, "someOnes", v.pipeAsync(numbers, v.checkItemsAsync(never))],
    "asynchronous items in a string": [
      413,
      "inText",
      v.pipeAsync(v.string(), v.transform(JSON.parse), v.arrayAsync(v.string())),
    ],
    "a record of unions": [422, "someKeys", v.record(v.string(), v.union([item, v.null()]))],
    "a chain of unions": [413, "longChain", chain],
    "a list below a chain": [413, "heavyChain", chain],
    "a chain that is made anew": [413, "heavyChain", fresh],
    "an asynchronous chain": [413, "longChain", slow],
    "a chain of intersections": [413, "goodChain", both],
    "valid: short lists": [200, "points", v.array(numbers)],
    "valid: fallbacks": [200, "someOnes", v.array(v.fallback(v.string(), ""))],
    "valid: users": [200, "someUsers", v.array(v.union([item, v.object({ id: v.number() })]))],
  };
}

/** For a variant that shares its core with a version that gets every row. */
const someOf = (rows) =>
  Object.fromEntries(Object.entries(rows).filter(([label]) => /members|caught|chain of|defaults|users/.test(label)));
const aChain = type.module({ n: "a | b | null", a: { k: "n", x: "string" }, b: { k: "n", y: "string" } }).n;
const aUser = type({ id: "number", name: /^user/, tags: "string.lower[]", role: "string = 'user'" });
const aCheckedUser = type({ id: "number", name: "string.alphanumeric", tags: "string.alpha[]" });
const aEven = type("number").narrow((number, context) => number % 2 < 2 || context.mustBe("even"));
const aId = type({ id: aEven, on: "boolean = true" });
const aDeleting = (members) => type({ ...members, "+": "delete" });
const aTree = type.module({ n: { id: aEven, "k?": "n[]" } }).n;
// ArkType 2 takes any two list types to overlap, and so refuses a morph in either.
const aEither = (one, other) => (arkPackage ? one.in : one).or(other);
const aText = type("string");
const VERSIONS = {
  "Zod 3.25": zodRows(z3),
  "Zod 4 in 3.25": someOf(zodRows(z3v4)),
  "Zod 4.0": zodRows(z40),
  Zod: zodRows(z),
  "Zod Mini": someOf(zodRows(mini)),
  "Valibot 1.0": valibotRows(v10),
  Valibot: valibotRows(v),
  ArkType: {
    "a chain of unions": [422, "longChain", aChain],
    "branches of a union": [422, "someEmpties", aItem.array().or("null[]")],
    "a record of unions": [422, "someKeys", type({ "[string]": aItem.or("null") })],
    "branches with morphs": [422, "ones", aEither(type("string.numeric.parse[] > 0"), type("boolean[] > 0"))],
    "valid: a late branch": [
      200,
      "users",
      aCheckedUser
        .array()
        .atLeastLength(1e6)
        .or(aCheckedUser.and({ on: "true" }).array()),
    ],
    "valid: a late branch with morphs": [
      200,
      "users",
      aEither(aUser.array().atLeastLength(1), type("string.alpha[] > 0")),
    ],
    "no branch of several": [
      422,
      "users",
      aCheckedUser
        .array()
        .narrow(() => false)
        .or("string.alpha[]"),
    ],
    "branches that each lack a key": [
      422,
      "wrappedUsers",
      type({ all: aCheckedUser.array(), x: "1" }).or({ all: aCheckedUser.array(), y: "string" }),
    ],
    "valid: a trailing item": [200, "users", type(["...", aUser.array(), "object"])],
    "valid: optional items": [200, "users", type(["object", "object?", "...", aUser.array()])],
    "valid: a tuple with a default": [200, "usersInList", type([aUser.array(), "number = 1"])],
    "valid: a record with a named key": [200, "byId", type({ "total?": "unknown", "[string]": aId })],
    "valid: a named key in a record": [
      200,
      "wrappedUsers",
      type({ all: aUser.array(), "[string]": aCheckedUser.array() }),
    ],
    "valid: a predicate on keys": [
      200,
      "byId",
      type.Record(
        aText.narrow((key) => key !== ""),
        aId,
      ),
    ],
    "valid: two signatures": [200, "byId", type({ "[string.digits]": aId, "[string]": "object" })],
    "valid: a record that deletes": [200, "byId", aDeleting({ "[/[0-4]$/]": aId })],
    "a record that rejects": [422, "byId", type({ "[/^\\d{1,6}$/]": aId, "+": "reject" })],
    "valid: a list for a record": [200, "ones", type({ "[string]": "number" })],
    "valid: a list for a record with a pattern": [200, "ones", type({ "[string.digits]": aEven })],
    "valid: lists for records": [200, "listsOfOnes", type({ "[string]": "number" }).array()],
    "a list for an object that rejects": [422, "ones", type({ "a?": "string", "+": "reject" })],
    "valid: a list for an object that deletes": [200, "ones", aDeleting({ "a?": "string" })],
    "valid: a list for a record that deletes": [200, "ones", aDeleting({ "[string]": "number" })],
    "valid: lists of numbers that a morph declares": [
      200,
      "listsOfOnes",
      aEven.pipe(Math.abs).to("number").array().array(),
    ],
    "a list for a literal": [422, "users", type("'a'")],
    "lists for literals": [422, "listsOfOnes", type("('a' | 'b' | 'c')[]")],
    "a list for a tag": [422, "wrappedUsers", type({ all: "'a' | 'b' | 'c'" })],
    "defaults in a deep tree": [[200, 413], "deep", type.module({ n: { "k?": "n[]", on: "boolean = true" } }).n],
    "valid: recursive items": [200, "ids", aTree.array()],
    "valid: errors that a predicate ignores": [
      200,
      "someIds",
      type("object")
        .narrow((item) => aText(item) !== item)
        .array(),
    ],
    "errors that a morph returns": [
      422,
      "someEmpties",
      type("object")
        .pipe((item) => aText(item))
        .array(),
    ],
  },
  Effect: {
    "the first issue": [
      422,
      "someEmpties",
      Schema.standardSchemaV1(Schema.Array(Schema.Struct({ a: Schema.String })), { errors: "first" }),
    ],
  },
};

const VERSION_CASES = Object.entries(VERSIONS).flatMap(([version, rows]) =>
  Object.entries(rows).map(([label, [status, body, schema]]) => [
    `${label}, in ${version}`,
    status,
    body,
    json(schema),
  ]),
);

const parseBytes = (content) => JSON.parse(new TextDecoder().decode(content));
const rowsOf = (count) => Array.from({ length: Number(count) }, () => ({}));
const parseFile = async (file) => JSON.parse(await file.text());
const [zBytes, vBytes, aBytes] = [z.instanceof(Uint8Array), v.instance(Uint8Array), type("TypedArray.Uint8")];

// [status, body, schemas for its bytes]
const BYTES_TABLE = {
  "an object that rejects": [
    422,
    "ones",
    z.strictObject({}),
    z3.object({}).strict(),
    v.strictObject({}),
    type({ "+": "reject" }),
  ],
  "an object that keeps any key": [
    413,
    "ones",
    z.looseObject({ byteLength: z.number().min(1e6) }),
    z3.object({}).passthrough(),
    v.record(v.string(), v.number()),
    v.pipe(v.any(), v.maxEntries(9)),
    type({ "[string]": "number" }),
  ],
  "valid: a later branch": [
    200,
    "ones",
    z.strictObject({}).or(zBytes),
    z3.record(z3.string()).or(z3.instanceof(Uint8Array)),
    v.union([v.strictObject({}), vBytes]),
    type({ "[string]": "string" }).or(aBytes),
  ],
  "an intersection": [413, "ones", z3.instanceof(Uint8Array).and(z3.object({ length: z3.number() }))],
  "an issue for each": [422, "ones", zBytes.superRefine(faultEach), v.pipe(vBytes, v.checkItems(Number.isNaN))],
  "missing members after a transform": [
    422,
    "empties",
    zBytes.transform(parseBytes).pipe(z.array(zItem)),
    v.pipe(vBytes, v.transform(parseBytes), v.array(vItem)),
    aBytes.pipe(parseBytes).to(aItem.array()),
  ],
  "valid: users after a transform": [
    200,
    "users",
    zBytes.transform(parseBytes).pipe(z.array(zUser(z))),
    v.pipe(vBytes, v.transform(parseBytes), v.array(vUser)),
    aBytes.pipe(parseBytes).to(aCheckedUser.array()),
  ],
};

const CASES = [
  ...Object.entries(TABLE).flatMap(([label, [status, body, ...schemas]]) =>
    schemas.map((schema) => [`${label}, in ${schema["~standard"].vendor}`, status, body, json(schema)]),
  ),
  ...Object.entries({
    "a record": v.record(v.string(), v.number()),
    "a loose object": v.looseObject({}),
    "a strict object": v.strictObject({}),
    "an object with a rest": v.objectWithRest({}, v.number()),
  }).flatMap(([kind, schema]) => [
    [`a list for ${kind}, in valibot`, [200, 413, 422], "ones", json(schema)],
    [`lists for ${kind}, in valibot`, [200, 413, 422], "listsOfOnes", json(v.array(schema))],
  ]),
  ...Object.entries(BYTES_TABLE).flatMap(([label, [status, body, ...schemas]]) =>
    schemas.map((schema) => [`${label}, as bytes, in ${schema["~standard"].vendor}`, status, body, bytes(schema)]),
  ),
  ...[
    z.object({ f: z.file().transform(parseFile).pipe(z.array(zItem)) }),
    v.objectAsync({ f: v.pipeAsync(v.file(), v.transformAsync(parseFile), v.array(vItem)) }),
  ].map((schema) => [
    `missing members in a file, in ${schema["~standard"].vendor}`,
    422,
    "emptiesFile",
    multipart(schema),
  ]),
  ...[
    z.string().transform(rowsOf).pipe(z.array(zItem)),
    z3.preprocess(rowsOf, z3.array(z3.object({ a: z3.string(), b: z3.string(), c: z3.string() }))),
    v.pipe(v.string(), v.transform(rowsOf), v.array(vItem)),
    aText.pipe(rowsOf).to(aItem.array()),
  ].map((schema) => [`rows from a short text, in ${schema["~standard"].vendor}`, 422, "count", text(schema)]),
  ["a list whose keys are counted, in valibot", 413, "ones", json(v.pipe(v.any(), v.maxEntries(9)))],
  ["valid: points", 200, "points", json(z.array(z.tuple([z.number(), z.number()])))],
  ["merged points", 413, "points", json(z.array(z.array(z.number()).and(z.array(z.number()))))],
  ["valid: filtered points", 200, "points", json(v.array(v.pipe(v.array(v.number()), v.filterItems(Boolean))))],
  ["a compiled schema", 422, "empties", json(z.compile(z.array(zItem)))],
  [
    "a list that becomes a map",
    422,
    "ids",
    json(
      z
        .array(z.unknown())
        .transform((all) => new Map(all.entries()))
        .pipe(z.map(z.string(), z.string())),
    ),
  ],
  ["wide indexes without a schema", 200, "wideIndexes", json()],
  ["a text that is cut short", 400, "cutShort", json()],
  ["indexes without a schema", 413, "indexes", json()],
  ["coerced items", 200, "ids", json(z.array(z.object({ id: z.int() })), { coerce: true })],
  ["coerced blanks", 422, "blanks", json(z.array(z.int()), { coerce: true })],
  ["coerced lists", 413, "digits", json(z.array(z.array(z.int())), { coerce: true })],
  ["caught items in a form", 413, "idsField", form(z.object({ ids: z.array(z.int().min(2).catch(2)) }))],
  ["asynchronous items in a form", 413, "idsField", form(z.object({ ids: z.array(z.int().refine(never)) }))],
  ["indexes in a field that is parsed", 413, "indexesField", form(v.object({ a: vParsed() }))],
  ["indexes in text that is parsed", 413, "indexes", text(vParsed())],
  ["a long key in a form, in arktype", 422, "keyField", form(type({ a: { "[string]": "boolean[][]" } }))],
  ...Object.entries({
    literals: type({ a: "'x' | 'y' | 'z'" }),
    "trimmed literals": type({ a: "string.trim |> 'x' | 'y' | 'z'" }),
    patterns: type({ a: "number | string.email | string.uuid" }),
    tags: type({ a: "'x' | 'y' | 'z'", b: "1" }).or({ a: "'k'", c: "1" }),
  }).flatMap(([kind, schema]) => [
    [`a long string for ${kind}, in arktype`, 422, "longText", json(schema)],
    [`quotes for ${kind}, in arktype`, 422, "quotesField", form(schema)],
    [`control characters for ${kind}, in arktype`, 413, "controlsField", form(schema)],
  ]),
  ["control characters in a name, in arktype", 413, "controlsName", form(type({ "+": "reject" }))],
  ["control characters in many names, in arktype", 413, "controlsNames", form(type({ a: "string", "+": "reject" }))],
  ["emoji and a letter, in zod 3", 413, "emoji", json(z3.string().emoji())],
  ["emoji and a letter, in zod 4.0", 413, "emoji", json(z40.emoji())],
  ["emoji and a letter, in zod", 422, "emoji", json(z.emoji())],
  ["emoji and a letter, in valibot", 422, "emoji", json(v.pipe(v.string(), v.emoji()))],
  ["megabytes of emoji and a letter, in valibot", 413, "manyEmoji", json(v.pipe(v.string(), v.emoji()))],
  ["words for a slug, in zod", 413, "words", json(z.string().max(100).slugify())],
  ["words for a slug, in valibot", 413, "words", json(v.pipe(v.string(), v.toKebabCase()))],
  ["control characters in many fields, in arktype", 422, "controlsFields", form(type({ a: "('x' | 'y' | 'z')[]" }))],
  ...[z.email().max(254), z3.string().email(), z.email().refine(later), type(/^a@(?:a+\.)+b$/)].map((schema) => [
    `a pattern that runs out of stack, in ${schema["~standard"].vendor}`,
    413,
    "longLabels",
    json(schema),
  ]),
  ...[z.coerce.bigint(), z3.coerce.bigint(), v.pipe(v.string(), v.toBigint())].map((schema) => [
    `digits for a bigint, in ${schema["~standard"].vendor}`,
    413,
    "longDigits",
    json(schema),
  ]),
  ["too many graphemes, in valibot", 422, "longDigits", json(v.pipe(v.string(), v.maxGraphemes(10)))],
  ["valid: enough graphemes, in valibot", 200, "longDigits", json(v.pipe(v.string(), v.minGraphemes(10)))],
  ["dashes between words, in valibot", 413, "dashes", json(v.pipe(v.string(), v.maxWords("en", 10)))],
  ["a chain of unions in NDJSON", 413, "longChain", ndjson(VERSIONS.Valibot["a chain of unions"][2])],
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
    const headers = { "Content-Type": `${codec.mediaTypes[0]}; boundary=b` };
    const decoded = await decodeBody(new Request({ method: "POST", target: "/", headers, body }), codec);
    if (decoded.body[Symbol.asyncIterator]) for await (const _ of decoded.body);
    return 200;
  } catch (error) {
    return problem(error).status.code;
  }
}

const MILLIONS_OF_MORPHS = /^after a transform|numbers that a morph declares/;
const made = {};
const wrong = [];
const only = new RegExp(
  process.argv.find((word) => word.startsWith("--only="))?.slice("--only=".length) ?? (arkPackage ? "arktype" : ""),
  "i",
);
const chosen = [...CASES, ...VERSION_CASES].filter(([label], at) => at % shares === share && only.test(label));

/** Runs some work, and gives its result, its time, and the longest gap between two turns of the event loop. */
async function timed(work) {
  const start = performance.now();
  let [last, longest] = [start, 0];
  const look = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(look, 0);
  const result = await work();
  clearInterval(timer);
  look();
  return [result, last - start, longest];
}

for (const [label, expected, bodyName, codec] of chosen) {
  made[bodyName] ??= Buffer.from(BODIES[bodyName]());
  const body = made[bodyName];
  const [status, taken, held] = await timed(() => statusOf(body, codec));
  // ArkType 2 keeps a note of each morph until the whole value is checked, and millions of those have no room.
  const hasNoRoom = arkPackage && status === 413 && MILLIONS_OF_MORPHS.test(label);
  if (!hasNoRoom && ![expected].flat().includes(status)) wrong.push(`${label}: ${status}`);
  if (!process.argv.includes("--time")) continue;
  // The JSON of a form is that of its one field. One that holds plain text is compared with a string of its size.
  const asJson = body.subarray(0, 5).includes("€") ? Buffer.from(BODIES.longText()) : body;
  const [, parsing] = await timed(async () =>
    JSON.parse(
      asJson
        .toString()
        .replace(/^\w+=|^--b.*?\r\n\r\n|\r\n--b--$/gs, "")
        .replace(/,1$/, "]"),
    ),
  );
  const [all, longest] = [taken, held].map((time) => `${time.toFixed(0)} ms`.padStart(9));
  console.log(`  ${label.padEnd(66)}${status}${all}${longest}${(held / parsing).toFixed(1).padStart(7)}x`);
}

// Each of these fills much of the heap, and holds it between its turns.
if (share === 0 && only.test("at once")) {
  const [body, codec] = [Buffer.from(BODIES.ids()), json(z.array(z.object({ id: z.int() })))];
  const statuses = await Promise.all(Array.from({ length: 5 }, () => statusOf(body, codec)));
  if (statuses.some((status) => status !== 200)) wrong.push(`five bodies at once: ${statuses}`);
}
console.log(JSON.stringify({ count: chosen.length, wrong }));
