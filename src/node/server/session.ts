import type { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { HttpError } from "../../error/http-error.js";
import { plainResponse } from "../../handler/failure.js";
import { PEER } from "../../handler/handler.js";
import { ServerConnection } from "../../http1/connection/server-connection.js";
import { Extensions } from "../../message/extensions.js";
import type { Request } from "../../message/request.js";
import { StatusCode } from "../../status/status-code.js";
import { Deadline } from "../transport/deadline.js";
import { sendSmall } from "../transport/outgoing-body.js";
import { Link, type LinkOwner } from "../transport/socket-transport.js";
import { dateLine } from "./date-line.js";
import { Exchange, type ExchangeHost } from "./exchange.js";
import type { ServerSettings } from "./settings.js";

/** How long input is thrown away after the last response, so that a reset does not destroy it (RFC 9112 9.6). */
const LINGER_MS = 2000;

/**
 * - idle: no byte of a request has come. head: some have.
 * - answering: an exchange runs. draining: the rest of its body is thrown away. flushing: its response is going out.
 * - closing: the last bytes are going out, or the socket is gone or given away.
 */
type Phase = "idle" | "head" | "answering" | "draining" | "flushing" | "closing";

/** Runs the exchanges of one connection in order, and decides when it ends. */
export class Session implements LinkOwner, ExchangeHost {
  readonly link: Link<Request, ServerConnection>;
  readonly extensions = new Extensions();
  readonly #deadline = new Deadline(() => this.#expire());
  #phase: Phase = "idle";
  #exchange: Exchange | undefined;
  #isReading = false;
  #isWaitingForHandler = false;
  #drainBudget = 0;
  #onSwitch: ((connection: Duplex) => void) | undefined;

  /** `socket` is `tcp` itself, or the TLS socket over it. */
  constructor(
    socket: Socket,
    tcp: Socket,
    readonly settings: ServerSettings,
  ) {
    this.link = new Link(socket, new ServerConnection(settings.parser), settings, this, tcp);
    this.extensions.set(
      PEER,
      Object.freeze({
        address: tcp.remoteAddress,
        port: tcp.remotePort,
        scheme: "encrypted" in socket ? "https" : "http",
      }),
    );
    this.#deadline.set(settings.headTimeout);
  }

  /** Ends the connection now where it is idle, and else after the current exchange. */
  shutDown(): void {
    this.link.connection.disableKeepAlive();
    if (this.#phase === "idle") this.#close(this.link.socket.bytesWritten > 0 ? LINGER_MS : 0);
  }

  onInput(): void {
    if (this.#phase === "idle" || this.#phase === "head") {
      this.#readRequests();
    } else if (this.#phase === "draining") {
      this.#drain();
    } else if (this.#phase === "answering") {
      this.#exchange?.incoming?.wake();
      if (this.link.isEnded) this.onWait(this.#isWaitingForHandler);
    }
  }

  onClose(failure: HttpError): void {
    this.#phase = "closing";
    this.#deadline.dispose();
    this.#exchange?.abort(failure);
  }

  /** A client that has closed its side may have left, or may be listening. Only a write would tell. */
  onWait(isWaiting: boolean): void {
    this.#isWaitingForHandler = isWaiting;
    if (!this.link.isEnded || this.#phase !== "answering") return;
    if (isWaiting) this.#deadline.set(this.settings.halfCloseTimeout);
    else this.#deadline.clear();
  }

  onAnswered(onSwitch: ((connection: Duplex) => void) | undefined): void {
    const incoming = this.#exchange?.incoming;
    this.#onSwitch = onSwitch;
    if (incoming === undefined || incoming.isComplete) {
      this.#proceed();
      return;
    }
    incoming.cancel(
      new HttpError("The response was sent before the request's body had been read.", { code: "body-cancelled" }),
    );
    this.#phase = "draining";
    this.#drainBudget = this.settings.maxDrainBytes;
    this.#deadline.set(this.settings.bodyTimeout);
    this.#drain();
  }

  /** A loop, not a recursion, however many pipelined requests are answered at once. */
  #readRequests(): void {
    if (this.#isReading) return;
    this.#isReading = true;
    try {
      while (this.#phase === "idle" || this.#phase === "head") {
        const event = this.link.next();
        if (event?.type !== "head") {
          this.#awaitRequest();
          return;
        }
        this.#phase = "answering";
        this.#deadline.clear();
        this.#exchange = new Exchange(this, event);
        this.onWait(true);
        this.#exchange.run();
      }
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      this.#refuse(error);
    } finally {
      this.#isReading = false;
    }
  }

  #awaitRequest(): void {
    const { connection } = this.link;
    if (connection.isInHead) {
      if (this.#phase === "idle") this.#deadline.set(this.settings.headTimeout);
      this.#phase = "head";
    } else if (connection.state === "closed") {
      this.#close(0);
    }
  }

  #drain(): void {
    const { link } = this;
    try {
      while (this.#drainBudget >= 0 && link.connection.state !== "closed") {
        const before = link.connection.unreadBytes;
        const event = link.next();
        this.#drainBudget -= before - link.connection.unreadBytes;
        if (event?.type === "end") {
          this.#proceed();
          return;
        }
        if (event === undefined && this.#drainBudget >= 0) return;
      }
    } catch {
      // The request has been answered, so a fault in the rest of it only ends the connection.
    }
    this.#close(LINGER_MS);
  }

  /** Both messages of an exchange are complete. */
  #proceed(): void {
    const { link } = this;
    this.#exchange = undefined;
    if (link.failure !== undefined) return;
    if (this.#onSwitch !== undefined) {
      this.#phase = "closing";
      this.#deadline.dispose();
      this.#onSwitch(link.detach());
    } else if (link.connection.state === "closed") {
      this.#close(LINGER_MS);
    } else if (link.isCongested) {
      this.#phase = "flushing";
      this.#deadline.clear();
      // A rejection means that the link has closed, and onClose has dealt with that.
      link.drained().then(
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
    const response = plainResponse(StatusCode.from(error.status ?? 400), error.message);
    const body = Buffer.from(response.body);
    sendSmall(this.link, this.link.connection.writeHead(response, body.length, dateLine()), body, response.trailers);
    this.#close(LINGER_MS);
  }

  #close(linger: number): void {
    this.#phase = "closing";
    this.#deadline.clear();
    this.link.finish(() => (linger === 0 ? this.link.destroy() : this.#deadline.set(linger)));
  }

  #expire(): void {
    if (this.#phase === "head")
      this.#refuse(this.link.timeout("did not finish its head", "headTimeout", this.settings.headTimeout));
    else if (this.#phase === "idle") this.#close(0);
    else if (this.#phase === "draining") this.#close(LINGER_MS);
    else this.link.destroy();
  }
}
