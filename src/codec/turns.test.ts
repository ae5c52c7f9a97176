import { type } from "arktype";
import { rootSchema } from "arktype/schema";
import { type as type2 } from "arktype-2";
import { Request } from "hopwire";
import { Body, decodeBody, eventStream, form, json, multipart, ndjson, text } from "hopwire/body";
import { rename, taggedEnum } from "hopwire/schema";
import * as v from "valibot";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod-3";

// Under this clock a turn is over at every second look, however fast the machine is.
beforeEach(() => {
  let now = 0;
  vi.spyOn(Date, "now").mockImplementation(() => (now += 6));
});
afterEach(() => vi.restoreAllMocks());

const COUNT = 20_000;
const ids = Array.from({ length: COUNT }, (_, at) => at);

function read(body, codec, contentType = codec.mediaTypes[0]) {
  const request = new Request({ method: "POST", target: "/", headers: { "Content-Type": contentType }, body });
  return decodeBody(request, codec).then(async ({ body }) => {
    if (body[Symbol.asyncIterator]) for await (const item of body) return item;
    return body;
  });
}

/** The most items that were checked without a turn of the event loop, and how many were checked in all. */
async function checksOf(decode) {
  let [all, run, longest] = [0, 0, 0];
  const timer = setInterval(() => (run = 0), 0);
  const check = () => {
    longest = Math.max(longest, ++run);
    return ++all > 0;
  };
  await decode(check).finally(() => clearInterval(timer));
  return { all, isInTurns: longest < COUNT / 4 };
}

const zIds = (check) => z.array(z.int().refine(check));
const vIds = (check) => v.array(v.pipe(v.number(), v.check(check)));
const z3Ids = (check) => z3.array(z3.number().refine(check));
const aIds = (check) => type("number").narrow(check).array();
const same = (value) => value;
const later = async (value) => value;
const asJson = (value, make) => (check) => read(JSON.stringify(value), json(make(check)));
const part = `--b\r\nContent-Disposition: form-data; name=ids\r\n\r\n[${ids}]\r\n--b--`;

