import { isIP } from "node:net";
import { Duplex } from "node:stream";
import { isBytes } from "../../bytes/byte-string.js";
import { ignore } from "../../internal/ignore.js";
import type { Peer } from "../../message/peer.js";
import { Deadline } from "../transport/deadline.js";

/** One end of a connection in memory. What is written to it is read from the other end, with backpressure. */
export class MemoryEnd extends Duplex {
  bytesWritten = 0;
  #other: MemoryEnd = this;
  /** Completes the write that the other end had no room for. */
  #onRoom: (() => void) | undefined;

  constructor(other?: MemoryEnd) {
    super();
    this.on("error", ignore);
    if (other === undefined) return;
    this.#other = other;
    other.#other = this;
  }

  override _read(): void {
    const onRoom = this.#other.#onRoom;
    this.#other.#onRoom = undefined;
    onRoom?.();
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    // This copies, as it must: a writer may use its buffer again once it is told that the write is done.
    const bytes = Buffer.concat(writes.map(({ chunk }) => chunk));
    this.bytesWritten += bytes.length;
    if (bytes.length === 0) {
      done();
      return;
    }
    this.#onRoom = done;
    if (!this.#other.destroyed && this.#other.push(bytes)) this.#other._read();
  }

  override _final(done: () => void): void {
    this.#other.push(null);
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#other.onOtherGone(this.writableFinished);
    done(error);
  }

  /** As over TCP, what had been written can still be read. */
  protected onOtherGone(_hadEnded: boolean): void {
    if (this.readableEnded) this.destroy();
    else this.once("end", () => this.destroy()).push(null);
  }
}

/** The end that a `node:http` server is given. It has the members of a socket that servers and apps use. */
export class MemorySocket extends MemoryEnd {
  readonly remoteAddress: string | undefined;
  readonly remotePort: number | undefined;
  readonly remoteFamily: string | undefined;
  /** Some libraries ask only whether this is there. */
  declare readonly encrypted?: true;
  bytesRead = 0;
  timeout = 0;
  /** Hears what a listener throws while it is given input. Without it, that is an uncaught exception. */
  onThrow: ((error: unknown) => void) | undefined;
  readonly #idle = new Deadline(() => this.emit("timeout"));

  constructor(other: MemoryEnd, peer: Peer | undefined) {
    super(other);
    this.remoteAddress = peer?.address;
    this.remotePort = peer?.port;
    this.remoteFamily = peer?.address === undefined ? undefined : `IPv${isIP(peer.address)}`;
    if (peer?.scheme === "https") this.encrypted = true;
    this.once("close", () => this.#idle.dispose());
  }

  override emit(event: string | symbol, ...values: unknown[]): boolean {
    if (event !== "data") return super.emit(event, ...values);
    const [chunk] = values;
    if (isBytes(chunk)) this.bytesRead += chunk.length;
    this.#noteActivity();
    const { onThrow } = this;
    try {
      return super.emit(event, ...values);
    } catch (error) {
      if (onThrow === undefined) throw error;
      onThrow(error);
      return true;
    }
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    this.#noteActivity();
    super._writev(writes, done);
  }

  setTimeout(milliseconds: number, onTimeout?: () => void): this {
    this.timeout = milliseconds;
    if (onTimeout !== undefined) this[milliseconds > 0 ? "once" : "off"]("timeout", onTimeout);
    this.#noteActivity();
    return this;
  }

  destroySoon(): void {
    this.end(() => this.destroy());
  }

  resetAndDestroy(): this {
    return this.destroy();
  }

  address(): object {
    return {};
  }

  setNoDelay(): this {
    return this;
  }

  setKeepAlive(): this {
    return this;
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }

  /** An app that is not reading must still learn that its client has left. */
  protected override onOtherGone(hadEnded: boolean): void {
    if (hadEnded) super.onOtherGone(hadEnded);
    else this.destroy();
  }

  #noteActivity(): void {
    if (this.timeout > 0 && !this.destroyed) this.#idle.set(this.timeout);
    else this.#idle.clear();
  }
}
