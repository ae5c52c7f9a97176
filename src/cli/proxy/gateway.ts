/** The proxy that one process runs, whether alone or as a worker. */
import { EXCHANGE_END, type Handler } from "../../handler/handler.js";
import { messageOf } from "../../internal/built-ins.js";
import { logLine, timeUntil } from "../../internal/exchange-log.js";
import { PEER } from "../../message/peer.js";
import { Client } from "../../node/client/client.js";
import { serve } from "../../node/server/serve.js";
import { reverseProxy } from "../../proxy/reverse-proxy.js";
import { printable, warn } from "../terminal.js";
import type { ProxySettings } from "./settings.js";

/** How long exchanges may take to finish after a signal. */
export const GRACE_MS = 10_000;

/** A proxy that listens, in this process or in workers. */
export interface Gateway {
  readonly url: string;
  readonly port: number;
  /** Lets exchanges finish for `timeout` milliseconds. A later call can shorten the wait. */
  stop(timeout: number): void;
  /** Gives the exit code once it has stopped. */
  readonly ended: Promise<number>;
}

/** One line when each exchange ends. A query is left out, since it often holds a secret. */
function logged(handler: Handler): Handler {
  return async (request) => {
    const { method, target, extensions } = request;
    const path = target.toJSON().replace(/\?.*/, "?...");
    let status = "-";
    void timeUntil(extensions.get(EXCHANGE_END)).then((time) => {
      process.stdout.write(`${logLine(`${extensions.get(PEER)?.address} ${method} ${path} ${status}`, time)}\n`);
    });
    const response = await handler(request);
    status = response.status.toString();
    return response;
  };
}

export function onError(error: unknown): void {
  warn(printable(messageOf(error)));
}

export async function startGateway(settings: ProxySettings): Promise<Gateway> {
  const { upstreams, host, port, tls, http2, upstreamCa, preserveHost, trustForwarded, rewriteLocation } = settings;
  const client = new Client({
    http2: settings.upstreamHttp2,
    tls: upstreamCa === undefined ? undefined : { ca: upstreamCa },
  });
  const send: Handler = (request) => client.send(request);
  const proxy = reverseProxy({ upstream: upstreams, send, preserveHost, trustForwarded, rewriteLocation, onError });
  const server = await serve(settings.quiet ? proxy : logged(proxy), { host, port, tls, http2, onError });
  let onStop: (closed: Promise<void>) => void = () => {};
  const ended = new Promise<void>((resolve) => {
    onStop = resolve;
  }).then(() => client.close());
  return {
    url: server.url,
    port: server.port,
    stop: (timeout) => onStop(server.close({ timeout })),
    ended: ended.then(() => 0),
  };
}
