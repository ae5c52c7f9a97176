import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import type { WholeBody } from "../encode/encoder.js";
import type { ParserEvent } from "../events.js";
import { MessageParser } from "../parse/message-parser.js";
import { interpretRequestHead } from "../parse/request-head.js";
import { type ParserOptions, rulesFrom } from "../parse/rules.js";
import { Connection } from "./connection.js";
import { ResponseWriter } from "./response-writer.js";
import { StateMachine } from "./state-machine.js";

/**
 * The server's end of a connection. A pipelined request is held back until the one before it is answered. Responses go
 * out as HTTP/1.1, with the `Connection` field that they need; an HTTP/1.0 client gets no chunks, trailers or 1xx.
 *
 * @example
 * const connection = new ServerConnection();
 * connection.feed(received);
 * if (connection.next()?.type === "head") socket.write(connection.send(new Response({ body: "hi" })));
 */
export class ServerConnection extends Connection<Request, Response<unknown>, Response<WholeBody>> {
  readonly #machine: StateMachine;
  readonly #parser: MessageParser<Request>;
  readonly #writer: ResponseWriter;

  constructor(options: ParserOptions = {}) {
    const machine = new StateMachine();
    const parser = new MessageParser(rulesFrom(options, true), interpretRequestHead);
    const writer = new ResponseWriter(machine, parser.input);
    super(machine, parser, writer);
    this.#machine = machine;
    this.#parser = parser;
    this.#writer = writer;
  }

  /** Whether the client waits for a 100 before it sends the body. A final response in its place ends the connection. */
  get isWaitingForContinue(): boolean {
    return this.#writer.owesContinue;
  }

  /** After it throws, an error response can still be sent, unless a response has begun. */
  next(): ParserEvent<Request> | undefined {
    const machine = this.#machine;
    const parser = this.#parser;
    if (!this.#mayRead) return parser.pause();
    let event: ParserEvent<Request> | undefined;
    try {
      event = parser.next();
    } catch (error) {
      machine.failRequest(parser.headSoFar.trimStart().startsWith("HEAD "));
      throw error;
    }
    if (event === undefined) {
      if (parser.isEnded) machine.disableKeepAlive();
    } else if (event.type === "head") {
      machine.beginRequest(event.message, event.framing, event.keepAlive);
    } else {
      machine.requestBodyArrived();
      if (event.type === "end") machine.endMessage("client");
    }
    return event;
  }

  /** A request that has begun is read to its end, even on a connection that will close. A parser's fault is repeated. */
  get #mayRead(): boolean {
    const client = this.#machine.phaseOf("client");
    if (client === "idle") return this.#machine.keepAlive || this.#parser.isInHead;
    return client === "failed" ? this.#parser.hasFailed : client !== "done";
  }
}
