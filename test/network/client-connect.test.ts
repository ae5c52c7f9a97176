import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import https from "node:https";
import { connect, createServer, Socket } from "node:net";
import { Duplex, PassThrough } from "node:stream";
import { inspect } from "node:util";
import { Request } from "hopwire";
import { Body } from "hopwire/body";
import { Client, TUNNEL } from "hopwire/node";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { sentNothing } from "../../src/error/unsent.js";
import { startForwardProxy } from "../support/forward-proxy.js";
import { listen, socketPathIn, startClient, startScripted, until } from "../support/network.js";
import { credentials } from "../support/tls.js";

const tls = { ca: credentials.cert };
const get = async (client, target, parts) => (await client.send(new Request({ target, ...parts }))).body.text();
const basic = (text) => `Basic ${Buffer.from(text).toString("base64")}`;
const describeRequest = ({ httpVersion, url, headers, socket }, response) =>
  response.end(`${httpVersion} ${url} ${socket.servername || "-"} ${headers["proxy-authorization"] ?? "-"}`);
const SERVERS = {
  "http 1.1": () => http.createServer(describeRequest),
  "https 1.1": () => https.createServer(credentials, describeRequest),
  "http 2.0": () => http2.createServer(describeRequest),
  "https 2.0": () => http2.createSecureServer(credentials, describeRequest),
};
const KINDS = Object.keys(SERVERS).map((kind) => kind.split(" "));
const answerOf = (scheme, version) => `${version} /a ${scheme === "https" ? "localhost" : "-"} -`;

/** Sends a POST that must fail before any of it goes out, and gives the error. */
async function unsent(options, target) {
  const body = Body.from("payload");
  const error = await startClient(options)
    .send(new Request({ method: "POST", target, body }))
    .catch((thrown) => thrown);
  expect([sentNothing(error), body.isUsed]).toEqual([true, false]);
  return error;
}

describe.each(KINDS)("%s %s", (scheme, version) => {
  const create = SERVERS[`${scheme} ${version}`];
  const options = { tls, http2: version === "2.0" };

  test("goes over a stream in memory, which is pooled", async () => {
    const server = create();
    const asked = [];
    let given;
    const client = startClient({
      ...options,
      async connect({ signal: _, ...target }) {
        asked.push(target);
        const [up, down] = [new PassThrough(), new PassThrough()];
        server.emit(
          "connection",
          Duplex.from({ readable: up, writable: down }).on("error", () => {}),
        );
        given = Duplex.from({ readable: down, writable: up }).pause();
        return given;
      },
    });
    for (const _ of [1, 2]) expect(await get(client, `${scheme}://LocalHost:81/a`)).toBe(answerOf(scheme, version));
    expect(asked).toEqual([{ scheme, hostname: "localhost", port: 81 }]);
    await client.close();
    await until(() => given.destroyed);
  });

  test("goes over a Unix socket, and names one that is not there", async () => {
    const socketPath = socketPathIn();
    const error = await unsent({ ...options, socketPath }, `${scheme}://localhost/`);
    expect(error).toMatchObject({ code: "connection-failed", status: 502 });
    expect(error.message).toContain(socketPath);
    const server = create().listen(socketPath);
    onTestFinished(() => void server.close());
    await once(server, "listening");
    expect(await get(startClient({ ...options, socketPath }), `${scheme}://localhost/a`)).toBe(
      answerOf(scheme, version),
    );
  });

  // Plain HTTP/1.1 needs no tunnel.
  test.each(scheme === "http" && version === "1.1" ? [] : ["http", "https"])(
    "goes through one tunnel of an %s proxy, which alone sees the credentials",
    async (proxyScheme) => {
      const [server, proxy] = [await listen(create()), await startForwardProxy(proxyScheme)];
      const client = startClient({ ...options, proxy: proxy.url.replace("//", "//us%40er:p%3A+%C3%A9%@") });
      for (const _ of [1, 2])
        expect(await get(client, `${scheme}://localhost:${server.port}/a`)).toBe(answerOf(scheme, version));
      expect(proxy.seen).toEqual([["CONNECT", `localhost:${server.port}`, basic("us@er:p:+é%")]]);
      await client.close();
      await until(() => proxy.sockets.size + server.sockets.size === 0);
    },
  );

  test.each([undefined, "http", "https"])(
    "keeps no process alive when idle, with the proxy %s",
    async (proxyScheme) => {
      const [server, proxy] = [await listen(create()), proxyScheme && (await startForwardProxy(proxyScheme))];
      let socket;
      const client = startClient({
        ...options,
        idleTimeout: Infinity,
        proxy: proxy?.url,
        connect: ({ port }) => (socket = connect(port, "127.0.0.1")),
      });
      await get(client, `${scheme}://localhost:${server.port}/a`);
      await until(() => socket._handle.hasRef() === false);
    },
  );

  test("marks a refused connection as unsent", async () => {
    const closed = createServer();
    const { port } = await listen(closed);
    closed.close();
    expect(await unsent(options, `${scheme}://127.0.0.1:${port}`)).toMatchObject({ cause: { code: "ECONNREFUSED" } });
  });
});

