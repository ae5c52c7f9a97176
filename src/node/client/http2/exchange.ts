import { AsyncResource } from "node:async_hooks";
import { type ClientHttp2Stream, constants } from "node:http2";
import { Body, bodyFromSource, markAsResponse } from "../../../body/body.js";
import { HttpError } from "../../../error/http-error.js";
import { blamingPeer } from "../../../handler/failure.js";
import { ABORT_SIGNAL, SEND_INTERIM } from "../../../handler/handler.js";
import { declaredLength } from "../../../handler/outgoing-content.js";
import type { HeaderMap } from "../../../header/header-map.js";
import { endsWithHead } from "../../../http1/framing-fields.js";
import { ignore } from "../../../internal/ignore.js";
import type { Response } from "../../../message/response.js";
import { fromHttp2Headers, fromHttp2Response, type Http2Headers } from "../../http2/from-http2.js";
import { Deadline } from "../../transport/deadline.js";
import { timedOut } from "../../transport/failures.js";
import { watchAborts } from "../aborts.js";
import { earlyBody, SOURCE_CHECK_MS } from "../early-body.js";
import type { ClientSettings } from "../settings.js";
import type { UploadListener } from "../upload.js";
import type { Http2Connection } from "./connection.js";
import type { Http2Pool, PendingStream } from "./pool.js";
import { cancelStream, type Outgoing, openStream } from "./request-stream.js";
import { checkSection } from "./section-limits.js";
import { streamFailure } from "./stream-failure.js";
import { StreamReader } from "./stream-reader.js";

export interface Carriers {
  /** A pool that empties is dropped, so a retry asks again. */
  findPool(): Http2Pool;
  sendOverHttp1(): Promise<Response<Body>>;
}

/** One request over HTTP/2, from its wait for a stream until both it and its response are complete. */
export class Http2Exchange implements PendingStream, UploadListener {
  readonly response: Promise<Response<Body>>;
  readonly #outgoing: Outgoing;
  readonly #settings: ClientSettings;
  readonly #carriers: Carriers;
  /** A connection calls back in the `AsyncLocalStorage` context of whichever request opened it or freed a stream. */
  readonly #scope = new AsyncResource("HopwireRequest");
  readonly #deadline = new Deadline(() => this.#expire());
  readonly #stopListening: (() => void)[] = [];
  /** As over HTTP/1.1. */
  #phase: "waiting" | "receiving" | "uploading" | "over" = "waiting";
  #pool: Http2Pool | undefined;
  #connection: Http2Connection | undefined;
  #stream: ClientHttp2Stream | undefined;
  #reader: StreamReader | undefined;
  #trailers: HeaderMap | undefined;
  #retries = 0;
  /** Whether the request may be sent again where its connection is lost. */
  #survivesLoss = false;
  #isUploading = false;
  #isSuccess = false;
  #resolve: (response: Response<Body> | Promise<Response<Body>>) => void = ignore;
  /** Rejects the response, and once that is given, the wait for the upload's end. */
  #reject: (error: unknown) => void = ignore;
  /** Set where the end of the response's body waits for the upload. */
  #endBody: (() => void) | undefined;

