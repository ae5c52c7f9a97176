import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { Body, type WholeContent } from "../../body/body.js";
import { HttpError } from "../../error/http-error.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import { PEER } from "../../handler/handler.js";
import { checkHost, receivedTarget } from "../../handler/request-checks.js";
import { declaredLength, withoutChunking } from "../../handler/sized-body.js";
import { HeaderMap } from "../../header/header-map.js";
import { HeaderName } from "../../header/header-name.js";
import { encodeResponse } from "../../http1/encode/encoder.js";
import { classifyCodings } from "../../http1/framing-fields.js";
import { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Method } from "../../method/method.js";
import { Version } from "../../version/version.js";
import { appendRaw } from "../http2/raw-headers.js";
import { type Carrier, type Content, peerOf } from "./carrier.js";
import { writeHead } from "./http1-head.js";
import { incomingBody } from "./incoming-body.js";

const queuedBySocket = new WeakMap<Socket, Set<ExchangeState>>();

/** A pipelined response that waits its turn gets no event from Node when the connection closes. */
function abortWithSocket(socket: Socket, state: ExchangeState): void {
  const queued = queuedBySocket.get(socket) ?? new Set();
  if (!queuedBySocket.has(socket)) {
    queuedBySocket.set(socket, queued);
    socket.once("close", () => {
      for (const waiting of queued) waiting.abort();
    });
  }
  queued.add(state);
  state.onEnd(() => queued.delete(state));
}

function isChunked(headers: HeaderMap): boolean {
  if (!headers.has("transfer-encoding")) return false;
  if (classifyCodings(headers.getAll("transfer-encoding").map(String)) === "chunked") return true;
  throw new HttpError("Transfer-Encoding must be chunked alone. Compress with Content-Encoding instead.", {
    code: "unsupported-transfer-coding",
    status: 501,
  });
}

/** An exchange on `node:http` or `node:https`. */
export class Http1Carrier implements Carrier {
  readonly sink: ServerResponse;
  readonly #incoming: IncomingMessage;
  readonly #state: ExchangeState;
  readonly #version: Version;
  #hasLength = false;

  constructor(incoming: IncomingMessage, outgoing: ServerResponse, state: ExchangeState) {
    this.sink = outgoing;
    this.#incoming = incoming;
    this.#state = state;
    this.#version = incoming.httpVersion === "1.1" ? Version.HTTP_11 : Version.HTTP_10;
    const { socket } = incoming;
    outgoing.once("finish", () => (socket.destroyed ? state.abort() : state.end()));
    outgoing.once("close", () => state.abort());
    if (socket.destroyed) state.abort();
    else if (outgoing.socket === null) abortWithSocket(socket, state);
  }

  get isHead(): boolean {
    return this.#incoming.method === "HEAD";
  }

  get isHeadSent(): boolean {
    return this.sink.headersSent;
  }

  receive(): Request<Body> {
    const incoming = this.#incoming;
    const method = Method.from(incoming.method ?? "");
    const target = receivedTarget(method, incoming.url ?? "");
    const headers = appendRaw(new HeaderMap(), incoming.rawHeaders);
    checkHost(headers);
    const trailers = new HeaderMap();
    const length = isChunked(headers) ? undefined : (declaredLength(headers) ?? 0);
    const body =
      length === 0
        ? Body.from()
        : incomingBody(incoming, length, this.#state, () => appendRaw(trailers, incoming.rawTrailers));
    const request = new Request({ method, target, version: this.#version, headers, body, trailers });
    request.extensions.set(PEER, peerOf(incoming.socket));
    return request;
  }

  /** Node has a method for only three of the 1xx responses, and each limits the fields. */
  sendInterim(response: Response): void {
    const bytes = encodeResponse(response.with({ version: Version.HTTP_11 }));
    // A hint is of no use to a client that is not reading, and would only pile up.
    if (this.sink.socket?.writableNeedDrain) return;
    if (this.sink.socket !== null) this.sink.socket.write(bytes);
    else this.sink.once("socket", (socket: Socket) => socket.write(bytes));
  }

  sendHead(response: Response<unknown>, { kind, length }: Content): void {
    const headers = withoutChunking(response.headers);
    const declared = declaredLength(headers);
    const canChunk = kind !== "none" && this.#version === Version.HTTP_11 && declared === undefined;
    const wantsChunks =
      response.trailers.size > 0 || headers.has("trailer") || response.headers.has("transfer-encoding");
    if (declared !== undefined) headers.set(HeaderName.CONTENT_LENGTH, declared);
    else if (length !== undefined && !(canChunk && wantsChunks)) headers.append("Content-Length", length);
    this.#hasLength = kind !== "none" && headers.has("content-length");
    this.#checkTrailersFit(response.trailers);
    // Node refuses to announce trailers that cannot follow.
    if (!canChunk) headers.delete("trailer");
    writeHead(this.sink, response, headers);
    // Sends the head now. Some versions of flushHeaders() write it as UTF-8.
    if (kind === "streamed") this.sink.write("", "latin1");
  }

  end(last: WholeContent, trailers: HeaderMap): void {
    this.#checkTrailersFit(trailers);
    if (trailers.size > 0)
      this.sink.addTrailers([...trailers.rawEntries()].map(([name, value]): [string, string] => [name, `${value}`]));
    this.sink.end(last, "latin1");
  }

  abort(): void {
    const { socket } = this.sink;
    // For HTTP/1.0 a close can be the end of a body, and only a reset is not. Node can reset plain TCP alone.
    if (this.#version === Version.HTTP_10 && socket?.remotePort !== undefined && !("encrypted" in socket))
      socket.resetAndDestroy();
    this.sink.destroy();
  }

  /** HTTP/1.0 has no trailers, and its clients go without (RFC 9110 6.5.1). */
  #checkTrailersFit(trailers: HeaderMap): void {
    if (trailers.size === 0 || !this.#hasLength || this.#version === Version.HTTP_10) return;
    throw new HttpError("Trailers need a chunked body. Announce them in Trailer, and set no Content-Length.", {
      code: "unexpected-trailers",
    });
  }
}
