import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import { connect, createServer } from "node:net";
import { HttpError, Request, Response } from "hopwire";
import { ABORT_SIGNAL, Body } from "hopwire/body";
import { fromFetchHandler } from "hopwire/fetch";
import { reverseProxy } from "hopwire/proxy";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { markUnsent } from "../../src/error/unsent.js";
import { thrown } from "../support/bytes.js";
import { dial, endless, listen, startProxy, startScripted, startServer, until } from "../support/network.js";
import { credentials } from "../support/tls.js";

const named = (name) =>
  startServer(async ({ target, body, trailers }) => {
    return new Response({ body: `${name} ${target} ${await body.text()}${trailers.get("sum") ?? ""}` });
  });

/** A port that refuses connections. It is the client's end of an open connection, so no other test can be given it. */
async function refusing() {
  const { port } = await listen(createServer());
  // Unless the port is bound, the system may also lend it to a connection to it, which would then reach itself.
  const socket = connect({ port, host: "127.0.0.1", localAddress: "127.0.0.1" }).on("error", () => {});
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  return `http://127.0.0.1:${socket.localPort}`;
}
const untrusted = async () => (await listen(https.createServer(credentials), "https")).url;

describe("a list, over sockets", () => {
  test("takes turns, each member with its own prefix", async () => {
    const [a, b] = await Promise.all([named("a"), named("b")]);
    const proxy = await startProxy([`${a.url}/one`, new URL(b.url)]);
    const ask = async () => (await fetch(`${proxy.url}/x`)).text();
    expect([await ask(), await ask(), await ask()]).toEqual(["a /one/x ", "b /x ", "a /one/x "]);
  });

  describe.each([
    ["Client", {}],
    ["fetch", { send: fromFetchHandler(fetch) }],
  ])("sent by %s", (_, options) => {
    const long = Array.from({ length: 200_000 }, (_, at) => at).join();
    test.each([
      ["no", () => undefined, ""],
      ["a short", () => "hi", "hi"],
      ["a non-ASCII", () => "é€", "é€"],
      ["a long", () => long, long],
      ["a chunked", () => new Blob([long]).stream(), long],
    ])("moves a POST with %s body past members that cannot be reached", async (_, body, expected) => {
      const proxy = await startProxy([await refusing(), await untrusted(), (await named("a")).url], options);
      const response = await fetch(proxy.url, { method: "POST", body: body(), duplex: "half" });
      expect([(await response.text()) === `a / ${expected}`, proxy.failures.map(({ status }) => status)]).toEqual([
        true,
        [502, 502],
      ]);
    });

    test.each(["GET", "POST"])("does not repeat a %s that a member has seen", async (method) => {
      const spare = await listen(http.createServer());
      const broken = await startScripted((socket) => socket.resetAndDestroy());
      const proxy = await startProxy([broken.url, spare.url], options);
      expect([(await fetch(proxy.url, { method })).status, spare.accepted]).toEqual([502, 0]);
    });
  });

  test("moves on with an expectation and trailers", async () => {
    const proxy = await startProxy([await refusing(), (await named("a")).url]);
    const peer = dial(proxy, "PUT / HTTP/1.1\r\nHost: a\r\nExpect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n");
    await peer.hears("100 Continue");
    peer.write("2\r\nhi\r\n0\r\nSum: 7\r\n\r\n");
    await peer.hears("200 OK");
    await until(() => /\r\n\r\na \/ hi7$/.test(peer.received));
  });

  test("names the member that failed, and rests one that accepts connections only to close them", async () => {
    const [refused, closing] = [await untrusted(), (await listen(createServer((socket) => socket.destroy()))).url];
    const proxy = await startProxy([refused, closing, (await named("a")).url], { restTime: Infinity });
    const statuses = [];
    while (statuses.length < 9) statuses.push((await fetch(proxy.url, { method: "POST" })).status);
    expect(statuses).toEqual([502, 200, 502, 200, 502, 200, 200, 200, 200]);
    const names = proxy.failures.map(({ message }) => /^Upstream (\S+): The /.exec(message)[1]);
    expect(names).toEqual([refused, closing, closing, closing]);
  });

  test("gives 502 where all are dead, and the connection stays usable", async () => {
    const proxy = await startProxy([await refusing(), await refusing()]);
    const peer = dial(proxy, "PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n");
    await peer.hears("502");
    peer.write("hiGET / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n");
    expect([(await peer.closed).match(/HTTP\/1.1 502/g).length, proxy.failures.length]).toEqual([2, 4]);
  });
});

