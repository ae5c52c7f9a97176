// An Express app, served over HTTP/1.1 and HTTP/2 on one port.
// Run it with: npx tsx examples/express.ts
import express from "express";
import { fromNodeListener, serve } from "hopwire/node";

const app = express().use(express.json());
app.post("/greetings/:name", (request, response) => {
  response.json({ hello: request.params.name, from: request.ip, got: request.body });
});

export const server = await serve(fromNodeListener(app), { port: Number(process.env.PORT ?? 8080), http2: true });
