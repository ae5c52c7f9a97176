import { execFile } from "node:child_process";
import { createServer } from "node:net";
import { Response } from "hopwire";
import { expect, test, vi } from "vitest";
import { startRaw } from "../support/faulty-servers.js";
import { listen, startServer } from "../support/network.js";

vi.setConfig({ testTimeout: 120_000 });

/** No slow machine looks like a stall with these. A later flag overrides them. */
const PATIENT = ["--timeout", "20", "--time-limit", "100"];

const check = (...args) =>
  new Promise((resolve) =>
    execFile(process.execPath, ["dist/cli.js", "check", ...PATIENT, ...args], (error, out, log) =>
      resolve({ exit: error?.code ?? 0, out, log }),
    ),
  );

test("a correct server gives 0, and a report in JSON", async () => {
  const { url } = await startServer(() => new Response({ body: "ok" }));
  const { exit, out, log } = await check("--json", "--seed", "7", url);
  expect([exit, log]).toEqual([0, ""]);
  expect(JSON.parse(out)).toMatchObject({ url: `${url}/`, seed: 7, ok: true });
});

test("a violation gives 1, with the server's text escaped and a line to repeat it", async () => {
  const { url, port } = await startRaw((_, socket) => socket.end("\x1b[2J\n"));
  const { exit, out } = await check(url);
  expect(exit).toBe(1);
  expect(out).toMatch(/^[ -~\n]+$/);
  expect(out).toContain("violation: plain-request (RFC 9112 2.1)");
  expect(out).toContain(
    `\n  printf 'GET / HTTP/1.1\\r\\nHost: 127.0.0.1:${port}\\r\\n\\r\\n' | nc 127.0.0.1 ${port}\n`,
  );
});

test("a run that is cut short says so", async () => {
  const { url } = await startRaw(() => {});
  const { out, log } = await check("--time-limit", "1", url);
  expect(out).toContain("Not judged, since the time ran out.");
  expect(log).toContain("pass --time-limit");
});

test("a server that cannot be reached gives 2", async () => {
  const { port } = await listen(createServer((socket) => socket.end("no TLS here")));
  expect(await check(`https://127.0.0.1:${port}`)).toMatchObject({
    exit: 2,
    out: "",
    log: expect.stringContaining("Cannot reach"),
  });
});

test.each([
  [[], "one URL"],
  [["ftp://127.0.0.1"], "must start with http"],
  [["--seed", "x", "http://127.0.0.1:1"], "--seed takes"],
  [["--timeout", "0", "http://127.0.0.1:1"], "--timeout takes"],
  [["--upstream-port", "0", "http://127.0.0.1:1"], "--upstream-port takes"],
])("a wrong call gives 2: %j", async (args, message) => {
  expect(await check(...args)).toMatchObject({ exit: 2, out: "", log: expect.stringContaining(message) });
});