test.each([
  ["a list in Zod", asJson(ids, zIds)],
  ["a bounded list", asJson(ids, (check) => zIds(check).min(1).max(COUNT))],
  ["a compiled list", asJson(ids, (check) => z.compile(zIds(check)))],
  ["a compiled member", asJson({ ids }, (check) => z.object({ ids: z.compile(zIds(check).min(1)) }))],
  ["a list in Zod 3", asJson({ ids }, (check) => z3.object({ ids: z3Ids(check).max(COUNT) }))],
  ["a list in Valibot", asJson({ ids }, (check) => v.object({ ids: v.optional(vIds(check)) }))],
  ["a record", asJson({ ...ids }, (check) => z.record(z.int(), z.int().refine(check)))],
  ["a later branch", asJson(ids, (check) => z.union([z.array(z.string()), zIds(check)]))],
  [
    "a list in a string",
    asJson(`[${ids}]${" ".repeat(5e5)}`, (check) => v.pipe(v.string(), v.parseJson(), vIds(check))),
  ],
  ["a renamed object", asJson({ all_ids: ids }, (check) => rename(z.object({ allIds: zIds(check) }), "snake_case"))],
  ["a tagged enum", asJson({ Ids: ids }, (check) => taggedEnum({ None: null, Ids: zIds(check) }))],
  ["an asynchronous list", asJson(ids, (check) => v.arrayAsync(v.pipe(v.number(), v.check(check))))],
  ["a union of one", asJson(ids, (check) => z.union([zIds(check)]))],
  ["a codec's output", asJson(ids, (check) => z.codec(z.any(), zIds(check), { decode: same, encode: same }))],
  ["a preprocess of Zod 3", asJson(ids, (check) => z3.preprocess(same, z3Ids(check)))],
  ["z.success", asJson(ids, (check) => z.success(zIds(check)))],
  ["a list after an await in Zod", asJson(ids, (check) => z.any().transform(later).pipe(zIds(check)))],
  ["a list after an await in Zod 3", asJson(ids, (check) => z3.any().transform(later).pipe(z3Ids(check)))],
  ["a list after an await in Valibot", asJson(ids, (check) => v.unionAsync([v.string(), vIds(check)]))],
  ["the target of v.lazyAsync", asJson(ids, (check) => v.lazyAsync(() => later(vIds(check))))],
  ["a list under v.config", asJson(ids, (check) => v.config(vIds(check), { lang: "de" }))],
  ["an object under v.message", asJson({ ids }, (check) => v.message(v.object({ ids: vIds(check) }), "No"))],
  ["a list in ArkType", asJson({ ids }, (check) => type({ ids: aIds(check).atLeastLength(1).or("null") }))],
  ["unsorted keys in ArkType", asJson({ total: 1, ids }, (check) => type({ total: "number", ids: aIds(check) }))],
  ["a list for a record in ArkType", asJson(ids, (check) => type({ "[string]": type("number").narrow(check) }))],
  [
    "a record with a pattern for keys",
    asJson({ ...ids, a: "" }, (check) => type({ "[string.digits]": type("number").pipe(check) })),
  ],
  ["a filtered list in ArkType", asJson(ids, (check) => type("number").pipe(check).array().filter(Boolean))],
  ["a record in ArkType", asJson({ ...ids }, (check) => type({ "[string]": type("number").pipe(check) }))],
  [
    "a tree in ArkType",
    asJson({ k: [{ k: [], ids }] }, (check) => type.module({ n: { k: "n[]", "ids?": aIds(check) } }).n),
  ],
  [
    "a parsed list in ArkType",
    asJson(`[${ids}]${" ".repeat(5e5)}`, (check) => type("string.json.parse").to(aIds(check))),
  ],
  ["a form", (check) => read(`ids=[${ids}]`, form(z.object({ ids: zIds(check) })))],
  ["a part", (check) => read(part, multipart(z.object({ ids: zIds(check) })), "multipart/form-data; boundary=b")],
  [
    "text",
    (check) =>
      read(
        `${ids}${" ".repeat(5e5)}`,
        text(
          z
            .string()
            .transform((all) => all.split(",").map(Number))
            .pipe(zIds(check)),
        ),
      ),
  ],
  ["a line of NDJSON", (check) => read(`[${ids}]\n`, ndjson(zIds(check)))],
  ["an event", (check) => read(`data: [${ids}]\n\n`, eventStream(json(zIds(check))))],
])("%s is checked in turns, and each item once", async (_, decode) => {
  expect(await checksOf(decode)).toEqual({ all: COUNT, isInTurns: true });
});

test.each([z.array(z.string()), z3.array(z3.string()), v.array(v.string()), type("string[]"), type("string.trim[]")])(
  "the first issues are found in turns, in order: %#",
  async (schema) => {
    const body = JSON.stringify(ids.map((id) => (id < 5000 || id % 2 ? "" : id)));
    const { issues, isTruncated } = await read(body, json(schema)).catch((error) => error);
    const paths = Array.from({ length: 1000 }, (_, at) => `[${5000 + 2 * at}]`);
    expect([issues.map(({ path }) => path), isTruncated]).toEqual([paths, true]);
  },
);

