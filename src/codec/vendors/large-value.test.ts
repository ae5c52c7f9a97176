import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod-3";
import { z as z40 } from "zod-4.0";
import { bytes } from "../../../test/support/bytes.js";
import { Request } from "../../index.js";
import { bytes as bytesCodec, decodeBody, form, json, problem, text, validate } from "../index.js";

const failure = async (value, schema) => {
  try {
    await validate(value, schema);
  } catch (error) {
    return error;
  }
};

describe.each([
  ["Zod", z.object({ list: z.array(z.object({ a: z.string() })) })],
  ["Valibot", v.object({ list: v.array(v.object({ a: v.string() })) })],
  ["ArkType", type({ list: type({ a: "string" }).array() })],
])("%s", (_, schema) => {
  const body = (good, bad) => ({ list: Array.from({ length: good + bad }, (_, at) => ({ a: at < good ? "" : 1 })) });

  test.each([
    ["a small value gets every issue", 0, 900, 900, false],
    ["a large one with few issues gets them all", 9000, 40, 40, false],
    ["a large one with many gets the first, and a mark", 9000, 9000, 1000, true],
  ])("%s", async (_, good, bad, count, isTruncated) => {
    const error = await failure(body(good, bad), schema);
    const paths = Array.from({ length: count }, (_, at) => `list[${good + at}].a`);
    expect([error.issues.map(({ path }) => path), error.isTruncated]).toEqual([paths, isTruncated]);
    expect(error.issues[0].message).toBe((await failure(body(0, 1), schema)).issues[0].message);
    expect(JSON.parse(new TextDecoder().decode(problem(error).body)).truncated).toBe(isTruncated || undefined);
  });

  test("the schema is left as it was", async () => {
    await failure(body(0, 9000), schema);
    expect(schema["~standard"].validate(body(0, 3000)).issues).toHaveLength(3000);
  });
});

test.each([
  ["3.25", z3],
  ["4.0", z40],
  ["at its newest", z],
])(
  "stopping Zod %s early changes no verdict and no output, and shows no unchecked value to a refinement",
  { timeout: 60_000 },
  async (_, z) => {
    const short = z.string().max(1);
    const sum = (list) => list.every((each) => each.toUpperCase() !== "");
    const faultBlanks = (list, context) => {
      for (const each of list) if (each.trim() === "") context.addIssue({ code: "custom", message: "Blank" });
    };
    const Tree = z.object({ list: z.array(short).refine(sum), next: z.lazy(() => Tree).optional() });
    const schemas = [
      z.array(short).refine(sum),
      z.union([z.array(z.number()), z.array(short), z.array(z.string())]),
      z.array(short).catch([]),
      z.array(short).superRefine(faultBlanks).or(z.array(z.number())),
      z.object({ list: z.array(short).superRefine(faultBlanks).catch([]) }),
      z.tuple([z.array(z.number()).catch([]), z.array(short)]),
      z.union([Tree.extend({ id: z.number() }), Tree]),
      z.intersection(z.array(short), z.array(z.string())),
      z.array(short.refine(async (each) => each !== "")),
      z.preprocess(async (each) => each, z.array(short)),
      (z.looseRecord ?? z.record)(z.string().max(3), short),
    ];
    const run = fc.tuple(fc.constantFrom("a", "ab", "", 1), fc.constantFrom(1, 1500, 2500));
    const list = fc
      .array(run, { maxLength: 3 })
      .map((runs) => runs.flatMap(([item, count]) => Array(count).fill(item)));
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...schemas), list, list, async (schema, a, b) => {
        for (const value of [a, [a, b], { list: a, next: { list: b } }, { ...a }]) {
          const expected = await schema.safeParseAsync(value);
          const error = await failure(value, schema);
          expect(error?.code).toBe(expected.error && "validation-failed");
          if (expected.success) expect(await validate(value, schema)).toEqual(expected.data);
          else expect(error.issues.length).toBeGreaterThan(0);
        }
      }),
      { numRuns: 60 },
    );
  },
);

