import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { HeaderValue, Response } from "hopwire";
import { describe, expect, test } from "vitest";
import { startServer } from "../support/network.js";
import { credentials } from "../support/tls.js";

const DATA = randomBytes(500_000).toString("hex");

function run(program, args, input = "") {
  return new Promise((resolve) => {
    const child = execFile(program, args, { encoding: "latin1", maxBuffer: 2 ** 26, timeout: 25_000 }, (error, out) =>
      resolve({ exit: error ? (error.code ?? error.signal) : 0, out }),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

const curl = (args, input) => run("curl", ["-q", "-sSk", "--noproxy", "*", ...args], input);

async function* broken() {
  yield DATA;
  throw new Error("disk");
}

function site({ target, version, body, trailers }) {
  if (target.path === "/echo") return new Response({ body, trailers });
  if (target.path === "/broken") return new Response({ body: broken() });
  return new Response({ headers: { "X-Key": HeaderValue.from("k").withSensitive() }, body: `${version}` });
}

describe.each([
  ["TLS", credentials, "--http2"],
  ["clear text", undefined, "--http2-prior-knowledge"],
])("over %s", (_, tls, flag) => {
  const start = (options) => startServer(site, { http2: true, tls, ...options });

  test("curl gets the version that it asks for", async () => {
    const { url } = await start();
    expect(await curl([flag, url])).toEqual({ exit: 0, out: "HTTP/2" });
    expect(await curl(["--http1.1", url])).toEqual({ exit: 0, out: "HTTP/1.1" });
    expect(await curl(["--http2", url])).toEqual({ exit: 0, out: tls ? "HTTP/2" : "HTTP/1.1" });
  });

  test("curl gets an upload back, and notices a cut", async () => {
    const { url } = await start();
    const { exit, out } = await curl([flag, "-H", "Expect: 100-continue", "--data-binary", "@-", `${url}/echo`], DATA);
    expect([exit, out === DATA]).toEqual([0, true]);
    // 92 is curl's code for a stream that was reset.
    expect((await curl([flag, `${url}/broken`])).exit).toBe(92);
  });

  test("nghttp sees trailers and a never-indexed value", async () => {
    const { url } = await start();
    const echoed = await run("nghttp", ["-v", "-d", "-", "--trailer", "x-sum: 1", `${url}/echo`], "a");
    expect(echoed.out).toMatch(/recv \(stream_id=\d+\) x-sum: 1/);
    expect((await run("nghttp", ["-v", url])).out).toMatch(/recv \(stream_id=\d+, sensitive\) x-key: k/);
  });

  test("nghttp has many requests answered on one connection", async () => {
    const { url } = await start({ maxConnections: 1 });
    expect(await run("nghttp", ["-m", "500", url])).toEqual({ exit: 0, out: "HTTP/2".repeat(500) });
  });
});

test("curl falls back to HTTP/1.1 where h2 is listed but not served", async () => {
  const { url } = await startServer(site, { tls: { ...credentials, ALPNProtocols: ["h2", "http/1.1"] } });
  expect(await curl(["--http2", url])).toEqual({ exit: 0, out: "HTTP/1.1" });
});
