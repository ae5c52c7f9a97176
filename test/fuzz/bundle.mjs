import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";
import { entryPoints } from "../../scripts/entry-points.mjs";
import { instrument } from "./instrument.mjs";

/** Bundles a target with the source it tests. The bundle also exports `hits`, a count for each branch of that source. */
export async function bundle(name) {
  const outfile = resolve(`test/fuzz/build/${name}.mjs`);
  let counters = 0;
  const load = ({ path }) => ({
    contents: instrument(readFileSync(path, "utf8"), () => `BRANCH_HITS[${counters++}]++`),
    loader: "ts",
  });
  const { outputFiles } = await build({
    entryPoints: [`test/fuzz/targets/${name}.mjs`],
    bundle: true,
    write: false,
    format: "esm",
    platform: "node",
    target: "es2022",
    packages: "external",
    alias: Object.fromEntries(entryPoints.map(({ specifier, source }) => [specifier, resolve(source)])),
    plugins: [{ name: "branch-counters", setup: (host) => host.onLoad({ filter: /\.ts$/ }, load) }],
  });
  const head = `const BRANCH_HITS = new Uint32Array(${counters});\nexport { BRANCH_HITS as hits };\n`;
  writeFileSync(outfile, head + outputFiles[0].text);
  return outfile;
}
