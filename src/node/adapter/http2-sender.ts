import type { Http2ServerResponse, ServerHttp2Stream, ServerStreamResponseOptions } from "node:http2";
import { setImmediate } from "node:timers";
import type { WholeContent } from "../../body/body.js";
import { HttpError } from "../../error/http-error.js";
import type { ResponseSender } from "../../handler/exchange.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import type { ResponsePlan } from "../../handler/response-plan.js";
import type { Response } from "../../message/response.js";
import { outsideCallbacks } from "../http2/reentrancy.js";
import { sendingFields, toHttp2Headers } from "../http2/to-http2.js";
import { isSmall } from "../transport/outgoing-body.js";
import { checkNoSwitch } from "./http1-sender.js";
import { writeAllButLast } from "./response-body.js";

/** Node refuses new streams while the unsent writes of a session pass 10 MB, so each stream holds little at a time. */
const SLICE_BYTES = 32 * 1024;

/** Sends a response through `node:http2`. It uses the stream, as the compatibility API cannot mark trailers sensitive. */
export class Http2Sender implements ResponseSender {
  readonly checkSendable = checkNoSwitch;
  readonly inNextTurn = setImmediate;
  protected readonly stream: ServerHttp2Stream;
  protected readonly state: ExchangeState;
  readonly #outgoing: Http2ServerResponse | undefined;

  /** `outgoing` is there under the compatibility API, where earlier code may have set fields on it. */
  constructor(stream: ServerHttp2Stream, state: ExchangeState, outgoing?: Http2ServerResponse) {
    this.stream = stream;
    this.#outgoing = outgoing;
    this.state = state;
    stream.once("aborted", () => state.abort());
    stream.once("close", () => this.#settle(stream.headersSent && stream.writableEnded));
    if (this.#isClosed) state.abort();
  }

  sendInterim(response: Response): void {
    const headers = toHttp2Headers(response);
    this.#sendFields(() => this.stream.additionalHeaders(headers));
  }

  send(plan: ResponsePlan): Promise<void> | undefined {
    const { response, content } = plan;
    const isSimple = isSmall(content, SLICE_BYTES) && response.trailers.size === 0;
    // gRPC reads a status from the head only where that one frame is the whole response.
    const endStream = isSimple && content.length === 0;
    this.sendHead(plan, { endStream, waitForTrailers: !isSimple });
    if (!isSimple) return this.#sendWithTrailers(plan);
    if (this.stream.writableFinished) this.#settle(true);
    else this.stream.once("finish", () => this.#settle(true));
    return void this.#end(content);
  }

  cut(): void {
    // With an error, the reset says INTERNAL_ERROR. close() would first end the stream as if it were whole.
    const error = new HttpError("The response failed after its head was sent.", { code: "aborted" });
    outsideCallbacks(() => this.stream.destroy(error));
  }

  /** The response begins or stops waiting for the client to take more of it. */
  protected onBlocked(_isBlocked: boolean): void {}

  protected sendHead({ kind, response, length }: ResponsePlan, options: ServerStreamResponseOptions): void {
    const headers = toHttp2Headers(response);
    for (const [name, value] of Object.entries(this.#outgoing?.getHeaders() ?? {})) headers[name] ??= value;
    // A proxy that has passed a length on to HTTP/1.1 has no way left to send trailers.
    const hasTrailers = kind === "body" && (response.trailers.size > 0 || response.headers.has("trailer"));
    if (length !== undefined && !hasTrailers) headers["content-length"] ??= length;
    this.#sendFields(() => this.stream.respond(headers, options));
  }

  get #isClosed(): boolean {
    return this.stream.closed || this.stream.destroyed;
  }

  async #sendWithTrailers(plan: ResponsePlan): Promise<void> {
    const last = await writeAllButLast(this.stream, this.state, plan, SLICE_BYTES, (is) => this.onBlocked(is));
    const trailers = toHttp2Headers(plan.response.trailers);
    await new Promise((resolve) => {
      // The compatibility API would send trailers of its own.
      this.stream.removeAllListeners("wantTrailers").once("wantTrailers", resolve);
      this.#end(last);
    });
    this.#sendFields(() => this.stream.sendTrailers(trailers));
    this.#settle(true);
  }

  #end(last: WholeContent): void {
    if (this.state.isOver) return;
    this.onBlocked(true);
    if (last.length > 0) this.stream.end(last, "latin1");
    else this.stream.end();
  }

  #sendFields(send: () => void): void {
    if (this.#isClosed) this.state.abort();
    else sendingFields(send);
  }

  #settle(isSent: boolean): void {
    if (isSent && !this.stream.rstCode) this.state.end();
    else this.state.abort();
  }
}