describe.each([
  ["ArkType 3", type],
  ["ArkType 2", type2],
])("%s", (_, type) => {
  const judged = (check) => type("number").narrow(check);
  const changed = (check) => type("number").pipe((id) => check() && id);
  const byId = { ...ids };

  test.each([
    ["predicates", ids, (check) => judged(check).array()],
    ["morphs", { ids }, (check) => type({ ids: changed(check).array() })],
    ["a later branch", ids, (check) => type("string.alpha[]").or(judged(check).array())],
    [
      "a branch that lacks no key",
      { ids, b: 1 },
      (check) => type({ ids: "string.alpha[]", a: "1" }).or({ ids: judged(check).array(), b: "1" }),
    ],
    ["trailing items", [...ids, ""], (check) => type(["...", changed(check).array(), "string"])],
    ["optional items", ["", ...ids], (check) => type(["string?", "...", changed(check).array()])],
    [
      "a record with a named key",
      { ...byId, all: "" },
      (check) => type({ all: "string", "[string.digits]": changed(check) }),
    ],
    ["a named key of a record", { ids }, (check) => type({ ids: changed(check).array(), "[string]": "object" })],
    ["a predicate on keys", byId, (check) => type.Record(type("string").narrow(check), "number")],
    ["a record that rejects", byId, (check) => type({ "[string.digits]": changed(check), "+": "reject" })],
    ["a list for a record", ids, (check) => type({ "[string.digits]": changed(check) })],
    ["many lists", Array(20).fill(ids.slice(0, 1000)), (check) => changed(check).array().array()],
  ])("checks %s in turns", async (_, value, make) => {
    const decode = async (check) => {
      let isBuilt = false;
      // ArkType may try a predicate while it builds a type.
      const codec = json(make(() => !isBuilt || check()));
      isBuilt = true;
      expect(await read(JSON.stringify(value), codec)).toEqual(value);
    };
    expect(await checksOf(decode)).toEqual({ all: COUNT, isInTurns: true });
  });

  test("deletes the keys of a large record that it does not declare", async () => {
    const schema = type({ "[/^1/]": "number", on: "boolean = true", "+": "delete" });
    expect(await read(JSON.stringify(byId), json(schema))).toEqual(schema(byId));
    expect(await read(JSON.stringify(ids), json(schema))).toEqual(schema(ids));
  });

  test("runs the morphs of a large object in the order of a plain run", async () => {
    const numbered = (count = 0) => {
      const id = type("number").pipe(() => count++);
      return type({ z: id, m: id.array(), a: id });
    };
    const value = { a: 0, m: ids, z: 0 };
    expect(await read(JSON.stringify(value), json(numbered()))).toEqual(numbered()(value));
  });

  test("does not call a body invalid for the errors that a morph ignores", async () => {
    const Row = type({ id: "string.trim" });
    const codec = json(type("unknown[]").pipe((rows) => rows.filter((row) => !(Row(row) instanceof type.errors))));
    const bodyWith = (count) => JSON.stringify([{ id: "a" }, ...Array(count).fill({ id: 1 })]);
    expect(await read(bodyWith(25_000), codec)).toEqual([{ id: "a" }]);
    await expect(read(bodyWith(60_000), codec)).rejects.toMatchObject({ status: 413 });
  });

  test("passes a body for which a predicate makes and ignores many errors", async () => {
    const schema = judged((id) => type("string")(id) !== id).array();
    const many = [...ids, ...ids];
    expect(await read(JSON.stringify(many), json(schema))).toEqual(many);
  });

  test("shows a function in a recursive type the whole value", async () => {
    const isAllowed = (id, { root }) => id <= root.most;
    const schema = type.module({ n: { "most?": "number", "id?": judged(isAllowed), "k?": "n[]" } }).n;
    const tree = { most: COUNT, k: ids.map((id) => ({ id })) };
    expect(await read(JSON.stringify(tree), json(schema))).toEqual(tree);
  });
});

test("ArkType 3 keeps the keys of each branch that fits, and fills in a tuple's defaults", async () => {
  const list = aIds(() => true);
  const either = type({ a: list, "+": "delete" }).or({ b: list, "+": "delete" });
  expect(await read(JSON.stringify({ a: ids, b: ids, c: 1 }), json(either))).toEqual({ a: ids, b: ids });
  expect(await read(`[[${ids}]]`, json(type([list, "number = 1"])))).toEqual([ids, 1]);
});

test("where no branch of ArkType 3 fits, the one that got furthest gives the issues", async () => {
  const schema = type("string.alpha[]").or(aIds(() => true));
  await expect(read(`[${ids},null]`, json(schema))).rejects.toMatchObject({ issues: [{ path: `[${COUNT}]` }] });
});

