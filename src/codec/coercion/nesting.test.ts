import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import fc from "fast-check";
import { formatQuery, parseQuery, Request } from "hopwire";
import { decodeBody, decodeQuery, encodeBody, form, json, multipart } from "hopwire/body";
import qs from "qs";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod-3";
import { z as z40 } from "zod-4.0";

const Row = z.object({ name: z.string(), qty: z.int().optional(), tags: z.array(z.string()) });
const Search = z.object({
  ids: z.array(z.int()).optional(),
  words: z.array(z.string()).optional(),
  filter: Row.optional(),
  rows: z.array(Row).optional(),
  grid: z.array(z.array(z.int())).optional(),
  pair: z.tuple([z.int().optional(), z.int().optional()]).optional(),
  stock: z.record(z.string(), z.int()).optional(),
  any: z.record(z.string(), z.unknown()).optional(),
  "page[size]": z.int().optional(),
  "page[ids]": z.array(z.int()).optional(),
  q: z.string().optional(),
});
const x = { name: "x", tags: [] };
const post = (type, body) => new Request({ method: "POST", target: "/", headers: { "Content-Type": type }, body });

test.each([
  ["ids[0]=1&ids[1]=2", { ids: [1, 2] }],
  ["ids%5B10%5D=2&ids%5B9%5D=1", { ids: [1, 2] }],
  ["ids=1&ids[]=2&ids=3", { ids: [1, 2, 3] }],
  ["ids=&ids[0]=1", { ids: [1] }],
  ["ids[]=", { ids: [] }],
  ["ids[10]=3&ids[009]=2&ids[00]=1", { ids: [1, 2, 3] }],
  ["ids.02=2&ids.01=1&pair[01]=5", { ids: [1, 2], pair: [undefined, 5] }],
  ["stock[01]=1&any[a][00]=x&any[a][01]=y", { stock: { "01": 1 }, any: { a: { "00": "x", "01": "y" } } }],
  ["rows[1703501234567][name]=y&rows[0][name]=x", { rows: [x, { name: "y", tags: [] }] }],
  ["ids[4294967294]=2&ids.10001=1", { ids: [1, 2] }],
  ["ids[638391234567890001]=3&ids[638391234567890000]=2&ids[99]=1", { ids: [1, 2, 3] }],
  [
    "rows[][tags][]=a&rows[][tags][]=b&rows[][name]=x&rows[][tags][]=c&rows[][name]=y",
    {
      rows: [
        { name: "x", tags: ["a", "b"] },
        { name: "y", tags: ["c"] },
      ],
    },
  ],
  [
    "rows[][name]=x&rows[][tags][]=a&rows[][qty]=1&rows[][tags][]=b",
    { rows: [{ name: "x", qty: 1, tags: ["a", "b"] }] },
  ],
  ["rows[0].name=x&filter.name=x", { rows: [x], filter: x }],
  ["ids.1=2&ids.0=1&grid.0.0=3&grid.0[1]=4", { ids: [1, 2], grid: [[3, 4]] }],
  ["rows.0.name=x&rows.1.name=x&rows.Index=0&words.op=and", { rows: [x, x] }],
  ["filter[name]=x&filter[tags]=[1.10]", { filter: { name: "x", tags: ["[1.10]"] } }],
  ["any[a][3]=1&any[a][7]=2", { any: { a: { 3: "1", 7: "2" } } }],
  ["ids=[1,2]", { ids: [1, 2] }],
  ['words=["a"]', { words: ['["a"]'] }],
  ["words=a,b", { words: ["a,b"] }],
  ["filter[name]=x", { filter: x }],
  ['filter[name]=x&filter[tags]=["a","b"]', { filter: { name: "x", tags: ["a", "b"] } }],
  ["filter[name]=x&filter[tags]=[draft]", { filter: { name: "x", tags: ["[draft]"] } }],
  ['filter={"name":"x","tags":[]}', { filter: x }],
  ['rows={"name":"x","tags":[]}', { rows: [x] }],
  ["rows[][name]=x&rows[][qty]=1&rows[][name]=x", { rows: [{ ...x, qty: 1 }, x] }],
  ["grid[0][]=1&grid[0][]=2&grid[1][0]=3", { grid: [[1, 2], [3]] }],
  ["pair[1]=5", { pair: [undefined, 5] }],
  ["stock[7]=1&stock[99999999]=2", { stock: { 7: 1, 99999999: 2 } }],
  ["any[a][b]=1&any[c][0]=2", { any: { a: { b: "1" }, c: ["2"] } }],
  ["page[size]=3&page[ids][0]=4", { "page[size]": 3, "page[ids]": [4] }],
  ["q=100%&utm=50%off&ref=caf%E9&%FF=1", { q: "100%" }],
])("%s", async (query, expected) => {
  expect(await decodeQuery(query, Search)).toEqual(expected);
});

