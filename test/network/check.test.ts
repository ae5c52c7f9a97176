// The engine of `hopwire check`, both ways: correct servers pass, and each rule catches a seeded fault.
import dns from "node:dns/promises";
import { createServer as createHttpServer } from "node:http";
import { createSecureServer } from "node:http2";
import { createServer, Socket } from "node:net";
import { Response } from "hopwire";
import { refusalRules } from "hopwire/testing";
import { checkServer, socketReader } from "hopwire/testing/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../scripts/nginx.mjs";
import { resolveTargets } from "../../src/testing/node/socket/target.js";
import { OK, PATIENT, REFUSAL, resultsOf, startFaulty, startRaw, startRelay } from "../support/faulty-servers.js";
import { listen, startProxy, startServer } from "../support/network.js";
import { credentials } from "../support/tls.js";

vi.setConfig({ testTimeout: 120_000 });

const having = (results, ...outcomes) => Object.values(results).filter(({ outcome }) => outcomes.includes(outcome));
const only = (...names) => ({ rules: (name) => names.includes(name) });
const readsAll = async ({ body }) => new Response({ body: `${(await body.bytes()).length}` });

/** The wait is counted in turns of the event loop too, so a server in this process is never too slow for it. */
const BRIEF = { timeout: 300 };

describe("no false accusation of", () => {
  test("serve, which refuses every malformed request", async () => {
    const results = await resultsOf((await startServer(readsAll)).url);
    expect(having(results, "violation", "warning", "accepted")).toEqual([]);
    expect(having(results, "refused").map(({ rule }) => rule)).toEqual(refusalRules("request").map(({ name }) => name));
    expect(having(results, "skipped").map(({ rule }) => rule)).toEqual(["status-204", "status-304"]);
  });

  test("reverseProxy", async () => {
    const upstreamPort = await freePort();
    const results = await resultsOf((await startProxy(`http://127.0.0.1:${upstreamPort}`)).url, { upstreamPort });
    expect(having(results, "violation", "warning", "accepted", "skipped")).toEqual([]);
  });

  test.each([
    ["answers 404 before it reads a body", () => new Response({ status: 404 })],
    ["answers 501 to everything", () => new Response({ status: 501 })],
    [
      "redirects everything, and closes",
      () => new Response({ status: 308, headers: { Location: "/a", Connection: "close" } }),
    ],
    ["takes only GET", ({ method }) => new Response({ status: `${method}` === "GET" ? 204 : 405 })],
  ])("a server that %s", async (_, handler) => {
    expect(having(await resultsOf((await startServer(handler)).url), "violation", "warning")).toEqual([]);
  });

  test("a server behind a self-signed certificate that needs its Host and path", async () => {
    const seen = new Set();
    const handler = (request) => {
      seen.add(`${request.method} ${request.headers.get("host")} ${request.target.path}`);
      return readsAll(request);
    };
    const { port } = await startServer(handler, { tls: credentials });
    const results = await resultsOf(
      `https://localhost:${port}/delete/a?b`,
      only("valid-requests", "absolute-form", "nul", "incomplete-body"),
    );
    expect(having(results, "violation", "warning", "skipped")).toEqual([]);
    expect([...seen].sort()).toEqual(
      ["GET", "OPTIONS", "POST"].map((method) => `${method} localhost:${port} /delete/a`),
    );
  });

  test("an HTTP/1.0 server, which gets warnings and no chunks", async () => {
    const { url } = await startRaw((_, socket, { text }) => {
      if (socket.writable && text.includes("\r\n\r\n")) socket.end("HTTP/1.0 200 OK\r\n\r\n");
    });
    const results = await resultsOf(url, only("missing-host", "chunked", "keep-alive", "split-requests", "pipelining"));
    expect(having(results, "violation")).toEqual([]);
    expect([results["missing-host"].outcome, results.chunked.outcome]).toEqual(["warning", "skipped"]);
  });
});

