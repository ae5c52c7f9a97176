// The package as users get it: packed, unpacked beside no other package, and bundled.
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { publint } from "publint";
import { afterAll, beforeAll, expect, test } from "vitest";
import { entryPoints } from "../scripts/entry-points.mjs";

const project = mkdtempSync(join(tmpdir(), "hopwire-"));
const installed = join(project, "node_modules/hopwire");
const node = (...args) => execFileSync(process.execPath, args, { cwd: project, encoding: "utf8", stdio: "pipe" });

beforeAll(() => {
  const [{ filename }] = JSON.parse(
    execFileSync("npm", ["pack", "--json", "--ignore-scripts", "--pack-destination", project], { encoding: "utf8" }),
  );
  mkdirSync(installed, { recursive: true });
  execFileSync("tar", ["-xzf", join(project, filename), "-C", installed, "--strip-components=1"]);
}, 120_000);
afterAll(() => rmSync(project, { recursive: true }));

function bundle(contents) {
  const options = { bundle: true, minify: true, write: false, format: "esm", logLevel: "silent" };
  return buildSync({ stdin: { contents, resolveDir: project }, ...options }).outputFiles[0].text;
}

test("publint has nothing to say", async () => {
  expect((await publint({ pkgDir: installed, pack: false })).messages).toEqual([]);
});

test("every entry point but three loads without the optional peers, by import and by require", () => {
  const specifiers = entryPoints.map(({ specifier }) => specifier);
  const script = `for (const name of ${JSON.stringify(specifiers)}) import(name).then((all) => require(name) === all || console.log(name), () => console.log(name));`;
  expect(node("-e", script).trim().split("\n").sort()).toEqual([
    "hopwire/schema",
    "hopwire/testing",
    "hopwire/testing/node",
  ]);
});

test.each(entryPoints)("the types of $specifier promise the values that it has, and no others", async ({ name }) => {
  const lists = [...readFileSync(`dist/${name}.d.ts`, "utf8").matchAll(/^export \{ (.+?) \}/gm)];
  const declared = lists.flatMap(([, list]) => list.split(", ")).filter((item) => !item.startsWith("type "));
  const built = await import(join(process.cwd(), `dist/${name}.js`));
  expect(declared.map((item) => item.split(" ").at(-1)).sort()).toEqual(Object.keys(built).sort());
});

test("the types of those entry points need no optional peer either", () => {
  const alone = entryPoints.filter(({ name }) => name !== "schema" && !name.startsWith("testing"));
  const source = alone.map(({ specifier }, at) => `export * as entry${at} from "${specifier}";`).join("\n");
  writeFileSync(join(project, "user.mts"), source);
  const options = ["--noEmit", "--strict", "--module", "nodenext", "--skipDefaultLibCheck", "--types", "node"];
  const typeRoots = ["--typeRoots", resolve("node_modules/@types")];
  expect(node(resolve("node_modules/typescript/bin/tsc"), ...options, ...typeRoots, "user.mts")).toBe("");
}, 180_000);

test("no version of a peer can block an install, or be moved by it", () => {
  const manifest = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
  expect(manifest.peerDependencies).toEqual({ "fast-check": "*", zod: "*" });
  expect(manifest.peerDependenciesMeta).toEqual({ "fast-check": { optional: true }, zod: { optional: true } });
  expect([manifest.dependencies, manifest.optionalDependencies]).toEqual([undefined, undefined]);
});

/** What importing `hopwire/schema` says beside a package named `zod`, which `install` makes. */
function schemaBeside(install) {
  const zod = join(project, "node_modules/zod");
  install(zod);
  try {
    return node("-e", 'import("hopwire/schema").then(() => "loaded", (e) => e.code + e.message).then(console.log)');
  } finally {
    rmSync(zod, { recursive: true });
  }
}

test.each([
  ["zod", /^loaded/],
  ["zod-3", /^invalid-argument.*needs Zod 4\.6.*found Zod 3\./],
  ["zod-4.0", /^invalid-argument.*needs Zod 4\.6.*found Zod 4\.0\.0/],
])("hopwire/schema beside %s", (name, expected) => {
  expect(schemaBeside((zod) => symlinkSync(resolve("node_modules", name), zod, "junction"))).toMatch(expected);
});

test.each([
  "version: { major: 5, minor: 0, patch: 0 }",
  "util: {}",
  "$constructor: (name) => real.$constructor(name, z.ZodString.init)",
])("hopwire/schema refuses a Zod whose core has %s", (change) => {
  const from = JSON.stringify(resolve("node_modules/zod/index.js"));
  const said = schemaBeside((zod) => {
    mkdirSync(zod);
    writeFileSync(join(zod, "package.json"), '{ "type": "module", "exports": "./index.js" }');
    const core = `const real = z.core; export const core = { ...real, ${change} };`;
    writeFileSync(join(zod, "index.js"), `import * as z from ${from}; export * from ${from}; ${core}`);
  });
  expect(said).toMatch(/^invalid-argument.*does not know the internals of Zod/);
});

test("all that the packed pages link to is packed", () => {
  const pages = readdirSync(installed, { recursive: true }).filter((name) => name.endsWith(".md"));
  const targets = pages.flatMap((page) => {
    const prose = readFileSync(join(installed, page), "utf8").replace(/```.*?```|`.*?`/gs, "");
    return Array.from(prose.matchAll(/\]\(([^):#]+)[)#]/g), ([, link]) => join(dirname(page), link));
  });
  expect(targets).toContain(join("docs", "apps.md"));
  expect(targets.filter((target) => !existsSync(join(installed, target)))).toEqual([]);
});

test("entry points share their classes", () => {
  const script =
    'console.log(require("hopwire/http1").parseRequest("GET / HTTP/1.0\\r\\n\\r\\n") instanceof require("hopwire").Request)';
  expect(node("-e", script)).toBe("true\n");
});

test("the parser works without WebAssembly or Buffer", () => {
  const script = `delete globalThis.WebAssembly; delete globalThis.Buffer;
    console.log(String(require("hopwire/http1").parseRequest("GET / HTTP/1.1\\r\\nHost: a\\r\\nX: é\\r\\n\\r\\n").headers.get("x")))`;
  expect(node("-e", script)).toBe("\xc3\xa9\n");
});

test("the command runs", () => {
  expect(
    node(join(installed, "dist/cli.js"), "inspect", join(process.cwd(), "test/fixtures/clients/curl-get.http")),
  ).toContain("GET /items");
});

test("check names the package that it needs", () => {
  const run = () => node(join(installed, "dist/cli.js"), "check", "http://127.0.0.1:1");
  expect(run).toThrow(
    expect.objectContaining({ status: 2, stderr: expect.stringContaining("npm install fast-check") }),
  );
});

test.each(["Method", "StatusCode"])("importing only %s bundles no parser", (name) => {
  const markers = ["invalid-uri", "invalid-header-value", "bare-lf"];
  const found = (code) => markers.filter((marker) => code.includes(marker));
  expect(found(bundle(`export { ${name} } from "hopwire";`))).toEqual([]);
  expect(found(bundle('export { parseRequest } from "hopwire/http1";'))).toEqual(markers);
});

test("the docs list every error code", () => {
  const codes = [...readFileSync("src/error/codes.ts", "utf8").matchAll(/\| "(.+)"/g)].map(([, code]) => code);
  const listed = [
    ...readFileSync("docs/errors.md", "utf8")
      .split("## Codes")[1]
      .matchAll(/`(.+?)`/g),
  ].map(([, code]) => code);
  expect(listed.sort()).toEqual(codes.sort());
});
