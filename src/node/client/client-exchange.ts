import { Body, type BodySource, bodyFromSource, isWhole } from "../../body/body.js";
import { HttpError } from "../../error/http-error.js";
import { ExchangeState } from "../../handler/exchange-state.js";
import { ABORT_SIGNAL, SEND_INTERIM } from "../../handler/handler.js";
import {
  type Content,
  contentToSend,
  lengthToAnnounce,
  sizedBody,
  startReading,
} from "../../handler/outgoing-content.js";
import type { HeadEvent } from "../../http1/events.js";
import { switchesProtocol } from "../../http1/framing-fields.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Version } from "../../version/version.js";
import { IncomingBody, readWholeBody } from "../transport/incoming-body.js";
import { isSmall, sendSmall, sendStream } from "../transport/outgoing-body.js";
import { TUNNEL } from "../transport/tunnel.js";
import type { PendingRequest, Pool } from "./pool.js";
import type { ConnectionUser, PooledConnection } from "./pooled-connection.js";
import type { ClientSettings } from "./settings.js";

function aborted(cause: unknown): HttpError {
  return new HttpError("The request was aborted.", { code: "aborted", cause });
}

/** One request, from its wait for a connection to the end of its response's body. */
export class ClientExchange implements PendingRequest, ConnectionUser {
  readonly response: Promise<Response<Body>>;
  needsFresh = false;
  readonly #request: Request<BodySource>;
  readonly #settings: ClientSettings;
  /** A pool that empties is dropped, so a retry asks again. */
  readonly #findPool: () => Pool;
  readonly #signals: readonly AbortSignal[];
  readonly #length: number | undefined;
  #content: Content;
  /** What the connection had received before this request. */
  #receivedBefore = 0;
  readonly #stopWatching: (() => void) | undefined;
  #pool: Pool | undefined;
  #pooled: PooledConnection | undefined;
  #incoming: IncomingBody | undefined;
  #onContinue: (() => void) | undefined;
  #isOver = false;
  #resolve: (response: Response<Body>) => void = () => {};
  #reject: (error: unknown) => void = () => {};

