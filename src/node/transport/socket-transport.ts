import { AsyncResource } from "node:async_hooks";
import { Socket } from "node:net";
import { Duplex, Readable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { isBytes } from "../../bytes/byte-string.js";
import type { HttpError } from "../../error/http-error.js";
import { type Connection, writerOf } from "../../http1/connection/connection.js";
import type { MessageWriter } from "../../http1/connection/message-writer.js";
import type { ParserEvent } from "../../http1/events.js";
import { ignore } from "../../internal/ignore.js";
import { hasMembers } from "../../internal/plain-object.js";
import type { Message } from "../../message/message.js";
import { afterNextReads, afterReads } from "./batch.js";
import { Deadline } from "./deadline.js";
import { connectionFailure, timedOut } from "./failures.js";
import type { TransportSettings } from "./settings.js";
import { resetIfTcp } from "./socket-options.js";
import { SocketOutput } from "./socket-output.js";

/** The socket is paused while this much is unread, which bounds both read-ahead and an unread body. */
const READ_AHEAD_BYTES = 64 * 1024;
/** More than a kernel holds for one socket by default, so reading this far shows all that the peer has sent. */
const FAR_AHEAD_BYTES = 8 * 1024 * 1024;
/** A read of this size is passed on at once, while it is still in the processor's caches. */
const LARGE_READ_BYTES = 32 * 1024;
/** What TCP sends without waiting for an acknowledgement: ten segments (RFC 6928). */
const FIRST_WINDOW_BYTES = 14_600;

/** A source that is always ready would never let the event loop turn, so writing yields after about this much. */
const TURN_BYTES = 2 * 1024 * 1024;
/** What a write costs beside its bytes. */
const WRITE_COST = 32 * 1024;

export interface TransportOwner {
  /** Bytes, or their end, have been fed to the connection. */
  onInput(): void;
  /** The socket is gone. What it had delivered can still be read. */
  onClose(): void;
}

export type AnyTransport = SocketTransport<
  Message<undefined>,
  never,
  Connection<Message<undefined>, never, never>,
  Duplex
>;

/** A socket joined to a connection, with backpressure both ways. The server and the client both use it. */
export class SocketTransport<
  In extends Message<undefined>,
  Out extends Message<unknown>,
  C extends Connection<In, Out, never>,
  S extends Duplex = Socket,
> {
  /** Write to it, and then call `send`. */
  readonly writer: MessageWriter<Out>;
  /** How many bytes the peer has sent. */
  received = 0;
  /** Why nothing more can be written, where `watchWrites` has kept the socket. */
  writeFailure: HttpError | undefined;
  /** Whether the peer has closed its side. */
  isEnded = false;
  /** Whether that close has been found clean, and the connection has been told of it. */
  hasAllInput = false;
  /** Set where the end of the input is the end of a body, so that it must not be mistaken. */
  readsToClose = false;
  readonly #owner: TransportOwner;
  readonly #tcp: Duplex;
  readonly #output: SocketOutput;
  /** Keeps one connection's `AsyncLocalStorage` out of the next one's in the same batch. */
  readonly #scope = new AsyncResource("HopwireSocket");
  readonly #writeDeadline = new Deadline(() =>
    this.destroy(timedOut(this.settings.peer, "took nothing more", "writeTimeout", this.settings.writeTimeout)),
  );
  #onDrain: (() => void) | undefined;
  #onWritten: (() => void) | undefined;
  #writtenThisTurn = 0;
  #readAhead = READ_AHEAD_BYTES;
  /** Once the socket is gone, what its last event gave. */
  #closedBy: { readonly cause: unknown } | undefined;
  #failure: HttpError | undefined;
  #isPaused = false;
  #isDetached = false;
  #isDiscarding = false;

  constructor(
    readonly socket: S,
    readonly connection: C,
    readonly settings: TransportSettings,
    owner: TransportOwner,
    /** The socket under a TLS one. */
    tcp: Duplex = socket,
  ) {
    this.writer = writerOf(connection);
    this.#tcp = tcp;
    this.#output = new SocketOutput(socket);
    this.#owner = owner;
    // A peer that has finished sending may still be waiting for an answer.
    socket.allowHalfOpen = true;
    socket.on("data", this.#receive).on("end", this.#receiveEnd).on("error", this.#close).on("close", this.#close);
  }

  /**
   * Node destroys a socket when a write fails, and with it whatever has arrived unread. A server that refuses an upload
   * often closes at once, and its answer is then just that. After this call, a write that the kernel refuses only ends
   * the writing. Any other failure is not followed by an end of the input, and a tunnel's owner must hear of each.
   */
  watchWrites(): void {
    const { socket } = this;
    const { _write: write, _writev: writeMany } = socket;
    const noting = (done: (error?: Error | null) => void) => (error?: Error | null) => {
      const isSurvived = hasMembers(error) && "syscall" in error && socket instanceof Socket && !this.#isDetached;
      if (isSurvived) this.writeFailure ??= connectionFailure(this.settings.peer, error);
      done(isSurvived ? undefined : error);
      if (this.#onWritten !== undefined) this.whenWritten(this.#onWritten);
    };
    socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, noting(done));
    // It is null on a stream that has none.
    if (writeMany) socket._writev = (chunks, done) => writeMany.call(socket, chunks, noting(done));
  }

  /** Sends what is held, and tells whether the socket has passed all output on, so that closing it loses none. */
  writesOut(): boolean {
    this.flush();
    return this.socket.writableLength === 0;
  }

  /** Calls back once that is so. It needs `watchWrites`. */
  whenWritten(callback: () => void): void {
    const isWritten = this.writesOut();
    this.#onWritten = isWritten ? undefined : callback;
    if (isWritten) callback();
  }

  /** Takes in what waits in the kernel, with any close behind it, though nobody reads. `false` restores the bound. */
  readFarAhead(isOn: boolean): void {
    this.#readAhead = isOn ? FAR_AHEAD_BYTES : READ_AHEAD_BYTES;
    if (this.#isPaused && this.connection.unreadBytes < this.#readAhead) this.#resume();
  }

  /** Why the socket is gone, once it is. An error is dear, and nobody asks after most closes, so it is made here. */
  get failure(): HttpError | undefined {
    if (this.#closedBy !== undefined) this.#failure ??= connectionFailure(this.settings.peer, this.#closedBy.cause);
    return this.#failure;
  }

  /** Whether the socket needs a pause in writing. Node also asks for one after a large write that the kernel took whole. */
  get isCongested(): boolean {
    return this.socket.writableNeedDrain && this.socket.writableLength > 0;
  }

  /** Whether the socket has finished with every array that it was given. */
  get isFlushed(): boolean {
    return this.socket.writableLength === 0 && !this.socket.destroyed;
  }

  next(): ParserEvent<In> | undefined {
    const event = this.connection.next();
    if (this.#isPaused && this.connection.unreadBytes < this.#readAhead) this.#resume();
    return event;
  }

  /** Sends the writer's output, at the latest at the end of this turn. */
  send(): void {
    const pieces = this.writer.take();
    if (this.socket.writable && this.writeFailure === undefined) this.#output.write(pieces);
  }

  /** Sends what is held now. */
  flush(): void {
    this.#output.flush();
  }

  /** Counts what a stream has sent, and tells whether `drained` must be awaited before it sends more. */
  mustWaitAfter(written: number): boolean {
    this.#writtenThisTurn += written + WRITE_COST;
    return this.#mustYield || this.isCongested || (this.failure ?? this.writeFailure) !== undefined;
  }

  /** Resolves once more may be written. Rejects where the socket closes, or the peer takes too long. */
  async drained(): Promise<void> {
    if (this.#mustYield) {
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
    const failure = this.failure ?? this.writeFailure;
    if (failure !== undefined) throw failure;
  }

  /** Sends what is pending, and closes this side. Input is thrown away from now on, so that it cannot cause a reset. */
  finish(onFlushed: () => void): void {
    if (this.failure !== undefined) return;
    this.#isDiscarding = true;
    this.#resume();
    this.#writeDeadline.set(this.settings.writeTimeout);
    this.flush();
    this.socket.end(() => {
      this.#writeDeadline.clear();
      if (this.failure === undefined) onFlushed();
    });
  }

  /**
   * Sends what is pending, and tells whether the socket can now be closed with no wait: it has no TLS to end, the kernel
   * has taken everything, that was little enough to be on its way, and no input is unread.
   */
  flushesAtOnce(): boolean {
    const { socket } = this;
    this.flush();
    if (socket !== this.#tcp || !(socket instanceof Socket) || this.writer.runsToClose) return false;
    const unread = this.connection.unreadBytes + socket.readableLength;
    return unread === 0 && socket.writableLength === 0 && socket.bytesWritten <= FIRST_WINDOW_BYTES;
  }

  destroy(reason?: HttpError): void {
    const { socket } = this;
    this.flush();
    // Where a body runs to the close, only a reset tells the peer that it was cut. A Unix socket has none.
    const isCut = this.writer.runsToClose && (!socket.writableEnded || socket.writableLength > 0);
    if (isCut && !socket.destroyed) resetIfTcp(this.#tcp);
    socket.destroy();
    this.#close(reason);
  }

  /** Gives the socket away after a protocol switch, with what had already arrived put back in front. */
  detach(): Duplex {
    const { socket } = this;
    const early = this.connection.takeRemaining();
    this.#isDetached = true;
    this.flush();
    this.#letGo();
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

  readonly #receive = (bytes: Uint8Array): void => {
    if (this.#isDiscarding || this.failure !== undefined) return;
    this.received += bytes.length;
    this.connection.feed(bytes);
    if (this.connection.unreadBytes >= this.#readAhead) {
      this.#isPaused = true;
      this.socket.pause();
    }
    // A connection that stray bytes have closed must leave its pool before anyone else takes it.
    if (this.connection.state === "closed" || bytes.length >= LARGE_READ_BYTES) this.#notify();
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
    const { socket } = this;
    if (!this.readsToClose || !(socket instanceof Socket) || !socket.writable) {
      this.#passEnd();
      return;
    }
    // Node reports a reset that comes right behind data as a clean end. An empty write fails after a reset, and
    // succeeds after a clean close. So does a write that is waiting, except that it may never succeed.
    if (socket.writableLength > 0) afterNextReads(() => this.#passEnd());
    socket.write("", (error) => error || this.#passEnd());
  };

  #passEnd(): void {
    if (this.#isDiscarding || this.hasAllInput || this.failure !== undefined) return;
    // A write that met a reset has used the error up. EPIPE means that the peer closed properly before that.
    const cause = this.writeFailure?.cause;
    if (hasMembers(cause) && cause.code !== "EPIPE") {
      this.destroy(this.writeFailure);
      return;
    }
    this.hasAllInput = true;
    this.connection.end();
    this.#owner.onInput();
  }

  readonly #close = (cause?: Error | boolean): void => {
    if (this.#closedBy !== undefined) return;
    this.#closedBy = { cause };
    this.#letGo();
    if (this.socket.readableLength > 0) this.#takeBuffered();
    this.#onDrain?.();
    this.#owner.onClose();
  };

  /** A paused socket may hold the end of a message that came before a reset. */
  #takeBuffered(): void {
    for (let bytes = this.socket.read(); isBytes(bytes); bytes = this.socket.read()) this.connection.feed(bytes);
  }

  /** Node's handle outlives a closed socket, and would carry all that its listeners hold into the old generation. */
  #letGo(): void {
    // An error listener stays, so that a reset cannot crash a process whose new owner has none yet.
    this.socket
      .on("error", ignore)
      .off("data", this.#receive)
      .off("end", this.#receiveEnd)
      .off("error", this.#close)
      .off("close", this.#close);
    this.#writeDeadline.dispose();
  }

  /** A failed write, too, is reported only in a later turn. */
  get #mustYield(): boolean {
    return this.#writtenThisTurn >= TURN_BYTES || !this.socket.writable;
  }

  #resume(): void {
    this.#isPaused = false;
    this.socket.resume();
  }
}
