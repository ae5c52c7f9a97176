import { once } from "node:events";
import { createServer, Server as NetServer, type Socket } from "node:net";
import { createServer as createTlsServer, type TlsOptions, type Server as TlsServer } from "node:tls";
import { HttpError } from "../../error/http-error.js";
import { reportError } from "../../handler/failure.js";
import type { Handler } from "../../handler/handler.js";
import { checkFunction, invalidArgument, LONGEST_DELAY, readLimit, wrongType } from "../../internal/arguments.js";
import { messageOf } from "../../internal/built-ins.js";
import { ignore } from "../../internal/ignore.js";
import { hasMembers, isRecord } from "../../internal/plain-object.js";
import { Acceptor } from "./acceptor.js";
import { withServedProtocols } from "./alpn.js";
import { type ServeOptions, type ServerSettings, serverSettings } from "./settings.js";
import { withGuardedCallbacks } from "./tls-callbacks.js";

/** Options for {@link Server.close}. */
export interface CloseOptions {
  /** After this many milliseconds, whatever is still open is cut, switched connections too. 10 s. */
  timeout?: number | undefined;
}

/** A handler with a start and a stop, such as an `App`. */
export interface Servable {
  readonly handle: Handler;
  /** Runs before the server listens, which waits for a promise. If it fails, `serve` fails with its error. */
  start(): unknown;
  /** Runs once, after the last exchange, or where the server cannot listen. */
  stop(): unknown;
}

/** A running server. */
export interface Server {
  /** The address that it listens on; for a Unix socket, the path. */
  readonly host: string;
  /** The port that it listens on; 0 for a Unix socket. */
  readonly port: number;
  /** Its origin, such as `http://127.0.0.1:8080`. */
  readonly url: string;
  /** Stops accepting, closes idle connections, answers the requests that have arrived, and resolves once all are closed and an app has stopped. */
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

/** An Express or Connect app is a function too, and would fail only at its first request, and obscurely. */
function isNodeApp(served: unknown): boolean {
  return served instanceof NetServer || (typeof served === "function" && "use" in served && "emit" in served);
}

function handlerOf(served: Handler | Servable): Handler {
  if (isNodeApp(served))
    throw invalidArgument("An Express app or a node:http server is no Handler. Pass fromNodeListener(app).");
  if (typeof served === "function") return served;
  if (!hasMembers(served) || !("handle" in served))
    throw wrongType("The handler", "a function, or an app with handle, start and stop", served);
  for (const name of ["handle", "start", "stop"] as const) checkFunction(`The app's ${name}`, served[name]);
  return served.handle.bind(served);
}

/** A listener that was given may be accepting already. Gives the connections that came while the app was starting. */
async function holdingConnections(listener: NetServer, start: () => unknown): Promise<Socket[]> {
  const held: Socket[] = [];
  const hold = (socket: Socket): void => void held.push(socket.on("error", ignore));
  listener.on("connection", hold);
  try {
    await start();
    return held;
  } catch (error) {
    for (const socket of held) socket.destroy();
    throw error;
  } finally {
    // The acceptor takes over before the event loop turns.
    listener.off("connection", hold);
  }
}

function cannotStart(cause: unknown): HttpError {
  return new HttpError(`The server cannot start: ${messageOf(cause)}`, { code: "connection-failed", cause });
}

function tlsServer(given: TlsOptions, { http2, headTimeout, onError }: ServerSettings): TlsServer {
  if (!isRecord(given)) throw wrongType("tls", "an object with options of tls.createServer", given);
  const options = withGuardedCallbacks(withServedProtocols(given, http2, onError), onError);
  // Node would start without one, and then fail every handshake.
  if (!(options.cert || options.pfx || options.SNICallback || options.pskCallback))
    throw invalidArgument("tls has no certificate. Give it key and cert, pfx, or SNICallback.");
  try {
    const handshakeTimeout = options.handshakeTimeout ?? Math.min(headTimeout, LONGEST_DELAY);
    return createTlsServer({ ...options, handshakeTimeout });
  } catch (cause) {
    throw cannotStart(cause);
  }
}

/**
 * Serves a handler or an app over HTTP/1.1, and with `http2` over HTTP/2 too. It resolves once it listens. In a
 * `node:cluster` worker it shares the port.
 *
 * @example
 * const server = await serve(() => new Response({ body: "Hello\n" }), { port: 8080 });
 */
export async function serve(handler: Handler | Servable, options: ServeOptions = {}): Promise<Server> {
  const settings = serverSettings(handlerOf(handler), options);
  const listener = options.listener instanceof NetServer ? options.listener : createServer();
  const secure = options.tls ? tlsServer(options.tls, settings) : undefined;
  const app = typeof handler === "function" ? undefined : handler;
  const stopApp = async (): Promise<void> => void (await app?.stop());
  const early = app === undefined ? [] : await holdingConnections(listener, () => app.start());
  const acceptor = new Acceptor(listener, secure, settings);
  for (const socket of early) if (!socket.destroyed) acceptor.accept(socket);
  try {
    await listen(listener, options);
  } catch (cause) {
    await stopApp().catch((error: unknown) => reportError(error, undefined, settings.onError));
    throw cannotStart(cause);
  }
  listener.on("error", (error) => reportError(error, undefined, settings.onError));

  const bound = listener.address() ?? "";
  const { address: host, port } = typeof bound === "string" ? { address: bound, port: 0 } : bound;
  const authority = port === 0 ? "localhost" : `${host.includes(":") ? `[${host}]` : host}:${port}`;
  let stopped: Promise<void> | undefined;
  return {
    host,
    port,
    url: `${options.tls ? "https" : "http"}://${authority}`,
    async close(given) {
      await acceptor.close(readLimit("timeout", given?.timeout, 10_000));
      stopped ??= stopApp();
      await stopped;
    },
  };
}