  constructor(
    request: Request<BodySource>,
    signal: AbortSignal | undefined,
    settings: ClientSettings,
    findPool: () => Pool,
  ) {
    const body = sizedBody(request.body, request.headers);
    this.#request = request;
    this.#settings = settings;
    this.#findPool = findPool;
    const exchange = ExchangeState.behindSignal(request.extensions);
    this.#signals = [signal, exchange ? undefined : request.extensions.get(ABORT_SIGNAL)].filter(
      (each) => each !== undefined,
    );
    this.#length = lengthToAnnounce(request, body, request.version !== Version.HTTP_10);
    this.#content = contentToSend(body);
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#stopWatching = exchange?.onAbort((reason) => this.fail(aborted(reason)));
    if (this.#signals.some((each) => each.aborted)) this.#abort();
    if (this.#isOver) return;
    for (const each of this.#signals) each.addEventListener("abort", this.#abort);
    this.#acquire();
  }

  use(pooled: PooledConnection): void {
    this.#pooled = pooled;
    pooled.assign(this);
  }

  fail(error: unknown): void {
    if (this.#isOver) return;
    const pooled = this.#pooled;
    this.#finish(error);
    pooled?.discard();
    this.#incoming?.cancel(error);
    this.#reject(error);
  }

  onReady(): void {
    const pooled = this.#pooled;
    if (pooled === undefined) return;
    const { transport } = pooled;
    const content = this.#content;
    try {
      this.#receivedBefore = transport.received;
      transport.writer.head(this.#request, this.#length);
      if (isSmall(content) && !transport.connection.isWaitingForContinue) {
        sendSmall(transport, content, this.#request.trailers);
        pooled.deadline.set(this.#settings.headTimeout);
        return;
      }
      this.#stream(pooled, content).catch((error: unknown) => {
        // Where the socket failed, onChange decides: the response may have come first, or a retry may be due.
        if (this.#pooled === pooled && error !== transport.failure) this.fail(error);
      });
    } catch (error) {
      this.fail(error);
    }
  }

  onChange(): void {
    const pooled = this.#pooled;
    if (pooled === undefined || this.#incoming !== undefined) {
      this.#incoming?.wake();
      return;
    }
    try {
      this.#readHeads(pooled);
    } catch (error) {
      if (this.#canRetry(pooled, error)) this.#retry(pooled);
      else this.fail(error);
    }
  }

  onDeadline(): void {
    if (this.#onContinue !== undefined) this.#onContinue();
    else this.fail(this.#pooled?.transport.timeout("did not answer", "headTimeout", this.#settings.headTimeout));
  }

  #acquire(): void {
    this.#pool = this.#findPool();
    this.#pool.acquire(this);
  }

  async #stream(pooled: PooledConnection, content: Content): Promise<void> {
    const { transport, deadline } = pooled;
    if (transport.connection.isWaitingForContinue) {
      transport.send();
      deadline.set(this.#settings.continueTimeout);
      await new Promise<void>((resolve) => {
        this.#onContinue = resolve;
      });
      if (this.#pooled !== pooled) return;
      this.#onContinue = undefined;
      deadline.clear();
    }
    const started = isWhole(content) ? content : await startReading(content, this.#length, setImmediate);
    await sendStream(transport, started, this.#request.trailers);
    if (this.#pooled === pooled && this.#incoming === undefined) deadline.set(this.#settings.headTimeout);
  }

  #readHeads(pooled: PooledConnection): void {
    const { transport } = pooled;
    for (let event = transport.next(); event !== undefined; event = transport.next()) {
      if (event.type !== "head") continue;
      const { status } = event.message;
      if (!status.isInformational || status.code === 101) {
        this.#deliver(pooled, event);
        return;
      }
      this.#request.extensions.get(SEND_INTERIM)?.(event.message);
      if (this.#pooled !== pooled) return;
      if (status.code === 100) this.#onContinue?.();
    }
    if (transport.failure !== undefined) throw transport.failure;
  }

  #deliver(pooled: PooledConnection, { message, framing }: HeadEvent<Response>): void {
    const { transport } = pooled;
    pooled.deadline.clear();
    if (switchesProtocol(this.#request.method, message.status)) {
      this.#switch(pooled, message);
      return;
    }
    // A server that accepts the request without a 100 may still want the body.
    if (message.status.isSuccess) this.#onContinue?.();
    const release = (): void => {
      this.#finish(undefined);
      pooled.release();
    };
    transport.readsToClose = framing.kind === "close";
    let body = readWholeBody(transport, framing);
    if (body === undefined) {
      this.#incoming = new IncomingBody(transport, framing, { onEnd: release, onStop: () => this.fail(undefined) });
      body = this.#incoming.body;
    } else {
      release();
    }
    this.#resolve(message.with({ body }));
  }

  #switch(pooled: PooledConnection, message: Response): void {
    pooled.transport.next();
    if (pooled.transport.connection.state !== "switched") {
      throw new HttpError("The server switched protocols before the request was sent whole.", {
        code: "unexpected-response",
        status: 502,
      });
    }
    this.#finish(undefined);
    const tunnel = pooled.detach();
    // Whoever turns the response down cancels its body, and need not know of the tunnel.
    const response = message.with({
      body: bodyFromSource({ read: async () => undefined, cancel: () => void tunnel.destroy() }, 0),
    });
    response.extensions.set(TUNNEL, tunnel);
    this.#resolve(response);
  }

  /** RFC 9112 9.3.1: a server may close an idle connection just as a request is sent on it. */
  #canRetry({ isReused, transport }: PooledConnection, error: unknown): boolean {
    const isLost =
      error instanceof HttpError && (error.code === "connection-closed" || error.code === "connection-failed");
    const canResend = isWhole(this.#content) || this.#request.body instanceof Blob;
    const hasHeardBack = transport.received > this.#receivedBefore;
    return isLost && isReused && !hasHeardBack && this.#request.method.isIdempotent && canResend;
  }

  #retry(pooled: PooledConnection): void {
    if (!isWhole(this.#content)) {
      this.#content.cancel(undefined);
      this.#content = contentToSend(Body.from(this.#request.body));
    }
    // A new connection is not reused, so there is no second retry.
    this.needsFresh = true;
    this.#pooled = undefined;
    this.#onContinue = undefined;
    pooled.discard();
    this.#acquire();
  }

  /** Lets go of everything but the connection. An upload that is still under way stops here. */
  #finish(reason: unknown): void {
    this.#isOver = true;
    this.#pooled = undefined;
    this.#pool?.withdraw(this);
    this.#stopWatching?.();
    for (const signal of this.#signals) signal.removeEventListener("abort", this.#abort);
    if (!isWhole(this.#content)) this.#content.cancel(reason);
  }

  readonly #abort = (): void => {
    this.fail(aborted(this.#signals.find((signal) => signal.aborted)?.reason));
  };
}
