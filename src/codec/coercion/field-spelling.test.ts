import fc from "fast-check";
import { Request } from "hopwire";
import { decodeBody, decodeQuery, encodeBody, form, multipart } from "hopwire/body";
import { describe, expect, test } from "vitest";
import { z } from "zod";

const text = z.string();
const textOrObject = text.or(z.object({ a: text.optional() }));
const request = (body, headers) => new Request({ method: "POST", target: "/", headers, body });

describe.each([form, multipart])("%o", (format) => {
  const roundTrip = async (member, f) => {
    const codec = format(z.object({ id: z.int(), f: member }));
    return (await decodeBody(await encodeBody(request({ id: 1, f }), codec), codec)).body.f;
  };

  test.each([
    [textOrObject, {}],
    [textOrObject, "{}"],
    [z.array(text).nullable(), null],
    [z.array(text).nullable(), [""]],
    [z.array(text).nullable(), []],
    [z.array(z.int()).nullable(), null],
    [z.array(text).optional(), []],
    [z.array(text).optional(), ["[]"]],
    [z.array(text).default(["a"]), []],
    [z.array(z.int().nullable()), [null]],
    [text.or(z.array(text)), ["a"]],
    [z.object({ a: text.nullable(), b: textOrObject }), { a: null, b: {} }],
    [z.array(z.array(z.int())), [[], [1]]],
    [z.record(text, text), { "a[b]": "c", "": "d" }],
  ])("case %# is read back as it was written", async (member, value) => {
    expect(await roundTrip(member, value)).toEqual(value);
  });

  test.each([
    [text.or(z.array(text)), []],
    [z.array(text.nullable()), ["a", null]],
    [textOrObject.nullable(), null],
  ])("case %# has no spelling, and is refused", async (member, value) => {
    await expect(roundTrip(member, value)).rejects.toThrow(/The form field f would be read back as another value/);
  });

  test("a list or an object arrives as it is, or is refused", async () => {
    const word = fc.constantFrom("", "a", "{}", "[]", "null", "1", '["a"]', "a,b").map((value) => [text, value]);
    const { nested } = fc.letrec((tie) => ({
      any: fc.oneof({ maxDepth: 2 }, word, tie("nested")),
      nested: fc.oneof(
        fc.tuple(tie("any"), fc.nat(2)).map(([[item, value], count]) => [z.array(item), Array(count).fill(value)]),
        tie("any").map(([a, value]) => [z.object({ a }), { a: value }]),
        tie("any").map(([a]) => [z.object({ a: a.optional() }), {}]),
        tie("any").map(([a]) => [z.array(a).nullable(), null]),
        tie("any").map(([a, value]) => [text.or(z.array(a)), [value]]),
      ),
    }));
    const property = fc.asyncProperty(nested, async ([member, value]) => {
      const refusal = (error) => (error.code === "invalid-output" ? value : error);
      expect(await roundTrip(member, value).catch(refusal)).toEqual(value);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

test("an empty list is left out wherever that is read as one", () => {
  const list = z.array(text);
  const codec = form(z.object({ required: list, filled: list.default([]), optional: list.optional() }));
  expect(codec.encode({ required: [], filled: [], optional: [] }).content).toBe("optional=%5B%5D");
});

test("a required object is empty where it needs no field, and else missing", async () => {
  const filter = z.object({ name: text.optional(), tags: z.array(text), range: z.object({ to: z.int().default(9) }) });
  expect(await decodeQuery("", z.object({ filter }))).toEqual({ filter: { tags: [], range: { to: 9 } } });
  const endless = z.object({ next: z.lazy(() => endless) });
  for (const f of [z.object({ name: text }), endless, filter.or(text)])
    await expect(decodeQuery("", z.object({ f }))).rejects.toMatchObject({ issues: [{ path: "f" }] });
});

test("in a record of lists, a bare comma parts items and an escaped one is text", async () => {
  const codec = form(z.object({ named: z.array(text) }).catchall(z.array(text)), { maxFields: 6 });
  const read = (body) => decodeBody(request(body, { "Content-Type": codec.mediaTypes[0] }), codec);
  expect((await read("a=1,2%2C3&named=4,5")).body).toEqual({ a: ["1", "2,3"], named: ["4,5"] });
  await expect(read("a=1,2,3,4,5,6,7")).rejects.toMatchObject({ status: 413 });
  expect((await read(codec.encode({ a: ["1,2"], named: [] }).content)).body.a).toEqual(["1,2"]);
});
