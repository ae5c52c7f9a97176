import { describe, expect, test } from "vitest";
import { bytes, latin1, lines, thrown } from "../../test/support/bytes.js";
import { Body, PEER } from "../body/index.js";
import { parseRequest, parseResponse } from "../http1/index.js";
import { HeaderMap, Request } from "../index.js";
import { Forwarded, readHeader } from "../typed-header/index.js";
import { forwardRequest, forwardResponse, reverseProxy } from "./index.js";

function request(fields = "", line = "GET / HTTP/1.1", address = "192.0.2.1") {
  const parsed = parseRequest(bytes(`${line}\r\nHOST: shop:81\r\n${fields}\r\n`));
  parsed.extensions.set(PEER, { address, port: 1, scheme: "https" });
  return parsed;
}
const forward = (message, options) => forwardRequest(message, { upstream: "http://up:9", ...options });
const valuesOf = (message, ...names) => names.map((name) => message.headers.combined(name)?.toString());

describe("a request", () => {
  test("is stripped first, so that Connection cannot remove what the proxy sets", () => {
    const given = request(
      "b: 1\r\nConnection: X-Hop, via, forwarded, x-forwarded-for, content-length\r\nX-Hop: 1\r\nB: 2\r\nContent-Length: 0\r\nProxy-Authorization: x\r\n",
    );
    const before = lines(given.headers);
    expect(lines(forward(given).headers)).toEqual([
      "HOST: up:9",
      "b: 1",
      "B: 2",
      "Content-Length: 0",
      "Via: 1.1 hopwire",
      'Forwarded: for=192.0.2.1;host="shop:81";proto=https',
      "X-Forwarded-For: 192.0.2.1",
      "X-Forwarded-Host: shop:81",
      "X-Forwarded-Proto: https",
    ]);
    expect(lines(given.headers)).toEqual(before);
    expect(valuesOf(forward(request("Connection: host\r\n"), { preserveHost: true }), "host")).toEqual(["shop:81"]);
  });

  test.each([
    ["frozen", Object.freeze],
    ["changing", (peer) => peer],
  ])("is described by its own host and address, where it shares a %s peer", (kind, prepare) => {
    const peer = prepare({ address: "192.0.2.1", port: 1, scheme: "http" });
    const said = ["a", "a", "b"].map((host, at) => {
      if (kind === "changing") peer.address = `192.0.2.${at + 1}`;
      const given = new Request({ target: "/", headers: { host } });
      given.extensions.set(PEER, peer);
      return valuesOf(forward(given), "forwarded")[0];
    });
    const last = kind === "changing" ? [1, 2, 3] : [1, 1, 1];
    expect(said).toEqual(["a", "a", "b"].map((host, at) => `for=192.0.2.${last[at]};host=${host};proto=http`));
  });

  test("keeps forwarding fields only from a trusted client", () => {
    const given = request(
      "Forwarded: for=_a\r\nX-Forwarded-For: 1.1.1.1\r\nX_Forwarded_For: x\r\nX-Forwarded-Proto: http\r\nX-Real-IP: x\r\nVia: 1.0 first\r\n",
    );
    const names = ["x-forwarded-for", "x_forwarded_for", "x-forwarded-proto", "x-real-ip", "via"];
    expect(valuesOf(forward(given), ...names)).toEqual([
      "192.0.2.1",
      undefined,
      "https",
      undefined,
      "1.0 first, 1.1 hopwire",
    ]);
    const trusted = forward(given, { trustForwarded: ({ extensions }) => extensions.get(PEER).port === 1 });
    expect(valuesOf(trusted, ...names).slice(0, 4)).toEqual(["1.1.1.1, 192.0.2.1", "x", "http", "x"]);
    expect(readHeader(trusted.headers, Forwarded).map((hop) => hop.for)).toEqual(["_a", "192.0.2.1"]);
  });

  test.each([
    ["::ffff:192.0.2.1", "192.0.2.1"],
    ["fe80::1%eth0", "[fe80::1]"],
  ])("from %s is for %s, and its Host stays text", (address, node) => {
    const given = request("", undefined, address);
    given.headers.set("host", "a;for=evil,b");
    expect(readHeader(forward(given).headers, Forwarded)).toEqual([
      { for: node, host: "a;for=evil,b", proto: "https" },
    ]);
  });

  test.each([
    ["GET //evil/../%2f{\xff}?", "http://up:9/api//evil/../%2f{\xff}?"],
    ["GET /@evil", "http://up:9/api/@evil"],
    ["GET http://evil?q", "http://up:9/api/?q"],
    ["OPTIONS *", "http://up:9"],
  ])("%s keeps its bytes and cannot choose the upstream", (line, expected) => {
    expect(latin1(forward(request("", `${line} HTTP/1.1`), { upstream: "http://up:9/api/" }).target.toBytes())).toBe(
      expected,
    );
  });

  test.each([
    ["CONNECT evil:1", 501],
    ["GET x:evil/", 400],
    ["PURGE *", 400],
  ])("%s is not forwarded", (line, status) => {
    expect(thrown(() => forward(request("", `${line} HTTP/1.1`))).status).toBe(status);
  });

  test.each([
    ["Connection: upgrade\r\nUpgrade: h2c, WebSocket\r\n", [], ["Upgrade", "WebSocket", undefined]],
    ["Connection: upgrade\r\nUpgrade: h2c\r\n", [], [undefined, undefined, undefined]],
    [
      "Connection: upgrade, http2-settings\r\nUpgrade: h2c\r\nHTTP2-Settings: A\r\n",
      ["H2C"],
      ["Upgrade, HTTP2-Settings", "h2c", undefined],
    ],
    ["Upgrade: websocket\r\nTE: gzip, Trailers\r\n", [], ["TE", undefined, "trailers"]],
  ])("offers only what is allowed of %j", (fields, upgrades, expected) => {
    expect(valuesOf(forward(request(fields), { upgrades }), "connection", "upgrade", "te")).toEqual(expected);
  });

  test("has its streamed trailers filtered as its headers are", async () => {
    const trailers = new HeaderMap();
    async function* chunks() {
      yield bytes("x");
      for (const name of ["Sum", "X-Hop", "Host", "Content-Length", "X-Forwarded-For", "TE"]) trailers.append(name, 1);
    }
    const forwarded = forward(
      new Request({ target: "/", headers: { Connection: "x-hop" }, body: Body.from(chunks()), trailers }),
    );
    expect([await forwarded.body.text(), lines(forwarded.trailers)]).toEqual(["x", ["Sum: 1"]]);
  });

  test("counts Max-Forwards down, and is answered at 0", async () => {
    const limited = (method, hops) => request(`Max-Forwards: ${hops}\r\nCookie: s\r\n`, `${method} / HTTP/1.1`);
    expect(
      ["TRACE", "OPTIONS", "GET"].flatMap((method) => valuesOf(forward(limited(method, 2)), "max-forwards")),
    ).toEqual(["1", "1", "2"]);
    const proxy = reverseProxy({ upstream: "http://up", send: () => expect.unreachable() });
    expect(latin1((await proxy(limited("TRACE", 0))).body)).toBe(
      "TRACE / HTTP/1.1\r\nHOST: shop:81\r\nMax-Forwards: 0\r\n\r\n",
    );
    expect([
      (await proxy(limited("OPTIONS", 0))).status.code,
      (await proxy(limited("OPTIONS", "x"))).status.code,
    ]).toEqual([200, 400]);
  });
});

test.each([
  [426, "websocket"],
  [200, undefined],
])("a %i has the Upgrade %s", (status, expected) => {
  const given = parseResponse(`HTTP/1.1 ${status} X\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n`);
  expect(valuesOf(forwardResponse(given), "upgrade")).toEqual([expected]);
});

test("a response keeps its reason, spelling, order and duplicates", () => {
  const given = parseResponse(
    "HTTP/1.0 299 Fine\r\nset-COOKIE: a\r\nConnection: close, x, via\r\nX: 1\r\nSet-Cookie: b\r\n\r\n",
  );
  const { status, reason, version, headers } = forwardResponse(given, { via: "edge:80" });
  expect([status.code, reason, version, lines(headers)]).toEqual([
    299,
    "Fine",
    undefined,
    ["set-COOKIE: a", "Set-Cookie: b", "Via: 1.0 edge:80"],
  ]);
});

test.each([
  { upstream: "up:9" },
  { upstream: "http://u:p@up" },
  { upstream: "http://up?q" },
  { via: "a, b" },
  { send: undefined },
])("%j is refused at set-up", (options) => {
  expect(thrown(() => reverseProxy({ upstream: "http://up", send: () => {}, ...options })).code).toBe(
    "invalid-argument",
  );
});
