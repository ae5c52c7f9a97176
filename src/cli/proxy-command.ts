import { HttpError } from "../error/http-error.js";
import { EXCHANGE_END, type Handler } from "../handler/handler.js";
import { messageOf } from "../internal/built-ins.js";
import { PEER } from "../message/peer.js";
import { Client } from "../node/client/client.js";
import { serve } from "../node/server/serve.js";
import { reverseProxy } from "../proxy/reverse-proxy.js";
import { printable, warn } from "./terminal.js";
import { type Command, parseCall, UsageError } from "./usage.js";

const help = `Usage: hopwire proxy [OPTIONS] UPSTREAM

Forwards every request to UPSTREAM, such as http://127.0.0.1:9000 or https://example.com/api.

  --port N    the port to listen on (8080; 0 takes a free one)
  --host H    the address to listen on (127.0.0.1)
  --quiet     do not log each exchange

SIGINT or SIGTERM lets exchanges finish for up to ten seconds; a second one cuts them.
Exit code: 0 after a signal, 1 if it cannot listen, 2 for a wrong call.
`;

/** One line when each exchange ends. A query is left out, since it often holds a secret. */
function logged(handler: Handler): Handler {
  return async (request) => {
    const start = performance.now();
    const { method, target, extensions } = request;
    const path = target.toJSON().replace(/\?.*/, "?...");
    let status = "-";
    void extensions.get(EXCHANGE_END)?.then(() => {
      const time = `${(performance.now() - start).toFixed(1)} ms`;
      process.stdout.write(
        `${new Date().toISOString()} ${extensions.get(PEER)?.address} ${method} ${path} ${status} ${time}\n`,
      );
    });
    const response = await handler(request);
    status = response.status.toString();
    return response;
  };
}

function onError(error: unknown): void {
  warn(printable(messageOf(error)));
}

function proxyTo(upstream: string, client: Client): Handler {
  try {
    return reverseProxy({ upstream, send: (request) => client.send(request), onError });
  } catch (error) {
    throw error instanceof HttpError ? new UsageError(error.message) : error;
  }
}

async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseCall(args, {
    port: { type: "string" },
    host: { type: "string" },
    quiet: { type: "boolean" },
  });
  const { port = "8080", host = "127.0.0.1" } = values;
  const [upstream] = positionals;
  if (upstream === undefined || positionals.length > 1) throw new UsageError("proxy takes one upstream.");
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) throw new UsageError("--port takes a number from 0 to 65535.");
  if (host === "") throw new UsageError("--host takes an address.");

  // A log that can no longer be written is no reason to stop serving.
  process.stdout.removeAllListeners("error").on("error", () => {});
  const client = new Client();
  const proxy = proxyTo(upstream, client);
  const options = { host, port: Number(port), onError };
  const server = await serve(values.quiet ? proxy : logged(proxy), options).catch(onError);
  if (!server) return 1;

  await new Promise<void>((resolve) => {
    let signals = 0;
    const stop = (): void => resolve(server.close(++signals > 1 ? { timeout: 0 } : {}));
    process.on("SIGINT", stop).on("SIGTERM", stop);
    warn(`listening on ${server.url}, forwarding to ${printable(upstream)}`);
  });
  await client.close();
  return 0;
}

export const proxyCommand: Command = { help, run };
