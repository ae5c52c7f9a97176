// Load tests with wrk on loopback: the server on one core, and the load on another. They need Linux, wrk and taskset.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Agent, fetch } from "undici";
import { browserFields } from "./corpus.mjs";
import { median } from "./measure.mjs";

export const ROUNDS = Number(process.env.ROUNDS ?? 7);
const SECONDS = 2;
export const SERVER_CORE = ["taskset", "-c", "0"];
export const LOAD_CORE = ["taskset", "-c", "1"];

/** Starts a contender, or the command that users run where the name is "hopwire proxy". */
export async function start(name, settings = {}) {
  const program =
    name === "hopwire proxy"
      ? ["dist/cli.js", "proxy", "--quiet", "--port", "0", settings.upstream]
      : ["--expose-gc", "bench/contenders.mjs", name, JSON.stringify(settings)];
  const [command, ...args] = [...SERVER_CORE, process.execPath, ...program];
  const child = spawn(command, args, { stdio: ["ignore", "ignore", "pipe", "ipc"], timeout: 600_000 });
  const said = String(await once(child.stderr, "data"));
  const [url] = /https?:\/\/127[\d.:]+/.exec(said) ?? [];
  if (url === undefined) throw new Error(`${name} did not start: ${said}`);
  return { name, url, child, stop: () => child.kill() };
}

async function load(url, script, seconds) {
  const [command, ...args] = [...LOAD_CORE, "wrk", "-t1", "-c32", `-d${seconds}s`, "-s", script, url];
  const { stdout } = await promisify(execFile)(command, args);
  const [rate, p99, errors] = stdout.trim().split("\n").at(-1).split(" ").map(Number);
  if (errors !== 0) throw new Error(`${errors} requests to ${url} failed.`);
  return { rate, p99 };
}

function luaScript({ method = "GET", body, closes, pipelined }) {
  const fields = [
    ...browserFields.filter(([name]) => name !== "Host"),
    ...(body ? [["Content-Type", "application/json"]] : []),
    ...(closes ? [["Connection", "close"]] : []),
  ];
  return `wrk.method = "${method}"
${body ? `wrk.body = ${JSON.stringify(body)}` : ""}
${fields.map(([name, value]) => `wrk.headers[${JSON.stringify(name)}] = ${JSON.stringify(value)}`).join("\n")}
${pipelined ? `init = function() all = wrk.format():rep(${pipelined}) end\nrequest = function() return all end` : ""}
done = function(summary, latency)
  local e = summary.errors
  print(string.format("%f %f %d", summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, e.connect + e.read + e.write + e.status + e.timeout))
end
`;
}

/**
 * Loads each server in turn, round after round, with a browser's fields. Each must first give the expected body. A
 * contender is a name, or a function that starts it.
 */
export async function compareServers(title, contenders, { path = "/", expected, settings, ...request }) {
  const folder = mkdtempSync(join(tmpdir(), "hopwire-bench-"));
  const script = join(folder, "request.lua");
  writeFileSync(script, luaScript(request));
  const servers = [];
  try {
    for (const one of contenders) servers.push(await (typeof one === "string" ? start(one, settings) : one()));
    for (const { name, url } of servers) {
      const { method, body } = request;
      const headers = body ? { "Content-Type": "application/json" } : {};
      const dispatcher = new Agent({ connect: { ca: settings?.tls?.cert } });
      const answer = await (await fetch(url + path, { method, body, headers, dispatcher })).text();
      await dispatcher.close();
      if (answer !== expected) throw new Error(`${name} answered ${answer.slice(0, 200)}`);
      await load(url + path, script, 4);
    }
    const rounds = [];
    for (let round = 0; round < ROUNDS; round++) {
      rounds.push([]);
      for (const { url } of servers) rounds[round].push(await load(url + path, script, SECONDS));
    }
    console.log(title);
    for (const [at, { name }] of servers.entries()) {
      const of = (pick) => median(rounds.map(pick));
      const rate = Math.round(of((round) => round[at].rate)).toLocaleString("en");
      const ratio = at === 0 ? "" : `  ${of((round) => round[0].rate / round[at].rate).toFixed(2)}x`;
      // wrk cannot time requests that it pipelines.
      const p99 = request.pipelined ? "" : `, p99 ${of((round) => round[at].p99).toFixed(2)} ms`;
      console.log(`  ${name.padEnd(22)}${rate.padStart(9)} a second${p99}${ratio}`);
    }
  } finally {
    for (const { stop } of servers) await stop();
    rmSync(folder, { recursive: true });
  }
}
