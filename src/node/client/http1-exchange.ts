import { type Body, bodyFromSource, markAsResponse } from "../../body/body.js";
import { HttpError } from "../../error/http-error.js";
import { withForeignFields } from "../../error/origin.js";
import type { HeadEvent } from "../../http1/events.js";
import { switchesProtocol } from "../../http1/framing-fields.js";
import { type Response, responseWithBody } from "../../message/response.js";
import type { Deadline } from "../transport/deadline.js";
import { IncomingBody, readWholeBody } from "../transport/incoming-body.js";
import { TUNNEL } from "../transport/tunnel.js";
import { ClientExchange } from "./client-exchange.js";
import { recycleRead } from "./plain-socket.js";
import type { PendingRequest, Pool } from "./pool.js";
import type { ConnectionUser, PooledConnection } from "./pooled-connection.js";
import { mayTakeConnection } from "./proxy-route.js";
import type { ClientSettings } from "./settings.js";
import type { Upload } from "./upload.js";

function isConnectionLost(error: unknown): boolean {
  return error instanceof HttpError && (error.code === "connection-closed" || error.code === "connection-failed");
}

/** One request over HTTP/1.1, which has a connection to itself. */
export class Http1Exchange extends ClientExchange implements PendingRequest, ConnectionUser {
  needsFresh = false;
  protected reader: IncomingBody | undefined;
  readonly #findPool: () => Pool;
  #pool: Pool | undefined;
  #pooled: PooledConnection | undefined;
  /** What the connection had received before this request. */
  #receivedBefore = 0;

  constructor(upload: Upload, settings: ClientSettings, findPool: () => Pool) {
    super(upload, settings);
    this.#findPool = findPool;
  }

  get mayTakeConnection(): boolean {
    return mayTakeConnection(this.upload.request);
  }

