import { type ClientHttp2Stream, constants } from "node:http2";
import { Body, bodyFromSource, markAsResponse } from "../../../body/body.js";
import { HttpError } from "../../../error/http-error.js";
import { withForeignFields } from "../../../error/origin.js";
import { blamingPeer } from "../../../handler/failure.js";
import { declaredLength } from "../../../handler/outgoing-content.js";
import type { HeaderMap } from "../../../header/header-map.js";
import { endsWithHead } from "../../../http1/framing-fields.js";
import { ignore } from "../../../internal/ignore.js";
import type { Response } from "../../../message/response.js";
import { fromHttp2Headers, fromHttp2Response, type Http2Headers } from "../../http2/from-http2.js";
import { Deadline } from "../../transport/deadline.js";
import { ClientExchange } from "../client-exchange.js";
import type { ClientSettings } from "../settings.js";
import type { Upload } from "../upload.js";
import type { Http2Connection } from "./connection.js";
import type { Http2Pool, PendingStream } from "./pool.js";
import { cancelStream, openStream } from "./request-stream.js";
import { checkSection } from "./section-limits.js";
import { isResetForFault, streamFailure } from "./stream-failure.js";
import { StreamReader } from "./stream-reader.js";

function isGrpc(headers: HeaderMap): boolean {
  return /^application\/grpc\s*(?:$|[+;])/i.test(String(headers.get("content-type")));
}

export interface Carriers {
  findPool(): Http2Pool;
  sendOverHttp1(): Promise<Response<Body>>;
}

/** One request over HTTP/2, which has one stream of a shared connection. */
export class Http2Exchange extends ClientExchange implements PendingStream {
  protected readonly deadline = new Deadline(() => this.onDeadline());
  protected reader: StreamReader | undefined;
  readonly #carriers: Carriers;
  #pool: Http2Pool | undefined;
  #connection: Http2Connection | undefined;
  #stream: ClientHttp2Stream | undefined;
  /** The final response, once its head has come. */
  #response: Response<Body> | undefined;
  #retries = 0;
  /** Whether the request may be sent again where its connection is lost. */
  #survivesLoss = false;

  constructor(upload: Upload, settings: ClientSettings, carriers: Carriers) {
    super(upload, settings);
    this.#carriers = carriers;
  }

  use(connection: Http2Connection): void {
    this.#connection = connection;
    this.#survivesLoss = connection.isReused && this.#retries === 0 && this.upload.request.method.isIdempotent;
    connection.reserve(this);
    this.#guard(() => this.#send(connection));
  }

  fallBack(): void {
    this.finish();
    this.#letGo(false);
    this.resolve(this.scope.runInAsyncScope(() => this.#carriers.sendOverHttp1()));
  }

  protected get isCongested(): boolean {
    return this.#stream?.writableNeedDrain === true;
  }

  protected acquire(): void {
    this.#pool = this.#carriers.findPool();
    this.#pool.acquire(this);
  }

  protected abandon(error: unknown): void {
    if (error instanceof HttpError && error.code === "timeout") this.#connection?.checkAlive();
    this.reader?.fail(error);
    this.#pool?.withdraw(this);
    this.#letGo(true);
  }

  protected release(): void {
    this.#letGo(this.isUploading);
  }

  #guard(task: () => void): void {
    try {
      this.scope.runInAsyncScope(task);
    } catch (error) {
      this.fail(error);
    }
  }

  #send(connection: Http2Connection): void {
    const [stream, sending] = openStream(connection, this.upload, this.settings, this);
    // The body's source has begun to run, and may have aborted the request.
    if (this.phase === "over") {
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
          checkSection(raw, this.settings.rules);
          take(fields, raw, flags);
        });
    const reader = new StreamReader(stream, this.settings, {
      onArrival: () => whileCurrent(() => this.onResponseEnd(this.#response?.status.isSuccess === true)),
      onStop: (error) => whileCurrent(() => this.fail(error)),
    });
    this.#stream = stream;
    this.reader = reader;
    this.isUploading = sending !== undefined;
    stream
      .on(
        "headers",
        onSection((fields, raw) => this.onInterim(fromHttp2Response(fields, raw))),
      )
      .on(
        "response",
        onSection((fields, raw, flags) => this.#deliver(fromHttp2Response(fields, raw), flags, reader)),
      )
      .on(
        "trailers",
        onSection((fields, raw) =>
          this.#response?.trailers.extend(blamingPeer(502, () => fromHttp2Headers(fields, raw))),
        ),
      )
      .on("close", () => whileCurrent(() => this.#onClose(connection, stream)));
    if (sending === undefined) this.onUploadEnd();
    sending?.then(
      () => whileCurrent(() => this.onUploadEnd()),
      (error: unknown) => whileCurrent(() => this.fail(error)),
    );
  }

  protected override onInterim(response: Response): void {
    this.#survivesLoss = false;
    super.onInterim(response);
  }

  #deliver(head: Response, flags: number, reader: StreamReader): void {
    const { request } = this.upload;
    const length = endsWithHead(request.method, head.status) ? 0 : blamingPeer(502, () => declaredLength(head.headers));
    // gRPC reads a status from the head only where that one frame is the whole response, so a proxy must know of it.
    let body = flags & constants.NGHTTP2_FLAG_END_STREAM ? Body.from() : bodyFromSource(reader, length);
    this.onFinalHead(head);
    if (this.#connection !== undefined) this.#connection.isReused = true;
    this.upload.forget();
    // A caller of gRPC may keep the request open until the trailers have come.
    if (this.isUploading && head.status.isSuccess && !isGrpc(request.headers) && !isGrpc(head.headers))
      body = this.endingWithUpload(body, () => length !== undefined || this.phase === "uploading");
    this.#response = withForeignFields(head.with({ body: markAsResponse(body) }));
    this.resolve(this.#response);
  }

  /** A server that resets the stream without an error, after its whole answer, wants no more of the request (RFC 9113 8.1). */
  #onClose(connection: Http2Connection, stream: ClientHttp2Stream): void {
    const { upload } = this;
    const isLost = connection.session.destroyed;
    const needsHttp1 = stream.rstCode === constants.NGHTTP2_HTTP_1_1_REQUIRED;
    const mayRetry = (): boolean =>
      this.#retries < connection.retriesFor(stream) ? upload.replay() : isLost && this.#survivesLoss && upload.rewind();
    if (this.phase === "uploading" && !isResetForFault(stream)) this.complete();
    else if (this.phase === "waiting" && needsHttp1 && upload.replay()) this.fallBack();
    else if (this.phase === "waiting" && mayRetry()) this.#retry();
    else this.fail(streamFailure(stream, isLost, this.phase));
  }

  #retry(): void {
    this.#retries++;
    this.reader?.fail(undefined);
    this.#letGo(false);
    this.acquire();
  }

  /** A stream counts towards the server's limit until it has closed. */
  #letGo(cancels: boolean): void {
    const [connection, stream] = [this.#connection, this.#stream];
    this.deadline.dispose();
    this.#connection = undefined;
    this.#stream = undefined;
    if (cancels && stream !== undefined) cancelStream(stream);
    if (stream === undefined || stream.destroyed) connection?.release(this, stream);
    else stream.once("close", () => connection?.release(this, stream));
  }
}
