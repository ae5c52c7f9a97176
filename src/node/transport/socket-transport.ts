import { AsyncResource } from "node:async_hooks";
import type { Socket } from "node:net";
import { Duplex, Readable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { HttpError } from "../../error/http-error.js";
import type { Connection } from "../../http1/connection/connection.js";
import type { ParserEvent } from "../../http1/events.js";
import type { Message } from "../../message/message.js";
import { afterReads, holdWrites } from "./batch.js";
import { Deadline } from "./deadline.js";

/** The socket is paused while this much is unread, which bounds both read-ahead and an unread body. */
const READ_AHEAD_BYTES = 64 * 1024;
/** Up to this size, copying a body behind its head costs less than a gathered write. */
const JOIN_BYTES = 4096;

/** A source that is always ready would never let the event loop turn, so writing yields after about this much. */
const TURN_BYTES = 128 * 1024;
/** What a write costs beside its bytes. */
const WRITE_COST = 2048;

export interface LinkSettings {
  /** Whom the other end is called in errors, and the statuses that its faults get. */
  readonly peer: { readonly name: string; readonly failed: number; readonly slow: number };
  readonly bodyTimeout: number;
  readonly writeTimeout: number;
}

export interface LinkOwner {
  /** Bytes, or their end, have been fed to the connection. */
  onInput(): void;
  /** The socket is gone. What it had delivered can still be read. */
  onClose(failure: HttpError): void;
}

export type AnyLink = Link<Message<undefined>, Connection<Message<undefined>, Message<unknown>, never>>;

/** A socket joined to a connection, with backpressure both ways. The server and the client both stand on it. */
export class Link<In extends Message<undefined>, C extends Connection<In, Message<unknown>, never>> {
  /** Why the socket is gone, once it is. */
  failure: HttpError | undefined;
  /** Whether the peer has closed its side. */
  isEnded = false;
  /** Set where the end of the input is the end of a body, so that it must not be mistaken. */
  readsToClose = false;
  readonly #owner: LinkOwner;
  readonly #tcp: Socket;
  /** Keeps one connection's `AsyncLocalStorage` out of the next one's in the same batch. */
  readonly #scope = new AsyncResource("HopwireLink");
  readonly #writeDeadline = new Deadline(() =>
    this.destroy(this.timeout("took nothing more", "writeTimeout", this.settings.writeTimeout)),
  );
  #onDrain: (() => void) | undefined;
  #writtenThisTurn = 0;
  #isPaused = false;
  #isDetached = false;
  #isDiscarding = false;

  constructor(
    readonly socket: Socket,
    readonly connection: C,
    readonly settings: LinkSettings,
    owner: LinkOwner,
    /** The socket under a TLS one. */
    tcp = socket,
  ) {
    this.#tcp = tcp;
    this.#owner = owner;
    // A peer that has finished sending may still be waiting for an answer.
    socket.allowHalfOpen = true;
    socket.on("data", this.#receive).on("end", this.#receiveEnd).on("error", this.#close).on("close", this.#close);
  }

  /** Whether the socket has asked for a pause in writing. */
  get isCongested(): boolean {
    return this.socket.writableNeedDrain;
  }

  next(): ParserEvent<In> | undefined {
    const event = this.connection.next();
    if (this.#isPaused && this.connection.unreadBytes < READ_AHEAD_BYTES) this.#resume();
    return event;
  }

  /** Writes byte strings around some content: at the end of this turn, or at once where the caller's array is used as it is. */
  write(before: string, content: Uint8Array | string = "", after = ""): void {
    const { socket } = this;
    if (!socket.writable) return;
    holdWrites(socket);
    if (typeof content === "string" || content.length === 0) {
      const text = before + (typeof content === "string" ? content : "") + after;
      if (text !== "") socket.write(text, "latin1");
    } else if (before === "" && after === "") {
      socket.write(content);
      this.flush();
    } else if (content.length <= JOIN_BYTES) {
      const joined = Buffer.allocUnsafe(before.length + content.length + after.length);
      joined.write(before, "latin1");
      joined.set(content, before.length);
      if (after !== "") joined.write(after, before.length + content.length, "latin1");
      socket.write(joined);
    } else {
      if (before !== "") socket.write(before, "latin1");
      socket.write(content);
      if (after !== "") socket.write(after, "latin1");
      this.flush();
    }
  }

  /** Sends what is held now. */
  flush(): void {
    this.socket.uncork();
  }

  /** Resolves once more may be written. Rejects where the socket closes, or the peer takes too long. */
  async drained(written = 0): Promise<void> {
    this.#writtenThisTurn += written + WRITE_COST;
    // A failed write, too, is reported only in a later turn.
    if (this.#writtenThisTurn >= TURN_BYTES || !this.socket.writable) {
      this.#writtenThisTurn = 0;
      await nextTurn();
    }
    if (this.failure === undefined && this.isCongested) {
      this.#writeDeadline.set(this.settings.writeTimeout);
      await new Promise<void>((resolve) => {
        this.#onDrain = resolve;
        this.socket.once("drain", resolve);
      });
      this.#writeDeadline.clear();
    }
    if (this.failure !== undefined) throw this.failure;
  }

  /** Sends what is pending, and closes this side. Input is thrown away from now on, so that it cannot cause a reset. */
  finish(onFlushed: () => void): void {
    if (this.failure !== undefined) return;
    this.#isDiscarding = true;
    this.#resume();
    this.#writeDeadline.set(this.settings.writeTimeout);
    this.socket.end(() => {
      this.#writeDeadline.clear();
      if (this.failure === undefined) onFlushed();
    });
  }

  destroy(reason?: HttpError): void {
    const { socket } = this;
    this.flush();
    // Where a body runs to the close, only a reset tells the peer that it was cut. A Unix socket has none.
    const isCut = this.connection.framing.kind === "close" && (!socket.writableEnded || socket.writableLength > 0);
    if (isCut && !socket.destroyed && this.#tcp.remoteAddress !== undefined) this.#tcp.resetAndDestroy();
    socket.destroy();
    this.#close(reason);
  }

  /** Gives the socket away after a protocol switch, with what had already arrived put back in front. */
  detach(): Duplex {
    const { socket } = this;
    const early = this.connection.takeRemaining();
    this.#isDetached = true;
    this.flush();
    // The error listener stays, so that a reset cannot crash a process whose new owner has none yet.
    socket
      .off("data", this.#receive)
      .off("end", this.#receiveEnd)
      .off("error", this.#close)
      .off("close", this.#close)
      .on("error", ignore);
    this.#writeDeadline.dispose();
    // Nothing can be put back once the end has been announced.
    if (this.isEnded)
      return Duplex.from({ readable: Readable.from([early], { objectMode: false }), writable: socket }).on(
        "error",
        ignore,
      );
    // As node:http does: neither flowing nor paused, so that a "data" listener starts it.
    Reflect.set(socket, "readableFlowing", null);
    if (early.length > 0) socket.unshift(early);
    return socket;
  }

  timeout(what: string, option: string, milliseconds: number): HttpError {
    const { name, slow } = this.settings.peer;
    return new HttpError(`The ${name} ${what} for ${milliseconds} ms (${option}).`, { code: "timeout", status: slow });
  }

  readonly #receive = (bytes: Uint8Array): void => {
    if (this.#isDiscarding || this.failure !== undefined) return;
    this.connection.feed(bytes);
    if (this.connection.unreadBytes >= READ_AHEAD_BYTES) {
      this.#isPaused = true;
      this.socket.pause();
    }
    // A connection that stray bytes have closed must leave its pool before anyone else takes it.
    if (this.connection.state === "closed") this.#notify();
    else afterReads(this.#notify);
  };

  readonly #notify = (): void => {
    if (this.failure === undefined && !this.#isDetached) this.#scope.runInAsyncScope(this.#owner.onInput, this.#owner);
  };

  readonly #receiveEnd = (): void => {
    this.isEnded = true;
    // What came just before must be seen first: it may be the head of a body that runs to the close, or a switch.
    if (!this.#isDiscarding) this.#notify();
    if (this.#isDetached) return;
    // Node reports a reset that comes right behind data as a clean end. A write of nothing finds the difference.
    if (this.readsToClose && this.socket.writable) this.socket.write("", (error) => error || this.#passEnd());
    else this.#passEnd();
  };

  #passEnd(): void {
    if (this.#isDiscarding || this.failure !== undefined) return;
    this.connection.end();
    this.#owner.onInput();
  }

  readonly #close = (cause?: Error | boolean): void => {
    if (this.failure !== undefined) return;
    const { name, failed } = this.settings.peer;
    if (cause instanceof HttpError) this.failure = cause;
    else if (typeof cause === "object")
      this.failure = new HttpError(`The connection to the ${name} failed: ${cause.message}`, {
        code: "connection-failed",
        status: failed,
        cause,
      });
    else
      this.failure = new HttpError(`The connection to the ${name} is closed.`, {
        code: "connection-closed",
        status: failed,
      });
    this.#writeDeadline.dispose();
    this.#onDrain?.();
    this.#owner.onClose(this.failure);
  };

  #resume(): void {
    this.#isPaused = false;
    this.socket.resume();
  }
}

function ignore(): void {}