  use(pooled: PooledConnection): void {
    this.#pooled = pooled;
    pooled.assign(this);
    this.scope.runInAsyncScope(this.#send, this, pooled);
  }

  onChange(): void {
    if (this.phase === "waiting") this.scope.runInAsyncScope(this.#readHeads, this);
    else if (this.phase === "receiving") this.reader?.wake();
    else if (this.phase === "uploading") this.#checkStillOpen();
  }

  protected get deadline(): Deadline | undefined {
    return this.#pooled?.deadline;
  }

  protected get isCongested(): boolean {
    return this.#pooled?.transport.isCongested === true;
  }

  protected acquire(): void {
    this.#pool = this.#findPool();
    this.#pool.acquire(this);
  }

  protected abandon(error: unknown): void {
    this.#pool?.withdraw(this);
    this.#takeConnection()?.discard();
    this.reader?.cancel(error);
  }

  protected release(): void {
    this.#takeConnection()?.release();
  }

  #send(pooled: PooledConnection): void {
    const { transport } = pooled;
    this.#receivedBefore = transport.received;
    try {
      const sending = this.upload.send(transport, this);
      this.isUploading = sending !== undefined;
      if (sending === undefined) this.#onWritten(pooled);
      sending?.then(
        () => this.#onWritten(pooled),
        (error: unknown) => {
          // Where the socket failed, what can still be read decides: the response may be there, or a retry may be due.
          if (error === transport.writeFailure) this.#onWritten(pooled);
          else if (this.#pooled === pooled && error !== transport.failure) this.fail(error);
          else if (this.#pooled === pooled && this.phase === "receiving") this.upload.cancel(error);
        },
      );
    } catch (error) {
      this.fail(error);
    }
  }

  #onWritten(pooled: PooledConnection): void {
    if (this.#pooled !== pooled) return;
    // The end of an early success promises that the request has left, so its last bytes may not wait in the socket.
    if (this.endBody !== undefined) pooled.transport.whenWritten(() => this.#onSent(pooled));
    else this.#onSent(pooled);
  }

  #onSent(pooled: PooledConnection): void {
    if (this.#pooled === pooled) this.onUploadEnd();
  }

  #readHeads(): void {
    const pooled = this.#pooled;
    if (pooled === undefined) return;
    const { transport } = pooled;
    try {
      for (let event = transport.next(); event !== undefined; event = transport.next()) {
        if (event.type !== "head") continue;
        const { status } = event.message;
        if (!status.isInformational || status.code === 101) {
          this.#deliver(pooled, event);
          return;
        }
        this.onInterim(event.message);
        if (this.#pooled !== pooled) return;
      }
      if (transport.failure !== undefined) throw transport.failure;
    } catch (error) {
      if (this.#mayRetry(pooled, error) && this.upload.rewind()) this.#retry(pooled);
      else this.fail(error);
    }
  }

  #deliver(pooled: PooledConnection, { message, framing, keepAlive }: HeadEvent<Response>): void {
    const { transport } = pooled;
    if (switchesProtocol(this.upload.request.method, message.status)) {
      this.#switch(pooled, message);
      return;
    }
    this.onFinalHead(message);
    pooled.obeyKeepAlive(message.headers);
    transport.readsToClose = framing.kind === "close";
    const whole = readWholeBody(transport, framing);
    let body = whole ?? this.#receive(pooled, framing);
    // RFC 9112 9.5: only a server that closes has said that it wants no more of the request.
    if ((this.isUploading || !transport.writesOut()) && message.status.isSuccess && keepAlive) {
      if (!this.isUploading) transport.whenWritten(() => this.#onSent(pooled));
      this.isUploading = true;
      body = this.endingWithUpload(body, () => this.reader?.restLength() !== Number.POSITIVE_INFINITY);
    }
    this.resolve(withForeignFields(responseWithBody(message, markAsResponse(body))));
    if (whole !== undefined) this.#onBodyEnd();
  }

  #receive({ transport }: PooledConnection, framing: HeadEvent<Response>["framing"]): Body {
    const listener = {
      onEnd: () => this.#onBodyEnd(),
      onStop: () => this.fail(undefined),
      onUsedUp: (bytes: Uint8Array) => recycleRead(transport.socket, bytes),
    };
    this.reader = new IncomingBody(transport, framing, listener);
    return this.reader.body;
  }

  #onBodyEnd(): void {
    this.onResponseEnd(this.endBody !== undefined);
    if (this.phase === "uploading") this.#checkStillOpen();
  }

  /** A server that closes after its whole answer has chosen not to read the rest, and the answer stands. */
  #checkStillOpen(): void {
    const transport = this.#pooled?.transport;
    if (transport?.failure !== undefined && !isConnectionLost(transport.failure)) this.fail(transport.failure);
    else if (transport?.failure !== undefined || transport?.connection.state === "closed") this.complete();
  }

  #switch(pooled: PooledConnection, message: Response): void {
    pooled.transport.next();
    if (pooled.transport.connection.state !== "switched") {
      throw new HttpError("The server switched protocols before the request was sent whole.", {
        code: "unexpected-response",
        status: 502,
      });
    }
    this.finish();
    this.#pooled = undefined;
    const tunnel = pooled.detach();
    // Whoever turns the response down cancels its body, and need not know of the tunnel.
    const response = message.with({
      body: bodyFromSource({ read: async () => undefined, cancel: () => void tunnel.destroy() }, 0),
    });
    response.extensions.set(TUNNEL, tunnel);
    this.resolve(response);
  }

  /** RFC 9112 9.3.1: a server may close an idle connection just as a request is sent on it. */
  #mayRetry({ isReused, transport }: PooledConnection, error: unknown): boolean {
    const hasHeardBack = transport.received > this.#receivedBefore;
    return isConnectionLost(error) && isReused && !hasHeardBack && this.upload.request.method.isIdempotent;
  }

  #retry(pooled: PooledConnection): void {
    // A new connection is not reused, so there is no second retry.
    this.needsFresh = true;
    this.#pooled = undefined;
    pooled.discard();
    this.acquire();
  }

  /** Gives the connection, for the caller to keep or close. */
  #takeConnection(): PooledConnection | undefined {
    const pooled = this.#pooled;
    this.#pooled = undefined;
    return pooled;
  }
}
