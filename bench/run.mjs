// npm run bench [-- SUITE...]. NO_WASM=1 measures the scanner's JavaScript kernel.
// Each suite runs in a process of its own, so that none shapes the compiler for another.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";

const suites = readdirSync("bench/suites").map((file) => file.replace(".mjs", ""));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites;
if (!chosen.every((suite) => suites.includes(suite))) {
  console.error(`The suites are: ${suites.join(", ")}`);
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
for (const suite of chosen) {
  console.log(`\n== ${suite}`);
  const { status } = spawnSync(
    process.execPath,
    ["--expose-gc", ...(process.env.NO_WASM ? ["--no-expose-wasm"] : []), `bench/suites/${suite}.mjs`],
    { stdio: "inherit" },
  );
  if (status !== 0) process.exitCode = 1;
}