describe("the blame goes to the right rule, where a server", () => {
  test("answers first, and closes at a bad chunk", async () => {
    const { url } = await listen(createHttpServer((_, response) => response.end()));
    const results = await resultsOf(url, only("invalid-chunk-size", "target-without-host"));
    expect(results["invalid-chunk-size"].outcome).toBe("refused");
    expect(results["target-without-host"].bytes).toMatch(/^GET http:\/\/\/ /);
  });

  test("answers first, and then refuses trailers or a chunk line that are too large", async () => {
    const late = (text) => `HTTP/1.1 ${text.includes(";") ? 413 : 431} \r\nConnection: close\r\n\r\n`;
    const { url } = await startRaw((_, socket, state) => {
      if (!socket.writable || !state.text.includes("\r\n\r\n")) return;
      if (state.answered++ === 0) socket.write(OK);
      if (!state.text.includes("marker")) return;
      socket.end(state.text.length > 4096 && state.text.includes("chunked") ? late(state.text) : OK);
    });
    const results = await resultsOf(url, only("head-too-large", "chunk-line-too-long"));
    // The head that is too large is accepted.
    expect(results["head-too-large"].outcome).toBe("accepted");
    expect(results["chunk-line-too-long"].outcome).toBe("refused");
  });

  test("takes any content for the next request", async () => {
    const { url } = await startRaw((_, socket, { reads, text }) => {
      if (reads.length === 1) socket.write(OK);
      else if (socket.writable) socket.end(/Content-Length|chunked/.test(text) ? REFUSAL : OK);
    });
    const results = await resultsOf(url, only("valid-requests", "obs-fold", "invalid-chunk-size"));
    expect(having(results, "violation", "warning", "refused").map(({ rule }) => rule)).toEqual(["valid-requests"]);
  });

  test.each([404, 500])("hands a bad Host to an application that answers %i", async (status) => {
    const { url } = await startRaw((text, socket) => {
      if (socket.writable)
        socket.end(
          text.includes("b.test") ? OK.replace("200", `${status}`) : text.match(/Host/g)?.length > 1 ? REFUSAL : OK,
        );
    });
    expect((await resultsOf(url, only("duplicate-host")))["duplicate-host"].outcome).toBe("warning");
  });

  test("pauses once", async () => {
    let heads = 0;
    const { url } = await startFaulty({
      answer: ({ method }) => (method === "HEAD" && heads++ === 0 ? "HTTP/1.1 2" : undefined),
    });
    expect((await resultsOf(url, { ...only("head"), ...BRIEF })).head.outcome).toBe("passed");
    expect(heads).toBeGreaterThan(1);
  });

  test("streams without end, which is no stall", async () => {
    const { url } = await startRaw((_, socket) => {
      socket.write("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n");
      const timer = setInterval(() => socket.write("1\r\na\r\n"), 5);
      socket.on("close", () => clearInterval(timer));
    });
    await expect(resultsOf(url, BRIEF)).rejects.toThrow("Choose a smaller resource");
  });

  test("has a page of 3 MiB, and a larger one than 4 MiB is named", async () => {
    const { url } = await startServer(
      ({ target }) => new Response({ body: new Uint8Array(target.path.slice(1) * 2 ** 20) }),
    );
    expect((await resultsOf(`${url}/3`, only("keep-alive")))["keep-alive"].outcome).toBe("passed");
    await expect(resultsOf(`${url}/5`)).rejects.toThrow("Choose a smaller resource");
  });
});

