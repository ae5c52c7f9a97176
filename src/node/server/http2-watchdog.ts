import type { ServerHttp2Session, ServerHttp2Stream } from "node:http2";
import type { Socket } from "node:net";
import { hasMembers } from "../../internal/plain-object.js";
import { Deadline } from "../transport/deadline.js";

const CHECK_MS = 1000;

/**
 * Finds the ways in which an HTTP/2 connection gets stuck, and for which Node has no event.
 *
 * - A head has begun and does not end. Node shows only its stream's number, as it does for a head that it refused. No
 *   frame may come in the middle of a head (RFC 9113 4.3), so a ping gets no answer.
 * - After some faults of the client's, Node sends GOAWAY and then neither reads, writes nor closes. A ping is not sent.
 * - A stream that is reset without an error, while its last write is waiting, never closes.
 */
export class Http2Watchdog {
  readonly #session: ServerHttp2Session;
  readonly #socket: Socket;
  readonly #period: number;
  readonly #headTimeout: number;
  readonly #onStuck: () => void;
  readonly #nextCheck = new Deadline(() => this.#check());
  readonly #headDeadline: Deadline;
  readonly #streams: ReadonlySet<ServerHttp2Stream>;
  /** The last streams whose heads are known to have begun and to have ended. */
  #begunHead = 0;
  #wholeHead = 0;
  #readAtCheck = 0;
  #readAtAnswer = 0;
  /** Set while a ping has no answer. */
  #writtenAtPing: number | undefined;

  constructor(
    session: ServerHttp2Session,
    socket: Socket,
    streams: ReadonlySet<ServerHttp2Stream>,
    headTimeout: number,
    onStuck: () => void,
  ) {
    this.#session = session;
    this.#socket = socket;
    this.#streams = streams;
    this.#period = Math.min(headTimeout, CHECK_MS);
    this.#headTimeout = headTimeout;
    this.#onStuck = onStuck;
    this.#headDeadline = new Deadline(onStuck);
    session.on("stream", ({ id = 0 }) => this.#noteWholeHead(id));
    socket.once("close", () => {
      this.#nextCheck.dispose();
      this.#headDeadline.dispose();
    });
    this.#nextCheck.set(this.#period);
  }

  #noteWholeHead(id: number): void {
    this.#wholeHead = Math.max(this.#wholeHead, id);
    if (this.#wholeHead >= this.#begunHead) this.#headDeadline.clear();
  }

  #check(): void {
    this.#nextCheck.set(this.#period);
    for (const stream of this.#streams) if (stream.closed && stream.writableLength > 0) stream.destroy();
    // Node sends no ping once either side has said GOAWAY.
    if (this.#session.closed || this.#session.destroyed) return;
    if (this.#hasStoppedWriting()) {
      this.#onStuck();
      return;
    }
    const begun = this.#session.state.lastProcStreamID ?? 0;
    const isHeadInDoubt = begun > this.#wholeHead;
    if (isHeadInDoubt && begun > this.#begunHead) this.#headDeadline.set(this.#headTimeout);
    this.#begunHead = begun;
    // A client that is sending is being read, and one that stays quiet is asked only once.
    const { bytesRead } = this.#socket;
    const hasGoneQuiet = bytesRead === this.#readAtCheck && bytesRead !== this.#readAtAnswer;
    this.#readAtCheck = bytesRead;
    if ((isHeadInDoubt || hasGoneQuiet) && this.#writtenAtPing === undefined) this.#ping(begun);
  }

  #ping(begun: number): void {
    this.#writtenAtPing = this.#socket.bytesWritten;
    this.#session.ping((error) => {
      if (error) return;
      this.#writtenAtPing = undefined;
      this.#readAtAnswer = this.#socket.bytesRead;
      this.#noteWholeHead(begun);
    });
  }

  /** A ping may also be waiting behind a write that the client is slow to take, which only the socket's handle shows. */
  #hasStoppedWriting(): boolean {
    const handle: unknown = Reflect.get(this.#socket, "_handle");
    return this.#socket.bytesWritten === this.#writtenAtPing && hasMembers(handle) && handle.writeQueueSize === 0;
  }
}
