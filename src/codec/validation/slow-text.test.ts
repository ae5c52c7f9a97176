import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { z as z3 } from "zod/v3";
import { json } from "../../body/index.js";

const decode = async (schema, value) => json(schema).decode(Buffer.from(JSON.stringify(value)));
const han = (length) => Array.from({ length }, (_, at) => String.fromCharCode(0x4e00 + (at % 20_000))).join("");
const refusal = (cause) => ({ status: 413, message: expect.stringContaining(cause) });

describe.each([
  ["Zod 4", z.url()],
  ["Zod 3", z3.string().url()],
  ["Valibot", v.pipe(v.string(), v.url())],
  ["ArkType", type("string.url")],
  ["ArkType's morph", type("string.url.parse")],
])("a URL under %s", (_, schema) => {
  test.each(["http://", " HT\nTPS:\\\\", "ws:", "file://", "ftp://a:b@c."])("is refused after %j", async (start) => {
    await expect(decode(schema, start + han(6000))).rejects.toMatchObject(refusal("long host"));
  });

  test("passes with a long path, query or password", async () => {
    for (const url of [
      `https://例え.jp/${han(9000)}`,
      `https://a.jp?${han(9000)}`,
      `https://a:${"b".repeat(9000)}@c.jp/`,
    ])
      expect(new URL(await decode(schema, url))).toEqual(new URL(url));
  });
});

test("long hosts add up, in keys too", async () => {
  const urls = Array.from({ length: 30 }, (_, at) => `http://${han(1100 + at)}`);
  await expect(decode(z.array(z.url()), urls)).rejects.toMatchObject(refusal("long host"));
  const record = Object.fromEntries(urls.map((url) => [url, 1]));
  await expect(decode(z.record(z.url(), z.int()), record)).rejects.toMatchObject(refusal("long host"));
});

describe.each([
  ["Zod 4", z.string().normalize()],
  ["Valibot", v.pipe(v.string(), v.normalize())],
  ["ArkType", type("string.normalize")],
])("a text that %s normalizes", (_, schema) => {
  test.each(["\u0301\u0316", "\u{1d165}\u0301", "\uff9e\u0301"])("is refused with a long run of %j", async (marks) => {
    await expect(decode(schema, `a${marks.repeat(4000)}`)).rejects.toMatchObject(refusal("combining marks"));
  });

  test("passes with many short runs, or many emoji", async () => {
    for (const text of [
      `e${"\u0301".repeat(20)}`.repeat(9000),
      "😀".repeat(9000),
      `https://a.jp ${"長い文。".repeat(9000)}`,
    ])
      expect(await decode(schema, text)).toBe(text.normalize());
  });
});

test("a schema that only checks a type takes any text", async () => {
  const text = `http://${han(6000)}${"\u0301".repeat(9000)}`;
  expect(await decode(z.string(), text)).toBe(text);
});

test.each([
  [[`File: report\n${"name,qty,price\n".repeat(4000)}`]],
  [[`https://example.com ${"word, ".repeat(9000)}café`]],
  [Array(400).fill(`https://example.com ${han(300)}`)],
])("prose that starts like a URL passes, case %#", async (texts) => {
  const schema = z.object({ site: z.url().optional(), texts: z.array(z.string()) });
  expect(await decode(schema, { texts })).toEqual({ texts });
});
