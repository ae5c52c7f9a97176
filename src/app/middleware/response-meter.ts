import { bodyFromSource, isWhole, sourceOf, takeContent, wholeBody } from "../../body/body.js";
import type { ChunkSource } from "../../body/chunk-source.js";
import { Body, type BodySource, SEND_INTERIM } from "../../body/index.js";
import { responseForFailure } from "../../handler/failure.js";
import { headAsReceived, planResponse, type RequestHead, type TransportTraits } from "../../handler/response-plan.js";
import { endsWithHead } from "../../http1/framing-fields.js";
import { HttpError, type Request, Response } from "../../index.js";
import { ignore } from "../../internal/ignore.js";

/** What became of a response. */
export interface Outcome {
  readonly status: number | undefined;
  readonly bytesSent: number;
  readonly completed: boolean;
}

/** A server gets a body in pieces of at most this size, so that the count stops near where a client left. */
const PIECE_BYTES = 64 * 1024;
const ANY_TRANSPORT: TransportTraits = { checkSendable: ignore, inNextTurn: ignore };

/** Whether a body was cancelled with no reason given, as it is for HEAD. */
function isUnneeded(reason: unknown): boolean {
  return reason instanceof HttpError && reason.code === "body-cancelled" && reason.cause === undefined;
}

/** Follows the response to one request on its way from a handler to a server. */
export class ResponseMeter {
  readonly #request: Request<Body>;
  readonly #head: RequestHead;
  #status: number | undefined;
  #bytes = 0;
  #isAllTaken = false;
  #failure: { readonly error: unknown } | undefined;

  constructor(request: Request<Body>) {
    this.#request = request;
    this.#head = headAsReceived(request);
  }

  /** The same response, with a body that is counted. One that cannot be sent is left for the server to refuse. */
  watch(response: Response<BodySource>): Response<BodySource> {
    if (!(response instanceof Response)) {
      this.noteThrown(undefined);
      return response;
    }
    const body = Body.from(response.body);
    const { length } = body;
    const hasBody = !endsWithHead(this.#request.method, response.status);
    this.#status = response.status.code;
    this.#isAllTaken = !hasBody;
    if (body.isUsed) {
      this.#noteUnwatched(response, body, hasBody);
      return response;
    }
    const content = takeContent(body);
    // Fetch runtimes, which send no 1xx, may drop the Content-Length of a stream. There a whole body stays whole.
    const mayStream = hasBody && this.#request.extensions.has(SEND_INTERIM);
    if (!isWhole(content) || (mayStream && content.length > PIECE_BYTES))
      return response.with({ body: bodyFromSource(this.#counted(sourceOf(content), body), length, body) });
    this.#noteUnwatched(response, wholeBody(content), hasBody);
    return response.body instanceof Body ? response.with({ body: wholeBody(content) }) : response;
  }

  /** Notes that the handler gave no response. */
  noteThrown(error: unknown): void {
    this.#failure = { error };
  }

  /** To be asked once the exchange has ended. Only a server gives a `signal`. */
  outcome(signal: AbortSignal | undefined): Outcome {
    const given = { status: this.#status, bytesSent: this.#bytes };
    if (signal?.aborted) return { ...given, completed: false };
    if (this.#failure === undefined) return { ...given, completed: this.#isAllTaken };
    if (signal === undefined) return { ...given, completed: false };
    // A failure after the head would have aborted the signal. It did not, so the server sent an error response.
    const { status, body } = responseForFailure(this.#failure.error, undefined, ignore);
    return {
      status: status.code,
      bytesSent: endsWithHead(this.#request.method, status) ? 0 : (Body.from(body).length ?? 0),
      completed: this.#status === undefined,
    };
  }

  /** A server's refusal leaves no trace on a whole or used body, so the server's own rules are asked beforehand. */
  #noteUnwatched(response: Response<BodySource>, body: Body, hasBody: boolean): void {
    try {
      planResponse(this.#head, response, body, ANY_TRANSPORT);
      this.#bytes = hasBody ? (body.length ?? 0) : 0;
      this.#isAllTaken = true;
    } catch (error) {
      this.#failure = { error };
    }
  }

  /** It holds on to `body`, which may be what keeps its source alive. */
  #counted(source: ChunkSource, body: Body): ChunkSource {
    let rest: Uint8Array | undefined;
    return {
      read: async () => {
        const chunk = rest ?? (await source.read());
        const isLong = chunk !== undefined && chunk.length > PIECE_BYTES;
        const piece = isLong ? chunk.subarray(0, PIECE_BYTES) : chunk;
        rest = isLong ? chunk.subarray(PIECE_BYTES) : undefined;
        this.#bytes += piece?.length ?? 0;
        this.#isAllTaken = piece === undefined;
        return piece;
      },
      // A read that fails also ends here.
      cancel: (reason) => {
        if (!isUnneeded(reason)) this.#failure ??= { error: reason };
        void body.cancel(reason);
      },
    };
  }
}
