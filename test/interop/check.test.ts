// The check on other servers and proxies. docs/checking.md has the table, and is held to what happens.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { checkServer } from "hopwire/testing/node";
import { expect, onTestFinished, test } from "vitest";
import { startHaproxy } from "../../scripts/haproxy.mjs";
import { freePort, startNginx, startProgram } from "../../scripts/nginx.mjs";

async function startNode(...args) {
  const port = await freePort();
  const command = [process.execPath, "test/fixtures/node-servers.mjs", port, ...args];
  return startProgram(command, port, mkdtempSync(join(tmpdir(), "hopwire-node-")));
}

function versionOf(program) {
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  return spawnSync(program, ["-v"], { env, encoding: "utf8" })
    .output.join("")
    .match(/\d+\.\d+\.\d+/)[0];
}

const nginx = (port) =>
  startNginx({ server: `location / { proxy_pass http://127.0.0.1:${port}; }`, http: "error_log /dev/null;" });

const SUBJECTS = [
  ["node:http", process.versions.node, () => startNode()],
  ["http-proxy", JSON.parse(readFileSync("node_modules/http-proxy/package.json", "utf8")).version, startNode],
  ["nginx", versionOf("nginx"), nginx],
  ["HAProxy", versionOf("haproxy"), startHaproxy],
];

const table = readFileSync("docs/checking.md", "utf8")
  .split("## Other servers")[1]
  .split("\n## ")[0]
  .split("\n")
  .filter((line) => line.startsWith("| "));
const [heading, , ...rows] = table.map((line) =>
  line
    .split("|")
    .slice(1, -1)
    .map((cell) => cell.trim()),
);

test.each(SUBJECTS)("%s %s", { timeout: 180_000 }, async (name, version, start) => {
  const upstreamPort = name === "node:http" ? undefined : await freePort();
  const { url, stop } = await start(upstreamPort);
  onTestFinished(stop);
  const { complete, results } = await checkServer(url, { upstreamPort, seed: 1, timeout: 5000, timeLimit: 150_000 });
  const outcomes = Object.fromEntries(results.map(({ rule, outcome }) => [rule, outcome]));
  expect({ complete, ...outcomes }).toMatchObject({
    complete: true,
    "stays-up": "passed",
    head: "passed",
    "signed-length": "refused",
  });

  // Another version may have mended a fault, and the table does not speak for it.
  const column = heading.indexOf(`${name} ${version}`);
  const isOtherNode = name === "http-proxy" && !heading.includes(`node:http ${process.versions.node}`);
  if (column < 0 || isOtherNode) return;
  const listed = rows.filter((row) => row[column] === "violation").map(([rule]) => rule.replaceAll("`", ""));
  expect(Object.keys(outcomes).filter((rule) => outcomes[rule] === "violation")).toEqual(listed);
});
