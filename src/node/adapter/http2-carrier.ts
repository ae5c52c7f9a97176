import type { Http2ServerRequest, Http2ServerResponse, ServerHttp2Stream } from "node:http2";
import { Body, type WholeContent } from "../../body/body.js";
import { HttpError } from "../../error/http-error.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import { PEER } from "../../handler/handler.js";
import { declaredLength } from "../../handler/sized-body.js";
import { HeaderMap } from "../../header/header-map.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { fromHttp2Headers, fromHttp2Request, type Http2Headers } from "../http2/from-http2.js";
import { toHttp2Headers } from "../http2/to-http2.js";
import { type Carrier, type Content, peerOf } from "./carrier.js";
import { cutShort, incomingBody } from "./incoming-body.js";

function refusedFields(cause: unknown): HttpError {
  return new HttpError("node:http2 refused the fields. Send a field that takes one value on one line.", {
    code: "unrepresentable",
    cause,
  });
}

/** An exchange on `node:http2`. It answers on the stream, as the compatibility API cannot mark trailers sensitive. */
export class Http2Carrier implements Carrier {
  readonly sink: ServerHttp2Stream;
  readonly #incoming: Http2ServerRequest;
  readonly #outgoing: Http2ServerResponse;
  readonly #state: ExchangeState;
  #awaitsTrailers = false;

  constructor(incoming: Http2ServerRequest, outgoing: Http2ServerResponse, state: ExchangeState) {
    this.sink = incoming.stream;
    this.#incoming = incoming;
    this.#outgoing = outgoing;
    this.#state = state;
    this.sink.once("aborted", () => state.abort());
    this.sink.once("close", () => this.#settle(this.sink.headersSent && this.sink.writableEnded));
    if (this.#isClosed) state.abort();
    // A stream closes only once its input has been read to the end.
    if (this.sink.endAfterHeaders) incoming.resume();
  }

  get isHead(): boolean {
    return this.#incoming.method === "HEAD";
  }

  get isHeadSent(): boolean {
    return this.sink.headersSent;
  }

  get #isClosed(): boolean {
    return this.sink.closed || this.sink.destroyed;
  }

  receive(): Request<Body> {
    const head = fromHttp2Request(this.#incoming.headers, this.#incoming.rawHeaders);
    const trailers = new HeaderMap();
    const body = this.sink.endAfterHeaders ? Body.from() : this.#body(declaredLength(head.headers), trailers);
    head.extensions.set(PEER, peerOf(this.#incoming.socket));
    return head.with({ body, trailers });
  }

  sendInterim(response: Response): void {
    const headers = toHttp2Headers(response);
    this.#send(() => this.sink.additionalHeaders(headers));
  }

  sendHead(response: Response<unknown>, { kind, length }: Content): void {
    const headers = toHttp2Headers(response);
    for (const [name, value] of Object.entries(this.#outgoing.getHeaders())) headers[name] ??= value;
    if (length !== undefined) headers["content-length"] ??= length;
    const waitForTrailers = kind === "streamed" || (kind === "whole" && response.trailers.size > 0);
    this.#send(() => this.sink.respond(headers, { endStream: kind === "none", waitForTrailers }));
    this.#awaitsTrailers = waitForTrailers;
  }

  end(last: WholeContent, trailers: HeaderMap, fail: (error: unknown) => void): void {
    const { sink } = this;
    if (this.#awaitsTrailers) {
      const fields = toHttp2Headers(trailers);
      // The compatibility API would send trailers of its own.
      sink.removeAllListeners("wantTrailers").once("wantTrailers", () => this.#sendTrailers(fields, fail));
    } else if (sink.writableFinished) this.#settle(true);
    else sink.once("finish", () => this.#settle(true));
    if (last.length > 0) sink.end(last);
    else sink.end();
  }

  abort(): void {
    // With an error, the reset says INTERNAL_ERROR. close() would first end the stream as if it were whole.
    this.sink.destroy(new HttpError("The response failed after its head was sent.", { code: "aborted" }));
  }

  #body(length: number | undefined, trailers: HeaderMap): Body {
    let received: Parameters<typeof fromHttp2Headers> = [{}];
    this.sink.once("trailers", (fields: Http2Headers, _flags: number, raw?: string[]) => {
      received = [fields, raw];
    });
    return incomingBody(this.#incoming, length, this.#state, () => {
      // Node ends the input of a stream that was reset as it ends a whole one.
      if (this.#isClosed) throw cutShort();
      for (const [name, value] of fromHttp2Headers(...received)) trailers.append(name, value);
    });
  }

  #send(send: () => void): void {
    try {
      if (this.#isClosed) this.#state.abort();
      else send();
    } catch (cause) {
      throw refusedFields(cause);
    }
  }

  #sendTrailers(fields: Http2Headers, fail: (error: unknown) => void): void {
    try {
      this.#send(() => this.sink.sendTrailers(fields));
      this.#settle(true);
    } catch (error) {
      fail(error);
    }
  }

  #settle(isSent: boolean): void {
    if (isSent && !this.sink.rstCode) this.#state.end();
    else this.#state.abort();
  }
}
