import type { AsyncResource } from "node:async_hooks";
import type { Duplex } from "node:stream";
import type { HttpError } from "../../error/http-error.js";
import type { Deadline } from "../transport/deadline.js";
import { Attempt, type AttemptListener } from "./attempt.js";
import type { Origin } from "./destination.js";
import { isPlainSocket } from "./plain-socket.js";
import { type ConnectionOwner, PooledConnection } from "./pooled-connection.js";
import type { ClientSettings } from "./settings.js";
import { limitWait, poolFull } from "./waiting.js";

/** A request that waits for a connection. */
export interface PendingRequest {
  /** Whether only a new connection will do. */
  readonly needsFresh: boolean;
  /** Whether its connection may become a tunnel. */
  readonly mayTakeConnection: boolean;
  /** The request's own `AsyncLocalStorage` context. */
  readonly scope: AsyncResource;
  use(pooled: PooledConnection): void;
  fail(error: unknown): void;
}

/** How many connections may read far ahead at once, which bounds the memory that this takes. */
const MOST_PROBED = 8;

function suits({ isStale, transport }: PooledConnection, request: PendingRequest): boolean {
  return !request.needsFresh && !isStale && !(request.mayTakeConnection && isPlainSocket(transport.socket));
}

/** The connections to one origin, and the requests that wait for one, first come first served. */
export class Pool implements ConnectionOwner {
  readonly #origin: Origin;
  readonly #settings: ClientSettings;
  readonly #onEmpty: () => void;
  readonly #connections = new Set<PooledConnection>();
  /** The newest is last, and is used first, since the server is least likely to have closed it. */
  readonly #idle: PooledConnection[] = [];
  /** Connections that are being made, each for one request. They count towards `maxConnections`. */
  readonly #attempts = new Map<PendingRequest, Attempt>();
  readonly #waiting = new Map<PendingRequest, Deadline>();
  /** Busy connections that read far ahead while requests wait: a close may be hidden behind an unread body. */
  readonly #probed = new Set<PooledConnection>();
  #isDispatching = false;

  constructor(origin: Origin, settings: ClientSettings, onEmpty: () => void) {
    this.#origin = origin;
    this.#settings = settings;
    this.#onEmpty = onEmpty;
  }

  acquire(request: PendingRequest): void {
    if (this.#waiting.size === 0 && this.#hasRoom) {
      this.#serve(request);
      return;
    }
    if (this.#waiting.size >= this.#settings.maxWaiting) {
      request.fail(poolFull(this.#settings));
      return;
    }
    this.#waiting.set(request, limitWait(request, this.#settings));
    this.#probe();
  }

  /** Takes a connection that was made for HTTP/2, and on which the server has chosen HTTP/1.1. */
  adopt(stream: Duplex): void {
    this.#add(stream).rest();
  }

  withdraw(request: PendingRequest): void {
    if (this.#waiting.size === 0 && this.#attempts.size === 0) return;
    this.#waiting.get(request)?.dispose();
    this.#waiting.delete(request);
    const attempt = this.#attempts.get(request);
    if (attempt === undefined) return;
    this.#attempts.delete(request);
    attempt.cancel();
    this.#onRoom();
  }

  /** Fails all that waits or runs, and closes every connection. */
  close(error: HttpError): void {
    for (const request of [...this.#waiting.keys(), ...this.#attempts.keys()]) request.fail(error);
    for (const pooled of this.#connections) pooled.transport.destroy(error);
  }

  onFree(pooled: PooledConnection): void {
    if (this.#probed.delete(pooled)) pooled.transport.readFarAhead(false);
    this.#idle.push(pooled);
    this.#dispatch();
  }

  onGone(pooled: PooledConnection): void {
    this.#forget(pooled);
    this.#onRoom();
  }

  #onRoom(): void {
    this.#dispatch();
    // Requests may still wait here, where one that failed as it was dispatched has closed the only connection.
    if (this.#size === 0 && this.#waiting.size === 0) this.#onEmpty();
  }

  get #size(): number {
    return this.#connections.size + this.#attempts.size;
  }

  get #hasRoom(): boolean {
    return this.#idle.length > 0 || this.#size < this.#settings.maxConnections;
  }

  #forget(pooled: PooledConnection): void {
    this.#connections.delete(pooled);
    this.#probed.delete(pooled);
    const at = this.#idle.indexOf(pooled);
    if (at >= 0) this.#idle.splice(at, 1);
  }

  #dispatch(): void {
    if (this.#isDispatching || this.#waiting.size === 0) return;
    this.#isDispatching = true;
    for (const request of this.#waiting.keys()) {
      if (!this.#hasRoom) break;
      this.withdraw(request);
      this.#serve(request);
    }
    this.#isDispatching = false;
    if (this.#waiting.size > 0) this.#probe();
  }

  #probe(): void {
    for (const pooled of this.#connections) {
      if (this.#probed.size >= MOST_PROBED) return;
      this.#probed.add(pooled);
      pooled.transport.readFarAhead(true);
    }
  }

  #serve(request: PendingRequest): void {
    const idle = this.#idle.pop();
    if (idle !== undefined && suits(idle, request)) {
      request.use(idle);
      return;
    }
    const listener: AttemptListener = {
      onConnect: (stream) => {
        this.#attempts.delete(request);
        request.use(this.#add(stream));
        if (this.#waiting.size > 0) this.#probe();
      },
      onFailure: (error) => request.fail(error),
    };
    const purpose = request.mayTakeConnection ? "tunnel" : "http1";
    const attempt = request.scope.runInAsyncScope(() => new Attempt(this.#origin, purpose, this.#settings, listener));
    this.#attempts.set(request, attempt);
    // The new connection takes the place of an idle one, so that the bound holds.
    idle?.discard();
  }

  #add(stream: Duplex): PooledConnection {
    const pooled = new PooledConnection(stream, this.#settings, this);
    this.#connections.add(pooled);
    return pooled;
  }
}
