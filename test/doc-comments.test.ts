// Each @example in the source type-checks, with every public name in scope and the stand-ins below.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { entryPoints } from "../scripts/entry-points.mjs";
import { typeErrors } from "./support/type-check.js";

/** What examples use without making it. */
const STAND_INS = `
import fc from "fast-check";
import http2 from "node:http2";
import { expect } from "vitest";
import * as z from "zod";
declare const request: Request<Body>, response: Response<Body>, headers: HeaderMap, handler: Handler;
declare const app: App<{ db: Database }>, client: Client, honoApp: import("hono").Hono;
declare const socket: import("node:net").Socket, session: http2.ClientHttp2Session, hash: import("node:crypto").Hash;
declare const key: string, cert: string, id: string, realm: string, source: string, lastModified: Date;
declare const items: object[], user: z.output<typeof User>, received: Uint8Array;
declare const store: (value: unknown) => void, verify: (token: string) => void, findUser: (token: string) => object;
declare const parseYaml: (text: string) => unknown, myParse: (bytes: Uint8Array) => { method: string };
declare const myParseAll: (pieces: readonly Uint8Array[]) => object[];
interface Database { find(id: number): object }
const User = z.object({ id: z.int(), email: z.string(), addresses: z.array(z.object({ zip: z.string() })) });
const Event = z.object({}), Config = z.object({ port: z.int() });
`;

const publicNames = entryPoints.map(({ name, specifier }) => {
  const exported = /^export (?:(?:abstract )?(?:class|const|function|interface|type) (\w+)|\{ \w+ as (\w+) \})/gm;
  const names = [...readFileSync(`api/${name}.api.md`, "utf8").matchAll(exported)].map(
    ([, own, alias]) => own ?? alias,
  );
  return `import { ${[...new Set(names)]} } from "${specifier}";`;
});

const examples = readdirSync("src", { recursive: true })
  .filter((file) => file.endsWith(".ts"))
  .flatMap((file) =>
    [...readFileSync(join("src", file), "utf8").matchAll(/@example\n(.*?)\*\//gs)].map(([, code], nth) => ({
      name: `${file.replaceAll("/", "-")}-${nth}`,
      code: code.replace(/^ *\* ?/gm, ""),
    })),
  );

test("the examples in doc comments type-check", { timeout: 180_000 }, () => {
  mkdirSync(".scratch", { recursive: true });
  const folder = resolve(mkdtempSync(".scratch/comments-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const files = [...examples, { name: "wrong", code: "Method.from(1);" }].map(({ name, code }) => {
    const file = join(folder, `${name}.ts`);
    const body = code.startsWith("export") ? code : `async function example() {\n${code}\nreturn undefined;\n}`;
    writeFileSync(file, [...publicNames, STAND_INS, body].join("\n"));
    return file;
  });
  expect(examples.length).toBeGreaterThan(80);
  expect(typeErrors(files, { verbatimModuleSyntax: false, allowUnreachableCode: true })).toEqual([
    expect.stringContaining("wrong.ts"),
  ]);
});
