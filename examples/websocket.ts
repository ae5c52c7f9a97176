// A WebSocket echo from the ws package under /echo, beside a handler of your own.
// Run it with: npx tsx examples/websocket.ts
import { createServer } from "node:http";
import { Response } from "hopwire";
import type { Handler } from "hopwire/body";
import { fromNodeListener, serve } from "hopwire/node";
import { WebSocketServer } from "ws";

const host = createServer(); // It never listens.
new WebSocketServer({ server: host }).on("connection", (socket) => {
  socket.on("message", (data, binary) => socket.send(data, { binary })).on("error", console.error);
});
const sockets = fromNodeListener(host);

const handler: Handler = (request) => {
  const { target } = request;
  if (target.form === "origin" && target.path === "/echo") return sockets(request);
  return new Response({ body: "Connect to /echo\n" });
};

export const server = await serve(handler, { port: Number(process.env.PORT ?? 8080) });
