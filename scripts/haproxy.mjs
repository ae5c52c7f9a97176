import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, startProgram } from "./nginx.mjs";

/** Starts one HAProxy process on loopback, which forwards to a port there. */
export async function startHaproxy(upstreamPort) {
  const folder = mkdtempSync(join(tmpdir(), "hopwire-haproxy-"));
  const port = await freePort();
  const file = join(folder, "haproxy.cfg");
  const lines = [
    "global",
    "  maxconn 200",
    "listen proxy",
    "  mode http",
    ...["connect", "client", "server"].map((side) => `  timeout ${side} 60s`),
    `  bind 127.0.0.1:${port}`,
    `  server origin 127.0.0.1:${upstreamPort}`,
  ];
  writeFileSync(file, `${lines.join("\n")}\n`);
  return startProgram(["haproxy", "-db", "-q", "-f", file], port, folder);
}
