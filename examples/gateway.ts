// A gateway with two prefixes. /api goes to several servers in turn, and /shop to one that does not know its prefix.
// Run it with: API=http://127.0.0.1:9001,http://127.0.0.1:9002 SHOP=http://127.0.0.1:9003 npx tsx examples/gateway.ts
import { App } from "hopwire/app";
import type { Handler } from "hopwire/body";
import { Client, serve } from "hopwire/node";
import { reverseProxy } from "hopwire/proxy";

const { API = "http://127.0.0.1:9001,http://127.0.0.1:9002", SHOP = "http://127.0.0.1:9003" } = process.env;

const client = new Client();
const send: Handler = (request) => client.send(request);

// mount() strips each prefix, and rewriteLocation puts it back into redirects and cookies.
const gateway = new App({ openapi: false })
  .mount("/api", reverseProxy({ upstream: API.split(","), send, rewriteLocation: true }))
  .mount("/shop", reverseProxy({ upstream: SHOP, send, rewriteLocation: true }));

export const server = await serve(gateway, { port: Number(process.env.PORT ?? 8080) });
