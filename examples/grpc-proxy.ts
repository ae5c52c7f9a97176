// A reverse proxy for gRPC, which needs HTTP/2 on both sides.
// Run it with: UPSTREAM=http://127.0.0.1:50051 npx tsx examples/grpc-proxy.ts
import { Client, serve } from "hopwire/node";
import { reverseProxy } from "hopwire/proxy";

// A streaming call may be silent for a long time, and has a deadline of its own.
const client = new Client({ http2: true, headTimeout: Infinity, bodyTimeout: Infinity });
const forward = reverseProxy({
  upstream: process.env.UPSTREAM ?? "http://127.0.0.1:50051",
  send: (request) => client.send(request),
});

export const server = await serve(forward, {
  port: Number(process.env.PORT ?? 8080),
  http2: true,
  bodyTimeout: Infinity,
});