test.each([
  ["ids[x]=1", 422],
  ["ids[0]=1&ids[0]=2", 422],
  [`ids[${"9".repeat(21)}]=1`, 422],
  ["filter=y&filter[name]=x", 422],
  ["filter[name][a]=x", 422],
  ["rows.name=x", 422],
  [`ids.${"9".repeat(21)}=1`, 422],
  [Array.from({ length: 2000 }, (_, at) => `grid[${at}][1023]=1&grid[${at}][a]=1`).join("&"), 413],
  [`any${"[a]".repeat(17)}=1`, 422],
  [Array.from({ length: 2000 }, (_, at) => `any[k${at}][1023]=1&any[k${at}][a]=1`).join("&"), 413],
  ["ids=1,000", 422],
  ["stock[a[b]]=1", 422],
  [`grid=[[]${',"1"'.repeat(200_001)}]`, 413],
  ["q=caf%E9", 400],
  ["filter[name]=caf%E9", 400],
  ["filter.name=caf%E9", 400],
  ["page[ids][0]=%E9", 400],
  ["stock%5B%E9%5D=1", 400],
])("case %# is refused", async (query, status) => {
  await expect(decodeQuery(query, Search)).rejects.toMatchObject({ status });
});

test("brackets reach no prototype", async () => {
  await decodeQuery("any[__proto__][polluted]=1&any[constructor][prototype][polluted]=1", Search);
  expect({}.polluted).toBeUndefined();
});

test("`lists` takes indexes where there is no JSON Schema, and other names stay flat", async () => {
  const options = { lists: ["a"] };
  expect(await decodeQuery("a[1]=y&a[0]=x", v.object({ a: v.array(v.string()) }), options)).toEqual({ a: ["x", "y"] });
  expect(await decodeQuery("a[1]=z&a[0]=x&b[0]=y", undefined, options)).toEqual({ a: ["x", "z"], "b[0]": "y" });
  for (const schema of [undefined, v.object({ a: v.array(v.string()) })])
    expect(await decodeQuery("a[1703501234567]=y&a[2]=x", schema, options)).toEqual({ a: ["x", "y"] });
});

