import { Request } from "hopwire";
import { decodeBody, json, validate } from "hopwire/body";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { z as zod } from "zod";
import { z as z3 } from "zod-3";
import { z as z40 } from "zod-4.0";

const unheard = vi.fn();
beforeEach(() => process.on("unhandledRejection", unheard));
afterEach(async () => {
  await new Promise((resolve) => setTimeout(resolve, 0));
  process.off("unhandledRejection", unheard);
  expect(unheard).not.toHaveBeenCalled();
});

const fail = () => Promise.reject(new Error("The query failed."));
const slow = () => new Promise((resolve) => setTimeout(resolve, 5, true));

describe.each(Object.entries({ Zod: zod, "Zod 4.0": z40, "Zod 3": z3 }))("in %s", (_, z) => {
  test.each([
    ["a refinement", () => z.string().refine(fail)],
    ["a second refinement", () => z.string().refine(slow).refine(fail)],
    ["a superRefine", () => z.string().superRefine(fail)],
    ["a transform", () => z.string().transform(fail)],
    ["a preprocess", () => z.preprocess(fail, z.string())],
    ["a custom type", () => z.custom(fail)],
    ["a codec", () => z.codec?.(z.string(), z.string(), { decode: fail, encode: fail }) ?? z.custom(fail)],
    [
      "a check of a property",
      () => z.string().check?.(z.property("length", z.number().refine(fail))) ?? z.custom(fail),
    ],
    ["a lazy schema", () => z.lazy(() => z.string().refine(fail))],
  ])("%s that rejects fails the one call, and nothing else", async (_, make) => {
    for (const count of [1, 3000]) {
      const schema = z.object({ names: z.array(z.string().or(z.null())), last: make() });
      await expect(validate({ names: Array(count).fill(null), last: "a" }, schema)).rejects.toThrow("query failed");
    }
  });

  test("so does one beside a function that throws", async () => {
    const item = z.number().refine((id) => (id === 0 ? fail() : JSON.parse("{")));
    await expect(validate([0, 1], z.array(item))).rejects.toThrow(/query failed|JSON/);
  });

  const broken = () => JSON.parse("{");
  const later = () => z.any().transform(async (value) => value);
  test.each([
    ["the members of an object", () => z.object({ a: z.any().transform(fail), b: z.any().transform(fail) })],
    ["the members of a record", () => z.record(z.string(), z.any().refine(fail))],
    ["a member behind a slow one", () => z.object({ a: z.any().refine(slow), b: z.any().refine(fail) })],
    ["members after an await", () => later().pipe(z.object({ a: z.any().refine(fail), b: z.any().refine(broken) }))],
    ["a member and a catch", () => z.object({ a: z.any().refine(fail), b: z.never().catch(broken) })],
    ["those after an await", () => later().pipe(z.object({ a: z.any().refine(fail), b: z.never().catch(broken) }))],
    ["checks after an await", () => later().refine(fail).refine(broken)],
  ])("so do several failures among %s", async (_, make) => {
    for (const b of [1, Array(30_000).fill(1)]) {
      const headers = { "Content-Type": "application/json" };
      const request = new Request({ method: "POST", target: "/", headers, body: JSON.stringify({ a: 1, b }) });
      await expect(decodeBody(request, json(make()))).rejects.toThrow(/query failed|JSON/);
    }
  });

  test("the user's own run still stops at the first throw", async () => {
    const second = vi.fn();
    const schema = later().pipe(z.object({ a: z.any().transform(broken), b: z.any().transform(second) }));
    const callsInOwnRun = async () => {
      await expect(schema.parseAsync({ a: 1, b: 1 })).rejects.toThrow(SyntaxError);
      return second.mock.calls.splice(0).length;
    };
    const before = await callsInOwnRun();
    await expect(validate({ a: 1, b: 1 }, schema)).rejects.toThrow(SyntaxError);
    second.mockClear();
    expect(await callsInOwnRun()).toBe(before);
  });

  test("so does one in encoding", async () => {
    await expect(json(z.string().refine(fail)).encode("a")).rejects.toThrow("query failed");
  });

  test("one asynchronous step can follow another, and can run a schema itself", async () => {
    const inner = z.string().refine(slow);
    const schema = inner.transform((text) => inner.parseAsync(text)).pipe(inner);
    expect([await validate("a", schema), await schema.parseAsync("a")]).toEqual(["a", "a"]);
  });

  test("a schema answers at once where it meets no promise", () => {
    expect(validate({}, z.object({ name: z.string().refine(fail).optional() }))).toEqual({});
  });
});

test("a lazy schema of Zod 3 that makes new ones is asked only for those that a value reaches", () => {
  const made = vi.fn();
  const link = () => z3.lazy(() => made() ?? z3.object({ next: link().optional() }));
  const schema = link();
  validate({}, schema);
  made.mockClear();
  validate({ next: {} }, schema);
  expect(made.mock.calls.length).toBeLessThan(10);
});
