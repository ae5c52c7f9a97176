import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import type { HeaderMap } from "../../header/header-map.js";
import { ClientConnection } from "../../http1/connection/client-connection.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Deadline } from "../transport/deadline.js";
import { SocketTransport, type TransportOwner } from "../transport/socket-transport.js";
import type { ClientSettings } from "./settings.js";

/** The exchange that is using a connection. */
export interface ConnectionUser {
  /** Bytes have come, or the socket has ended or failed. */
  onChange(): void;
  onDeadline(): void;
}

export interface ConnectionOwner {
  onFree(pooled: PooledConnection): void;
  onGone(pooled: PooledConnection): void;
}

export type ClientTransport = SocketTransport<Response, Request<unknown>, ClientConnection, Duplex>;

/** One connection of a pool, through its life: in use, idle, gone. */
export class PooledConnection implements TransportOwner {
  readonly transport: ClientTransport;
  /** Shared by all its phases, and set by whoever uses it. */
  readonly deadline = new Deadline(() => this.#expire());
  /** Whether it has carried an exchange before. */
  isReused = false;
  readonly #settings: ClientSettings;
  readonly #owner: ConnectionOwner;
  #idleTimeout: number;
  #user: ConnectionUser | undefined;

  constructor(socket: Duplex, settings: ClientSettings, owner: ConnectionOwner) {
    this.#settings = settings;
    this.#owner = owner;
    this.transport = new SocketTransport(socket, new ClientConnection(settings.rules), settings, this);
    this.transport.watchWrites();
    this.#idleTimeout = settings.idleTimeout;
    // A stream from the connect option may have been paused.
    socket.resume();
  }

  /** Whether it has been idle for too long. Its timer is late where the event loop was blocked. */
  get isStale(): boolean {
    return this.deadline.hasPassed;
  }

  /** A server that says how long it keeps an idle connection is believed, with a margin for the way there. */
  obeyKeepAlive(headers: HeaderMap): void {
    const value = headers.combined("keep-alive")?.toString();
    const seconds = value === undefined ? undefined : /(?:^|[ ,;])timeout ?= ?"?(\d{1,9})/i.exec(value)?.[1];
    if (seconds === undefined) return;
    const kept = Number(seconds) * 1000;
    this.#idleTimeout = Math.min(this.#settings.idleTimeout, Math.max(kept - 1000, kept / 2));
  }

  assign(user: ConnectionUser): void {
    this.#user = user;
    this.deadline.clear();
    if (this.transport.socket instanceof Socket) this.transport.socket.ref();
  }

  /** Goes back to the pool where the connection is clean, and else closes. */
  release(): void {
    const { transport } = this;
    this.#user = undefined;
    // A paused socket may hold bytes that the parser has not seen. No request asked for them either.
    if (
      transport.connection.state !== "idle" ||
      transport.failure !== undefined ||
      transport.writeFailure !== undefined ||
      transport.isEnded ||
      transport.socket.readableLength > 0
    ) {
      transport.destroy();
      return;
    }
    this.isReused = true;
    this.rest();
  }

  /** Waits in the pool for a request. */
  rest(): void {
    const { transport } = this;
    this.deadline.set(this.#idleTimeout);
    if (transport.socket instanceof Socket) transport.socket.unref();
    this.#owner.onFree(this);
  }

  /** Closes it, without telling its user. */
  discard(): void {
    this.#user = undefined;
    this.transport.destroy();
  }

  /** Leaves the pool, after a protocol switch. */
  detach(): Duplex {
    this.#user = undefined;
    this.onClose();
    return this.transport.detach();
  }

  onInput(): void {
    const { transport } = this;
    const isIdle = this.#user === undefined;
    this.#user?.onChange();
    // Once the server has closed, an unread body is all in memory, and need not keep its place in the pool.
    if (isIdle ? transport.connection.state !== "idle" : transport.hasAllInput) transport.destroy();
  }

  onClose(): void {
    this.deadline.dispose();
    this.#owner.onGone(this);
    this.#user?.onChange();
  }

  #expire(): void {
    if (this.#user === undefined) this.transport.destroy();
    else this.#user.onDeadline();
  }
}