describe("a list", () => {
  const unsent = (code, status) => markUnsent(new HttpError("No.", { code, status }));
  const nodeError = (code, syscall) => Object.assign(new Error(code), { code, syscall });
  const refused = nodeError("ECONNREFUSED", "connect");

  /** `ask` tells which of the members a, b and c were tried. `faults` holds what each throws, or does instead. */
  function gateway(faults, options) {
    vi.useFakeTimers({ toFake: ["performance"] });
    onTestFinished(() => void vi.useRealTimers());
    let tried = "";
    const send = async (request) => {
      const name = request.target.uri.host;
      tried += name;
      if (typeof faults[name] === "function") return faults[name](request);
      if (faults[name]) throw faults[name];
      return new Response();
    };
    const handler = reverseProxy({ upstream: ["http://a", "http://b", "http://c"], send, onError() {}, ...options });
    return async (times = 1, request = undefined) => {
      const all = [];
      while (all.length < times) {
        tried = "";
        const { status } = await handler(request ?? new Request({ target: "/", body: Body.from() }));
        all.push(status.code === 200 ? tried : `${tried}:${status.code}`);
      }
      return all.join(" ");
    };
  }
  const upload = (source) => new Request({ method: "POST", target: "/", body: Body.from(source) });

  test.each([
    [{}, 10_000],
    [{ restTime: 50 }, 50],
  ])("rests a dead member with %j, and shares its turns evenly", async (options, time) => {
    const faults = { a: refused };
    const ask = gateway(faults, options);
    expect(await ask(5)).toBe("ab c b c b");
    vi.advanceTimersByTime(time - 1);
    expect(await ask(3)).toBe("c b c");
    vi.advanceTimersByTime(1);
    expect(await ask(4)).toBe("ab c b c");
    faults.a = undefined;
    vi.advanceTimersByTime(time);
    expect(await ask(4)).toBe("a b c a");
  });

  test("still tries when all rest", async () => {
    const faults = { a: refused, b: refused, c: refused };
    const ask = gateway(faults);
    expect(await ask(2)).toBe("abc:502 abc:502");
    faults.b = undefined;
    expect(await ask(3)).toBe("ab b b");
  });

  test("lets one request find out whether a member is back", async () => {
    const faults = { a: refused };
    const ask = gateway(faults);
    await ask(2);
    vi.advanceTimersByTime(10_000);
    faults.a = () => new Promise(() => {});
    void ask();
    expect(await ask(4)).toBe("b c b c");
  });

  test.each([
    [unsent("timeout", 504), "ab c b"],
    [unsent("pool-full", 503), "ab c ab"],
    [nodeError("ENOTFOUND", "getaddrinfo"), "ab c b"],
    [new AggregateError([refused, refused]), "ab c b"],
    [new TypeError("fetch failed", { cause: nodeError("UND_ERR_CONNECT_TIMEOUT") }), "ab c b"],
    [unsent("invalid-argument"), "a:500 b c"],
    [unsent("aborted"), "a:502 b c"],
    [nodeError("ETIMEDOUT", "read"), "a:502 b c"],
    [new AggregateError([]), "a:502 b c"],
    [new HttpError("A second try failed.", { status: 502, cause: refused }), "a:502 b c"],
    [() => new Response({ status: 503 }), "a:503 b c"],
  ])("after %s tries %s", async (fault, expected) => {
    expect(await gateway({ a: fault })(3)).toBe(expected);
  });

  test("rests a member after three requests in a row without an answer, and again after one more", async () => {
    const reset = nodeError("ECONNRESET", "read");
    const faults = { a: reset };
    const ask = gateway(faults);
    expect(await ask(6)).toBe("a:502 b c a:502 b c");
    faults.a = undefined;
    expect(await ask(3)).toBe("a b c");
    faults.a = reset;
    expect(await ask(11)).toBe("a:502 b c a:502 b c a:502 b c b c");
    vi.advanceTimersByTime(10_000);
    expect(await ask(5)).toBe("a:502 b c b c");
  });

  test("rests no member for clients that leave, or for its own error responses", async () => {
    const faults = { a: new HttpError("Left.", { code: "aborted" }), b: () => new Response({ status: 502 }) };
    const ask = gateway(faults);
    for (let round = 0; round < 4; round++) {
      const left = upload("x");
      left.extensions.set(ABORT_SIGNAL, AbortSignal.abort());
      expect([await ask(1, left), await ask(2)]).toEqual(["a:502", "b:502 c"]);
    }
  });

  test("does not move on for a client that has left", async () => {
    const request = upload("x");
    request.extensions.set(ABORT_SIGNAL, AbortSignal.abort());
    expect(await gateway({ a: refused })(1, request)).toBe("a:502");
  });

  test.each([
    [8, "ab", "0123456789"],
    [9, "a:502", undefined],
  ])("after a sender has read %i chunks and cancelled the rest, tries %s", async (count, tried, text) => {
    let received;
    const ask = gateway({
      async a({ body }) {
        let taken = 0;
        for await (const _ of body) if (++taken === count) throw refused;
      },
      async b({ body }) {
        received = await body.text();
        return new Response();
      },
    });
    expect([await ask(1, upload(ReadableStream.from([..."0123456789"]))), received]).toEqual([tried, text]);
  });

  test("lends text beyond ASCII as the same bytes", async () => {
    let received;
    async function b({ body }) {
      received = await body.text();
      return new Response();
    }
    expect([await gateway({ a: refused, b })(1, upload("é€")), received]).toEqual(["ab", "é€"]);
  });

  test("passes on the last sender's cancel", async () => {
    const source = endless();
    const ask = gateway({ a: ({ body }) => body.cancel().then(() => new Response()) });
    expect([await ask(1, upload(source.stream)), source.isReleased]).toEqual(["a", true]);
  });

  test("does not blame a member for a body that fails", async () => {
    const failing = new ReadableStream({ pull: (controller) => controller.error(new Error("disk")) });
    expect(await gateway({ a: ({ body }) => body.text() })(1, upload(failing))).toBe("a:500");
  });
});

