import type { Server as NetServer, Socket } from "node:net";
import { clearTimeout, setTimeout } from "node:timers";
import type { Server as TlsServer } from "node:tls";
import { LONGEST_DELAY } from "../../internal/arguments.js";
import { tuneSocket } from "../transport/socket-options.js";
import { type Accepted, afterArrived } from "./accepted.js";
import { http2Starter } from "./http2-session.js";
import { awaitPreface } from "./preface.js";
import { Session } from "./session.js";
import type { ServerSettings } from "./settings.js";

/** A TLS socket is paired with the TCP socket under it by the peer's address, which both report. */
function peerKey(socket: Socket): string {
  return `${socket.remoteAddress} ${socket.remotePort} ${socket.localAddress}`;
}

/** Accepts connections, and knows each until it closes. */
export class Acceptor {
  readonly #listener: NetServer;
  readonly #secure: TlsServer | undefined;
  readonly #settings: ServerSettings;
  /** A TCP socket has no session during its TLS handshake. */
  readonly #sessions = new Map<Socket, Accepted | undefined>();
  readonly #startHttp2: ((socket: Socket) => Accepted) | undefined;
  readonly #handshaking = new Map<string, Socket>();
  /** A Unix socket has no address, so it and its TLS socket are both among the sessions. This many are there twice. */
  #unpaired = 0;
  #closed: Promise<void> | undefined;
  #onEmpty: (() => void) | undefined;

  constructor(listener: NetServer, secure: TlsServer | undefined, settings: ServerSettings) {
    this.#listener = listener;
    this.#secure = secure;
    this.#settings = settings;
    this.#startHttp2 = settings.http2 ? http2Starter(settings) : undefined;
    listener.on("connection", (tcp) => this.accept(tcp));
    secure?.on("tlsClientError", (_, socket) => socket.destroy());
    secure?.on("secureConnection", (socket) => {
      const tcp =
        (socket.remoteAddress === undefined ? undefined : this.#handshaking.get(peerKey(socket))) ??
        this.#trackUnpaired(socket);
      this.#start(socket, tcp, socket.alpnProtocol === "h2");
    });
  }

  async close(timeout: number): Promise<void> {
    this.#closed ??= this.#shutDown();
    const timer = setTimeout(
      () => {
        for (const [tcp, session] of this.#sessions) {
          session?.destroy();
          tcp.destroy();
        }
      },
      Math.min(timeout, LONGEST_DELAY),
    );
    await this.#closed;
    clearTimeout(timer);
  }

  accept(tcp: Socket): void {
    const secure = this.#secure;
    if (this.#sessions.size - this.#unpaired >= this.#settings.maxConnections || this.#closed !== undefined) {
      tcp.destroy();
      return;
    }
    this.#track(tcp);
    const { http2, headTimeout } = this.#settings;
    if (secure === undefined && !http2) {
      this.#start(tcp, tcp, false);
      return;
    }
    tuneSocket(tcp);
    if (secure === undefined) {
      const start = (isHttp2: boolean): void => this.#start(tcp, tcp, isHttp2);
      this.#sessions.set(tcp, awaitPreface(tcp, headTimeout, start));
      return;
    }
    const key = peerKey(tcp);
    this.#handshaking.set(key, tcp);
    tcp.on("error", () => tcp.destroy()).once("close", () => this.#handshaking.delete(key));
    secure.emit("connection", tcp);
  }

  #start(socket: Socket, tcp: Socket, isHttp2: boolean): void {
    const session = (isHttp2 ? this.#startHttp2?.(socket) : undefined) ?? new Session(socket, tcp, this.#settings);
    this.#sessions.set(tcp, session);
    if (!isHttp2) socket.resume();
    if (this.#closed !== undefined) session.shutDown();
  }

  #track(socket: Socket): Socket {
    this.#sessions.set(socket, undefined);
    return socket.on("close", () => {
      this.#sessions.delete(socket);
      if (this.#sessions.size === 0) this.#onEmpty?.();
    });
  }

  #trackUnpaired(socket: Socket): Socket {
    this.#unpaired++;
    return this.#track(socket).on("close", () => {
      this.#unpaired--;
      if (this.#closed !== undefined && this.#unpaired === 0) this.#endHandshakes();
    });
  }

  /** The end of a handshake may have arrived, with a request behind it, so each gets the time to be read. */
  #endHandshakes(): void {
    for (const [tcp, session] of this.#sessions) {
      if (session !== undefined) continue;
      afterArrived(tcp, () => {
        // A Unix socket may be the one under an unpaired TLS socket, so it waits until there is none.
        const mayBeInUse = tcp.remoteAddress === undefined && this.#unpaired > 0;
        if (this.#sessions.get(tcp) === undefined && !mayBeInUse) tcp.destroy();
      });
    }
  }

  async #shutDown(): Promise<void> {
    this.#listener.close();
    for (const session of this.#sessions.values()) session?.shutDown();
    this.#endHandshakes();
    if (this.#sessions.size === 0) return;
    await new Promise<void>((resolve) => {
      this.#onEmpty = resolve;
    });
  }
}
