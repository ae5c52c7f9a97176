import * as v from "valibot";
import { expect, test } from "vitest";
import { json } from "../../index.js";

const Count = v.pipe(v.string(), v.transform(Number));
const Row = v.object({ n: Count, name: v.string() });
const later = (schema) => v.lazyAsync(async () => schema);
const tree = () => v.objectAsync({ n: later(Count), kids: v.arrayAsync(v.lazyAsync(async () => tree())) });
const row = { n: 1, name: "a" };
const stored = { ...row, password: "x" };

test.each([
  [later(Count), 1, 1],
  [later(later(Row)), stored, row],
  [v.lazyAsync(() => v.arrayAsync(later(Row))), [stored], [row]],
  [v.unionAsync([v.null(), later(Row)]), stored, row],
  [v.pipeAsync(v.string(), v.parseJson(), later(v.object({ n: v.number() }))), stored, { n: 1 }],
  [tree(), { n: 1, kids: [{ ...stored, kids: [] }] }, { n: 1, kids: [{ n: 1, kids: [] }] }],
])(
  "case %#: a transform's output is encoded through v.lazyAsync, without unlisted keys",
  async (schema, value, sent) => {
    expect(JSON.parse((await json(schema).encode(value)).content)).toEqual(sent);
  },
);

test("each value gets the schema that v.lazyAsync chooses for it, and real faults are still found", async () => {
  const codec = json(v.arrayAsync(v.lazyAsync(async ({ name }) => (name ? Row : v.object({ n: v.string() })))));
  const [good, bad] = await Promise.allSettled([codec.encode([row]), codec.encode([row, { n: 1 }, { n: 1, name: 2 }])]);
  expect(good.value.content).toBe(JSON.stringify([row]));
  expect(bad.reason.message).toMatch(/these: \[1\]\.n: [^;]*; \[2\]\.name: [^;]*$/);
});

test("a getter that fails stops the encoding, unless it fails for a plain value that never reaches it", async () => {
  const broken = v.lazyAsync(() => Promise.reject(new Error("offline")));
  for (const schema of [broken, v.pipeAsync(v.string(), v.parseJson(), broken)])
    await expect(json(schema).encode(stored)).rejects.toThrow("offline");
  const maybe = v.nullableAsync(v.lazyAsync(async ({ name }) => (name ? Row : v.never())));
  expect(JSON.parse((await json(v.arrayAsync(maybe)).encode([null, stored])).content)).toEqual([null, row]);
});
