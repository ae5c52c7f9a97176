import type { AsyncResource } from "node:async_hooks";
import type { Duplex } from "node:stream";
import { TLSSocket } from "node:tls";
import { HttpError } from "../../../error/http-error.js";
import type { Deadline } from "../../transport/deadline.js";
import { Attempt } from "../attempt.js";
import type { Origin } from "../destination.js";
import type { ClientSettings } from "../settings.js";
import { limitWait, poolFull } from "../waiting.js";
import { type ConnectionListener, Http2Connection } from "./connection.js";

/** A request that waits for a stream. */
export interface PendingStream {
  /** The request's own `AsyncLocalStorage` context. */
  readonly scope: AsyncResource;
  use(connection: Http2Connection): void;
  /** The server has chosen HTTP/1.1. */
  fallBack(): void;
  fail(error: unknown): void;
}

export interface PoolOwner {
  /** Takes a connection on which the server has chosen HTTP/1.1. */
  onHttp1(socket: Duplex): void;
  onEmpty(): void;
}

/** Each request gets an error of its own, since that is marked with whether the request was sent. */
function copyOf(error: unknown): unknown {
  if (!(error instanceof HttpError)) return error;
  const { message, code, status, cause } = error;
  return new HttpError(message, { code, status, cause });
}

/**
 * The HTTP/2 connections to one origin, and the requests that wait for a stream, first come first served. A further
 * connection is made only while the others are at the server's limit of streams, so long streams starve nobody.
 */
export class Http2Pool implements ConnectionListener {
  readonly #origin: Origin;
  readonly #settings: ClientSettings;
  readonly #owner: PoolOwner;
  readonly #connections = new Set<Http2Connection>();
  readonly #waiting = new Map<PendingStream, Deadline | undefined>();
  /** Those who wait and have no timer yet. */
  readonly #newcomers = new Set<PendingStream>();
  /** The one connection that is being made, until the server's settings have come. */
  #opening: Attempt | Http2Connection | undefined;
  /** Set where a further connection has failed. Those who wait then share the open ones. */
  #isCapped = false;
  #isDispatching = false;

  constructor(origin: Origin, settings: ClientSettings, owner: PoolOwner) {
    this.#origin = origin;
    this.#settings = settings;
    this.#owner = owner;
  }

  acquire(request: PendingStream): void {
    this.#waiting.set(request, undefined);
    this.#newcomers.add(request);
    this.#dispatch();
  }

  withdraw(request: PendingStream): void {
    if (!this.#remove(request) || this.#waiting.size > 0) return;
    const opening = this.#opening;
    this.#opening = undefined;
    if (opening instanceof Attempt) opening.cancel();
    else opening?.destroy();
    this.#dispatch();
  }

  /** Fails all that waits or runs, and closes every connection. */
  close(error: HttpError): void {
    for (const request of this.#waiting.keys()) request.fail(error);
    if (this.#opening instanceof Attempt) this.#opening.cancel();
    for (const connection of this.#connections) connection.destroy(error);
  }

  onChange(connection: Http2Connection): void {
    if (this.#opening === connection && connection.phase !== "opening") this.#opening = undefined;
    this.#dispatch();
  }

  onGone(connection: Http2Connection, failure: HttpError): void {
    this.#connections.delete(connection);
    if (this.#opening === connection) this.#onFailure(failure);
    else this.#dispatch();
  }

  get #open(): Http2Connection[] {
    return [...this.#connections].filter(({ isOpen, isStale }) => isOpen && !isStale);
  }

  #remove(request: PendingStream): boolean {
    this.#waiting.get(request)?.dispose();
    this.#newcomers.delete(request);
    return this.#waiting.delete(request);
  }

  #dispatch(): void {
    if (this.#isDispatching) return;
    this.#isDispatching = true;
    for (const connection of this.#connections) {
      for (const request of this.#waiting.keys()) {
        if (!connection.hasRoom) break;
        this.#remove(request);
        request.use(connection);
      }
    }
    if (this.#waiting.size > 0) this.#makeRoom();
    this.#isDispatching = false;
    if (this.#waiting.size > 0) return;
    this.#isCapped = false;
    if (this.#connections.size === 0 && this.#opening === undefined) this.#owner.onEmpty();
  }

  #makeRoom(): void {
    const settings = this.#settings;
    const open = this.#open;
    const isFull = open.length >= settings.maxConnections || open.some(({ isPaused }) => isPaused || this.#isCapped);
    const [first] = this.#waiting.keys();
    if (!isFull) this.#opening ??= first?.scope.runInAsyncScope(() => this.#connect());
    // The first connection has its own timeout, and until its settings come nobody knows how many it will take.
    if (open.length === 0) return;
    if (isFull && this.#waiting.size > settings.maxWaiting)
      for (const request of [...this.#waiting.keys()].slice(settings.maxWaiting)) request.fail(poolFull(settings));
    for (const request of this.#newcomers) this.#waiting.set(request, limitWait(request, settings));
    this.#newcomers.clear();
  }

  #connect(): Attempt {
    return new Attempt(this.#origin, "http2", this.#settings, {
      onConnect: (socket) => this.#onConnect(socket),
      onFailure: (error) => this.#onFailure(error),
    });
  }

  #onConnect(socket: Duplex): void {
    // RFC 9113 3.2: over TLS, only ALPN agrees on HTTP/2.
    if (!this.#origin.isSecure || (socket instanceof TLSSocket && socket.alpnProtocol === "h2")) {
      this.#opening = new Http2Connection(socket, this.#origin, this.#settings, this);
      this.#connections.add(this.#opening);
      return;
    }
    this.#opening = undefined;
    this.#owner.onHttp1(socket);
    for (const request of this.#takeWaiting()) request.fallBack();
    this.#dispatch();
  }

  #onFailure(error: unknown): void {
    this.#opening = undefined;
    this.#isCapped = this.#open.length > 0;
    if (!this.#isCapped) for (const request of this.#takeWaiting()) request.fail(copyOf(error));
    this.#dispatch();
  }

  #takeWaiting(): PendingStream[] {
    return [...this.#waiting.keys()].filter((request) => this.#remove(request));
  }
}