test("what qs, formatQuery and both form codecs write is read back", async () => {
  const Order = z.object({ filter: Row, rows: z.array(Row), ids: z.array(z.int()) });
  const row = fc.record({ name: fc.string(), qty: fc.integer(), tags: fc.array(fc.string(), { maxLength: 3 }) });
  const order = fc.record({ filter: row, rows: fc.array(row, { maxLength: 3 }), ids: fc.array(fc.integer()) });
  const property = fc.asyncProperty(order, async (value) => {
    for (const query of [qs.stringify(value), qs.stringify(value, { arrayFormat: "brackets" }), formatQuery(value)])
      expect(await decodeQuery(query, Order)).toEqual(value);
    for (const codec of [form(Order), multipart(Order)]) {
      const sent = await encodeBody(new Request({ method: "POST", target: "/", body: value }), codec);
      expect((await decodeBody(sent, codec)).body).toEqual(value);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a query is read as URLSearchParams reads it, unless that loses a byte", () => {
  const piece = fc.constantFrom(..."%+&=aFé2", "%41", "%C3", "%A9", "%C0", "%E2%82%AC", "%2", "a".repeat(300));
  const property = fc.property(fc.string({ unit: piece }), (query) => {
    const expected = [...new URLSearchParams(query.replaceAll("é", "%C3%A9"))];
    if (expected.join().includes("\ufffd")) expect(() => parseQuery(query)).toThrow(/not UTF-8/);
    else expect(parseQuery(query)).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("a part fills an object with its JSON, and a blank one is no file", async () => {
  const data = new FormData();
  data.append("meta", new Blob([JSON.stringify(x)], { type: "application/json" }));
  data.append("tags", new Blob(['["a"]'], { type: "application/json" }));
  data.append("config", new Blob(["{}"], { type: "application/json" }));
  for (const name of ["photo", "more", "more"]) data.append(name, "");
  const sent = new Response(data);
  const codec = multipart(
    z.object({
      meta: Row,
      tags: z.array(z.string()),
      config: z.file(),
      photo: z.file().optional(),
      more: z.array(z.file()),
    }),
  );
  const { body } = await decodeBody(post(sent.headers.get("content-type"), sent.body), codec);
  expect(body).toEqual({ meta: x, tags: ["a"], config: expect.any(File), more: [] });
});

/** Decodes `[name, content, filename?, type?]` parts. */
async function readParts(schema, ...parts) {
  const written = parts.map(([name, content, filename, type]) => {
    const head = `name="${name}"${filename === undefined ? "" : `; filename="${filename}"`}`;
    return `--b\r\nContent-Disposition: form-data; ${head}${type ? `\r\nContent-Type: ${type}` : ""}\r\n\r\n${content}\r\n`;
  });
  const request = post("multipart/form-data; boundary=b", `${written.join("")}--b--`);
  return (await decodeBody(request, multipart(schema))).body;
}

describe.each(["application/json", "application/octet-stream", undefined])(
  "a file of JSON with the type %s",
  (type) => {
    const Meta = z.object({ name: z.string().optional() });
    const upload = (content) => ["f", content, "meta.json", type];

    test.each([
      [z.object({ f: Meta }), '\ufeff\n{"name":"x"}', { name: "x" }],
      [z.object({ f: z.array(Meta) }), '[{"name":"x"}]', [{ name: "x" }]],
      [v.object({ f: v.object({ name: v.optional(v.string()) }) }), '{"name":"x"}', { name: "x" }],
    ])("fills field %#", async (schema, content, f) => {
      expect(await readParts(schema, upload(content))).toEqual({ f });
    });

    test("is refused if it is cut short", async () => {
      await expect(readParts(z.object({ f: Meta }), upload('{"name":'))).rejects.toMatchObject({ status: 400 });
    });

    test.each([
      z.object({ f: z.file() }),
      z.object({ f: z.array(z.instanceof(File)) }),
      z.object({ f: z.instanceof(File).or(z.array(z.instanceof(File))) }),
      z.object({ f: z.preprocess((file) => ({ name: file.name }), Meta) }),
      v.object({ f: v.union([v.file(), v.array(v.file())]) }),
    ])("stays a file under schema %#", async (schema) => {
      const { f } = await readParts(schema, upload("[1]"));
      expect([f].flat().map(({ name }) => name)).toEqual(["meta.json"]);
    });
  },
);

test.each(["[section]", "plain"])("a file that holds %s is judged as a file", async (content) => {
  const part = ["f", content, "a.ini", "text/plain"];
  const byMembers = z.object({ f: z.object({ name: z.string(), size: z.int() }) });
  expect(await readParts(byMembers, part)).toEqual({ f: { name: "a.ini", size: content.length } });
  expect(await readParts(v.object({ f: v.array(v.file()) }), part)).toEqual({ f: [expect.any(File)] });
});

const withFiles = (z, file) => z.object({ one: z.optional(file), many: z.array(file), title: z.string() });
test.each([
  ["z.instanceof(File)", withFiles(z, z.instanceof(File))],
  [
    "a refined z.instanceof(Blob)",
    withFiles(
      z,
      z.instanceof(Blob).refine(({ size }) => size < 99),
    ),
  ],
  ["Zod Mini", withFiles(mini, mini.file())],
  ["Zod Mini's instanceof", withFiles(mini, mini.instanceof(File))],
  ["Zod 4.0", withFiles(z40, z40.instanceof(File))],
  ["Zod 3", withFiles(z3, z3.instanceof(File))],
  [
    "Zod 3, refined",
    withFiles(
      z3,
      z3.instanceof(Blob).refine(({ size }) => size < 99),
    ),
  ],
  [
    "a custom check in Zod 3",
    withFiles(
      z3,
      z3.custom((sent) => sent instanceof File),
    ),
  ],
  [
    "a custom check in Zod",
    withFiles(
      z,
      z.custom((sent) => sent instanceof File),
    ),
  ],
  [
    "a custom check in Valibot",
    withFiles(
      v,
      v.custom((sent) => sent instanceof File),
    ),
  ],
  ["v.file()", withFiles(v, v.pipe(v.file(), v.maxSize(99)))],
  ["v.blob()", withFiles(v, v.blob())],
  ["v.instance(File)", withFiles(v, v.instance(File))],
  ["wrapped v.instance(File)", toStandardJsonSchema(withFiles(v, v.instance(File)))],
  ["ArkType", type({ "one?": "File", many: "File[]", title: "string" })],
])("a blank text part is no file under %s", async (_, schema) => {
  const blanks = ["one", "many", "title"].map((name) => [name, ""]);
  expect(await readParts(schema, ...blanks)).toStrictEqual({ many: [], title: "" });
  const some = await readParts(schema, ...blanks, ["many", "pixels", "b.png"]);
  expect(some).toStrictEqual({ many: [expect.any(File)], title: "" });
  await expect(readParts(schema, ["one", "text"], ...blanks.slice(1))).rejects.toMatchObject({ status: 422 });
});

test.each([z, z3])(
  "a custom check that takes text too gets its blank, and a failing one does no harm: %#",
  async (z) => {
    const either = z.custom((sent) => typeof sent === "string" || sent instanceof File);
    const slow = z.custom(async (sent) => sent.trim() === "");
    const schema = z.object({ either, slow, fussy: z.custom((sent) => sent.trim() === "") });
    const sent = { either: "", slow: "", fussy: "" };
    expect(await readParts(schema, ...Object.entries(sent))).toEqual(sent);
  },
);

test.each([z, z3])("a custom check that takes any object with a name is none for a file: %#", async (z) => {
  const schema = z.object({ f: z.custom((sent) => typeof sent?.name === "string").optional() });
  expect(await readParts(schema, ["f[name]", "a"])).toEqual({ f: { name: "a" } });
});

test.each([z.file(), z.instanceof(File)])("z.preprocess gets the blank that came for file %#", async (file) => {
  const f = z.preprocess((sent) => (sent === "" ? new File([], "none") : sent), file);
  expect((await readParts(z.object({ f }), ["f", ""])).f.name).toBe("none");
});

test("a file input in which nothing was chosen keeps the next row's file out of its row", async () => {
  const Photo = z.object({ photo: z.file().optional(), title: z.string() });
  const [none, some] = [
    ["rows[][photo]", "", ""],
    ["rows[][photo]", "pixels", "b.png"],
  ];
  const parts = [none, ["rows[][title]", "a"], some, ["rows[][title]", "b"], none, ["cover[photo]", "", ""]];
  expect(await readParts(z.object({ rows: z.array(Photo), cover: Photo.optional() }), ...parts)).toStrictEqual({
    rows: [{ title: "a" }, { photo: expect.any(File), title: "b" }],
  });
});

test("coerce gives a number as text where only text is wanted", async () => {
  const schema = z.object({ a: z.string(), b: z.enum(["1"]), c: z.union([z.string(), z.number()]), d: z.string() });
  const request = post("application/json", '{"a":2.1,"b":1,"c":3,"d":12345678901234567890}');
  const { body } = await decodeBody(request, json(schema, { coerce: true }));
  expect(body).toEqual({ a: "2.1", b: "1", c: 3, d: "12345678901234567890" });
});

test.each([
  [z.record(z.string(), z.string().or(z.array(z.string()))), "qty[17]=2", { "qty[17]": "2" }],
  [z.object({ f: z.preprocess(JSON.parse, z.object({ a: z.int() })).optional() }), 'f={"a":1}', { f: { a: 1 } }],
  [z.object({ f: z.any().optional() }), "f[0][a]=1", { f: [{ a: "1" }] }],
  [z.object({ f: z.object({ t: z.array(z.int()) }) }), formatQuery({ f: { t: [] } }), { f: { t: [] } }],
  [z.object({ f: z.file().mime(["image/png", "image/gif"]).optional() }), "f=", {}],
  [z.object({ v: z.array(z.string()) }).or(z.object({ w: z.int() })), 'v=["a","b"]', { v: ["a", "b"] }],
])("schema %# reads what was meant", async (schema, query, expected) => {
  expect(await decodeQuery(query, schema)).toEqual(expected);
});

test("a text part that is labelled as JSON is read as such, unless text is wanted", async () => {
  const part = (name) =>
    `--b\r\nContent-Disposition: form-data; name="${name}"\r\nContent-Type: application/json\r\n\r\n["a"]\r\n`;
  const request = post("multipart/form-data; boundary=b", `${part("list")}${part("grid[0]")}${part("text")}--b--`);
  const words = z.array(z.string());
  const { body } = await decodeBody(
    request,
    multipart(z.object({ list: words, grid: z.array(words), text: z.string() })),
  );
  expect(body).toEqual({ list: ["a"], grid: [["a"]], text: '["a"]' });
});

test("a part's type with a control character counts as none", async () => {
  const head = 'Content-Disposition: form-data; name="a"\r\nContent-Type: t/p; a=\x03';
  const request = post("multipart/form-data; boundary=b", `--b\r\n${head}\r\n\r\nx\r\n--b--`);
  expect((await decodeBody(request, multipart())).body).toEqual({ a: "x" });
});

const same = (sent) => sent;
test.each([
  z3.object({ a: z3.preprocess(same, z3.array(z3.string())).optional() }),
  z3.preprocess(same, z3.object({ a: z3.array(z3.string()).optional() })),
  v.objectAsync({ a: v.optionalAsync(v.lazyAsync(async () => v.array(v.string()))) }),
])("brackets are read behind a function, in schema %#", async (schema) => {
  expect(await decodeQuery("a[1]=y&a[0]=x", schema)).toEqual({ a: ["x", "y"] });
});

test("a preprocess of Zod 3 gets JSON and blanks as text", async () => {
  const schema = z3.object({ f: z3.preprocess((sent) => JSON.parse(sent || "[0]"), z3.array(z3.number())) });
  expect(await readParts(schema, ["f", "[1]", undefined, "application/json"])).toEqual({ f: [1] });
  expect(await readParts(schema, ["f", ""])).toEqual({ f: [0] });
});

test("a preprocess of Zod 3 on the whole object gets text to split or parse", async () => {
  const schema = z3.preprocess(
    ({ tags, page }) => ({ tags: tags.split(","), page: JSON.parse(page) }),
    z3.object({ tags: z3.array(z3.string()), page: z3.object({ size: z3.number() }) }),
  );
  expect(await decodeQuery('tags=a,b&page={"size":1}', schema)).toEqual({ tags: ["a", "b"], page: { size: 1 } });
});