describe.each([false, true])("connecting, with http2 %s", (http2) => {
  test("names what is wrong with connect", async () => {
    const cause = new Error("no route");
    const thrower = () => {
      throw cause;
    };
    for (const connect of [thrower, () => Promise.reject(cause), () => new PassThrough().destroy(cause)])
      expect(await unsent({ http2, connect }, "http://localhost")).toMatchObject({ status: 502, cause });
    for (const connect of [() => 1, () => new PassThrough().setEncoding("utf8")])
      expect(`${await unsent({ http2, connect }, "http://localhost")}`).toMatch(/invalid-argument.*connect/);
  });

  test("times out, and closes a stream that comes too late", async () => {
    const late = new PassThrough();
    const connect = ({ signal }) => once(signal, "abort").then(() => late);
    const error = await unsent({ http2, connect, connectTimeout: 5 }, "http://localhost");
    expect(error).toMatchObject({ code: "timeout", status: 504 });
    await until(() => late.destroyed);
  });

  test("checks the certificate against the origin, not the proxy", async () => {
    const [server, proxy] = [await listen(SERVERS["https 1.1"]()), await startForwardProxy("https")];
    const options = { http2, tls, proxy: proxy.url };
    const error = await unsent(options, `https://other.test:${server.port}`);
    expect(error.cause.code).toBe("ERR_TLS_CERT_ALTNAME_INVALID");
    expect(await get(startClient(options), `https://[::1]:${server.port}/`)).toBe("1.1 / - -");
    expect(proxy.seen[1][1]).toBe(`[::1]:${server.port}`);
    expect((await unsent({ http2, proxy: proxy.url }, "https://localhost:1")).message).toContain(`proxy 127.0.0.1:`);
  });

  test.each([
    [
      "HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 407 s3cret\r\nContent-Length: 9\r\n\r\n",
      /localhost:443 with 407 Proxy Auth/,
    ],
    ["HTTP/1.1 403 No\r\n\r\n", /refused a tunnel to localhost:443 with 403 Forbidden/],
    ["SSH-2.0\r\n", /proxy .* no valid answer/],
    ["", /proxy .* closed/],
  ])("names the proxy's answer %j, without the credentials", async (answer, message) => {
    const proxy = await startScripted((socket) => socket.end(answer));
    const error = await unsent({ http2, proxy: proxy.url.replace("//", "//u:s3cret@") }, "https://localhost");
    expect(error).toMatchObject({ status: 502, message: expect.stringMatching(message) });
    expect(inspect(error, { depth: 9 })).not.toMatch(new RegExp(`s3cret|${basic("u:s3cret")}`));
  });

  test("leaves a silent proxy at a timeout, an abort and close()", async () => {
    let heads = 0;
    const proxy = await startScripted(() => heads++);
    const [client, controller] = [startClient({ http2, proxy: proxy.url }), new AbortController()];
    for (const stop of [() => controller.abort(), () => client.close()]) {
      const before = heads;
      const signal = controller.signal.aborted ? undefined : controller.signal;
      const sending = client.send(new Request({ target: "https://localhost" }), { signal });
      await until(() => heads > before);
      stop();
      await expect(sending).rejects.toMatchObject({ code: "aborted" });
      await until(() => proxy.sockets.size === 0);
    }
    const error = await unsent({ http2, proxy: proxy.url, connectTimeout: 20 }, "https://localhost");
    expect(error.message).toMatch(/proxy .*connectTimeout/);
  });
});

