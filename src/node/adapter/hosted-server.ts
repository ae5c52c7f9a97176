/** A `node:http` server that does not listen, and is given connections in memory instead. */
import { createServer, type IncomingMessage, Server, type ServerResponse } from "node:http";
import { Server as HttpsServer } from "node:https";
import { wrongType } from "../../internal/arguments.js";
import { hasMembers } from "../../internal/plain-object.js";
import type { MemorySocket } from "./memory-socket.js";

/** What {@link fromNodeListener} takes: a listener such as an Express or Connect app, or a server that has listeners. */
export type NodeApp = ((request: IncomingMessage, response: ServerResponse) => unknown) | Server | HttpsServer;

/** Whoever made a connection, and so hears what becomes of it. */
export interface Caller {
  onRequest(request: IncomingMessage, response: ServerResponse): void;
  onThrow(error: unknown): void;
}

const callers = new WeakMap<object, Caller>();

function announce(this: Server, request: IncomingMessage, response: ServerResponse): void {
  const caller = callers.get(request.socket);
  caller?.onRequest(request, response);
  // A server that is there only for upgrades would leave other requests waiting for ever.
  if (caller !== undefined && this.listenerCount("request") === 1) response.writeHead(404).end();
}

function serverFor(listener: (request: IncomingMessage, response: ServerResponse) => unknown): Server {
  return createServer(async (request, response) => {
    const caller = callers.get(request.socket);
    try {
      await listener(request, response);
    } catch (error) {
      caller?.onThrow(error);
    }
  });
}

export function hostedServer(app: NodeApp): Server {
  if (typeof app === "function") return serverFor(app);
  if ([Server, HttpsServer].some((kind) => app instanceof kind)) return app;
  const hint = hasMembers(app) && "callback" in app ? ", such as app.callback()" : "";
  throw wrongType("What fromNodeListener takes", `a node:http server or a request listener${hint}`, app);
}

export function connectTo(server: Server, socket: MemorySocket, caller: Caller): void {
  callers.set(socket, caller);
  // This is checked each time, since a library that attaches to a server may replace its listeners.
  if (!server.listeners("request").includes(announce)) server.prependListener("request", announce);
  // The outer server has applied its limits to the head. Node's lower defaults are lifted while it reads them for this
  // connection; limits that the user set stay.
  const limits = { maxHeaderSize: Reflect.get(server, "maxHeaderSize"), maxHeadersCount: server.maxHeadersCount };
  Object.assign(server, {
    maxHeaderSize: limits.maxHeaderSize ?? 2 ** 31 - 1,
    maxHeadersCount: limits.maxHeadersCount ?? 0,
  });
  try {
    // An HTTPS server takes a connection whose handshake is over under this name.
    server.emit(server instanceof HttpsServer ? "secureConnection" : "connection", socket);
  } finally {
    Object.assign(server, limits);
  }
}
