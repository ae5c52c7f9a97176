// Starts one server under test, prints its URL, and reports its memory when asked. Usage: contenders.mjs NAME SETTINGS
import { once } from "node:events";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { pipeline } from "node:stream";
import { ANSWERS } from "./answers.mjs";

const name = process.argv[2];
const { upstream, tls, answer = "small" } = JSON.parse(process.argv[3]);
const body = ANSWERS[answer];
const isWhole = typeof body === "string";
const headers = { "Content-Type": "text/plain" };

async function listen(server) {
  server.keepAliveTimeout = 75_000;
  await once(server.listen(0, "127.0.0.1"), "listening");
  return server.address().port;
}

async function withFastify(configure) {
  const app = (await import("fastify")).default();
  await configure(app);
  await app.listen({ host: "127.0.0.1", port: 0 });
  return app.server.address().port;
}

async function itemSchema() {
  const { z } = await import("zod");
  return z.object({ name: z.string().min(1), price: z.number().min(0), tags: z.array(z.string()) });
}

const CONTENDERS = {
  async serve() {
    const [{ Response }, { serve }] = [await import("hopwire"), await import("hopwire/node")];
    return (await serve(() => new Response({ headers, body: isWhole ? body : body() }), { tls })).port;
  },
  "node:http": () =>
    listen(
      (tls ? https : http).createServer({ ...tls }, async (_, response) => {
        response.setHeader("Content-Type", headers["Content-Type"]);
        if (!isWhole) for await (const piece of body()) response.write(piece);
        response.end(isWhole ? body : undefined);
      }),
    ),
  // The next two parse nothing, and so show what any server or proxy on Node's sockets can reach at best.
  "bare socket"() {
    const wire = `HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    const due = [];
    const flush = () => {
      for (const socket of due.splice(0)) socket.write(wire, "latin1");
    };
    const accept = (socket) =>
      socket.on("error", () => {}).on("data", () => due.push(socket) > 1 || setImmediate(flush));
    return listen(net.createServer({ noDelay: true }, accept));
  },
  "TCP relay": () =>
    listen(
      net.createServer({ noDelay: true }, (socket) => {
        const origin = net.connect({ host: "127.0.0.1", port: new URL(upstream).port, noDelay: true });
        pipeline(socket, origin, socket, () => {});
      }),
    ),

  "@fastify/http-proxy": () =>
    withFastify(async (app) => app.register((await import("@fastify/http-proxy")).default, { upstream })),
  async "http-proxy"() {
    const proxy = (await import("http-proxy")).default.createProxyServer({
      target: upstream,
      agent: new http.Agent({ keepAlive: true }),
    });
    return listen(http.createServer((request, response) => proxy.web(request, response, () => response.destroy())));
  },

  async "hopwire/app"() {
    const [{ App }, { json }, { serve }] = [
      await import("hopwire/app"),
      await import("hopwire/body"),
      await import("hopwire/node"),
    ];
    const app = new App().post("/items", { body: json(await itemSchema()), status: 201 }, ({ body }) => body);
    return (await serve(app.handle)).port;
  },
  // Fastify validates with its own compiled JSON Schema, which is its fastest way.
  Fastify: () =>
    withFastify((app) => {
      const properties = {
        name: { type: "string", minLength: 1 },
        price: { type: "number", minimum: 0 },
        tags: { type: "array", items: { type: "string" } },
      };
      const body = { type: "object", required: Object.keys(properties), properties };
      app.post(
        "/items",
        { schema: { body, response: { 201: body } } },
        (request, reply) => void reply.code(201).send(request.body),
      );
    }),
  async Hono() {
    const [{ Hono }, { createAdaptorServer }, Item] = [
      await import("hono"),
      await import("@hono/node-server"),
      await itemSchema(),
    ];
    const app = new Hono().post("/items", async (context) => {
      const item = Item.safeParse(await context.req.json());
      return item.success ? context.json(item.data, 201) : context.json(item.error.issues, 422);
    });
    return listen(createAdaptorServer(app));
  },
};

const port = await CONTENDERS[name]();
process.on("disconnect", () => process.exit());
process.on("message", () => {
  globalThis.gc();
  process.send(process.memoryUsage());
});
console.error(`${tls ? "https" : "http"}://127.0.0.1:${port}`);