describe("a function", () => {
  test("chooses for each request, at once or later", async () => {
    const [a, b] = await Promise.all([named("a"), named("b")]);
    const proxy = await startProxy(({ target }) => (target.path === "/a" ? a.url : Promise.resolve(`${b.url}/in`)));
    const ask = async (path) => (await fetch(proxy.url + path, { method: "PUT", body: "hi" })).text();
    expect([await ask("/a"), await ask("/b")]).toEqual(["a /a hi", "b /in/b hi"]);
  });

  test.each([
    [() => Promise.reject(new HttpError("No such tenant.", { status: 404 })), 404, []],
    [() => Promise.reject(new Error("A bug.")), 500, ["A bug."]],
    [() => undefined, 500, [expect.stringContaining("upstream function")]],
    [() => "ftp://a", 500, [expect.stringContaining("upstream function")]],
  ])("%s gives %i", async (choose, status, heard) => {
    const proxy = await startProxy(choose);
    expect([(await fetch(proxy.url)).status, proxy.failures.map(({ message }) => message)]).toEqual([status, heard]);
  });
});

test.each([
  [{ upstream: [] }, "upstream"],
  [{ upstream: undefined }, "upstream"],
  [{ upstream: ["http://a", "b:80"] }, "upstream[1]"],
  [{ upstream: "127.0.0.1:9000" }, "upstream must start with http://"],
  [{ upstream: ["http://a b"] }, "upstream[0]"],
  [{ restTime: -1 }, "restTime"],
  [{ rewriteLocation: "shop" }, "rewriteLocation"],
  [{ rewriteLocation: "//shop" }, "rewriteLocation"],
  [{ rewriteLocation: "/shop?q" }, "rewriteLocation"],
  [{ rewriteLocation: 1 }, "rewriteLocation"],
  [{ rewriteLocations: true }, "rewriteLocations"],
  [{ preserveHost: "true" }, "preserveHost"],
  [{ trustForwarded: "10.0.0.0/8" }, "trustForwarded"],
  [{ onError: "log" }, "onError"],
])("%j is refused by name", (options, name) => {
  const error = thrown(() => reverseProxy({ upstream: "http://a", send() {}, ...options }));
  expect([error.name, error.status, error.message]).toEqual(["HttpError", undefined, expect.stringContaining(name)]);
});
