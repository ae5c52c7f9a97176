import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** Starts one nginx process on loopback. `server` and `http` are lines for those blocks; `prefix` goes before the command. */
export async function startNginx({ server, http = "", prefix = [] }) {
  const folder = mkdtempSync(join(tmpdir(), "hopwire-nginx-"));
  chmodSync(folder, 0o755);
  const port = await freePort();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((name) => `${name}_temp_path ${name};`)
    .join(" ");
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off; master_process off; pid nginx.pid; events {}
http { access_log off; ${temporary} ${http} server { listen 127.0.0.1:${port}; root ${folder}; ${server} } }`,
  );
  return startProgram([...prefix, "nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"], port, folder);
}

/** Runs a server until `stop`, which also removes its folder. It waits until the port takes connections. */
export async function startProgram([command, ...args], port, folder) {
  const child = spawn(command, args, {
    stdio: "inherit",
    env: { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` },
  });
  await once(child, "spawn");
  const exit = once(child, "exit");
  const stop = async () => {
    child.kill();
    await exit;
    rmSync(folder, { recursive: true });
  };
  for (let attempt = 0; attempt < 200 && child.exitCode === null; attempt++) {
    const socket = connect(port, "127.0.0.1");
    const isUp = await once(socket, "connect").then(
      () => true,
      () => false,
    );
    socket.destroy();
    if (isUp) return { port, url: `http://127.0.0.1:${port}`, folder, stop };
    await sleep(25);
  }
  await stop();
  throw new Error(`${command} did not start.`);
}
