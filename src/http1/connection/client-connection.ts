import { connectionFlagsOf, persists } from "../../connection/connection-header.js";
import { HttpError } from "../../error/http-error.js";
import { wrongType } from "../../internal/arguments.js";
import { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Method } from "../../method/method.js";
import { Version } from "../../version/version.js";
import type { WholeBody } from "../encode/encoder.js";
import { encodeRequestHead } from "../encode/head-encoder.js";
import type { HeadEvent, ParserEvent } from "../events.js";
import { switchesProtocol } from "../framing-fields.js";
import { MessageParser } from "../parse/message-parser.js";
import { interpretResponseHead } from "../parse/response-head.js";
import { type ParserOptions, rulesFrom } from "../parse/rules.js";
import { Connection, expectsContinue, offersUpgrade } from "./connection.js";

/**
 * The client's end of a connection. It sends one request at a time, as HTTP/1.1 unless the request says HTTP/1.0.
 * Bytes that no request asked for close it, so that they can never be taken for the next response.
 *
 * @example
 * socket.write(connection.send(new Request({ target: "/", headers: { Host: "example.com" } })));
 */
export class ClientConnection extends Connection<Response, Request<unknown>, Request<WholeBody>> {
  #method = Method.GET;
  #offersUpgrade = false;
  #isWaitingForContinue = false;
  #hasHeardBack = false;
  /** Set between the head of a 1xx or a switch and its end, which is no move. */
  #isInBodilessHead = false;
  #failure: unknown;

  constructor(options: ParserOptions = {}) {
    super(
      "client",
      new MessageParser(rulesFrom(options, false), (head, rules) => interpretResponseHead(head, rules, this.#method)),
    );
  }

  /** Whether the request asked for a 100, and neither that nor a final response has come. */
  get isWaitingForContinue(): boolean {
    return this.#isWaitingForContinue;
  }

  /** Whether any byte has come since the request began. @internal */
  get hasHeardBack(): boolean {
    return this.#hasHeardBack;
  }

  override feed(bytes: Uint8Array): void {
    super.feed(bytes);
    if (bytes.length === 0) return;
    this.#hasHeardBack = true;
    if (this.turns.server === "idle" || this.turns.server === "done") this.turns.keepAlive = false;
  }

  override end(): void {
    super.end();
    this.turns.keepAlive = false;
  }

  /** Throws `connection-closed` where the server closed before any byte, and `incomplete-message` where it did after. */
  next(): ParserEvent<Response> | undefined {
    if (this.#failure !== undefined) throw this.#failure;
    const { server } = this.turns;
    if (server !== "answering" && server !== "body" && !this.#isInBodilessHead) return this.hold();
    try {
      return this.#follow(this.parser.next());
    } catch (error) {
      this.#failure = error;
      this.turns.fail("server");
      throw error;
    }
  }

  /** @internal */
  writeHead(request: Request<unknown>, length: number | undefined): string {
    if (!(request instanceof Request)) throw wrongType("The request", "hopwire's Request", request);
    this.checkTurn("request");
    const version = request.version === Version.HTTP_10 ? Version.HTTP_10 : Version.HTTP_11;
    const content = {
      length: request.method === Method.CONNECT ? (length ?? 0) : length,
      hasTrailers: request.trailers.size > 0,
    };
    const { lines, framing } = encodeRequestHead(request, version, content);
    this.beginBody("request", framing);
    this.turns.keepAlive &&= persists(version, connectionFlagsOf(request.headers));
    this.#method = request.method;
    this.#offersUpgrade = offersUpgrade(request);
    this.#isWaitingForContinue = this.remaining > 0 && expectsContinue(request);
    this.#hasHeardBack = false;
    return `${lines}\r\n`;
  }

  #follow(event: ParserEvent<Response> | undefined): ParserEvent<Response> | undefined {
    if (event === undefined) {
      if (!this.parser.isEnded) return undefined;
      const [code, when] = this.#hasHeardBack
        ? (["incomplete-message", "before its final response"] as const)
        : (["connection-closed", "before it sent any byte"] as const);
      throw new HttpError(`The server closed the connection ${when}.`, { code, status: 502 });
    }
    if (event.type === "head") {
      this.#beginResponse(event);
    } else if (event.type === "end" && this.#isInBodilessHead) {
      this.#isInBodilessHead = false;
    } else if (event.type === "end") {
      if (this.unreadBytes > 0) this.turns.keepAlive = false;
      this.turns.make("server", "end");
    }
    return event;
  }

  #beginResponse({ message: { status }, keepAlive }: HeadEvent<Response>): void {
    if (status.code === 101 && !this.#offersUpgrade) {
      throw new HttpError("The server switched protocols, though the request offered no upgrade.", {
        code: "unexpected-response",
        status: 502,
      });
    }
    const move = switchesProtocol(this.#method, status) ? "switch" : status.isInformational ? "interim" : "response";
    this.#isInBodilessHead = move !== "response";
    if (move !== "interim" || status.code === 100) this.#isWaitingForContinue = false;
    this.turns.keepAlive &&= keepAlive;
    this.turns.make("server", move);
  }
}
