// What a client sees of suite/service.mjs over loopback. It is node:http, which decodes and rewrites nothing.
import { once } from "node:events";
import { request } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { EVERY_BYTE, same } from "./suite/assert.mjs";

const TIMEOUT_MS = 120_000;
const JSON_TYPE = { "Content-Type": "application/json" };
const PACKED = "packed by the upstream";

function open(port, method, path, headers) {
  return request({
    host: "127.0.0.1",
    port,
    method,
    path,
    headers,
    agent: false,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
}

export async function send(port, method, path, { headers, body } = {}) {
  const [response] = await once(open(port, method, path, headers).end(body), "response");
  return { status: response.statusCode, headers: response.headers, body: await buffer(response) };
}

/** The server behind each runtime's proxy. */
export async function upstreamListener(incoming, response) {
  const { method, url, headers } = incoming;
  const body = String(await buffer(incoming));
  if (url === "/packed") response.writeHead(200, { "Content-Encoding": "gzip" }).end(gzipSync(PACKED));
  else if (url === "/moved") response.writeHead(302, { Location: "/packed" }).end();
  else response.end(JSON.stringify({ method, url, headers, body }));
}

const textOf = ({ headers, body }) => String(headers["content-encoding"] === "gzip" ? gunzipSync(body) : body);

export const servedChecks = {
  async "served: JSON is validated and answered"({ port }) {
    const post = (body) => send(port, "POST", "/items/7", { headers: JSON_TYPE, body });
    const created = await post('{"name":"é"}');
    same([created.status, JSON.parse(created.body)], [201, { id: 7, name: "é" }]);
    same([(await post("{}")).status, (await post("{")).status], [422, 400]);
  },

  async "served: a mebibyte comes back exactly"({ port }) {
    const body = Buffer.from(EVERY_BYTE.repeat(4096), "latin1");
    same((await send(port, "POST", "/echo", { body })).body.equals(body), true);
  },

  async "served: a response streams before its request has ended"({ port }) {
    const outgoing = open(port, "POST", "/echo");
    outgoing.write("first");
    const [response] = await once(outgoing, "response");
    let heard = "";
    for await (const chunk of response) {
      heard += chunk;
      if (heard === "first") outgoing.end(" second");
    }
    same(heard, "first second");
  },

  async "served: cookies stay apart, and HEAD has a length and no body"({ port }) {
    const { headers, body } = await send(port, "HEAD", "/cookies");
    same([headers["set-cookie"], headers["content-length"], body.length], [["a=1", "b=2"], "3", 0]);
  },

  async "served: a response is compressed once"({ port }) {
    const packed = await send(port, "GET", "/long", { headers: { "Accept-Encoding": "gzip" } });
    same(
      [packed.headers["content-encoding"], textOf(packed)],
      ["gzip", String((await send(port, "GET", "/long")).body)],
    );
  },

  async "served: a crash is a 500 that reveals nothing"({ port }) {
    const { status, body } = await send(port, "GET", "/crash");
    same([status, body.includes("hunter2")], [500, false]);
  },

  async "served: the peer is known where the runtime tells it"({ port, knowsPeer }) {
    same(JSON.parse((await send(port, "GET", "/peer")).body).address, knowsPeer ? "127.0.0.1" : null);
  },

  async "served: a proxy over fetch forwards only end-to-end fields"({ port }) {
    const headers = { Connection: "close, a", A: "1", B: "2" };
    const seen = JSON.parse((await send(port, "PUT", "/proxy/x?y=%2F", { headers, body: "sent" })).body);
    same([seen.method, seen.url, seen.body, seen.headers.a, seen.headers.b], ["PUT", "/x?y=%2F", "sent", null, "2"]);
  },

  async "served: a proxy over fetch labels codings truly, and follows no redirect"({ port }) {
    same(textOf(await send(port, "GET", "/proxy/packed", { headers: { "Accept-Encoding": "gzip" } })), PACKED);
    same((await send(port, "GET", "/proxy/moved")).status, 302);
  },
};
