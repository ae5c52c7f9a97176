import { HttpError } from "../../error/http-error.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import type { WholeBody } from "../encode/encoder.js";
import type { HeadEvent, ParserEvent } from "../events.js";
import { MessageParser } from "../parse/message-parser.js";
import { interpretResponseHead } from "../parse/response-head.js";
import { type ParserOptions, rulesFrom } from "../parse/rules.js";
import { Connection } from "./connection.js";
import { RequestWriter } from "./request-writer.js";
import { StateMachine } from "./state-machine.js";

/**
 * The client's end of a connection. It sends one request at a time, as HTTP/1.1 unless the request says HTTP/1.0.
 * Bytes that no request asked for close it, so that they can never be taken for the next response.
 *
 * @example
 * const connection = new ClientConnection();
 * socket.write(connection.send(new Request({ target: "/", headers: { Host: "example.com" } })));
 */
export class ClientConnection extends Connection<Response, Request<unknown>, Request<WholeBody>> {
  readonly #machine: StateMachine;
  readonly #parser: MessageParser<Response>;
  /** Where in the input the last final response ended. */
  #answeredUpTo = 0;
  /** Set between the head of a 1xx or a switch and its `end` event, which is no transition. */
  #isInBodilessHead = false;
  #failure: unknown;

  constructor(options: ParserOptions = {}) {
    const machine = new StateMachine();
    const parser = new MessageParser(rulesFrom(options, false), (head, rules) =>
      interpretResponseHead(head, rules, machine.request.method),
    );
    super(machine, parser, new RequestWriter(machine, "client"));
    this.#machine = machine;
    this.#parser = parser;
  }

  /** Whether the request asked for a 100, and neither that nor a final response has come. */
  get isWaitingForContinue(): boolean {
    return this.#machine.isWaitingForContinue;
  }

  override feed(bytes: Uint8Array): void {
    super.feed(bytes);
    if (bytes.length > 0) this.#machine.responseBytesArrived();
  }

  override end(): void {
    super.end();
    this.#machine.disableKeepAlive();
  }

  /** Throws `connection-closed` where the server closed before any byte, and `incomplete-message` where it did after. */
  next(): ParserEvent<Response> | undefined {
    if (this.#failure !== undefined) throw this.#failure;
    const server = this.#machine.phaseOf("server");
    if (server !== "answering" && server !== "body" && !this.#isInBodilessHead) return this.#parser.pause();
    try {
      const event = this.#parser.next();
      if (event?.type === "head") this.#beginResponse(event);
      else if (event?.type === "end") this.#endResponse();
      else if (event === undefined && this.#parser.isEnded) throw this.#closedEarly();
      return event;
    } catch (error) {
      this.#failure = error;
      this.#machine.fail("server");
      throw error;
    }
  }

  #beginResponse({ message: { status }, keepAlive }: HeadEvent<Response>): void {
    if (status.code === 101 && !this.#machine.request.offersUpgrade) {
      throw new HttpError("The server switched protocols, though the request offered no upgrade.", {
        code: "unexpected-response",
        status: 502,
      });
    }
    this.#machine.beginResponse(status, keepAlive);
    this.#isInBodilessHead = this.#machine.phaseOf("server") !== "body";
  }

  #endResponse(): void {
    if (this.#isInBodilessHead) {
      this.#isInBodilessHead = false;
      return;
    }
    this.#answeredUpTo = this.#parser.input.offset;
    this.#machine.endMessage("server");
    if (this.unreadBytes > 0) this.#machine.responseBytesArrived();
  }

  #closedEarly(): HttpError {
    const [code, when] =
      this.#parser.input.offset > this.#answeredUpTo
        ? (["incomplete-message", "before its final response"] as const)
        : (["connection-closed", "before it sent any byte"] as const);
    return new HttpError(`The server closed the connection ${when}.`, { code, status: 502 });
  }
}