describe("a proxy", () => {
  test("gets absolute targets for http, on one connection, without userinfo", async () => {
    const proxy = await startForwardProxy();
    const client = startClient({ proxy: new URL(proxy.url.replace("//", "//u:p@")) });
    expect(await get(client, "http://me:pw@a.test/x/../y?z")).toBe("proxied a.test");
    await get(client, "http://[::1]:81", { method: "OPTIONS", headers: { "Proxy-Authorization": "Own" } });
    expect([proxy.accepted, ...proxy.seen]).toEqual([
      1,
      ["GET", "http://a.test/x/../y?z", basic("u:p")],
      ["OPTIONS", "http://[::1]:81", "Own"],
    ]);
  });

  test("is chosen for each target, and a request's own credentials reach no origin", async () => {
    const [server, proxy] = [await listen(SERVERS["https 1.1"]()), await startForwardProxy()];
    const client = startClient({ tls, proxy: ({ path }) => (path === "/direct" ? undefined : proxy.url) });
    for (const [path, user] of [
      ["/direct", "A"],
      ["/", "A"],
      ["/", "B"],
      ["/", "A"],
    ]) {
      const headers = { "Proxy-Authorization": user };
      expect(await get(client, `https://127.0.0.1:${server.port}${path}`, { headers })).toBe(`1.1 ${path} - -`);
    }
    expect(proxy.seen.map(([, , user]) => user)).toEqual(["A", "B"]);
  });

  test("is reached through connect, and tunnels an upgrade", async () => {
    const proxy = await startForwardProxy();
    const server = await startScripted((socket) =>
      socket.write("HTTP/1.1 101 OK\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\nhi"),
    );
    const client = startClient({
      http2: true,
      proxy: "http://proxy.test",
      connect: ({ hostname }) => hostname === "proxy.test" && connect(proxy.port, "127.0.0.1"),
    });
    const response = await client.send(
      new Request({ target: server.url, headers: { Connection: "upgrade", Upgrade: "x" } }),
    );
    expect(`${await once(response.extensions.get(TUNNEL), "data")}`).toBe("hi");
    expect(proxy.seen[0][0]).toBe("CONNECT");
  });
});

test("a stream from connect that cannot be written to fails the request with its error", async () => {
  const cause = Object.assign(new Error("link down"), { syscall: "write" });
  const broken = () => new Duplex({ read() {}, write: (_chunk, _encoding, done) => done(cause) });
  await expect(get(startClient({ connect: broken }), "http://a")).rejects.toMatchObject({ status: 502, cause });
  await expect(get(startClient({ connect: () => new Socket() }), "http://a")).rejects.toMatchObject({
    cause: { code: "ERR_SOCKET_CLOSED" },
  });
});

test("a stream from connect may fail a write with something that is no error", async () => {
  const broken = () => new Duplex({ read() {}, write: (_chunk, _encoding, done) => setImmediate(done, "link down") });
  await expect(get(startClient({ connect: broken }), "http://a")).rejects.toMatchObject({ status: 502 });
});

test("a failure after the request went out is not marked as unsent", async () => {
  const server = await startScripted((socket) => socket.destroy());
  const error = await get(startClient(), server.url).catch((thrown) => thrown);
  expect([error.status, sentNothing(error)]).toEqual([502, false]);
});

test.each([
  [{ connect: 1 }, /connect must be a function/],
  [{ socketPath: 1 }, /socketPath must be a string/],
  [{ socketPath: "" }, /socketPath cannot be empty/],
  [{ socketPath: "s", proxy: "http://p" }, /socketPath and proxy/],
  [{ http2: "yes" }, /http2 must be a boolean/],
  [{ proxy: 1 }, /proxy must be a URL/],
  ...["socks5://u:s3cret@p", "s3cret:x@p:1", "http://u:s3cret/@p", "http://u:1/s3cret@p", ""].map((proxy) => [
    { proxy },
    /^(?!.*s3cret)proxy must be an http or https URL/,
  ]),
])("the options %j are refused", (options, message) => {
  expect(() => new Client(options)).toThrow(message);
});

test("the example forward proxy carries http and https, to allowed hosts only", async () => {
  const [plain, secure] = [await listen(SERVERS["http 1.1"]()), await listen(SERVERS["https 2.0"](), "https")];
  vi.stubEnv("PORT", "0");
  vi.stubEnv("ALLOW", `127.0.0.1:${plain.port},127.0.0.1:${secure.port}`);
  const { server } = await import("../../examples/forward-proxy.js");
  onTestFinished(() => server.close({ timeout: 0 }));
  const proxy = server.url.replace("//", "//u:p@");
  expect(await get(startClient({ proxy }), `${plain.url}/a`)).toBe("1.1 /a - -");
  expect(await get(startClient({ proxy, tls, http2: true }), `${secure.url}/a`)).toBe("2.0 /a - -");
  expect((await unsent({ proxy }, `https://localhost:${secure.port}`)).message).toContain("403");
});
