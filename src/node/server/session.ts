import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { HttpError } from "../../error/http-error.js";
import { responseForRefusal } from "../../handler/failure.js";
import { isInHead } from "../../http1/connection/connection.js";
import { ServerConnection } from "../../http1/connection/server-connection.js";
import type { HeadEvent } from "../../http1/events.js";
import { Extensions } from "../../message/extensions.js";
import { PEER } from "../../message/peer.js";
import type { Request } from "../../message/request.js";
import { Method } from "../../method/method.js";
import { Deadline } from "../transport/deadline.js";
import { timedOut } from "../transport/failures.js";
import { sendSmall } from "../transport/outgoing-body.js";
import { peerOf } from "../transport/peer.js";
import { LINGER_MS, tuneSocket } from "../transport/socket-options.js";
import { SocketTransport, type TransportOwner } from "../transport/socket-transport.js";
import { type Accepted, afterArrived } from "./accepted.js";
import { dateLine } from "./date-line.js";
import type { ServerSettings } from "./settings.js";
import { type SenderHost, type ServerTransport, SocketSender } from "./socket-sender.js";

/**
 * - idle: no byte of a request has come. head: some have.
 * - answering: an exchange runs. draining: the rest of its body is thrown away. flushing: its response is going out.
 * - closing: the last bytes are going out, or the socket is gone or given away.
 */
type Phase = "idle" | "head" | "answering" | "draining" | "flushing" | "closing";

/**
 * Whether the client will send nothing after this head. One that asks to close sends no further request (RFC 9112 9.6).
 * But it may send a line end after a body, a body whose length it forgot, or the first bytes of a tunnel or an upgrade.
 */
function isLastInput({ message: { method, headers }, framing, keepAlive }: HeadEvent<Request>): boolean {
  if (keepAlive || framing.kind !== "none") return false;
  return (method === Method.GET || method === Method.HEAD) && !headers.has("upgrade");
}

/** Runs the exchanges of one connection in order, and decides when it ends. */
export class Session implements Accepted, TransportOwner, SenderHost {
  readonly transport: ServerTransport;
  readonly extensions = new Extensions();
  readonly #deadline = new Deadline(() => this.#expire());
  #phase: Phase = "idle";
  #sender: SocketSender | undefined;
  #isReading = false;
  #isWaitingForHandler = false;
  #isLastInput = false;
  /** The TCP socket, until its options are set. */
  #untuned: Socket | undefined;
  /** Once the server is closing: how much of the input had arrived in time, or `Infinity` while that is being read. */
  #lastByte: number | undefined;
  #onSwitch: ((connection: Duplex) => void) | undefined;

  /** `socket` is `tcp` itself, or the TLS socket over it. */
  constructor(
    socket: Socket,
    tcp: Socket,
    readonly settings: ServerSettings,
  ) {
    this.transport = new SocketTransport(socket, new ServerConnection(settings.rules), settings, this, tcp);
    this.extensions.set(PEER, peerOf(socket));
    this.#deadline.set(settings.headTimeout);
    this.#untuned = tcp;
    if (settings.headTimeout === Number.POSITIVE_INFINITY) this.#tune();
  }

