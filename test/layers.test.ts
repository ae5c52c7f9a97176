import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";

// A folder imports from its own row and those above it.
const ROWS = [
  ["index.ts", "internal", "bytes", "error", "method", "status", "version", "uri", "header", "message", "connection"],
  ["http1"],
  ["typed-header"],
  ["body", "handler", "codec"],
  ["schema"],
  ["proxy"],
  ["fetch"],
  ["app"],
  ["node"],
  ["testing"],
  ["cli"],
];
const PACKAGES = { schema: /^zod(\/|$)/, testing: /^fast-check$/, node: /^node:/, cli: /^node:/ };

const folderOf = (file) => file.split("/")[0];
const rowOf = (file) => ROWS.findIndex((row) => row.includes(folderOf(file)));

const sources = readdirSync("src", { recursive: true })
  .filter((file) => file.endsWith(".ts") && !/\.test(-d)?\.ts$/.test(file))
  .map((file) => ({ file, text: readFileSync(join("src", file), "utf8") }));

const imports = sources.flatMap(({ file, text }) =>
  ts.preProcessFile(text).importedFiles.map(({ fileName: specifier }) => ({
    file,
    specifier,
    target: specifier.startsWith(".") ? normalize(join(dirname(file), specifier)).replace(/\.js$/, ".ts") : undefined,
  })),
);
const local = imports.filter(({ target }) => target !== undefined);

describe("layers", () => {
  test("every file belongs to a row", () => {
    expect(sources.map(({ file }) => file).filter((file) => rowOf(file) < 0)).toEqual([]);
  });

  test("no folder imports from a row below its own", () => {
    expect(local.length).toBeGreaterThan(100);
    expect(local.filter(({ file, target }) => rowOf(target) > rowOf(file))).toEqual([]);
  });

  test("only the folders that may import a package do", () => {
    const packages = imports.filter(({ target }) => target === undefined);
    expect(packages.filter(({ file, specifier }) => !PACKAGES[folderOf(file)]?.test(specifier))).toEqual([]);
  });

  test("the app uses entry points alone, and nothing uses the app", () => {
    const crossing = local.filter(({ file, target }) => (folderOf(file) === "app") !== (folderOf(target) === "app"));
    const entryPoint = /^((http1|typed-header|body|proxy|fetch)\/)?index\.ts$/;
    expect(crossing.filter(({ target }) => !entryPoint.test(target))).toEqual([]);
  });

  test("portable code uses none of Node's globals", () => {
    const portable = sources.filter(({ file }) => !["node", "cli", "bytes"].includes(folderOf(file)));
    const code = (text) => text.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, "");
    const offenders = portable.filter(({ text }) =>
      /\b(Buffer[.(]|process\.|setImmediate\b|NodeJS\.)/.test(code(text)),
    );
    expect(offenders.map(({ file }) => file)).toEqual([]);
  });
});