describe("a function that adds an issue for each item", () => {
  let held;
  const faultEach = ({ list }, context) => {
    for (const at of list.keys()) context.addIssue({ code: "custom", message: `Item ${at}` });
    held = context.issues?.length;
  };
  const zNamed = (z) => z.object({ name: z.string().min(1), list: z.array(z.number()) });
  const vNamed = v.object({ name: v.pipe(v.string(), v.minLength(1)), list: v.array(v.number()) });
  const refined = (z) => zNamed(z).superRefine(faultEach);
  const rawAsync = v.rawCheckAsync(async ({ dataset, addIssue }) => {
    faultEach(await dataset.value, { addIssue });
    held = dataset.issues?.length;
  });
  const raw = v.rawCheck(({ dataset, addIssue }) => {
    faultEach(dataset.value, { addIssue });
    held = dataset.issues?.length;
  });

  test.each([
    ["Zod 3.25", refined(z3)],
    ["Zod 4.0", refined(z40)],
    ["Zod", refined(z)],
    ["Valibot", v.pipe(vNamed, raw)],
    ["Valibot, after an await", v.pipeAsync(vNamed, rawAsync)],
    ["Valibot, after a union", v.pipe(v.union([v.null(), vNamed]), raw)],
    ["Zod, after a union", z.union([z.null(), zNamed(z)]).superRefine(faultEach)],
  ])("gets its first ones reported by %s, and the rest are not held", async (_, schema) => {
    const small = await failure({ name: "a", list: Array(1500).fill(1) }, schema);
    expect([small.issues.length, small.isTruncated]).toEqual([1500, false]);
    for (const name of ["a", ""]) {
      const { issues, isTruncated } = await failure({ name, list: Array(9000).fill(1) }, schema);
      expect([issues.length, issues.at(-1).message, isTruncated]).toEqual([1000, `Item ${name ? 999 : 998}`, true]);
      // Zod 3 does not show its list to a function.
      expect(held ?? 0).toBeLessThan(1010);
    }
    expect(await failure({ name: "a", list: [] }, schema)).toBeUndefined();
  });
});

test("keys that one side of an intersection refuses and the other takes do not stop a run", async () => {
  const side = (prefix) => z.record(z.string().startsWith(prefix), z.int());
  const value = Object.fromEntries(Array.from({ length: 4000 }, (_, at) => [`${"ab"[at % 2]}${at}`, at]));
  const schema = z.intersection(side("a"), side("b"));
  expect(await validate(value, schema)).toEqual(schema.parse(value));
});

test.each([z.record(z.int(), z.int()), z.looseRecord(z.string().startsWith("x"), z.string())])(
  "keys that a record takes on a second try, or lets through, count as no issues: %#",
  async (schema) => {
    const value = Object.fromEntries(Array.from({ length: 60_000 }, (_, at) => [at, at]));
    expect(Object.keys(await validate(value, schema))).toHaveLength(60_000);
  },
);

test("a lazy schema of Valibot keeps its fallback for a large value", async () => {
  const schema = v.fallback(
    v.lazy(() => v.array(v.string())),
    ["none"],
  );
  expect(await validate(Array(9000).fill(1), schema)).toEqual(["none"]);
});

test("runs of one schema that overlap each have their own budget", async () => {
  const schema = z.array(z.string().catch("")).refine(async () => true);
  const [refused, taken] = await Promise.all([
    failure(Array(200_000).fill(1), schema),
    failure(Array(5000).fill(1), schema),
  ]);
  expect([refused.status, taken]).toEqual([413, undefined]);
}, 60_000);

test("large integers are exact beside numbers that look like their placeholders, and bad ones stay bad", () => {
  const read = (text) => json().decode(bytes(text));
  expect(read('{"__proto__":9007199254740993,"7":[9007199254740992.0,9.0072e15,1e16,-9007199254740993]}')).toEqual(
    Object.fromEntries([
      ["__proto__", 9007199254740993n],
      ["7", [2 ** 53, 9.0072e15, 1e16, -9007199254740993n]],
    ]),
  );
  expect(() => read("[09007199254740993]")).toThrow(/not valid JSON/);
  expect(() => read("[90071992547409930000000 1]")).toThrow(/character 25/);
});

test("a raised maxContainers allows more memory", () => {
  const records = z.array(z.record(z.string(), z.int()));
  const text = bytes(`[${Array(15_000).fill('{"1023":1}')}]`);
  expect(() => json(records).decode(text)).toThrow(/raise maxContainers/);
  expect(json(records, { maxContainers: 2_000_000 }).decode(text)).toHaveLength(15_000);
});

