import type { Duplex } from "node:stream";
import { Body, type BodySource, sourceOf, takeContent } from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import { HttpError } from "../../error/http-error.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import { checkResponse, type ErrorListener, reportError, responseForFailure } from "../../handler/failure.js";
import { SEND_INTERIM } from "../../handler/handler.js";
import { isAbort } from "../../handler/served.js";
import type { ServerConnection } from "../../http1/connection/server-connection.js";
import type { HeadEvent } from "../../http1/events.js";
import { endsWithHead, switchesProtocol } from "../../http1/framing-fields.js";
import { invalidArgument, invalidState } from "../../internal/arguments.js";
import type { Extensions } from "../../message/extensions.js";
import { Request } from "../../message/request.js";
import { Response } from "../../message/response.js";
import { afterWrites } from "../transport/batch.js";
import { IncomingBody, readWholeBody } from "../transport/incoming-body.js";
import { isSmall, sendSmall, sendStream, settlesAtOnce } from "../transport/outgoing-body.js";
import type { Link } from "../transport/socket-transport.js";
import { RAW_CONNECTION, splice, TUNNEL } from "../transport/tunnel.js";
import { dateLine } from "./date-line.js";
import type { ServerSettings } from "./settings.js";

/** What an exchange needs of the connection that it runs on. */
export interface ExchangeHost {
  readonly link: Link<Request, ServerConnection>;
  readonly settings: ServerSettings;
  /** What every request on the connection starts with. */
  readonly extensions: Extensions;
  /** The exchange begins or stops waiting for the handler or its body, rather than for the client. */
  onWait(isWaiting: boolean): void;
  /** The response is all written. `onSwitch` is there where the connection is now to be handed over. */
  onAnswered(onSwitch: ((connection: Duplex) => void) | undefined): void;
}

/** One request and its response. With a small body each way and a handler that does not wait, it makes no promise. */
export class Exchange {
  readonly request: Request<Body>;
  /** Absent where the whole body came with the head. */
  readonly incoming: IncomingBody | undefined;
  readonly #host: ExchangeHost;
  readonly #state = new ExchangeState();
  readonly #declaredLength: number;
  #stage: "handling" | "sending" | "over" = "handling";
  #abortReason: HttpError | undefined;
  #source: ChunkSource | undefined;
  #tunnel: Duplex | undefined;
  #raw: { resolve(connection: Duplex): void; reject(error: HttpError): void } | undefined;

