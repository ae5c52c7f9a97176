import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

export const BUILD = "test/runtimes/build";

const read = (file) => (existsSync(file) ? readFileSync(file, "utf8") : undefined);

/** Installs the runtimes, unless those of this lock file are there. */
export function install() {
  const [lock, stamp] = [read("test/runtimes/package-lock.json"), "test/runtimes/node_modules/.installed"];
  if (read(stamp) === lock) return;
  execFileSync("npm", ["ci", "--ignore-scripts", "--no-bin-links"], { cwd: "test/runtimes", stdio: "inherit" });
  writeFileSync(stamp, lock);
}

/** Lays out a project that has the built package installed. workerd and Chromium get bundles of it. */
export function build() {
  const installed = `${BUILD}/node_modules/hopwire`;
  rmSync(BUILD, { recursive: true, force: true });
  execFileSync("node_modules/.bin/tsup", ["--silent", "--no-dts", "--outDir", `${installed}/dist`], {
    stdio: "inherit",
  });
  cpSync("package.json", `${installed}/package.json`);
  for (const folder of ["suite", "hosts"]) cpSync(`test/runtimes/${folder}`, `${BUILD}/${folder}`, { recursive: true });
  writeFileSync(`${BUILD}/package.json`, JSON.stringify({ dependencies: { hopwire: "*", zod: "*" } }));
  buildSync({
    entryPoints: { "worker.bundle": `${BUILD}/hosts/worker.mjs`, "page.bundle": `${BUILD}/suite/index.mjs` },
    outdir: BUILD,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    format: "esm",
    platform: "browser",
  });
}
