import { CLOSE, connectionFlagsOf, KEEP_ALIVE } from "../../connection/connection-header.js";
import { invalidState, wrongType } from "../../internal/arguments.js";
import { Response } from "../../message/response.js";
import { Method } from "../../method/method.js";
import { Version } from "../../version/version.js";
import { type EncodedHead, encodeResponseHead } from "../encode/head-encoder.js";
import { endsWithHead, forbidsFraming } from "../framing-fields.js";
import type { InputQueue } from "../parse/input-queue.js";
import { MessageWriter } from "./message-writer.js";
import type { StateMachine } from "./state-machine.js";

const CONTINUE = "HTTP/1.1 100 Continue\r\n\r\n";

/** Writes a server's responses, in the form that the current request's method and version call for. */
export class ResponseWriter extends MessageWriter<Response<unknown>> {
  readonly #input: InputQueue;

  constructor(machine: StateMachine, input: InputQueue) {
    super(machine, "server");
    this.#input = input;
  }

  /** A client that has already sent some of its body is not waiting, whatever it said. */
  get owesContinue(): boolean {
    return this.machine.isWaitingForContinue && this.#input.unread === 0;
  }

  head(response: Response<unknown>, length: number | undefined, moreLines = ""): void {
    if (!(response instanceof Response)) throw wrongType("The response", "hopwire's Response", response);
    const { machine, owesContinue } = this;
    const { status } = response;
    const transition = machine.transitionFor(status);
    this.checkAllowed(transition);
    if (status.code === 101 && !machine.request.offersUpgrade)
      throw invalidState("101 cannot be sent: the request offers no upgrade.");
    const { lines, framing } = this.#encode(response, length);

    if (transition === "interim" || transition === "switch") {
      machine.beginResponse(status, true);
      // RFC 9110 7.8: a 100 that is owed goes before the 101.
      if (transition === "switch" && owesContinue) this.add(CONTINUE);
      if (transition === "switch" || !machine.request.isHttp10) this.add(`${lines}${moreLines}\r\n`);
      return;
    }
    const flags = connectionFlagsOf(response.headers);
    machine.beginResponse(status, (flags & CLOSE) === 0 && framing.kind !== "close" && !owesContinue);
    this.beginBody(
      framing,
      machine.request.method === Method.HEAD ? "everything" : machine.request.isHttp10 ? "trailers" : "nothing",
    );
    this.add(`${lines}${moreLines}${this.#connectionLine(flags)}\r\n`);
  }

  /** Where the response says keep-alive and the connection ends all the same, close is added, and wins (RFC 9112 9.3). */
  #connectionLine(flags: number): string {
    if (!this.machine.keepAlive) return flags & CLOSE ? "" : "Connection: close\r\n";
    return this.machine.request.isHttp10 && !(flags & KEEP_ALIVE) ? "Connection: keep-alive\r\n" : "";
  }

  #encode(given: Response<unknown>, length: number | undefined): EncodedHead {
    const { method, isHttp10 } = this.machine.request;
    let response = given;
    if (isHttp10 && response.headers.has("transfer-encoding")) {
      response = response.with({});
      response.headers.delete("transfer-encoding");
    }
    const { status, headers } = response;
    const hasTrailers = !isHttp10 && method !== Method.HEAD && response.trailers.size > 0;
    if (!endsWithHead(method, status))
      return encodeResponseHead(response, Version.HTTP_11, { length, hasTrailers }, method, !isHttp10);

    // The body of a response to HEAD is dropped, and says only how long it would have been (RFC 9110 9.3.2).
    const isDropped = method === Method.HEAD && status.code !== 304 && !forbidsFraming(method, status);
    const content = { length: isDropped ? 0 : (length ?? 0), hasTrailers };
    const head = encodeResponseHead(response, Version.HTTP_11, content, method, false);
    const tellsLength = isDropped && length && !headers.has("content-length") && !headers.has("transfer-encoding");
    return tellsLength ? { ...head, lines: `${head.lines}Content-Length: ${length}\r\n` } : head;
  }
}
