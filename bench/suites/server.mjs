import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import { ANSWERS } from "../answers.mjs";
import { requests } from "../corpus.mjs";
import { compareServers, start } from "../load.mjs";

const NAMES = ["serve", "node:http"];
const { small, page } = ANSWERS;
const openssl = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout - -subj /CN=bench -addext";
const pem = String(execFileSync("openssl", [...openssl.split(" "), "subjectAltName=IP:127.0.0.1"], { stdio: "pipe" }));

await compareServers("a small answer", [...NAMES, "bare socket"], { expected: small });
await compareServers("the same over TLS", NAMES, { expected: small, settings: { tls: { key: pem, cert: pem } } });
await compareServers("16 pipelined", NAMES, { expected: small, pipelined: 16 });
await compareServers("a new connection for each request", NAMES, { expected: small, closes: true });
await compareServers("35 KB of text", NAMES, { expected: page, settings: { answer: "page" } });
await compareServers("10 streamed pieces", NAMES, { expected: "x".repeat(2000), settings: { answer: "pieces" } });

const CONNECTIONS = 900;
const { wire } = requests.find(({ target }) => target === "/shop");
console.log(`memory for each of ${CONNECTIONS} idle connections, after one request on each`);
for (const name of NAMES) {
  const { url, child } = await start(name);
  const heap = async () => {
    child.send("memory");
    const [{ heapUsed, external }] = await once(child, "message");
    return heapUsed + external;
  };
  const open = async (count) => {
    const sockets = [];
    for (let made = 0; made < count; made++) {
      sockets.push(connect(new URL(url).port, "127.0.0.1").on("error", () => {}));
      sockets[made].write(wire);
      await once(sockets[made], "data");
    }
    return sockets;
  };
  const warmUp = await open(50);
  const before = await heap();
  const idle = await open(CONNECTIONS);
  console.log(
    `  ${name.padEnd(22)}${(((await heap()) - before) / CONNECTIONS / 1000).toFixed(1).padStart(9)} kB of heap and buffers`,
  );
  for (const socket of [...warmUp, ...idle]) socket.destroy();
  child.kill();
}
