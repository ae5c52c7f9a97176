import * as v from "valibot";
import * as v10 from "valibot-1.0";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import * as mini from "zod/mini";
import { z as z3 } from "zod-3";
import { z as z3v4 } from "zod-3/v4";
import { z as z40 } from "zod-4.0";
import * as mini40 from "zod-4.0/mini";
import { Request } from "../../index.js";
import { decodeBody, decodeQuery, form, json, multipart, ndjson, validate } from "../index.js";

function ofZod(z) {
  const isMini = z.string().min === undefined;
  const name = isMini ? z.string().check(z.minLength(2)) : z.string().min(2);
  const later = async (text) => text !== "taken";
  const count = (text) => text.length;
  return {
    library: z,
    User: z.object({ name, tags: z.array(z.string()) }),
    Sized: z.object({ size: isMini ? z.pipe(z.string(), z.transform(count)) : z.string().transform(count) }),
    Free: isMini ? z.string().check(z.refine(later)) : z.string().refine(later),
    codes: ["too_small", "invalid_type"],
  };
}

function ofValibot(v) {
  return {
    library: v,
    User: v.object({ name: v.pipe(v.string(), v.minLength(2)), tags: v.array(v.string()) }),
    Sized: v.object({
      size: v.pipe(
        v.string(),
        v.transform((text) => text.length),
      ),
    }),
    Free: v.pipeAsync(
      v.string(),
      v.checkAsync(async (text) => text !== "taken"),
    ),
    codes: ["min_length", "string"],
  };
}

const post = (type, body) => new Request({ method: "POST", target: "/", headers: { "Content-Type": type }, body });
const read = async (type, body, codec) => (await decodeBody(post(type, body), codec)).body;
const failure = (work) =>
  Promise.resolve()
    .then(work)
    .then(
      () => expect.unreachable(),
      (error) => error,
    );
const faultsOf = ({ issues }) => issues.map(({ path, code }) => [path, code]);

describe.each([
  ["Zod 3.25", ofZod(z3)],
  ["the Zod 4 in 3.25", ofZod(z3v4)],
  ["Zod 4.0", ofZod(z40)],
  ["Zod Mini 4.0", ofZod(mini40)],
  ["the newest Zod", ofZod(z)],
  ["the newest Zod Mini", ofZod(mini)],
  ["Valibot 1.0", ofValibot(v10)],
  ["the newest Valibot", ofValibot(v)],
])("%s", (version, { library, User, Sized, Free, codes }) => {
  const user = { name: "Ann", tags: ["a"] };
  const stored = { ...user, hash: "x" };
  const lists = { lists: ["tags"] };

  test("reads JSON, a form, a query, multipart and NDJSON", async () => {
    const fields = "name=Ann&tags=a&hash=x";
    const parts = await multipart().encode({ name: "Ann", tags: "a", hash: "x" });
    const lines = [];
    for await (const line of await read("application/x-ndjson", `${JSON.stringify(stored)}\n`, ndjson(User)))
      lines.push(line);
    expect([
      await read("application/json", JSON.stringify(stored), json(User)),
      await read("application/x-www-form-urlencoded", fields, form(User, lists)),
      await decodeQuery(fields, User, lists),
      await read(parts.contentType, parts.content, multipart(User, lists)),
      ...lines,
    ]).toEqual(Array(5).fill(user));
  });

  test("reads and writes brackets, and leaves other text as it is", async () => {
    const { array, lazy, object, optional, record, string } = library;
    const Row = object({ n: string(), rows: optional(array(lazy(() => Row))) });
    const Search = object({
      ids: array(string()),
      tags: optional(array(string())),
      filter: optional(Row),
      names: optional(record(string(), string())),
      "page[size]": optional(string()),
    });
    const value = {
      ids: ["1", "2"],
      tags: ["a", "b"],
      filter: { n: "7", rows: [{ n: "true" }] },
      names: { de: "" },
      "page[size]": "5",
    };
    const query =
      "ids[1]=2&ids[0]=1&tags=a&tags[]=b&filter[n]=7&filter[rows][0][n]=true&names[de]=&page[size]=5&utm=%E9";
    expect(await decodeQuery(query, Search)).toEqual(value);
    expect(await decodeQuery((await form(Search).encode(value)).content, Search)).toEqual(value);
    const part = 'Content-Disposition: form-data; name=row\r\nContent-Type: application/json\r\n\r\n{"n":"7"}';
    const parts = multipart(object({ row: Row }));
    expect(await read("multipart/form-data; boundary=b", `--b\r\n${part}\r\n--b--`, parts)).toEqual({
      row: { n: "7" },
    });
  });

  test("gives each issue its path and code, and not the value", async () => {
    const error = await failure(() => read("application/json", '{"name":"A","tags":[98765]}', json(User)));
    expect([error.status, faultsOf(error)]).toEqual([
      422,
      [
        ["name", codes[0]],
        ["tags[0]", codes[1]],
      ],
    ]);
    expect(error.message).not.toContain("98765");
  });

  test("waits for an asynchronous check", async () => {
    expect(await validate("free", Free)).toBe("free");
    expect((await failure(() => validate("taken", Free))).status).toBe(422);
  });

  test("encodes without the keys that it drops, and refuses a wrong value", async () => {
    expect((await json(library.array(User)).encode([stored])).content).toBe(JSON.stringify([user]));
    expect((await form(User).encode(stored)).content).toBe("name=Ann&tags=a");
    expect(await (await ndjson(User).encode([stored])).content.text()).toBe(`${JSON.stringify(user)}\n`);
    expect((await failure(() => json(User).encode({ name: 1 }))).code).toBe("invalid-output");
  });

  test("does not transform a value again in encoding", async () => {
    // Zod 3 has no way back from an output, so it takes the input.
    const size = version === "Zod 3.25" ? "abc" : 3;
    expect((await json(Sized).encode({ size, hash: "x" })).content).toBe(JSON.stringify({ size }));
  });

  test("gives the first issues of a large value, and the schema alone still gives all", async () => {
    const value = { name: "Ann", tags: Array(5000).fill(1) };
    const error = await failure(() => validate(value, User));
    expect([error.isTruncated, faultsOf(error)]).toEqual([
      true,
      Array.from({ length: 1000 }, (_, at) => [`tags[${at}]`, codes[1]]),
    ]);
    expect(User["~standard"].validate(value).issues).toHaveLength(5000);
  });

  test("takes a large value by a later branch", async () => {
    const value = Array(5000).fill(1);
    const lists = library.union([library.array(library.string()), library.array(library.number())]);
    expect(await validate(value, lists)).toEqual(value);
  });

  test("a run that is refused names the cause, and the next one starts afresh", async () => {
    const branch = (tag) => library.object({ next: library.lazy(() => Chain), tag: library.literal(tag) });
    const Chain = library.union([branch("and"), branch("or"), library.null()]);
    const chain = (depth) => (depth === 0 ? null : { next: chain(depth - 1), tag: "or" });
    // The newest Zod remembers what it has made of each object, so it goes over nothing twice.
    if (version.startsWith("the newest Zod")) expect(await validate(chain(40), Chain)).toEqual(chain(40));
    else
      expect(await failure(() => validate(chain(40), Chain))).toMatchObject({
        status: 413,
        code: "body-too-large",
        message: expect.stringContaining("far more work"),
      });
    expect(await validate(chain(8), Chain)).toEqual(chain(8));
  });
});
