import type { Writable } from "node:stream";
import { toByteString } from "../../bytes/byte-string.js";
import type { Piece } from "../../http1/connection/message-writer.js";
import { flushAfterWork } from "./batch.js";

/** Up to this size, copying an array costs less than a gathered write. */
const JOIN_BYTES = 4096;
/** Node writes a string of up to this size from its stack. Holding more would only let it go cold in the caches. */
const HOLD_BYTES = 16 * 1024;

/** The way from a message writer to a socket. Small output is held as one byte string until the end of the turn. */
export class SocketOutput {
  readonly #socket: Writable;
  #held = "";
  #isFlushDue = false;

  constructor(socket: Writable) {
    this.#socket = socket;
  }

  /** A large array goes out at once, and is not copied. */
  write(pieces: readonly Piece[]): void {
    const socket = this.#socket;
    let isGathering = false;
    for (const piece of pieces) {
      if (typeof piece === "string") {
        this.#held += piece;
      } else if (piece.length <= JOIN_BYTES) {
        this.#held += toByteString(piece);
      } else {
        if (!isGathering) socket.cork();
        isGathering = true;
        this.flush();
        socket.write(piece);
      }
    }
    if (isGathering || this.#held.length >= HOLD_BYTES) {
      this.flush();
      if (isGathering) socket.uncork();
    } else if (!this.#isFlushDue) {
      this.#isFlushDue = true;
      flushAfterWork(this);
    }
  }

  flush(): void {
    const held = this.#held;
    const socket = this.#socket;
    this.#held = "";
    this.#isFlushDue = false;
    if (held === "" || !socket.writable) return;
    // A stream that is no socket may be in object mode, and would then ignore the encoding of a string.
    if (socket.writableObjectMode) socket.write(Buffer.from(held, "latin1"));
    else socket.write(held, "latin1");
  }
}