  shutDown(): void {
    this.#lastByte = Number.POSITIVE_INFINITY;
    // An upload that its handler holds back is no waiting request, and stays where it is.
    this.transport.readFarAhead(this.#sender?.incoming?.hasArrived ?? true);
    afterArrived(this.transport.socket, () => this.#stopReading());
  }

  destroy(): void {
    this.transport.destroy();
  }

  endsAfter(bytes: number): boolean {
    if (this.#lastByte === undefined) return false;
    const { received, connection } = this.transport;
    return received - connection.unreadBytes + bytes >= Math.min(this.#lastByte, received);
  }

  onInput(): void {
    if (this.#phase === "idle" || this.#phase === "head") {
      this.#readRequests();
      this.#tune();
    } else if (this.#phase === "draining") {
      this.#drain();
    } else if (this.#phase === "answering") {
      this.#sender?.incoming?.wake();
      if (this.transport.isEnded) this.onWait(this.#isWaitingForHandler);
    }
  }

  onClose(): void {
    this.#phase = "closing";
    this.#deadline.dispose();
    this.#sender?.abort(this.transport.failure);
  }

  /** A client that has closed its side may have left, or may be listening. TCP shows which only on a write. */
  onWait(isWaiting: boolean): void {
    this.#isWaitingForHandler = isWaiting;
    if (!this.transport.isEnded || this.#phase !== "answering") return;
    if (isWaiting) this.#deadline.set(this.settings.halfCloseTimeout);
    else this.#deadline.clear();
  }

  onAnswered(onSwitch: ((connection: Duplex) => void) | undefined): void {
    const incoming = this.#sender?.incoming;
    this.#onSwitch = onSwitch;
    if (incoming === undefined || incoming.hasArrived) {
      this.#proceed();
      return;
    }
    incoming.cancel(
      new HttpError("The response was sent before the request's body had been read.", { code: "body-cancelled" }),
    );
    this.#phase = "draining";
    this.#deadline.set(this.settings.bodyTimeout);
    this.#drain();
  }

  /** It takes five system calls, which a connection that has ended with its first request is spared. */
  #tune(): void {
    if (this.#untuned?.destroyed === false) tuneSocket(this.#untuned);
    this.#untuned = undefined;
  }

  #stopReading(): void {
    const { transport } = this;
    transport.readFarAhead(false);
    this.#lastByte = transport.received;
    this.#readRequests();
    transport.flush();
    if (this.#phase === "idle") this.#close(transport.socket.bytesWritten > 0 ? LINGER_MS : 0);
  }

  /** A loop, not a recursion, however many pipelined requests are answered at once. */
  #readRequests(): void {
    // A closing server must first know which request is the last.
    if (this.#isReading || this.#lastByte === Number.POSITIVE_INFINITY) return;
    this.#isReading = true;
    try {
      while (this.#phase === "idle" || this.#phase === "head") {
        const event = this.transport.next();
        if (event?.type !== "head") {
          this.#awaitRequest();
          return;
        }
        this.#phase = "answering";
        this.#deadline.clear();
        this.#isLastInput = isLastInput(event);
        this.#sender = new SocketSender(this, event);
        this.onWait(true);
        this.#sender.run();
      }
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      this.#refuse(error);
    } finally {
      this.#isReading = false;
    }
  }

  #awaitRequest(): void {
    const { connection } = this.transport;
    if (isInHead(connection)) {
      if (this.#phase === "idle") this.#deadline.set(this.settings.headTimeout);
      this.#phase = "head";
    } else if (connection.state === "closed") {
      this.#close(0);
    } else if (Number.isFinite(this.#lastByte)) {
      this.#close(LINGER_MS);
    }
  }

  /** A response that did not say `close` has promised this, so it is limited by time alone. */
  #drain(): void {
    const { transport } = this;
    try {
      while (transport.connection.state !== "closed") {
        const event = transport.next();
        if (event === undefined) return;
        if (event.type !== "end") continue;
        this.#proceed();
        return;
      }
    } catch {
      // The request has been answered, so a fault in the rest of it only ends the connection.
    }
    this.#close(LINGER_MS);
  }

  /** Both messages of an exchange are complete. */
  #proceed(): void {
    const { transport } = this;
    this.#sender = undefined;
    if (transport.failure !== undefined) return;
    if (this.#onSwitch !== undefined) {
      this.#phase = "closing";
      this.#deadline.dispose();
      this.#onSwitch(transport.detach());
    } else if (transport.connection.state === "closed") {
      // Input that arrives after the close causes a reset, which can cost the client its response (RFC 9112 9.6).
      if (this.#isLastInput && transport.flushesAtOnce()) transport.destroy();
      else this.#close(LINGER_MS);
    } else if (transport.isCongested) {
      this.#phase = "flushing";
      this.#deadline.clear();
      // A rejection means that the transport has closed, and onClose has dealt with that.
      transport.drained().then(
        () => this.#proceed(),
        () => {},
      );
    } else {
      this.#phase = "idle";
      this.#deadline.set(this.settings.idleTimeout);
      this.#readRequests();
    }
  }

  #refuse(error: HttpError): void {
    const response = responseForRefusal(error);
    const body = Buffer.from(response.body);
    this.transport.writer.head(response, body.length, dateLine());
    sendSmall(this.transport, body, response.trailers);
    this.#close(LINGER_MS);
  }

  #close(linger: number): void {
    this.#phase = "closing";
    this.#deadline.clear();
    this.transport.finish(() => (linger === 0 ? this.transport.destroy() : this.#deadline.set(linger)));
  }

  #expire(): void {
    const { peer, headTimeout } = this.settings;
    if (this.#phase === "head") this.#refuse(timedOut(peer, "did not finish its head", "headTimeout", headTimeout));
    else if (this.#phase === "idle") this.#close(0);
    else if (this.#phase === "draining") this.#close(LINGER_MS);
    else this.transport.destroy();
  }
}
