import type { Peer } from "../message/peer.js";

function memberOf(owner: unknown, name: string): unknown {
  return typeof owner === "object" && owner !== null ? Reflect.get(owner, name) : undefined;
}

/** Reads the second argument of a fetch handler: Bun passes its server, and Deno facts about the connection. */
export function peerOf(request: globalThis.Request, context: unknown): Peer {
  const requestIP = memberOf(context, "requestIP");
  const remote: unknown =
    typeof requestIP === "function" ? requestIP.call(context, request) : memberOf(context, "remoteAddr");
  const address = memberOf(remote, "address") ?? memberOf(remote, "hostname");
  const port = memberOf(remote, "port");
  return {
    address: typeof address === "string" ? address : undefined,
    port: typeof port === "number" ? port : undefined,
    scheme: request.url.startsWith("https:") ? "https" : "http",
  };
}
