/** One handler behind each kind of server, and one way to call them all. */
import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import { toFetchHandler } from "hopwire/fetch";
import { toNodeListener } from "hopwire/node";
import { onTestFinished } from "vitest";
import { listen, startServer } from "./network.js";

async function collect(chunks) {
  let text = "";
  for await (const chunk of chunks ?? []) text += Buffer.from(chunk).toString("latin1");
  return text;
}

async function callHttp1({ port }, { method, path, headers }) {
  const interim = [];
  const request = http.request({ host: "127.0.0.1", port, method, path, headers, agent: false });
  request.on("information", ({ statusCode }) => interim.push(statusCode));
  const [response] = await once(request.end(), "response");
  const text = await collect(response);
  return { status: response.statusCode, headers: response.headers, text, trailers: { ...response.trailers }, interim };
}

async function callHttp2({ url }, { method, path, headers }) {
  const session = http2.connect(url).on("error", () => {});
  onTestFinished(() => session.destroy());
  const seen = { interim: [], trailers: {} };
  const stream = session.request({ ":method": method, ":path": path, ...headers }).end();
  stream.on("headers", (fields) => seen.interim.push(fields[":status"]));
  stream.on("trailers", (fields) => Object.assign(seen.trailers, Object.fromEntries(Object.entries(fields))));
  const [fields] = await once(stream, "response");
  const text = await collect(stream);
  return { ...seen, status: fields[":status"], headers: fields, text };
}

async function callFetch(answer, { method, path, headers }) {
  const response = await answer(new Request(path.startsWith("/") ? `http://a${path}` : path, { method, headers }));
  const text = await collect(response.body);
  return { status: response.status, headers: Object.fromEntries(response.headers), text, trailers: {}, interim: [] };
}

const TRANSPORTS = {
  serve: [(handler, options) => startServer(handler, options), callHttp1],
  "serve with http2": [(handler, options) => startServer(handler, { ...options, http2: true }), callHttp2],
  "serve with http2, over HTTP/1.1": [
    (handler, options) => startServer(handler, { ...options, http2: true }),
    callHttp1,
  ],
  "node:http": [(...given) => listen(http.createServer(toNodeListener(...given))), callHttp1],
  "node:http2": [(...given) => listen(http2.createServer(toNodeListener(...given))), callHttp2],
  Fetch: [toFetchHandler, callFetch],
};

export const transportNames = Object.keys(TRANSPORTS);

/** `call` gives what the client saw, or `{ isCut: true }`. `errors` has the code or message of what onError heard. */
export async function startOn(name, handler) {
  const [start, call] = TRANSPORTS[name];
  const errors = [];
  const server = await start(handler, { onError: (error) => errors.push(error.code ?? error.message) });
  return {
    port: server.port,
    errors,
    call: (request) => call(server, { method: "GET", path: "/", ...request }).catch(() => ({ isCut: true })),
  };
}
