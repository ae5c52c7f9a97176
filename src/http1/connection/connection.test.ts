import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes, latin1, lines, thrown } from "../../../test/support/bytes.js";
import { Request, Response } from "../../index.js";
import { ClientConnection, ServerConnection } from "../index.js";

const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const EXPECTING = "PUT / HTTP/1.1\r\nHost: a\r\nExpect: 100-Continue\r\nContent-Length: 1\r\n\r\n";
const get = (parts) => new Request({ target: "/", ...parts, headers: { Host: "a", ...parts?.headers } });

function receive(connection, input) {
  const reused = typeof input === "string" ? bytes(input) : input.slice();
  connection.feed(reused);
  const events = [];
  for (let event = connection.next(); event; event = connection.next())
    events.push(event.type === "data" ? { ...event, bytes: event.bytes.slice() } : event);
  reused.fill(0);
  return events;
}
const types = (events) => events.map(({ type }) => type).join();
function serverAfter(text) {
  const server = new ServerConnection();
  receive(server, text);
  return server;
}
function clientAfter(parts) {
  const client = new ClientConnection();
  client.send(get(parts));
  return client;
}

test("two ends carry any series of exchanges, and agree on when it is over", () => {
  const content = {
    pieces: fc.array(fc.uint8Array(), { maxLength: 3 }),
    hasLength: fc.boolean(),
    close: fc.constantFrom(false, false, false, true),
  };
  const exchange = fc.record({
    method: fc.constantFrom("POST", "GET", "HEAD"),
    isHttp10: fc.constantFrom(false, false, true),
    ask: fc.record(content),
    answer: fc.record(content),
  });
  function carry(from, to, message, { pieces, hasLength }) {
    const whole = Buffer.concat(pieces);
    const wire = [
      from.sendHead(message, { length: hasLength ? whole.length : undefined }),
      ...pieces.map((piece) => from.sendData(piece)),
      from.sendEnd(),
    ];
    const events = wire.flatMap((piece) => receive(to, piece));
    if (from.state === "closed") {
      to.end();
      for (let event = to.next(); event; event = to.next()) events.push(event);
    }
    expect(types(events)).toMatch(/^head(,data)*,end$/);
    return [Buffer.concat(events.flatMap((event) => (event.bytes ? [event.bytes] : []))), whole];
  }
  fc.assert(
    fc.property(fc.array(exchange), (exchanges) => {
      const [client, server] = [new ClientConnection(), new ServerConnection()];
      for (const { method, isHttp10, ask, answer } of exchanges) {
        const request = get({
          method,
          version: isHttp10 ? "HTTP/1.0" : undefined,
          headers: { Connection: ask.close ? "close" : "keep-alive" },
        });
        const [asked, sent] = carry(client, server, request, { ...ask, hasLength: ask.hasLength || isHttp10 });
        const [answered, given] = carry(
          server,
          client,
          new Response({ headers: answer.close ? { Connection: "close" } : {} }),
          answer,
        );
        expect([asked, answered]).toEqual([sent, method === "HEAD" ? Buffer.of() : given]);
        const state =
          ask.close || answer.close || (isHttp10 && !answer.hasLength && method !== "HEAD") ? "closed" : "idle";
        expect([client.state, server.state]).toEqual([state, state]);
        if (state === "closed") return;
      }
    }),
  );
});

test.each([
  ["no request is waiting", () => new ServerConnection().send(new Response())],
  ["no response has begun", () => serverAfter(GET).sendData(bytes("x"))],
  ["offers no upgrade", () => serverAfter(GET).send(new Response({ status: 101 }))],
  ["no request has begun", () => new ClientConnection().sendEnd()],
  ["its response is not", () => clientAfter().send(get())],
  ["still carries HTTP", () => serverAfter(GET).takeRemaining()],
])("out of turn: %s", (why, call) => {
  expect(thrown(call)).toMatchObject({
    code: "invalid-state",
    status: undefined,
    message: expect.stringContaining(why),
  });
});

test.each([
  ["longer", (connection) => connection.sendData(bytes("abc"))],
  ["shorter", (connection) => connection.sendEnd()],
])("a %s body than declared closes the connection", (_, fault) => {
  for (const [connection, message] of [
    [serverAfter(GET + GET), new Response()],
    [new ClientConnection(), get()],
  ]) {
    connection.sendHead(message, { length: 2 });
    expect(thrown(() => fault(connection)).code).toBe("length-mismatch");
    expect([connection.state, connection.next(), thrown(() => connection.sendData(bytes("ab"))).code]).toEqual([
      "closed",
      undefined,
      "invalid-state",
    ]);
  }
});

