// Jest runs a test inside jsdom's window: a realm of its own, without TextEncoder, streams or setImmediate.
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { runInContext } from "node:vm";
import { buildSync } from "esbuild";
import { JSDOM } from "jsdom";
import { expect, test } from "vitest";
import { builtinEnvironments } from "vitest/runtime";
import { entryPoints } from "../scripts/entry-points.mjs";

const [{ text: bundle }] = buildSync({
  entryPoints: [fileURLToPath(new URL("./support/jsdom-tour.mjs", import.meta.url))],
  alias: Object.fromEntries(entryPoints.map(({ specifier, source }) => [specifier, `./${source}`])),
  bundle: true,
  platform: "node",
  write: false,
}).outputFiles;
const program = `(module, require) => {${bundle}\nreturn module.exports}`;

async function expectTour(load) {
  const { tour, EXPECTED } = load({}, createRequire(import.meta.url));
  expect(await tour()).toBe(EXPECTED);
}

test("every entry point works inside jsdom's window, as under Jest", async () => {
  const dom = new JSDOM("", { runScripts: "outside-only" });
  for (const name of ["TextEncoder", "TextDecoder"]) delete dom.window[name];
  delete dom.window.Blob.prototype.arrayBuffer;
  Object.assign(dom.window, { process, Buffer });
  await expectTour(runInContext(program, dom.getInternalVMContext())).finally(() => dom.window.close());
});

test("every entry point works with jsdom's globals in place of Node's, as under Vitest", async () => {
  const { teardown } = await builtinEnvironments.jsdom.setup(globalThis, {});
  await expectTour(new Function(`return ${program}`)()).finally(() => teardown(globalThis));
});
