/** One connection to the server under test. Text has one character for each byte. */
import { connect, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { connect as connectSecurely } from "node:tls";
import { type Target, unreachable } from "./target.js";

/** The largest content that the URL may have. */
export const MOST_CONTENT = 4 * 1024 * 1024;

/** The most that is read from one connection. A pipeline has up to four answers. */
export const MOST_BYTES = 5 * MOST_CONTENT;

/** A wait is this many timers in a row, so a pause of our own process is not taken for the server's silence. */
const TICKS = 10;

export class Peer {
  received = "";
  isClosed = false;
  /** The server closed with input unread, so some of what it sent may be lost (RFC 9112 9.6). */
  wasReset = false;
  /** After a wait that ran out: bytes came in its second half. */
  isStillSending = false;
  readonly #socket: Socket;
  #isOpen = false;
  #error: Error | undefined;
  #onChange: (() => void) | undefined;

  constructor({ address, port, isSecure, serverName }: Target) {
    const where = { host: address, port };
    // Nothing secret is sent, and a server under test often has a certificate of its own making.
    const tls = {
      rejectUnauthorized: false,
      ALPNProtocols: ["http/1.1"],
      ...(serverName && { servername: serverName }),
    };
    let pending: NodeJS.Immediate | undefined;
    // A condition reads all that has come, so it is tested once for a burst of reads.
    const note = (change: () => void): void => {
      change();
      clearImmediate(pending);
      pending = setImmediate(() => this.#onChange?.());
    };
    this.#socket = (isSecure ? connectSecurely({ ...where, ...tls }) : connect(where))
      .setNoDelay(true)
      .setEncoding("latin1")
      .on(isSecure ? "secureConnect" : "connect", () => note(() => (this.#isOpen = true)))
      .on("data", (text: string) => note(() => this.#take(text)))
      .on("end", () => this.close())
      .on("close", () => note(() => (this.isClosed = true)))
      .on("error", (error: NodeJS.ErrnoException) => {
        this.#error = error;
        this.wasReset ||= error.code === "ECONNRESET" || error.code === "EPIPE";
      });
  }

  #take(text: string): void {
    this.received += text;
    this.isStillSending = true;
    if (this.received.length > MOST_BYTES) this.close();
  }

  /** Gives the reason where the connection could not be made. */
  async opened(timeout: number): Promise<Error | undefined> {
    await this.until(() => this.#isOpen, timeout);
    return this.#isOpen ? undefined : (this.#error ?? new Error("The connection was not made in time."));
  }

  /** Pauses between pieces, so that the server reads them apart. */
  async send(pieces: readonly string[]): Promise<void> {
    for (const [at, piece] of pieces.entries()) {
      if (at > 0) await sleep(pieces.length > 8 ? 1 : 5);
      if (!this.#socket.writable) return;
      this.#socket.write(piece, "latin1");
    }
  }

  endInput(): void {
    this.#socket.end();
  }

  /** Waits until the condition holds or the connection closes. Gives false where the time ran out first. */
  until(condition: () => boolean, timeout: number): Promise<boolean> {
    return new Promise((resolve) => {
      let ticks = 0;
      const finish = (isInTime: boolean): void => {
        clearInterval(timer);
        this.#onChange = undefined;
        resolve(isInTime);
      };
      const timer = setInterval(() => {
        if (++ticks === TICKS / 2) this.isStillSending = false;
        if (ticks >= TICKS) finish(false);
      }, timeout / TICKS);
      this.#onChange = () => (this.isClosed || condition()) && finish(true);
      this.#onChange();
    });
  }

  close(): void {
    this.#socket.destroy();
  }
}

/** Connects to the first target that takes a connection: `localhost` often has two addresses, and a server one. */
export async function connectToAny(targets: readonly Target[], timeout: number): Promise<[Peer, Target]> {
  let failure: Error | undefined;
  for (const target of targets) {
    const peer = new Peer(target);
    const error = await peer.opened(timeout / targets.length);
    if (error === undefined) return [peer, target];
    peer.close();
    failure = error;
  }
  throw unreachable(targets[0]?.authority ?? "the host", failure);
}
