import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type Body, isWhole } from "../../body/body.js";
import { offersUpgrade } from "../../connection/upgrade.js";
import { Exchange, type ResponseSender } from "../../handler/exchange.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import type { ResponsePlan } from "../../handler/response-plan.js";
import type { ServerConnection } from "../../http1/connection/server-connection.js";
import type { HeadEvent } from "../../http1/events.js";
import type { Extensions } from "../../message/extensions.js";
import { type Request, requestOf } from "../../message/request.js";
import { Response } from "../../message/response.js";
import { Method } from "../../method/method.js";
import { afterWrites } from "../transport/batch.js";
import { IncomingBody, readWholeBody } from "../transport/incoming-body.js";
import { isSmall, sendSmall, sendStream } from "../transport/outgoing-body.js";
import type { SocketTransport } from "../transport/socket-transport.js";
import { discardTunnel, tunnelOf } from "../transport/tunnel.js";
import { dateLine } from "./date-line.js";
import { Handover } from "./handover.js";
import type { ServerSettings } from "./settings.js";

export type ServerTransport = SocketTransport<Request, Response<unknown>, ServerConnection>;

/** What an exchange needs of the connection that it runs on. */
export interface SenderHost {
  readonly transport: ServerTransport;
  readonly settings: ServerSettings;
  /** What every request on the connection starts with. */
  readonly extensions: Extensions;
  /** Whether the server is closing, and no further request had arrived behind this many more bytes. */
  endsAfter(bytes: number): boolean;
  /** The exchange begins or stops waiting for the handler or its body, rather than for the client. */
  onWait(isWaiting: boolean): void;
  /** The response is all written. `onSwitch` is there where the connection is now to be handed over. */
  onAnswered(onSwitch: ((connection: Duplex) => void) | undefined): void;
}

/** One exchange of `serve`: it makes the request from a parsed head, and writes the response to the socket. */
export class SocketSender implements ResponseSender {
  /** Absent where the whole body came with the head. */
  readonly incoming: IncomingBody | undefined;
  readonly inNextTurn = afterWrites;
  readonly #host: SenderHost;
  readonly #state = new ExchangeState();
  readonly #exchange: Exchange;
  readonly #request: Request<Body>;
  /** Only a request that may switch protocols has one. */
  readonly #handover: Handover | undefined;

  constructor(host: SenderHost, { message, framing }: HeadEvent<Request>) {
    const { transport } = host;
    this.#host = host;
    this.#exchange = new Exchange(this, this.#state, host.settings.onError);
    let body = readWholeBody(transport, framing);
    if (body === undefined) {
      this.incoming = new IncomingBody(transport, framing, { onWait: () => this.#inviteBody() });
      body = this.incoming.body;
    }
    const { method, target, version, headers, trailers } = message;
    const extensions = host.extensions.clone();
    this.#request = requestOf({ method, target, version, headers, body, trailers, extensions });
    this.#state.attach(extensions, afterWrites);
    if (method === Method.CONNECT || offersUpgrade(message)) this.#handover = new Handover(extensions, this.#state);
  }

  /** A stream that is no socket may keep what it is given. */
  get borrowsChunks(): boolean {
    return this.#host.transport.socket instanceof Socket;
  }

  get hasRequestFailed(): boolean {
    return this.incoming?.isStopped === true;
  }

  run(): void {
    this.#exchange.run(this.#host.settings.handler, this.#request);
  }

  /** The client is gone. */
  abort(reason: unknown): void {
    this.incoming?.cancel(reason);
    this.#state.abort(reason);
  }

  /** The engine can send whatever a plan holds. */
  checkSendable(): void {}

  sendInterim(response: Response): void {
    const { transport } = this.#host;
    const isOwed = response.status.code === 100 && transport.connection.isWaitingForContinue;
    // Hints would only pile up for a client that is not reading.
    if (transport.isCongested && !isOwed) return;
    transport.writer.head(response, 0);
    transport.send();
    transport.flush();
  }

  send(plan: ResponsePlan): Promise<void> | undefined {
    const { kind, response, length, content } = plan;
    const host = this.#host;
    const { transport } = host;
    const tunnel = kind === "switch" ? tunnelOf(response) : undefined;
    if (this.#isLast(plan)) transport.connection.disableKeepAlive();
    transport.writer.head(response, length, response.headers.has("date") ? "" : dateLine());
    if (kind === "switch") {
      transport.send();
      this.#handOver(tunnel);
    } else if (isSmall(content)) {
      sendSmall(transport, content, response.trailers);
      this.#complete();
    } else {
      const onWait = (isWaiting: boolean): void => host.onWait(isWaiting);
      return sendStream(transport, content, response.trailers, onWait).then(() => this.#complete());
    }
    return undefined;
  }

  cut(): void {
    this.#host.transport.destroy();
  }

  discard(response: Response<unknown>): void {
    discardTunnel(response);
  }

  #inviteBody(): void {
    if (this.#host.transport.connection.isWaitingForContinue) this.#exchange.sendInterim(new Response({ status: 100 }));
  }

  /** A response must say so if the connection ends with it, or the client's next request would be lost. */
  #isLast({ response, content }: ResponsePlan): boolean {
    const { incoming } = this;
    const rest = incoming?.restLength() ?? 0;
    if (this.#host.endsAfter(rest) || incoming?.hasTimedOut) return true;
    if (incoming === undefined || rest <= this.#host.settings.maxDrainBytes) return false;
    const isStillRead = response.status.isSuccess && !isWhole(content) && incoming.body.isUsed && !incoming.isStopped;
    return !isStillRead;
  }

  #complete(): void {
    if (this.#state.isOver) return;
    this.#state.end();
    this.#host.onAnswered(undefined);
  }

  #handOver(tunnel: Duplex | undefined): void {
    this.#state.onAbort(() => tunnel?.destroy());
    this.#host.onAnswered((connection) => this.#handover?.complete(connection, tunnel));
  }
}