  constructor(outgoing: Outgoing, signal: AbortSignal | undefined, settings: ClientSettings, carriers: Carriers) {
    this.#outgoing = outgoing;
    this.#settings = settings;
    this.#carriers = carriers;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    this.#stopListening = watchAborts(outgoing.request, signal, this);
    if (this.#phase !== "over") this.#acquire();
  }

  use(connection: Http2Connection): void {
    this.#connection = connection;
    this.#survivesLoss = connection.isReused && this.#retries === 0 && this.#outgoing.request.method.isIdempotent;
    connection.reserve(this);
    this.#guard(() => this.#send(connection));
  }

  fallBack(): void {
    this.#finish(false);
    this.#resolve(this.#scope.runInAsyncScope(() => this.#carriers.sendOverHttp1()));
  }

  fail(error: unknown): void {
    if (this.#phase === "over") return;
    this.#reader?.fail(error);
    this.#finish(true);
    this.#outgoing.upload.fail(error);
    this.#reject(error);
  }

  onAwaitContinue(): void {
    this.#deadline.set(this.#settings.continueTimeout);
  }

  /** A server may hold its answer's body back until it has the whole request, so the upload counts as progress. */
  onProgress(): void {
    if (this.#phase === "receiving") this.#reader?.wake();
    else if (this.#phase === "uploading") this.#deadline.set(this.#settings.bodyTimeout);
  }

  #acquire(): void {
    this.#pool = this.#carriers.findPool();
    this.#pool.acquire(this);
  }

  #guard(task: () => void): void {
    try {
      this.#scope.runInAsyncScope(task);
    } catch (error) {
      this.fail(error);
    }
  }

  #send(connection: Http2Connection): void {
    const [stream, sending] = openStream(connection, this.#outgoing, this.#settings, this);
    // The body's source has begun to run, and may have aborted the request.
    if (this.#phase === "over") {
      sending?.catch(ignore);
      cancelStream(stream);
      return;
    }
    // A stream that was given up for a retry may still have events to come.
    const whileCurrent = (task: () => void): void => void (this.#stream === stream && this.#guard(task));
    const onSection =
      (take: (fields: Http2Headers, raw: string[], flags: number) => void) =>
      (fields: Http2Headers, flags: number, raw: string[] = []) =>
        whileCurrent(() => {
          checkSection(raw, this.#settings.rules);
          take(fields, raw, flags);
        });
    const reader = new StreamReader(stream, this.#settings, {
      onArrival: () => whileCurrent(() => this.#onResponseEnd()),
      onStop: (error) => whileCurrent(() => this.#stop(error)),
    });
    this.#stream = stream;
    this.#reader = reader;
    this.#isUploading = sending !== undefined;
    stream
      .on(
        "headers",
        onSection((fields, raw) => this.#onInterim(fromHttp2Response(fields, raw))),
      )
      .on(
        "response",
        onSection((fields, raw, flags) => this.#deliver(fromHttp2Response(fields, raw), flags, reader)),
      )
      .on(
        "trailers",
        onSection((fields, raw) => this.#trailers?.extend(blamingPeer(502, () => fromHttp2Headers(fields, raw)))),
      )
      .on("close", () => whileCurrent(() => this.#onClose(connection, stream)));
    if (sending === undefined) this.#onUploadEnd();
    sending?.then(
      () => whileCurrent(() => this.#onUploadEnd()),
      (error: unknown) => whileCurrent(() => this.#stop(error)),
    );
  }

  #onUploadEnd(): void {
    this.#isUploading = false;
    if (this.#phase === "waiting") this.#deadline.set(this.#settings.headTimeout);
    else if (this.#phase === "uploading") this.#complete();
    else this.#endBody?.();
  }

  #onInterim(response: Response): void {
    const { request, upload } = this.#outgoing;
    this.#survivesLoss = false;
    request.extensions.get(SEND_INTERIM)?.(response);
    if (response.status.code !== 100 || !upload.isAwaitingContinue) return;
    this.#deadline.clear();
    upload.proceed();
  }

  #deliver(head: Response, flags: number, reader: StreamReader): void {
    const { request, upload } = this.#outgoing;
    const length = endsWithHead(request.method, head.status) ? 0 : blamingPeer(502, () => declaredLength(head.headers));
    // gRPC reads a status from the head only where that one frame is the whole response, so a proxy must know of it.
    let body = flags & constants.NGHTTP2_FLAG_END_STREAM ? Body.from() : bodyFromSource(reader, length);
    this.#deadline.clear();
    this.#phase = "receiving";
    this.#isSuccess = head.status.isSuccess;
    if (this.#connection !== undefined) this.#connection.isReused = true;
    upload.forget();
    // A server that accepts the request without a 100 may still want the body.
    if (this.#isSuccess) upload.proceed();
    // Whoever asks for trailers, as gRPC does, may keep the request open until they have come.
    if (this.#isUploading && this.#isSuccess && !request.headers.has("te")) {
      const done = new Promise<void>((resolve, reject) => {
        this.#endBody = resolve;
        this.#reject = reject;
      });
      const hasEndInSight = (): boolean => upload.hasLength || length !== undefined || this.#phase === "uploading";
      body = earlyBody(body, { done, outlivesCancel: () => this.#isUploading && hasEndInSight() });
    }
    const response = head.with({ body: markAsResponse(body) });
    this.#trailers = response.trailers;
    this.#resolve(response);
  }

  #onResponseEnd(): void {
    if (!this.#isUploading || !this.#isSuccess) {
      this.#complete();
      return;
    }
    const { request, upload } = this.#outgoing;
    this.#phase = "uploading";
    this.onProgress();
    if (upload.hasLength || request.extensions.has(ABORT_SIGNAL)) return;
    // The source may be waiting for the end of the response, which must then not wait for it. The upload goes on.
    const timer = setInterval(() => this.#stream?.writableNeedDrain || this.#endBody?.(), SOURCE_CHECK_MS);
    this.#stopListening.push(() => clearInterval(timer));
  }

  /** A server that resets the stream after its whole answer wants no more of the request (RFC 9113 8.1). */
  #onClose(connection: Http2Connection, stream: ClientHttp2Stream): void {
    const { upload } = this.#outgoing;
    const isLost = connection.session.destroyed;
    const needsHttp1 = stream.rstCode === constants.NGHTTP2_HTTP_1_1_REQUIRED;
    const mayRetry = (): boolean =>
      this.#retries < connection.retriesFor(stream) ? upload.replay() : isLost && this.#survivesLoss && upload.rewind();
    if (this.#phase === "uploading") this.#complete();
    else if (this.#phase === "waiting" && needsHttp1 && upload.replay()) this.fallBack();
    else if (this.#phase === "waiting" && mayRetry()) this.#retry();
    else this.fail(streamFailure(stream, isLost, this.#phase === "receiving"));
  }

  #retry(): void {
    this.#retries++;
    this.#reader?.fail(undefined);
    this.#deadline.clear();
    this.#release(false);
    this.#acquire();
  }

  #expire(): void {
    const { peer, headTimeout, bodyTimeout } = this.#settings;
    const { upload } = this.#outgoing;
    if (upload.isAwaitingContinue) upload.proceed();
    else if (this.#phase === "waiting") this.#stop(timedOut(peer, "did not answer", "headTimeout", headTimeout));
    else this.#stop(timedOut(peer, "got no more of the request", "bodyTimeout", bodyTimeout));
  }

  #stop(error: unknown): void {
    if (error instanceof HttpError && error.code === "timeout") this.#connection?.checkAlive();
    this.fail(error);
  }

  /** An upload that is still under way stops here. */
  #complete(): void {
    this.#finish(this.#isUploading);
    this.#outgoing.upload.cancel(undefined);
    this.#endBody?.();
  }

  #finish(cancels: boolean): void {
    this.#phase = "over";
    this.#deadline.dispose();
    for (const stop of this.#stopListening) stop();
    this.#pool?.withdraw(this);
    this.#release(cancels);
  }

  /** A stream counts towards the server's limit until it has closed. */
  #release(cancels: boolean): void {
    const [connection, stream] = [this.#connection, this.#stream];
    this.#connection = undefined;
    this.#stream = undefined;
    if (cancels && stream !== undefined) cancelStream(stream);
    if (stream === undefined || stream.destroyed) connection?.release(this, stream);
    else stream.once("close", () => connection?.release(this, stream));
  }
}
