import { readFileSync } from "node:fs";

const FOLDERS = { ".": "src", "./headers": "src/typed-header" };

export const manifest = JSON.parse(readFileSync("package.json", "utf8"));

/** Each entry point that package.json exports: what users import, its name in dist/, and its source. */
export const entryPoints = Object.keys(manifest.exports)
  .filter((path) => path !== "./package.json")
  .map((path) => ({
    specifier: `hopwire${path.slice(1)}`,
    name: path.slice(2).replace("/", "-") || "index",
    source: `${FOLDERS[path] ?? `src/${path.slice(2)}`}/index.ts`,
  }));