  constructor(host: ExchangeHost, { message, framing }: HeadEvent<Request>) {
    const { link } = host;
    const { canSwitch } = link.connection;
    this.#host = host;
    this.#declaredLength = framing.kind === "length" ? framing.length : 0;
    let body = readWholeBody(link, framing);
    if (body === undefined) {
      this.incoming = new IncomingBody(link, framing, { onWait: () => this.#inviteBody() });
      body = this.incoming.body;
    }
    const { method, target, version, headers, trailers } = message;
    this.request = new Request({ method, target, version, headers, body, trailers, extensions: host.extensions });
    this.#state.attach(this.request.extensions, afterWrites);
    this.request.extensions.set(SEND_INTERIM, (response) => this.#sendInterim(response));
    if (canSwitch) this.request.extensions.setLazy(RAW_CONNECTION, () => this.#makeRawConnection());
  }

  run(): void {
    try {
      const outcome = this.#host.settings.handler(this.request);
      if (outcome instanceof Response) {
        this.#respond(outcome);
        return;
      }
      Promise.resolve(outcome).then(
        (response) => this.#respond(response),
        (error: unknown) => this.#fail(error),
      );
    } catch (error) {
      this.#fail(error);
    }
  }

  /** The client is gone, or the response cannot be completed. */
  abort(reason: HttpError): void {
    if (this.#stage === "over") return;
    this.#abortReason = reason;
    this.#finish();
    this.#source?.cancel(reason);
    this.#tunnel?.destroy();
    this.incoming?.cancel(reason);
    this.#state.abort(reason);
  }

  #inviteBody(): void {
    if (this.#host.link.connection.isWaitingForContinue) this.#sendInterim(new Response({ status: 100 }));
  }

  #respond(given: Response<BodySource>): void {
    let body: Body | undefined;
    try {
      const response = checkResponse(given);
      body = Body.from(response.body);
      const { code } = response.status;
      if (code < 200 && code !== 101)
        throw invalidArgument(`${code} is no final status. Send it through SEND_INTERIM.`);
      if (switchesProtocol(this.request.method, response.status)) this.#tunnel = response.extensions.get(TUNNEL);
      if (this.#stage === "handling") this.#send(response, body);
      else throw this.#abortReason;
    } catch (error) {
      void body?.cancel(error);
      this.#tunnel?.destroy();
      this.#fail(error);
    }
  }

  #send(response: Response<BodySource>, body: Body): void {
    const { link } = this.#host;
    const { method } = this.request;
    if (endsWithHead(method, response.status)) {
      link.write(this.#writeHead(response, body.length));
      if (switchesProtocol(method, response.status)) {
        this.#switch();
        return;
      }
      void body.cancel();
      link.connection.writeEnd(response.trailers);
      this.#complete();
      return;
    }
    const content = takeContent(body);
    if (isSmall(content)) {
      sendSmall(link, this.#writeHead(response, content.length), content, response.trailers);
      this.#complete();
      return;
    }
    const source = sourceOf(content);
    this.#source = source;
    this.#stream(response, source, body.length).then(
      () => this.#complete(),
      (error: unknown) => {
        source.cancel(error);
        this.#fail(error);
      },
    );
  }

  async #stream(response: Response<BodySource>, source: ChunkSource, length: number | undefined): Promise<void> {
    const { link } = this.#host;
    // The read comes before the head. It may be what asks for 100 Continue, and a failure can still become a 500.
    const first = source.read();
    const isReady = await settlesAtOnce(first);
    const head = this.#writeHead(response, length);
    // A head that declares no content is a whole message, so it too must wait for the source's end.
    const isHeld = isReady || link.connection.remaining === 0;
    if (!isHeld) link.write(head);
    await sendStream(link, isHeld ? head : "", first, source, response.trailers, (isWaiting) =>
      this.#host.onWait(isWaiting),
    );
  }

  #writeHead(response: Response<BodySource>, length: number | undefined): string {
    const { link, settings } = this.#host;
    if (this.incoming !== undefined && !this.incoming.isComplete) {
      const isAbandoned = !this.request.body.isUsed || this.incoming.isStopped;
      if (this.incoming.hasTimedOut || (isAbandoned && this.#declaredLength > settings.maxDrainBytes))
        link.connection.disableKeepAlive();
    }
    const head = link.connection.writeHead(response, length, response.headers.has("date") ? "" : dateLine());
    if (this.#stage === "handling") this.#stage = "sending";
    return head;
  }

  #sendInterim(response: Response): void {
    if (!(response instanceof Response) || !response.status.isInformational || response.status.code === 101) {
      throw invalidArgument("SEND_INTERIM takes a Response with a 1xx status other than 101.");
    }
    const { link } = this.#host;
    const isOwed = response.status.code === 100 && link.connection.isWaitingForContinue;
    // A hint is of no use once the answer has begun, or to a client that is not reading.
    if (this.#stage !== "handling" || (link.isCongested && !isOwed)) return;
    link.write(link.connection.writeHead(response, 0));
    link.flush();
  }

  #fail(error: unknown): void {
    const { onError } = this.#host.settings;
    if (this.#stage === "handling") {
      this.#respond(responseForFailure(error, this.request, onError));
      return;
    }
    this.#reportLate(error, onError);
    if (this.#stage === "sending") this.#host.link.destroy();
  }

  /** What follows from the client's own leaving or bad input is nobody's fault here. */
  #reportLate(error: unknown, onError: ErrorListener | undefined): void {
    const isClients =
      error instanceof HttpError && error.status !== undefined && error.status < 500 && this.incoming?.isStopped;
    const followsAbort =
      this.#state.isAborted &&
      (isAbort(error) || [error, error instanceof Error && error.cause].includes(this.#abortReason));
    if (!isClients && !followsAbort) reportError(error, this.request, onError);
  }

  #complete(): void {
    if (this.#stage === "over") return;
    this.#finish();
    this.#host.onAnswered(undefined);
  }

  #switch(): void {
    this.#host.onAnswered((connection) => {
      if (this.#tunnel !== undefined) splice(connection, this.#tunnel);
      else if (this.#raw !== undefined) this.#raw.resolve(connection);
      else connection.end(() => connection.destroy());
      this.#finish();
    });
  }

  #finish(): void {
    this.#stage = "over";
    this.#raw?.reject(noSwitch());
    if (this.#abortReason === undefined) this.#state.end();
  }

  #makeRawConnection(): Promise<Duplex> {
    const connection = new Promise<Duplex>((resolve, reject) => {
      if (this.#stage === "over") reject(noSwitch());
      else this.#raw = { resolve, reject };
    });
    // A handler that answers otherwise need not have been listening.
    connection.catch(() => {});
    return connection;
  }
}

function noSwitch(): HttpError {
  return invalidState("The connection was not handed over: the response was no switch, or the client left first.");
}
