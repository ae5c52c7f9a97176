// A WebSocket echo from the ws package under /echo, beside a handler of your own.
// Run it with: npx tsx examples/websocket.ts
import { createServer } from "node:http";
import { Response } from "hopwire";
import { fromNodeListener, serve } from "hopwire/node";
import { WebSocketServer } from "ws";

const host = createServer(); // It never listens.
new WebSocketServer({ server: host }).on("connection", (socket) => {
  socket.on("message", (data, binary) => socket.send(data, { binary })).on("error", console.error);
});
const sockets = fromNodeListener(host);

export const server = await serve(
  (request) => (request.target.equals("/echo") ? sockets(request) : new Response({ body: "Connect to /echo\n" })),
  { port: Number(process.env.PORT ?? 8080) },
);
