import { type ClientHttp2Session, type ClientHttp2Stream, connect, constants } from "node:http2";
import type { Duplex } from "node:stream";
import { setImmediate } from "node:timers";
import { HttpError } from "../../../error/http-error.js";
import { messageOf } from "../../../internal/built-ins.js";
import { ignore } from "../../../internal/ignore.js";
import { watchForLostWrite } from "../../http2/lost-write.js";
import { outsideCallbacks } from "../../http2/reentrancy.js";
import { widenWindow } from "../../http2/window.js";
import { Deadline } from "../../transport/deadline.js";
import { connectionFailure, timedOut } from "../../transport/failures.js";
import { addressOf, type Origin } from "../destination.js";
import type { ClientSettings } from "../settings.js";
import { outerLimits } from "./section-limits.js";

/** How much of a response may wait unread. */
const STREAM_WINDOW = 256 * 1024;
/** Node gives this window back as bytes arrive, so it holds no memory, and no unread stream holds up another. */
const CONNECTION_WINDOW = 16 * 1024 * 1024;
/** In megabytes. Flow control bounds each stream; past Node's default of 10, busy uploads would get responses refused. */
const SESSION_MEMORY = 4096;
const LAST_STREAM_ID = 2 ** 31 - 1;
/**
 * A server built on nghttp2, as Node's is, ends a connection and all its requests after a burst of 1,000 resets. Any open
 * stream may still be reset, so the reset streams and the open ones together stay within this number.
 */
const MOST_RESETS = 900;
const RETRIES = 3;
/** A server that ends each connection after so many requests, as nginx does, works through a burst in many rounds. */
const RETRIES_AFTER_OTHERS = 100;

/** An exchange that holds one of a connection's streams. */
export interface StreamUser {
  fail(error: unknown): void;
}

export interface ConnectionListener {
  /** It has become ready, has gained or lost room, or takes no more streams. */
  onChange(connection: Http2Connection): void;
  onGone(connection: Http2Connection, failure: HttpError): void;
}

/** One HTTP/2 connection: opening until the server's settings have come, then open, then draining. */
export class Http2Connection {
  phase: "opening" | "open" | "draining" = "opening";
  /** Whether it has brought a response before. */
  isReused = false;
  readonly session: ClientHttp2Session;
  readonly #socket: Duplex;
  readonly #origin: Origin;
  readonly #settings: ClientSettings;
  readonly #listener: ConnectionListener;
  readonly #users = new Set<StreamUser>();
  /** For the server's settings, and then for being idle. */
  readonly #deadline = new Deadline(() => this.#expire());
  readonly #pingDeadline = new Deadline(() => this.#drain());
  #isPinging = false;
  #streamLimit = 0;
  #resetsLeft = MOST_RESETS;
  #lastProcessed = LAST_STREAM_ID;
  #isGone = false;