describe("a server", () => {
  test("holds a pipelined request back, in bytes of its own", () => {
    const server = new ServerConnection();
    expect(types(receive(server, GET + GET.replace("/", "/2")))).toBe("head,end");
    server.send(new Response());
    expect(String(server.next().message.target)).toBe("/2");
  });

  test("gives HTTP/1.0 no 1xx, chunks or trailers, and keep-alive only where it asked and the length is known", () => {
    const asking = "GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n";
    const server = serverAfter(asking);
    const head = new Response({ headers: { "Transfer-Encoding": "chunked" } });
    const wire = [
      server.send(new Response({ status: 103 })),
      server.sendHead(head),
      server.sendData(bytes("x")),
      server.sendEnd({ Sum: 1 }),
    ];
    expect([wire.map(latin1).join(""), server.state]).toEqual([
      "HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nx",
      "closed",
    ]);
    expect(latin1(serverAfter(asking).send(new Response()))).toContain("Connection: keep-alive");
    expect(latin1(serverAfter("GET / HTTP/1.0\r\n\r\n").send(new Response()))).toContain("Connection: close");
  });

  test("answers HEAD with the length alone", () => {
    expect(latin1(serverAfter(GET.replace("GET", "HEAD")).send(new Response({ body: "abc" })))).toBe(
      "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\n",
    );
  });

  test("knows when 100 is awaited, and closes where it answers instead", () => {
    const server = serverAfter(EXPECTING);
    expect(server.isWaitingForContinue).toBe(true);
    server.send(new Response({ status: 100 }));
    expect([server.isWaitingForContinue, types(receive(server, "x"))]).toEqual([false, "data,end"]);
    expect(latin1(serverAfter(EXPECTING).send(new Response({ status: 403 })))).toContain("Connection: close");
    expect(serverAfter(EXPECTING.replace("1.1", "1.0")).isWaitingForContinue).toBe(false);
  });

  test("can refuse what it could not read, once", () => {
    const server = new ServerConnection();
    expect(thrown(() => receive(server, "\0")).status).toBe(400);
    expect(thrown(() => server.send(new Response())).code).toBe("invalid-state");
    expect(latin1(server.send(new Response({ status: 400 })))).toContain("Connection: close");
    expect([server.state, thrown(() => server.next()).status]).toEqual(["closed", 400]);
  });

  test("switches only after the request's body, and hands over what follows", () => {
    const server = serverAfter(
      "POST / HTTP/1.1\r\nHost: a\r\nConnection: upgrade\r\nUpgrade: x\r\nContent-Length: 1\r\n\r\n",
    );
    server.send(new Response({ status: 101 }));
    expect([server.state, types(receive(server, "b\0raw")), server.state, latin1(server.takeRemaining())]).toEqual([
      "busy",
      "data,end",
      "switched",
      "\0raw",
    ]);
  });
});

describe("a client", () => {
  test.each([
    ["", "connection-closed"],
    ["HTTP/1.1 2", "incomplete-message"],
    ["HTTP/1.1 100 Go\r\n\r\n", "incomplete-message"],
  ])("that hears %j and a close says %s", (text, code) => {
    const client = clientAfter();
    receive(client, text);
    client.end();
    expect(thrown(() => client.next())).toMatchObject({ code, status: 502 });
  });

  test("never takes stray bytes for a response", () => {
    const OK = "HTTP/1.1 204 OK\r\n\r\n";
    for (const inputs of [[OK + OK], [OK, OK]]) {
      const client = clientAfter();
      expect([types(inputs.flatMap((input) => receive(client, input))), client.state]).toEqual(["head,end", "closed"]);
      expect(thrown(() => client.send(get())).message).toMatch(/closed/);
    }
  });

  test("takes a switch only where it asked for one", () => {
    const SWITCH = "HTTP/1.1 101 Go\r\nUpgrade: x\r\n\r\nraw";
    expect(thrown(() => receive(clientAfter(), SWITCH))).toMatchObject({ code: "unexpected-response", status: 502 });
    const client = clientAfter({ headers: { Connection: "upgrade", Upgrade: "x" } });
    expect([types(receive(client, SWITCH)), client.state, latin1(client.takeRemaining())]).toEqual([
      "head,end",
      "switched",
      "raw",
    ]);
  });

  test("sends trailers", () => {
    const client = new ClientConnection();
    const wire = Buffer.concat([
      client.sendHead(get({ method: "PUT" })),
      client.sendData(bytes("")),
      client.sendEnd({ Sum: 1 }),
    ]);
    expect(lines(receive(new ServerConnection(), wire).at(-1).trailers)).toEqual(["Sum: 1"]);
  });
});

test("a send that fails leaves nothing behind for the next call", () => {
  const server = new ServerConnection();
  server.feed(new TextEncoder().encode("GET / HTTP/1.1\r\nHost: a\r\n\r\n"));
  server.next();
  expect(() => server.send(new Response({ trailers: { Host: "a" } }))).toThrow(/trailer/);
  expect(new TextDecoder().decode(server.sendEnd())).toBe("0\r\n\r\n");
});
