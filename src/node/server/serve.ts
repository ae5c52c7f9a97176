import { once } from "node:events";
import { createServer, Server as NetServer } from "node:net";
import { createServer as createTlsServer, Server as TlsServer } from "node:tls";
import { HttpError } from "../../error/http-error.js";
import { reportError } from "../../handler/failure.js";
import type { Handler } from "../../handler/handler.js";
import { invalidArgument, LONGEST_DELAY, readLimit } from "../../internal/arguments.js";
import { messageOf } from "../../internal/built-ins.js";
import { Acceptor } from "./acceptor.js";
import { type ServeOptions, serverSettings } from "./settings.js";

/** Options for {@link Server.close}. */
export interface CloseOptions {
  /** After this many milliseconds, whatever is still open is cut, switched connections too. 10 s. */
  timeout?: number | undefined;
}

/** A running server. */
export interface Server {
  /** The address that it listens on; for a Unix socket, the path. */
  readonly host: string;
  /** The port that it listens on; 0 for a Unix socket. */
  readonly port: number;
  /** Its origin, such as `http://127.0.0.1:8080`. */
  readonly url: string;
  /** Stops accepting, closes idle connections, answers the requests that have arrived, and resolves once all are closed. */
  close(options?: CloseOptions): Promise<void>;
}

async function listen(
  listener: NetServer,
  { host = "127.0.0.1", port = 0, listener: given }: ServeOptions,
): Promise<void> {
  if (listener.listening) return;
  if (given === undefined) listener.listen({ host, port });
  else if (!(given instanceof NetServer)) listener.listen(given);
  await once(listener, "listening");
}

/**
 * Serves a handler over HTTP/1.1, and resolves once it listens. In a `node:cluster` worker it shares the port.
 *
 * @example
 * const server = await serve(() => new Response({ body: "Hello\n" }), { port: 8080 });
 */
export async function serve(handler: Handler, options: ServeOptions = {}): Promise<Server> {
  const settings = serverSettings(handler, options);
  if (options.listener !== undefined && (options.host !== undefined || options.port !== undefined)) {
    throw invalidArgument("Give a listener, or a host and port, but not both.");
  }
  if (options.listener instanceof TlsServer)
    throw invalidArgument("The listener must be a plain node:net server. Pass tls for HTTPS.");
  const listener = options.listener instanceof NetServer ? options.listener : createServer();
  let acceptor: Acceptor;
  try {
    const handshakeTimeout = Math.min(settings.headTimeout, LONGEST_DELAY);
    // Node takes a list of protocols or a callback, and not both.
    const protocols = options.tls?.ALPNCallback ? {} : { ALPNProtocols: ["http/1.1", "http/1.0"] };
    acceptor = new Acceptor(
      listener,
      options.tls && createTlsServer({ ...protocols, handshakeTimeout, ...options.tls }),
      settings,
    );
    await listen(listener, options);
  } catch (cause) {
    throw new HttpError(`The server cannot start: ${messageOf(cause)}`, {
      code: "connection-failed",
      cause,
    });
  }
  listener.on("error", (error) => reportError(error, undefined, settings.onError));

  const bound = listener.address() ?? "";
  const { address: host, port } = typeof bound === "string" ? { address: bound, port: 0 } : bound;
  const authority = port === 0 ? "localhost" : `${host.includes(":") ? `[${host}]` : host}:${port}`;
  return {
    host,
    port,
    url: `${options.tls ? "https" : "http"}://${authority}`,
    close: async (given) => acceptor.close(readLimit("timeout", given?.timeout, 10_000)),
  };
}
