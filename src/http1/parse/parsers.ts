import type { Message } from "../../message/message.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Method, type MethodInput } from "../../method/method.js";
import type { ParserEvent } from "../events.js";
import { MessageParser } from "./message-parser.js";
import { interpretRequestHead } from "./request-head.js";
import { interpretResponseHead } from "./response-head.js";
import { type ParserOptions, rulesFrom } from "./rules.js";

/** Turns the bytes of one connection into events, without I/O. The outcome never depends on how they were split. */
export abstract class Parser<M extends Message<undefined>> {
  readonly #parser: MessageParser<M>;

  /** @internal */
  protected constructor(parser: MessageParser<M>) {
    this.#parser = parser;
  }

  /** Adds input. The array is not copied, so leave it as it is until `next()` has returned `undefined`. */
  feed(bytes: Uint8Array): void {
    this.#parser.feed(bytes);
  }

  /** Says that the peer has closed. Call `next()` afterwards, for what that completes or cuts short. */
  end(): void {
    this.#parser.end();
  }

  /** The next event, or `undefined` where there is none yet. For bad input it throws, now and on every later call. */
  next(): ParserEvent<M> | undefined {
    return this.#parser.next();
  }

  /** Takes the bytes that belong to no delivered message: after a protocol switch, or after the last message. */
  takeRemaining(): Uint8Array<ArrayBuffer> {
    return this.#parser.takeRemaining();
  }
}

/**
 * Reads requests strictly, because two readers must never disagree about where one ends.
 *
 * @example
 * const parser = new RequestParser();
 * parser.feed(received);
 * for (let event = parser.next(); event; event = parser.next()) console.log(event.type);
 */
export class RequestParser extends Parser<Request> {
  constructor(options: ParserOptions = {}) {
    super(new MessageParser(rulesFrom(options, true), interpretRequestHead));
  }
}

/** Reads responses, tolerantly where the meaning is not in doubt. Every refusal has status 502. */
export class ResponseParser extends Parser<Response> {
  readonly #expected: Method[];

  constructor(options: ParserOptions = {}) {
    const expected: Method[] = [];
    let answered = 0;
    super(
      new MessageParser(rulesFrom(options, false), (head, rules) => {
        const event = interpretResponseHead(head, rules, expected[answered] ?? Method.GET);
        if (!event.message.status.isInformational && ++answered * 2 >= expected.length) {
          if (answered === 1) expected.shift();
          else expected.splice(0, answered);
          answered = 0;
        }
        return event;
      }),
    );
    this.#expected = expected;
  }

  /** Call it for each request that is sent, since answers to HEAD and CONNECT have no body. The default is GET. */
  expect(method: MethodInput): void {
    this.#expected.push(Method.from(method));
  }
}
