// The ready properties, through the sockets of hopwire/testing/node.
import { createServer } from "node:http";
import { Response } from "hopwire";
import { checkEndToEndIntact, checkHopByHopRemoved, checkParsing, checkRefusals } from "hopwire/testing";
import { recordingOrigin, socketReader } from "hopwire/testing/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { startRaw, startRelay } from "../support/faulty-servers.js";
import { listen, startProxy, startServer } from "../support/network.js";

vi.setConfig({ testTimeout: 120_000 });

const PATIENT = { timeout: 20_000 };
const named = (wanted) => ({ rules: ({ name }) => name === wanted, numRuns: 5, endOnFailure: true });

test("a server at a URL is held to the refusals", async () => {
  const { url } = await startServer(async ({ body }) => new Response({ body: await body.bytes() }), {
    halfCloseTimeout: 15_000,
  });
  await checkRefusals("request", socketReader(url, PATIENT), { numRuns: 1 });
});

test("Node's server reports what it read, and is sent no DELETE", async () => {
  const methods = new Set();
  const server = createServer((request, response) => {
    methods.add(request.method);
    request.resume().on("end", () => response.end());
  });
  await listen(server);
  const read = socketReader(server, PATIENT);
  const without = ["extension-method", "field-padding", "upgrade", "authority-form"];
  await checkParsing("request", read, { without, numRuns: 60 });
  expect([methods.has("POST"), methods.has("DELETE")]).toEqual([true, false]);
  await checkRefusals("request", read, named("signed-length"));
  await expect(checkRefusals("request", read, named("duplicate-host"))).rejects.toThrow("read as a message");
});

test("a stall fails the property", async () => {
  const { url } = await startRaw((_, socket) => Object.assign(socket, { allowHalfOpen: true }));
  await expect(checkRefusals("request", socketReader(url, { timeout: 100 }), named("nul"))).rejects.toThrow("stalled");
});

test.each(["request", "response"])("a proxy is held to the rules for a %s", async (kind) => {
  const origin = await recordingOrigin();
  onTestFinished(origin.close);
  const through = ({ url }) => origin[`${kind}sThrough`](url, PATIENT);
  const ours = through(await startProxy(origin.url));
  await checkHopByHopRemoved(kind, ours, { numRuns: 40 });
  await checkEndToEndIntact(kind, ours, { numRuns: 40 });
  const run = checkHopByHopRemoved(kind, through(await startRelay(origin.port)), { endOnFailure: true });
  await expect(run).rejects.toThrow("was forwarded");
});
