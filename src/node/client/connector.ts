import { connect, isIP, type Socket } from "node:net";
import { type ConnectionOptions, connect as connectSecurely } from "node:tls";
import type { Origin } from "./destination.js";

/** How many origins' TLS sessions are kept, as in Node's own agent. */
const MOST_SESSIONS = 100;

/** Opens the sockets of one client. It keeps each origin's last TLS session, which spares the next a full handshake. */
export class Connector {
  readonly #tls: ConnectionOptions | undefined;
  readonly #sessions = new Map<string, Buffer>();

  constructor(tls: ConnectionOptions | undefined) {
    this.#tls = tls;
  }

  open({ key, isSecure, hostname: host, port }: Origin): Socket {
    if (!isSecure) return connect({ host, port });
    const session = this.#sessions.get(key);
    const socket = connectSecurely({
      // RFC 6066 3: a server name is no address, and has no dot at its end.
      ...(isIP(host) === 0 && { servername: host.replace(/\.$/, "") }),
      ...(session !== undefined && { session }),
      ALPNProtocols: ["http/1.1"],
      ...this.#tls,
      host,
      port,
    });
    // Node gives a session only once the server's certificate was accepted.
    return socket.on("session", (fresh) => this.#keep(key, fresh)).on("error", () => this.#sessions.delete(key));
  }

  #keep(key: string, session: Buffer): void {
    this.#sessions.delete(key);
    this.#sessions.set(key, session);
    const [oldest] = this.#sessions.keys();
    if (this.#sessions.size > MOST_SESSIONS && oldest !== undefined) this.#sessions.delete(oldest);
  }
}
