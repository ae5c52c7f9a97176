import { Request, Response } from "hopwire";
import { ClientConnection, RequestParser, ResponseParser, ServerConnection } from "hopwire/http1";
import { checkParsing, checkRefusals, checkSplitInvariance } from "hopwire/testing";
import { latin1, same } from "./assert.mjs";
import { simd } from "./scanner-watch.mjs";

const RUNS = { seed: 9110, numRuns: 150 };

const fieldsOf = (map) => [...map.rawEntries()].map(([name, value]) => [name, value.toString()]);

function plain({ method, target, status, reason, version, headers, trailers }, body) {
  const start = method ? { method: `${method}`, target: latin1(target.toBytes()) } : { status: status.code, reason };
  return { ...start, version: `${version}`, headers: fieldsOf(headers), body, trailers: fieldsOf(trailers) };
}

function* messagesOf(parser, pieces) {
  let [head, body] = [];
  for (const piece of [...pieces, undefined]) {
    if (piece === undefined) parser.end();
    else parser.feed(piece);
    for (let event = parser.next(); event; event = parser.next()) {
      if (event.type === "head") [head, body] = [event.message, ""];
      else if (event.type === "data") body += latin1(event.bytes);
      else yield plain(head, body);
    }
  }
}

const reader = (kind) => (pieces, methods) => {
  const parser = kind === "request" ? new RequestParser() : new ResponseParser();
  if (kind === "response") for (const method of methods) parser.expect(method);
  const messages = [];
  try {
    for (const message of messagesOf(parser, pieces)) messages.push(message);
    return { messages };
  } catch (error) {
    return { messages, error };
  }
};

const parserChecks = (kind) => ({
  [`${kind}s are read as they are meant`]: () => checkParsing(kind, reader(kind), RUNS),
  [`${kind}s are read alike in any split`]: () => checkSplitInvariance(kind, reader(kind), RUNS),
  [`malformed ${kind}s are refused`]: () => checkRefusals(kind, reader(kind), { ...RUNS, rules: () => true }),
});

export const http1Checks = {
  ...parserChecks("request"),
  ...parserChecks("response"),

  "a client and a server talk"() {
    const [client, server] = [new ClientConnection(), new ServerConnection()];
    server.feed(client.send(new Request({ method: "POST", target: "/", headers: { Host: "a" }, body: "ping" })));
    const [, heard] = [server.next(), server.next(), server.next()];
    client.feed(server.send(new Response({ body: heard.bytes })));
    same([client.next().message.status.code, latin1(client.next().bytes)], [200, "ping"]);
  },

  "the expected head scanner did the work"({ scanner }) {
    same(simd.calls > 0 ? "WebAssembly" : "JavaScript", scanner);
  },
};
