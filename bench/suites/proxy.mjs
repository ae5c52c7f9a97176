import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { startNginx } from "../../scripts/nginx.mjs";
import { ANSWERS } from "../answers.mjs";
import { compareServers, LOAD_CORE, ROUNDS, SERVER_CORE } from "../load.mjs";
import { median } from "../measure.mjs";

const KEEP = "keepalive_requests 100000000;";
const large = "x".repeat(1 << 20);
const origin = await startNginx({
  prefix: LOAD_CORE,
  server: `${KEEP} sendfile on; location = / { return 200 '${ANSWERS.small}'; }`,
});
writeFileSync(join(origin.folder, "large"), large);

const nginx = async () => ({
  name: "nginx",
  ...(await startNginx({
    prefix: SERVER_CORE,
    http: `upstream origin { server 127.0.0.1:${origin.port}; keepalive 64; ${KEEP} }`,
    server: `${KEEP} location / { proxy_pass http://origin; proxy_http_version 1.1; proxy_set_header Connection ""; }`,
  })),
});

async function clientRate(name) {
  const [command, ...args] = [...SERVER_CORE, process.execPath, "bench/callers.mjs", name, origin.url];
  return Number((await promisify(execFile)(command, args)).stdout);
}

try {
  const settings = { upstream: origin.url };
  const proxies = ["hopwire proxy", "@fastify/http-proxy"];
  await compareServers("a small answer through a proxy", [...proxies, "http-proxy", nginx, "TCP relay"], {
    expected: ANSWERS.small,
    settings,
  });
  await compareServers("1 MiB through a proxy", [...proxies, "TCP relay"], {
    path: "/large",
    expected: large,
    settings,
  });

  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push([await clientRate("Client"), await clientRate("undici")]);
  const [ours, theirs] = [0, 1].map((at) => Math.round(median(rounds.map((round) => round[at]))).toLocaleString("en"));
  const ratio = median(rounds.map(([a, b]) => a / b)).toFixed(2);
  console.log(`32 callers at once\n  Client ${ours} a second, undici's Pool ${theirs}  ${ratio}x`);
} finally {
  await origin.stop();
}