  constructor(socket: Duplex, origin: Origin, settings: ClientSettings, listener: ConnectionListener) {
    this.#socket = socket;
    this.#origin = origin;
    this.#settings = settings;
    this.#listener = listener;
    const { pairs, bytes } = outerLimits(settings.rules);
    // Each request names its own scheme and authority, so this URL is never sent.
    this.session = connect("http://localhost", {
      createConnection: () => socket,
      maxHeaderListPairs: pairs,
      maxSendHeaderBlockLength: bytes,
      maxSessionMemory: SESSION_MEMORY,
      settings: { enablePush: false, initialWindowSize: STREAM_WINDOW, maxHeaderListSize: bytes },
    });
    this.session
      .on("remoteSettings", ({ maxConcurrentStreams }) => this.#onSettings(maxConcurrentStreams))
      .on("goaway", (_code, lastProcessed) => {
        this.#lastProcessed = lastProcessed;
        // Node first closes the streams that the server did not process, or all of them after an error.
        if (this.phase === "open") this.phase = "draining";
        process.nextTick(() => this.#drain());
      })
      .on("error", (error) => this.#end(this.#failureFor(error)))
      .on("close", () => this.#end(this.#failureFor(undefined)));
    // The requests then fail, or are sent again, as on any connection that is lost.
    watchForLostWrite(socket, () => this.#end(this.#failureFor(undefined)));
    // This starts a stream from the connect option that was paused.
    socket.read(0);
    this.#deadline.set(settings.connectTimeout);
  }

  get scheme(): "http" | "https" {
    return this.#origin.isSecure ? "https" : "http";
  }

  /** Whether it takes new streams, now or once some have closed. */
  get isOpen(): boolean {
    return this.phase === "open" && !this.#isGone && !this.session.closed && !this.session.destroyed;
  }

  get hasRoom(): boolean {
    // The idle timer is late where the event loop was blocked.
    return this.isOpen && this.#users.size < Math.min(this.#streamLimit, this.#resetsLeft) && !this.isStale;
  }

  get isStale(): boolean {
    return this.phase === "open" && this.#deadline.hasPassed;
  }

  /** Whether the server has asked for no streams at all for now (RFC 9113 6.5.2). */
  get isPaused(): boolean {
    return this.isOpen && this.#streamLimit === 0;
  }

  /** Keeps a place for one stream, until `release`. */
  reserve(user: StreamUser): void {
    this.#deadline.clear();
    if (this.#users.add(user).size === 1) this.session.ref();
  }

  release(user: StreamUser, stream: ClientHttp2Stream | undefined): void {
    if (!this.#users.delete(user) || this.#isGone) return;
    // Stream identifiers cannot be used again (RFC 9113 5.1.1). The margin is for those that are already reserved.
    if ((stream?.id ?? 0) > LAST_STREAM_ID / 2) this.phase = "draining";
    if (stream?.rstCode && --this.#resetsLeft <= MOST_RESETS / 2) this.phase = "draining";
    this.#listener.onChange(this);
    this.#restIfIdle();
  }

  /** How often a stream's request may be sent again: never, unless the server did nothing with it (RFC 9113 8.7). */
  retriesFor({ id = 0, rstCode }: ClientHttp2Stream): number {
    if (id > this.#lastProcessed) return this.#lastProcessed > 0 ? RETRIES_AFTER_OTHERS : RETRIES;
    return rstCode === constants.NGHTTP2_REFUSED_STREAM ? RETRIES : 0;
  }

  /** After a timeout the whole connection may be dead. Where it answers no PING, later requests take another. */
  checkAlive(): void {
    if (this.#isPinging || !this.isOpen) return;
    this.#isPinging = true;
    this.#pingDeadline.set(this.#settings.connectTimeout);
    this.session.ping(() => {
      this.#isPinging = false;
      this.#pingDeadline.dispose();
    });
  }

  /** Fails what is under way, and closes. */
  destroy(error: HttpError = this.#failureFor(undefined)): void {
    const users = [...this.#users];
    this.#end(error);
    for (const user of users) user.fail(error);
  }

  #onSettings(streamLimit = Number.POSITIVE_INFINITY): void {
    if (this.#isGone || this.session.destroyed) return;
    this.#streamLimit = streamLimit;
    const opens = this.phase === "opening" && !this.session.closed;
    if (opens) {
      this.phase = "open";
      widenWindow(this.session, this.#socket, CONNECTION_WINDOW);
      this.#deadline.clear();
    }
    this.#listener.onChange(this);
    if (opens) this.#restIfIdle();
  }

  #drain(): void {
    if (this.#isGone) return;
    if (this.phase === "opening") {
      this.destroy();
      return;
    }
    this.phase = "draining";
    this.#listener.onChange(this);
    this.#restIfIdle();
  }

  #restIfIdle(): void {
    if (this.#users.size > 0 || this.#isGone) return;
    this.#deadline.set(this.phase === "draining" ? 0 : this.#settings.idleTimeout);
    this.session.unref();
  }

  #expire(): void {
    const { peer, connectTimeout } = this.#settings;
    if (this.phase !== "opening") this.destroy();
    else this.destroy(timedOut(peer, "sent no HTTP/2 settings", "connectTimeout", connectTimeout));
  }

  #failureFor(cause: unknown): HttpError {
    if (this.phase !== "opening") return connectionFailure(this.#settings.peer, cause);
    const what = cause === undefined ? "it closed the connection" : messageOf(cause);
    const remedy = this.#origin.isSecure ? "" : " If it speaks only HTTP/1.1, leave the http2 option out.";
    const message = `The server ${addressOf(this.#origin)} did not begin HTTP/2: ${what}.${remedy}`;
    return new HttpError(message, { code: "connection-failed", status: 502, cause });
  }

  #end(failure: HttpError): void {
    if (this.#isGone) return;
    this.#isGone = true;
    this.#deadline.dispose();
    this.#pingDeadline.dispose();
    outsideCallbacks(() => {
      this.session.destroy();
      // Node would wait for the server to take the GOAWAY, or even to close, for ever.
      setImmediate(() => this.#socket.on("error", ignore).destroy());
    });
    this.#listener.onGone(this, failure);
  }
}
