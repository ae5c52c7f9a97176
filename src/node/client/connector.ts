import { connect, isIP, Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type ConnectionOptions, connect as connectSecurely, type TLSSocket } from "node:tls";
import { HttpError } from "../../error/http-error.js";
import type { Rules } from "../../http1/parse/rules.js";
import { onAbort } from "../../internal/abort.js";
import { wrongType } from "../../internal/arguments.js";
import { messageOf } from "../../internal/built-ins.js";
import { ignore } from "../../internal/ignore.js";
import { isDuplex } from "../transport/duplex.js";
import { connectionFailure, type PeerRole } from "../transport/failures.js";
import { tuneSocket } from "../transport/socket-options.js";
import type { Origin } from "./destination.js";
import type { ClientOptions } from "./options.js";
import { connectPlainly } from "./plain-socket.js";
import { openTunnel } from "./proxy-tunnel.js";
import { withGuardedCallbacks } from "./tls-callbacks.js";

/** What a connection is opened for. A tunnel starts with HTTP/1.1, and may then carry anything. */
export type Purpose = "http1" | "http2" | "tunnel";

/** How many origins' TLS sessions are kept, as in Node's own agent. */
const MOST_SESSIONS = 100;

/** Options of TLS that prove who we are or say who the origin is. A proxy gets only the others. */
const FOR_ORIGIN_ONLY = ["servername", "checkServerIdentity", "ALPNProtocols", "session", "cert", "key", "pfx"];

/** Node throws at once for options that it cannot use. */
function blamingOptions<T>(open: () => T): T {
  try {
    return open();
  } catch (cause) {
    throw new HttpError(`A connection cannot be made: ${messageOf(cause)}`, { code: "invalid-argument", cause });
  }
}

/** Resolves once a stream is connected, and any certificate was accepted. An abort destroys it, then or later. */
function whenReady(stream: Duplex, peer: PeerRole, signal: AbortSignal): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown): void => reject(connectionFailure(peer, cause));
    // These stay, so that an error between two owners of the stream cannot end the process.
    stream.on("error", fail).on("close", fail);
    onAbort(signal, () => stream.destroy());
    if (stream.destroyed) fail(stream.errored ?? undefined);
    else if (Reflect.get(stream, "secureConnecting") === true) stream.once("secureConnect", () => resolve(stream));
    else if (stream instanceof Socket && stream.connecting) stream.once("connect", () => resolve(stream));
    else resolve(stream);
  });
}

/** Opens the connections of one client. It keeps each origin's last TLS session, which spares the next a full handshake. */
export class Connector {
  readonly #tls: ConnectionOptions | undefined;
  readonly #connect: ClientOptions["connect"];
  readonly #rules: Rules;
  readonly #sessions = new Map<string, Buffer>();

  constructor(tls: ConnectionOptions | undefined, connect: ClientOptions["connect"], rules: Rules) {
    this.#tls = tls;
    this.#connect = connect;
    this.#rules = rules;
  }

  /** Gives a stream that is ready for HTTP. `signal` destroys whatever has been opened. */
  async open(origin: Origin, purpose: Purpose, signal: AbortSignal): Promise<Duplex> {
    const { hostname: host, port, peer } = origin;
    // The pool must know of this attempt before the connect option runs, since that may abort the request.
    await undefined;
    signal.throwIfAborted();
    const carrier = await this.#carrier(origin, signal);
    signal.throwIfAborted();
    const dial = (): Socket => (purpose === "http1" ? connectPlainly(host, port) : connect({ host, port }));
    const stream = blamingOptions(() =>
      origin.isSecure ? this.#secure(origin, purpose === "http2", carrier) : (carrier ?? dial()),
    );
    if (stream instanceof Socket) tuneSocket(stream);
    return stream === carrier ? stream : whenReady(stream, peer, signal);
  }

  /** The stream that takes the place of a TCP connection to the origin, if any does. */
  async #carrier(origin: Origin, signal: AbortSignal): Promise<Duplex | undefined> {
    const { isSecure, hostname, port, peer, tunnel } = origin;
    if (tunnel !== undefined)
      return openTunnel(await this.open(tunnel.proxy, "tunnel", signal), origin, tunnel, this.#rules);
    const open = this.#connect;
    if (open === undefined) return undefined;
    let given: unknown;
    try {
      const opening = open({ scheme: isSecure ? "https" : "http", hostname, port, signal });
      // A stream may fail before an await would hand it over.
      given = isDuplex(opening) ? opening : await opening;
    } catch (cause) {
      throw connectionFailure(peer, cause);
    }
    if (!isDuplex(given)) throw wrongType("What connect gives", "a Duplex stream, or a promise of one", given);
    if (!given.readableEncoding) return whenReady(given, peer, signal);
    given.on("error", ignore).destroy();
    throw wrongType("What the stream from connect reads", "bytes, without setEncoding()", "");
  }

  #secure({ key, hostname: host, port, isProxy }: Origin, offersHttp2: boolean, socket: Duplex | undefined): TLSSocket {
    const session = this.#sessions.get(key);
    const options = Object.entries(withGuardedCallbacks(this.#tls ?? {})).filter(
      ([name, value]) => value !== undefined && !(isProxy && FOR_ORIGIN_ONLY.includes(name)),
    );
    const secured = connectSecurely({
      // RFC 6066 3: a server name is no address, and has no dot at its end.
      ...(isIP(host) === 0 && { servername: host.replace(/\.$/, "") }),
      ...(session !== undefined && { session }),
      ...Object.fromEntries(options),
      ALPNProtocols: this.#protocols(offersHttp2, isProxy),
      ...(socket !== undefined && { socket }),
      host,
      port,
    });
    if (socket !== undefined) secured.on("close", () => socket.destroy());
    // Node gives a session only once the server's certificate was accepted.
    return secured.on("session", (fresh) => this.#keep(key, fresh)).on("error", () => this.#sessions.delete(key));
  }

  /** Never offers h2 on a connection that would not speak it. */
  #protocols(offersHttp2: boolean, isProxy: boolean): ConnectionOptions["ALPNProtocols"] {
    const given = isProxy ? undefined : this.#tls?.ALPNProtocols;
    if (given === undefined) return offersHttp2 ? ["h2", "http/1.1"] : ["http/1.1"];
    return offersHttp2 || !Array.isArray(given) ? given : given.map(String).filter((name) => name !== "h2");
  }

  #keep(key: string, session: Buffer): void {
    this.#sessions.delete(key);
    this.#sessions.set(key, session);
    const [oldest] = this.#sessions.keys();
    if (this.#sessions.size > MOST_SESSIONS && oldest !== undefined) this.#sessions.delete(oldest);
  }
}