describe("a list where Valibot takes an object", () => {
  const long = Array(100_001).fill(1);
  const record = (check) => v.record(v.string(), v.pipe(v.number(), v.check(check)));

  test("is checked in turns", async () => {
    expect(await checksOf(asJson(ids, record))).toEqual({ all: COUNT, isInTurns: true });
  });

  test.each([record(Boolean), v.looseObject({}), v.objectWithRestAsync({}, v.number())])(
    "is refused where it is very long: %#",
    async (schema) => {
      const message = expect.stringContaining("where its schema takes an object");
      await expect(read(`[${long}]`, json(schema))).rejects.toMatchObject({ status: 413, message });
    },
  );

  test.each([v.strictObject({}), v.looseObject({ id: v.number() }), v.record(v.string(), v.string())])(
    "goes on to the next branch, however long it is: %#",
    async (first) => {
      expect(await read(`[${long}]`, json(v.union([first, v.array(v.number())])))).toEqual(long);
      await expect(read(`[${long}]`, json(first))).rejects.toMatchObject({ status: 422 });
    },
  );
});

test("a list that the newest Zod refuses by its length has no item checked", async () => {
  const check = vi.fn(() => true);
  await expect(read(`[${ids}]`, json(zIds(check).max(10)))).rejects.toMatchObject({ status: 422 });
  expect(check).not.toHaveBeenCalled();
});

test("large bodies are decoded one after the other, and a small one does not wait", async () => {
  const order = [];
  const noting = (name) => () => order.at(-1) === name || order.push(name) > 0;
  const large = (name) => read(`[${ids}]`, json(zIds(noting(name))));
  const first = large("first");
  await vi.waitUntil(() => order.length > 0, { interval: 1 });
  const plain = Body.from(`[${ids}]`).json().then(noting("plain"));
  await Promise.all([first, large("second"), read("[1]", json(zIds(noting("small")))), plain]);
  expect(order.slice(0, 3)).toEqual(["first", "small", "first"]);
  expect(order.slice(3).filter((name) => name !== "plain")).toContain("second");
  expect(order.lastIndexOf("first")).toBe(2);
});

test("a schema that throws, or that decodes a large body itself, keeps no other body waiting", async () => {
  const failing = z.array(z.int().refine((id) => id < COUNT - 1 || JSON.parse("{")));
  await expect(read(`[${ids}]`, json(failing))).rejects.toThrow(SyntaxError);
  const nested = z.array(z.int()).transform(async () => (await read(`[${ids}]`, json(z.array(z.int())))).length);
  expect(await read(`[${ids}]`, json(nested))).toBe(COUNT);
});

test("a codec that is called by the user's own code answers at once", async () => {
  const inner = json(z.array(z.int()));
  const own = { ...inner, decode: (bytes, context) => [inner.decode(bytes, context).length] };
  expect(await read(`[${ids}]`, own)).toEqual([COUNT]);
});

test.each([
  ["a recursive union", '{"a":[1]}', json(z.json())],
  ["a large integer", "9007199254740993", json(z.bigint())],
  ["a large integer without a schema", "9007199254740993", json()],
  ["a fault", "{", json(z.unknown())],
])("a short body with %s does not wait for a large one", async (_, body, codec) => {
  let checked = 0;
  const large = read(`[${ids}]`, json(zIds(() => ++checked > 0)));
  await vi.waitUntil(() => checked > 0, { interval: 1 });
  await Promise.allSettled([read(body, codec)]);
  expect(checked).toBeLessThan(COUNT);
  await large;
});

test("items are checked only under the settings that v.config gives them", async () => {
  const link = v.pipe(
    v.string(),
    v.url(),
    v.check((url) => new URL(url).protocol === "https:"),
  );
  const links = v.config(v.array(link), { abortPipeEarly: true });
  const body = JSON.stringify([...ids.map(() => "https://example.com"), "no link"]);
  await expect(read(body, json(links))).rejects.toMatchObject({ status: 422, issues: [{ path: `[${COUNT}]` }] });
});

