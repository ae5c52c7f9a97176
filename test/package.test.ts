// The package as users get it: packed, unpacked beside no other package, and bundled.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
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
