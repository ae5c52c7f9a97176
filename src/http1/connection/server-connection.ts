import { CLOSE, connectionFlagsOf, KEEP_ALIVE } from "../../connection/connection-header.js";
import { invalidState, wrongType } from "../../internal/arguments.js";
import type { Request } from "../../message/request.js";
import { Response } from "../../message/response.js";
import { Method } from "../../method/method.js";
import { Version } from "../../version/version.js";
import type { WholeBody } from "../encode/encoder.js";
import { type EncodedHead, encodeResponseHead } from "../encode/head-encoder.js";
import type { HeadEvent, ParserEvent } from "../events.js";
import { endsWithHead, forbidsFraming, switchesProtocol } from "../framing-fields.js";
import { MessageParser } from "../parse/message-parser.js";
import { interpretRequestHead } from "../parse/request-head.js";
import { type ParserOptions, rulesFrom } from "../parse/rules.js";
import { Connection, expectsContinue, offersUpgrade } from "./connection.js";
import type { Move } from "./state-machine.js";

const CONTINUE = "HTTP/1.1 100 Continue\r\n\r\n";

/**
 * The server's end of a connection. A pipelined request is held back until the one before it is answered. Responses go
 * out as HTTP/1.1, with the `Connection` field that they need; an HTTP/1.0 client gets no chunks, trailers or 1xx.
 *
 * @example
 * connection.feed(bytes);
 * if (connection.next()?.type === "head") socket.write(connection.send(new Response({ body: "hi" })));
 */
export class ServerConnection extends Connection<Request, Response<unknown>, Response<WholeBody>> {
  #method = Method.GET;
  #isHttp10 = false;
  #offersUpgrade = false;
  #isWaitingForContinue = false;

  constructor(options: ParserOptions = {}) {
    super("server", new MessageParser(rulesFrom(options, true), interpretRequestHead));
  }

  /** Whether the client waits for a 100 before it sends the body. A final response in its place ends the connection. */
  get isWaitingForContinue(): boolean {
    return this.#isWaitingForContinue && this.unreadBytes === 0;
  }

  /** Whether the current request could be answered by a protocol switch. @internal */
  get canSwitch(): boolean {
    return this.#offersUpgrade || this.#method === Method.CONNECT;
  }

  /** Whether part of a request's head has been read. @internal */
  get isInHead(): boolean {
    return this.parser.isInHead;
  }

  /** After it throws, an error response can still be sent, unless a response has begun. */
  next(): ParserEvent<Request> | undefined {
    const { turns } = this;
    if (turns.client === "done" || (turns.client === "idle" && !turns.keepAlive && !this.parser.isInHead))
      return this.hold();
    if (turns.client === "failed" && !this.parser.hasFailed) return this.hold();
    let event: ParserEvent<Request> | undefined;
    try {
      event = this.parser.next();
    } catch (error) {
      turns.fail("client");
      throw error;
    }
    if (event === undefined) {
      if (this.parser.isEnded) turns.keepAlive = false;
    } else if (event.type === "head") {
      this.#beginExchange(event);
    } else {
      this.#isWaitingForContinue = false;
      if (event.type === "end") turns.make("client", "end");
    }
    return event;
  }

  /** `extra` is more field lines, each with its CRLF. @internal */
  writeHead(response: Response<unknown>, length: number | undefined, extra = ""): string {
    if (!(response instanceof Response)) throw wrongType("The response", "hopwire's Response", response);
    if (this.turns.server === "idle") this.#forgetRequest();
    const move = this.#moveOf(response);
    this.checkTurn(move);
    if (move === "interim" || move === "switch") return this.#writeWithoutBody(response, move, length, extra);

    const flags = connectionFlagsOf(response.headers);
    const { lines, framing } = this.#encode(response, length);
    const isLast = (flags & CLOSE) !== 0 || framing.kind === "close" || this.isWaitingForContinue;
    if (isLast) this.turns.keepAlive = false;
    this.beginBody(move, framing);
    this.#isWaitingForContinue = false;
    this.dropped = this.#method === Method.HEAD ? "everything" : this.#isHttp10 ? "trailers" : "nothing";
    // Where the response says keep-alive, close is added all the same, and wins (RFC 9112 9.3).
    if (!this.turns.keepAlive) return `${lines}${extra}${flags & CLOSE ? "" : "Connection: close\r\n"}\r\n`;
    return `${lines}${extra}${this.#isHttp10 && !(flags & KEEP_ALIVE) ? "Connection: keep-alive\r\n" : ""}\r\n`;
  }

  #beginExchange({ message, framing, keepAlive }: HeadEvent<Request>): void {
    this.turns.make("client", "request");
    this.turns.keepAlive &&= keepAlive;
    this.#method = message.method;
    this.#isHttp10 = message.version === Version.HTTP_10;
    this.#offersUpgrade = offersUpgrade(message);
    const hasContent = framing.kind === "chunked" || (framing.kind === "length" && framing.length > 0);
    this.#isWaitingForContinue = hasContent && message.headers.has("expect") && expectsContinue(message);
  }

  /** Nothing is known of a client whose request could not be read, so it is sent what any client can take. */
  #forgetRequest(): void {
    this.#method = Method.GET;
    this.#isHttp10 = true;
  }

  #moveOf({ status }: Response<unknown>): Move {
    if (switchesProtocol(this.#method, status)) return "switch";
    if (status.isInformational) return "interim";
    return status.code >= 400 ? "refusal" : "response";
  }

  #writeWithoutBody(response: Response<unknown>, move: Move, length: number | undefined, extra: string): string {
    if (response.status.code === 101 && !this.#offersUpgrade)
      throw invalidState("101 cannot be sent: the request offers no upgrade.");
    const { lines, framing } = this.#encode(response, length);
    // RFC 9110 7.8: a 100 that is owed goes before the 101.
    const owed = move === "switch" && this.isWaitingForContinue ? CONTINUE : "";
    this.beginBody(move, framing);
    if (response.status.code <= 101) this.#isWaitingForContinue = false;
    return move === "interim" && this.#isHttp10 ? "" : `${owed}${lines}${extra}\r\n`;
  }

  #encode(given: Response<unknown>, length: number | undefined): EncodedHead {
    let response = given;
    if (this.#isHttp10 && response.headers.has("transfer-encoding")) {
      response = response.with({});
      response.headers.delete("transfer-encoding");
    }
    const { status, headers } = response;
    const hasTrailers = !this.#isHttp10 && this.#method !== Method.HEAD && response.trailers.size > 0;
    if (!endsWithHead(this.#method, status))
      return encodeResponseHead(response, Version.HTTP_11, { length, hasTrailers }, this.#method, !this.#isHttp10);

    // The body of a response to HEAD is dropped, and says only how long it would have been (RFC 9110 9.3.2).
    const isDropped = this.#method === Method.HEAD && status.code !== 304 && !forbidsFraming(this.#method, status);
    const head = encodeResponseHead(
      response,
      Version.HTTP_11,
      { length: isDropped ? 0 : (length ?? 0), hasTrailers },
      this.#method,
      false,
    );
    const tellsLength = isDropped && length && !headers.has("content-length") && !headers.has("transfer-encoding");
    return tellsLength ? { ...head, lines: `${head.lines}Content-Length: ${length}\r\n` } : head;
  }
}
