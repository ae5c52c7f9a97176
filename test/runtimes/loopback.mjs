import { once } from "node:events";
import { createServer } from "node:http";

/** Calls `use` with the `host:port` of a server on loopback, which lives as long as the call. */
export async function withServer(listener, use) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  try {
    return await use(`127.0.0.1:${server.address().port}`);
  } finally {
    server.close().closeAllConnections();
  }
}