describe("bytes and files", () => {
  const long = new Uint8Array(200_000);
  const text = `[${"1,".repeat(9000)}1]`;
  const parse = (content) => JSON.parse(new TextDecoder().decode(content));

  test.each([
    z.instanceof(Uint8Array).transform(parse).pipe(z.array(z.string())),
    v.pipe(v.instance(Uint8Array), v.transform(parse), v.array(v.string())),
    type("TypedArray.Uint8").pipe(parse).to("string[]"),
  ])("what a transform makes of bytes is a large value, case %#", async (schema) => {
    const error = await failure(bytes(text), schema);
    expect([error.issues.length, error.isTruncated]).toEqual([1000, true]);
  });

  test("what a transform makes of a file is a large value", async () => {
    const schema = z
      .file()
      .transform(async (file) => JSON.parse(await file.text()))
      .pipe(z.array(z.string()));
    const error = await failure(new File([text], "a"), schema);
    expect([error.issues.length, error.isTruncated]).toEqual([1000, true]);
  });

  test.each([
    z.looseObject({ byteLength: z.literal(long.length) }),
    z3.record(z3.number()),
    v.looseObject({ length: v.literal(long.length) }),
    type({ "[string]": "number" }),
  ])("long bytes are not made an object, case %#", (schema) => {
    expect(() => bytesCodec(schema).decode(long)).toThrow(/over 100000 bytes where its schema takes an object/);
  });

  test.each([
    z.strictObject({}).or(z.instanceof(Uint8Array)),
    z3.object({}).strict().or(z3.instanceof(Uint8Array)),
    v.union([v.strictObject({}), v.instance(Uint8Array)]),
    type({ "[string]": "string" }).or("TypedArray.Uint8"),
  ])("long bytes reach a later branch whole, case %#", (schema) => {
    expect(bytesCodec(schema).decode(long)).toBe(long);
  });
});

describe("what a transform makes", () => {
  const lines = (all) => all.split("\n").map(() => ({}));
  const row = (lib) => lib.object({ a: lib.string(), b: lib.string() });
  const decode = async (codec, body) => {
    const headers = { "Content-Type": codec.mediaTypes[0] };
    return (await decodeBody(new Request({ method: "POST", target: "/", headers, body }), codec)).body;
  };

  test.each([
    z
      .string()
      .transform(lines)
      .pipe(z.array(row(z))),
    z3.preprocess(lines, z3.array(row(z3))),
    v.pipe(v.string(), v.transform(lines), v.array(row(v))),
    type("string")
      .pipe(lines)
      .to(type({ a: "string", b: "string" }).array()),
  ])("is a large value, however short the body, case %#", async (schema) => {
    const error = await decode(text(schema), "\n".repeat(1500)).catch((thrown) => thrown);
    expect([error.issues.length, error.isTruncated]).toEqual([1000, true]);
  });

  test("leaves a short body of ArkType all its issues", async () => {
    const schema = type({
      tags: type("string")
        .pipe((all) => all.split(","))
        .to("('a' | 'b')[]"),
      email: "string.email",
    });
    const error = await decode(form(schema), "tags=a,c&email=x").catch((thrown) => thrown);
    expect(error.issues.map(({ path }) => path).sort()).toEqual(["email", "tags[1]"]);
  });

  test("earns steps by its own size", async () => {
    const grid = z.string().transform((side) => Array(+side).fill(Array(+side).fill(1)));
    expect(await decode(text(grid.pipe(z.array(z.array(z.number())))), "1200")).toHaveLength(1200);
  });

  test("a row that has passed its asynchronous checks holds the memory of one", async () => {
    const cell = z3.string().refine(Boolean);
    const rows = z3.string().transform(async (count) => Array(+count).fill({ a: "a", b: "b", c: "c", d: "d", e: "e" }));
    const schema = rows.pipe(z3.array(z3.object({ a: cell, b: cell, c: cell, d: cell, e: cell })));
    expect(await decode(text(schema), "20000")).toHaveLength(20_000);
  });

  test.each([text, bytesCodec, form])("maxContainers gives it more memory, case %#", async (codec) => {
    const list = v.pipe(
      v.array(v.number()),
      v.transform(() => 1),
    );
    const checked = v.pipeAsync(
      v.array(v.number()),
      v.checkItemsAsync(async () => true),
    );
    const schema = v.pipeAsync(
      v.any(),
      v.transform(() => Array(110_000).fill(1)),
      checked,
      list,
    );
    await expect(decode(codec(schema), "a=1")).rejects.toThrow(/raise maxContainers/);
    expect(await decode(codec(schema, { maxContainers: 2_000_000 }), "a=1")).toBe(1);
  });
});