test("ArkType misses a key that every object inherits", async () => {
  const schema = type({ constructor: "string.trim", ids: aIds(() => true) });
  await expect(read(`{"ids":[${ids}]}`, json(schema))).rejects.toMatchObject({ issues: [{ path: "constructor" }] });
});

test("a key that ArkType misses has the message that its type was given", async () => {
  const schema = type({ name: type("string.trim").configure({ message: "Give a name." }), ids: aIds(() => true) });
  const issues = [{ path: "name", message: "Give a name." }];
  await expect(read(`{"ids":[${ids}]}`, json(schema))).rejects.toMatchObject({ issues });
});

// ArkType 2 makes its inner nodes and `type.Record` in such a scope.
test("an ArkType type whose scope cannot parse text decodes small and large bodies", async () => {
  const codec = json(rootSchema({ proto: Array, sequence: { in: "number", morphs: [String] } }));
  for (const some of [[1], ids]) expect(await read(`[${some}]`, codec)).toEqual(some.map(String));
});

test("a filter in ArkType keeps a bad value from the morphs inside it", async () => {
  const host = type("string").pipe((link) => new URL(link).host);
  const hosts = json(host.array().filter((links) => links.every((link) => URL.canParse(link))));
  const links = ids.map(() => "https://example.com");
  expect(await read(JSON.stringify(links), hosts)).toEqual(ids.map(() => "example.com"));
  await expect(read(JSON.stringify([...links, "no link"]), hosts)).rejects.toMatchObject({ status: 422 });
});

test("z.success gives what it gives in a plain run", async () => {
  const schema = z.success(z.union([z.string(), z.array(z.int().min(1))]));
  expect(await read(`[${ids}]`, json(schema))).toBe(schema.parse(ids));
});

test.each([
  ["JSON", (schema) => read(JSON.stringify({ ids: ids.map(String) }), json(schema, { coerce: true }))],
  ["bigints", (schema) => read(JSON.stringify({ ids }), json(schema))],
  ["a form", (schema) => read(`ids=${JSON.stringify(ids.map(String))}`, form(schema))],
])("%s: what is converted in turns arrives whole", async (_, decode) => {
  expect(await decode(z.object({ ids: z.array(z.bigint()) }))).toEqual({ ids: ids.map(BigInt) });
});

test("of a list whose items fail after an await, the first issues are given, and no check of the list runs", async () => {
  const check = vi.fn(() => true);
  const item = z.any().superRefine(async (id, context) => context.addIssue({ message: "No", continue: id !== 5000 }));
  const body = JSON.stringify(ids);
  const { issues, isTruncated } = await read(body, json(z.array(item).refine(check))).catch((error) => error);
  expect([issues.map(({ path }) => path), isTruncated]).toEqual([ids.slice(0, 1000).map((id) => `[${id}]`), true]);
  expect(check).not.toHaveBeenCalled();
});

test("items that all wait for one query go on in turns", async () => {
  const some = ids.slice(0, 2100);
  let [run, longest] = [0, 0];
  const timer = setInterval(() => (run = 0), 0);
  const query = new Promise((resolve) => setTimeout(resolve, 50));
  const checked = z.int().refine(() => (longest = Math.max(longest, ++run)));
  const item = z.int().transform((id) => query.then(() => id));
  expect(await read(`[${some}]`, json(z.array(item.pipe(checked)))).finally(() => clearInterval(timer))).toEqual(some);
  expect(longest).toBeLessThan(some.length / 4);
});

test("a frozen Valibot schema can share a part with one that follows an await", async () => {
  const list = v.array(v.number());
  const frozen = Object.freeze(v.object({ ids: list }));
  const schema = v.pipeAsync(
    v.unionAsync([v.null(), list]),
    v.transform((ids) => ({ ids })),
    frozen,
  );
  expect(await read(`[${ids}]`, json(schema))).toEqual({ ids });
});
