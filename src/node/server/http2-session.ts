import { createServer, type ServerHttp2Session, type ServerHttp2Stream } from "node:http2";
import type { Socket } from "node:net";
import { ignore } from "../../internal/ignore.js";
import type { Peer } from "../../message/peer.js";
import type { Http2Headers } from "../http2/from-http2.js";
import { watchForLostWrite } from "../http2/lost-write.js";
import { outsideCallbacks } from "../http2/reentrancy.js";
import { widenWindow } from "../http2/window.js";
import { Deadline } from "../transport/deadline.js";
import { peerOf } from "../transport/peer.js";
import { LINGER_MS } from "../transport/socket-options.js";
import { type Accepted, afterArrived } from "./accepted.js";
import { http2Options } from "./http2-limits.js";
import { Http2Watchdog } from "./http2-watchdog.js";
import type { ServerSettings } from "./settings.js";
import { StreamSender } from "./stream-sender.js";

/** With the default, 64 KiB, all uploads on a connection would share what one stream may have under way. */
const CONNECTION_WINDOW = 1024 * 1024;

/** Gives a function that starts HTTP/2 on a socket. The server inside it never listens. */
export function http2Starter(settings: ServerSettings): (socket: Socket) => Accepted {
  const server = createServer(http2Options(settings));
  return (socket) => {
    let accepted: Accepted = { shutDown: () => socket.destroy(), destroy: () => socket.destroy() };
    server.once("session", (session) => {
      accepted = new Http2Session(session, socket, settings);
    });
    server.emit("connection", socket);
    return accepted;
  };
}

/** Runs the streams of one HTTP/2 connection, and decides when it ends. */
class Http2Session implements Accepted {
  readonly #session: ServerHttp2Session;
  readonly #socket: Socket;
  readonly #settings: ServerSettings;
  readonly #peer: Peer;
  /** Runs while no stream is open. */
  readonly #deadline = new Deadline(() => (this.#isClosing ? this.destroy() : this.#close()));
  readonly #streams = new Set<ServerHttp2Stream>();

  constructor(session: ServerHttp2Session, socket: Socket, settings: ServerSettings) {
    this.#session = session;
    this.#socket = socket;
    this.#settings = settings;
    this.#peer = peerOf(socket);
    // A client that has closed its side cannot let a response through flow control.
    socket.allowHalfOpen = false;
    socket.once("finish", () => this.#deadline.set(LINGER_MS));
    socket.once("close", () => this.#deadline.dispose());
    // A fault of the client's ends its connection, and is no failure of the server.
    session.on("error", ignore);
    widenWindow(session, socket, CONNECTION_WINDOW);
    session.once("goaway", () => this.#close());
    session.on("stream", (stream, headers, _flags, raw: string[] = []) => this.#answer(stream, headers, raw));
    this.#deadline.set(settings.headTimeout);
    new Http2Watchdog(session, socket, this.#streams, settings.headTimeout, () => this.destroy());
    watchForLostWrite(socket, () => this.destroy());
  }

  shutDown(): void {
    afterArrived(this.#socket, () => this.#close());
  }

  destroy(): void {
    outsideCallbacks(() => {
      this.#session.destroy();
      this.#socket.destroy();
    });
  }

  get #isClosing(): boolean {
    return this.#session.closed || this.#session.destroyed;
  }

  #answer(stream: ServerHttp2Stream, headers: Http2Headers, raw: string[]): void {
    stream.on("error", ignore);
    // The reset came in the same read as the request, so there is no work to begin.
    if (stream.destroyed) return;
    this.#streams.add(stream);
    this.#deadline.clear();
    stream.once("close", () => {
      this.#streams.delete(stream);
      this.#awaitStream();
    });
    new StreamSender(stream, this.#settings).run(headers, raw, this.#peer);
  }

  #awaitStream(): void {
    if (this.#streams.size > 0 || this.#socket.destroyed) return;
    const { idleTimeout, writeTimeout } = this.#settings;
    if (!this.#isClosing) {
      this.#deadline.set(idleTimeout);
      return;
    }
    this.#deadline.set(this.#socket.writableFinished ? LINGER_MS : writeTimeout);
    // Node would go on waiting for a head that has only begun. This still sends what has been written.
    outsideCallbacks(() => this.#session.destroy());
  }

  /** Sends GOAWAY, which tells the client which of its requests will be answered (RFC 9113 6.8). */
  #close(): void {
    this.#session.close();
    this.#awaitStream();
  }
}
