// A forward proxy: it passes http requests on, and opens a tunnel for CONNECT. It reaches only the hosts in ALLOW.
// Run it with: ALLOW=example.com:80,example.com:443 npx tsx examples/forward-proxy.ts
import { once } from "node:events";
import { connect } from "node:net";
import { HttpError, Response } from "hopwire";
import { ABORT_SIGNAL, type Handler } from "hopwire/body";
import { Client, serve, TUNNEL } from "hopwire/node";
import { reverseProxy } from "hopwire/proxy";

const allowed = new Set(process.env.ALLOW?.split(","));
const client = new Client();
const forward = reverseProxy({
  upstream: (request) => `http://${request.uri().authority?.hostAndPort}`,
  send: (request) => client.send(request),
});

const handler: Handler = async (request) => {
  const { scheme, authority, effectivePort } = request.uri();
  const port = effectivePort ?? 80;
  const address = `${authority?.host}:${port}`;
  if (authority === undefined || !allowed.has(address)) return new Response({ status: 403 });
  if (scheme === "https" && request.target.form === "absolute")
    return new Response({ status: 400, body: "Use CONNECT." });
  if (request.target.form !== "authority") return forward(request);

  const socket = connect({ host: authority.hostname, port, allowHalfOpen: true });
  await once(socket, "connect", { signal: request.extensions.get(ABORT_SIGNAL) }).catch((cause) => {
    socket.destroy();
    throw new HttpError(`${address} cannot be reached.`, { status: 502, cause });
  });
  // serve joins the socket to the client's connection.
  const response = new Response();
  response.extensions.set(TUNNEL, socket);
  return response;
};

export const server = await serve(handler, { port: Number(process.env.PORT ?? 3128) });
