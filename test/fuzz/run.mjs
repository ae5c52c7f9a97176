// npm run fuzz [-- [--seconds N | --messages N] [--seed N] [TARGET...]].
// Each target runs in a process of its own, one after another.
import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { readdirSync } from "node:fs";
import { parseArgs } from "node:util";

const GRACE_SECONDS = 120;

const targets = readdirSync("test/fuzz/targets").map((file) => file.replace(".mjs", ""));
const { values, positionals } = parseArgs({
  options: {
    seconds: { type: "string" },
    messages: { type: "string", default: "0" },
    seed: { type: "string", default: `${randomInt(2 ** 30)}` },
  },
  allowPositionals: true,
});
// A run by count has no limit on its time, unless it is given one.
const { messages, seed, seconds = messages === "0" ? "600" : undefined } = values;
const chosen = positionals.length > 0 ? positionals : targets;
if (
  !chosen.every((name) => targets.includes(name)) ||
  ![seconds ?? "0", messages, seed].every((text) => /^\d+$/.test(text))
) {
  console.error(
    `Usage: npm run fuzz -- [--seconds N | --messages N] [--seed N] [TARGET...]\nThe targets are: ${targets.join(", ")}`,
  );
  process.exit(2);
}

for (const name of chosen) {
  console.log(`\n== ${name}, seed ${seed}`);
  const { status, signal } = spawnSync(
    process.execPath,
    ["test/fuzz/campaign.mjs", name, seconds ?? "Infinity", seed, messages],
    {
      stdio: "inherit",
      timeout: seconds === undefined ? undefined : (Number(seconds) + GRACE_SECONDS) * 1000,
    },
  );
  if (signal !== null) console.error(`${name} hung or crashed (${signal}).`);
  if (status !== 0) process.exitCode = 1;
}