describe("a seeded fault", () => {
  const refusing = (pattern) => ({ answer: (_, { text }) => (pattern.test(text) ? REFUSAL : undefined) });
  const answering = (isFor, text) => ({ answer: (request) => (isFor(request) ? text : undefined) });
  const field = (wanted) => (request) => request.headers.some(([name]) => name === wanted);
  const is = (part, value) => (request) => request[part] === value;
  const echo = ({ target }) => `HTTP/1.1 200 OK\r\nContent-Length: ${target.length}\r\n\r\n${target}`;

  test.each([
    [
      "plain-request",
      "violation",
      "both Content-Length",
      answering(() => true, "HTTP/1.1 200 OK\r\nContent-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n"),
    ],
    ["valid-requests", "violation", "3 answers", answering(is("method", "OPTIONS"), OK + OK)],
    ["name-case", "violation", "with 400", refusing(/HOST|host/)],
    ["field-padding", "violation", "with 400", refusing(/\t\r\n/)],
    ["opaque-bytes", "warning", "with 400", answering(({ headers }) => /[\x80-\xff]/.test(headers.join()), REFUSAL)],
    ["leading-zeros", "warning", "with 400", refusing(/Length: 0\d/)],
    ["absolute-form", "violation", "with 400", refusing(/^POST http/)],
    ["chunked", "violation", "with 400", answering(field("Transfer-Encoding"), REFUSAL)],
    ["chunk-extensions", "violation", "with 400", refusing(/\n[0-9a-fA-F]+;/)],
    ["trailers", "warning", "with 400", refusing(/X-Checksum/)],
    [
      "split-requests",
      "violation",
      "with 400",
      { answer: (_, { reads }) => (reads[0].includes("\r\n\r\n") || reads[0] === "GET " ? undefined : REFUSAL) },
    ],
    ["head", "violation", 'came "ok', answering(is("method", "HEAD"), OK)],
    [
      "status-204",
      "violation",
      "Content-Length",
      answering(is("method", "OPTIONS"), "HTTP/1.1 204 \r\nContent-Length: 0\r\n\r\n"),
    ],
    ["status-304", "violation", 'came "ok', answering(field("If-None-Match"), OK.replace("200", "304"))],
    [
      "http-1.0",
      "violation",
      "Transfer-Encoding",
      answering(is("version", "HTTP/1.0"), "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n"),
    ],
    [
      "keep-alive",
      "violation",
      "said that it would close",
      answering(() => true, OK.replace("\r\n", "\r\nConnection: close\r\n")),
    ],
    [
      "connection-close",
      "violation",
      "another request",
      { misread: (text) => text.replace("Connection: close", "A: a") },
    ],
    ["expect-continue", "violation", "waits for the content", {}, BRIEF],
    ["pipelining", "violation", "another order", { answer: echo, arrange: (due) => due.toReversed() }],
  ])("is caught by %s", async (rule, outcome, detail, fault, options = {}) => {
    const results = await resultsOf((await startFaulty(fault)).url, { ...only(rule), ...options });
    expect(results[rule]).toMatchObject({ outcome, detail: expect.stringContaining(detail) });
    expect(results[rule].command).toMatch(/printf '.* \| nc 127\.0\.0\.1 \d+$/);
  });

  /** Answers 200 to whatever comes first, and to the marked request. */
  const startLax = () =>
    startRaw((text, socket, { reads }) => {
      if (reads.length === 1) socket.write(OK);
      else if (text.includes("marker")) socket.end(OK);
    });

  test("is caught by each rule about malformed requests, as a violation only where the RFC says MUST", async () => {
    const names = refusalRules("request").map(({ name }) => name);
    const results = await resultsOf((await startLax()).url, only(...names));
    const violations = having(results, "violation").map(({ rule }) => rule);
    expect(violations).toEqual([
      ...["length-with-chunked", "differing-lengths", "signed-length", "non-decimal-length", "huge-length"],
      ...["chunked-not-last", "empty-coding", "chunked-in-http-1.0", "space-before-colon", "huge-chunk-size"],
      ...["incomplete-head", "missing-host", "duplicate-host", "invalid-host", "target-without-host"],
    ]);
    expect(having(results, "accepted").map(({ rule }) => rule)).toEqual(
      names.filter((name) => !violations.includes(name)),
    );
  });

  test("shows in the marked request, where the connection loses its place", async () => {
    const { url } = await startRaw((_, socket, { reads }) => {
      if (reads.length === 1) socket.write(OK);
      else if (socket.writable) socket.end(/[^\r]\n|\n[ \t]/.test(reads[0]) ? REFUSAL : OK);
    });
    const results = await resultsOf(url, only("obs-fold", "bare-lf"));
    expect(results["obs-fold"]).toMatchObject({
      outcome: "violation",
      detail: expect.stringContaining("lost its place"),
    });
    expect(results["bare-lf"]).toMatchObject({ outcome: "warning", bytes: expect.stringContaining("marker") });
  });

  test("is shrunk, and alike for the same seed", async () => {
    const { url, port } = await startLax();
    const [first, second] = [await resultsOf(url, only("missing-host")), await resultsOf(url, only("missing-host"))];
    expect(first).toEqual(second);
    expect(first["missing-host"].command).toBe(
      `printf 'POST / HTTP/1.1\\r\\nContent-Length: 1\\r\\n\\r\\na' | nc 127.0.0.1 ${port}`,
    );
  });

  const dropping = (text) => text.replace(/^X-Hop\w+-Kept:.*\r\n/gim, "");

  test.each([
    ["request-hop-by-hop", "was forwarded", {}],
    ["response-hop-by-hop", "was forwarded", {}],
    ["request-end-to-end", "is []", { request: dropping }],
    ["response-end-to-end", "is []", { response: dropping }],
    ["request-count", "2 came out", { request: (text) => text.replace(/Content-Length: \d\d\r\n/, "") }],
    ["response-count", "came", { response: (text) => (text.startsWith("HTTP/1.1 204") ? `${text}junk` : text) }],
    ["nul", "It was forwarded with", {}],
    ["response-length-with-chunked", "It was forwarded with", {}],
  ])("in a proxy is caught by %s", async (rule, detail, changes) => {
    const upstreamPort = await freePort();
    const results = await resultsOf((await startRelay(upstreamPort, changes)).url, { upstreamPort, ...only(rule) });
    expect(results[rule]).toMatchObject({ outcome: "violation", detail: expect.stringContaining(detail) });
  });

  test("in a proxy is caught by each rule about malformed responses", async () => {
    const upstreamPort = await freePort();
    const names = refusalRules("response").map(({ name }) => `response-${name}`);
    const { url } = await startRelay(upstreamPort, { response: () => OK });
    const results = await resultsOf(url, { upstreamPort, ...only(...names) });
    expect(having(results, "accepted", "warning", "violation").map(({ rule }) => rule)).toEqual(names);
    expect(having(results, "violation").map(({ rule }) => rule.slice("response-".length))).toEqual([
      "differing-lengths",
      "signed-length",
      "non-decimal-length",
      "incomplete-body",
    ]);
    expect(results["response-signed-length"].upstreamCommand).toMatch(
      new RegExp(`^printf 'HTTP/1.1 .*Content-Length: [+-].*' \\| nc -N -l 127.0.0.1 ${upstreamPort}$`),
    );
  });
});

describe("a server that", () => {
  test("never answers is a finding", async () => {
    const report = await checkServer((await startRaw(() => {})).url, { ...PATIENT, ...BRIEF });
    expect(report).toMatchObject({ ok: false, complete: false });
    expect(report.results[0]).toMatchObject({ rule: "plain-request", detail: "The server stalled without an answer." });
  });

  test("stops in the middle of an answer is a finding", async () => {
    const results = await resultsOf((await startRaw((_, socket) => socket.write(OK.slice(0, -1)))).url, BRIEF);
    expect(results["plain-request"].detail).toBe("The server stalled before the end of its answer.");
  });

  test("speaks no TLS, or only HTTP/2 over it, is named", async () => {
    const plain = await startRaw((_, socket) => socket.end(REFUSAL));
    const http2 = await listen(createSecureServer(credentials));
    await expect(checkServer(`https://127.0.0.1:${plain.port}`, PATIENT)).rejects.toMatchObject({
      code: "connection-failed",
      message: `Cannot reach 127.0.0.1:${plain.port}: it does not speak TLS. Use http://.`,
    });
    await expect(checkServer(`https://127.0.0.1:${http2.port}`, PATIENT)).rejects.toMatchObject({
      message: `Cannot reach 127.0.0.1:${http2.port}: it does not offer HTTP/1.1.`,
    });
  });

  test("stalls on one request is a finding for that rule", async () => {
    const { url } = await startRaw((_, socket, { text }) => text.includes("Host") && socket.writable && socket.end(OK));
    const results = await resultsOf(url, { ...only("missing-host"), ...BRIEF });
    expect(having(results, "violation")).toMatchObject([
      { rule: "missing-host", detail: expect.stringContaining("stalled") },
    ]);
  });

  test("dies is a finding, with the request that did it", async () => {
    const server = createServer((socket) =>
      socket.on("data", (data) => {
        if (!data.includes("A: a\0b")) return socket.writable && socket.end(OK);
        server.close();
        return socket.destroy();
      }),
    );
    const results = await resultsOf((await listen(server)).url, only("nul"));
    expect(results["stays-up"]).toMatchObject({ outcome: "violation", bytes: expect.stringContaining("A: a\0b") });
  });

  test("outlasts the time limit gives an incomplete report", async () => {
    const report = await checkServer((await startRaw(() => {})).url, { timeout: 60_000, timeLimit: 50 });
    expect(report.complete).toBe(false);
  });

  test("writes terminal controls has them escaped", async () => {
    const results = await resultsOf((await startRaw((_, socket) => socket.end("\x1b[2J\x9b\n", "latin1"))).url);
    expect(results["plain-request"].detail).toBe('The answer is not HTTP: "\\x1B[2J\\x9B\\n".');
  });
});

test("nothing that deletes or overwrites is sent", async () => {
  let sent = "";
  const { url } = await startRaw((text, socket) => {
    sent += `\n${text}`;
    if (socket.writable) socket.end(OK);
  });
  await checkServer(url, PATIENT);
  expect(sent).toContain("\nPOST /");
  expect(sent).not.toMatch(/delete|purge|\n(PUT|PATCH) /i);
});

describe("the loopback guard", () => {
  /** No name is really looked up. With no address, the lookup fails. */
  function resolveTo(...addresses) {
    const lookup = vi.spyOn(dns, "lookup").mockImplementation(async () => {
      if (addresses.length === 0) throw new Error("ENOTFOUND");
      return addresses.map((address) => ({ address }));
    });
    onTestFinished(() => lookup.mockRestore());
    return lookup;
  }

  /** Even a broken guard must reach nobody. */
  function forbidConnections() {
    const connect = vi.spyOn(Socket.prototype, "connect").mockImplementation(() => {
      throw new Error("A connection was tried.");
    });
    onTestFinished(() => connect.mockRestore());
    return connect;
  }

  test.each([
    ["http://192.0.2.1/", []],
    ["http://[2001:db8::1]/", []],
    ["http://[::ffff:192.0.2.1]/", []],
    ["http://0.0.0.0/", []],
    ["http://a.test/", []],
    ["http://localhost/", ["192.0.2.1"]],
    ["http://127.0.0.1.a.test/", ["127.0.0.1", "192.0.2.1"]],
  ])("refuses %s at %j", async (url, addresses) => {
    resolveTo(...addresses);
    const connect = forbidConnections();
    const refusal = { code: "invalid-argument", message: expect.stringContaining("--remote") };
    await expect(checkServer(url)).rejects.toMatchObject(refusal);
    await expect(socketReader(url)([], [])).rejects.toMatchObject(refusal);
    expect(connect).not.toHaveBeenCalled();
  });

  test("is lifted by remote", async () => {
    resolveTo();
    // This step only judges the address, and opens no connection.
    expect(await resolveTargets("http://192.0.2.1/", true)).toMatchObject([{ address: "192.0.2.1", port: 80 }]);
  });

  test("resolves a name once, and connects to that address", async () => {
    const lookup = resolveTo("127.0.0.1");
    const { port } = await startServer(readsAll);
    expect((await resultsOf(`http://a.test:${port}`, only("head"))).head.outcome).toBe("passed");
    expect(lookup).toHaveBeenCalledOnce();
  });
});

test.each([
  ["127.0.0.1:1", {}, "must start with http"],
  ["http://u:p@127.0.0.1:1", {}, "password"],
  ["http://a$(b).test", {}, "not a host name"],
  ["http://127.0.0.1:1", { seed: 0.5 }, "seed"],
  ["http://127.0.0.1:1", { remote: "no" }, "remote"],
  ["http://127.0.0.1:1", { sed: 1 }, "cannot have"],
])("a wrong call is refused: %s %j", async (url, options, message) => {
  await expect(checkServer(url, options)).rejects.toMatchObject({
    code: "invalid-argument",
    message: expect.stringContaining(message),
  });
});

test("a proxy that does not lead to the origin, and a port that is taken, are named", async () => {
  const { url, port } = await startServer(readsAll);
  await expect(checkServer(url, { ...PATIENT, upstreamPort: await freePort() })).rejects.toThrow("Point the proxy at");
  await expect(checkServer(url, { ...PATIENT, upstreamPort: port })).rejects.toThrow("not the proxy's own");
  const other = await startServer(readsAll);
  await expect(checkServer(url, { ...PATIENT, upstreamPort: other.port })).rejects.toThrow("must be free");
});
