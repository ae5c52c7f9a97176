import { concatBytes } from "../../bytes/byte-buffer.js";
import { isBytes } from "../../bytes/byte-string.js";
import type { HeaderMapInput } from "../../header/header-input.js";
import { HeaderMap } from "../../header/header-map.js";
import { invalidArgument, invalidState, wrongType } from "../../internal/arguments.js";
import { INTERNAL, takeInternal } from "../../internal/private-access.js";
import type { Message } from "../../message/message.js";
import { type WholeBody, wholeBodyBytes } from "../encode/encoder.js";
import type { ParserEvent } from "../events.js";
import type { MessageParser } from "../parse/message-parser.js";
import type { MessageWriter } from "./message-writer.js";
import type { ConnectionState, StateMachine } from "./state-machine.js";

/** Options for sending a head whose body follows in pieces. */
export interface SendHeadOptions {
  /** The number of bytes to follow. Without it or a `Content-Length`, the body is chunked. */
  length?: number | undefined;
}

/**
 * One end of an HTTP/1.1 connection, without I/O. Feed it what arrives, and write what its `send` methods return.
 * It takes one exchange at a time, and a call out of turn throws `invalid-state`.
 */
export abstract class Connection<
  In extends Message<undefined>,
  Out extends Message<unknown>,
  Whole extends Out & Message<WholeBody>,
> {
  readonly #machine: StateMachine;
  readonly #parser: MessageParser<In>;
  readonly #writer: MessageWriter<Out>;

  /** @internal */
  protected constructor(machine: StateMachine, parser: MessageParser<In>, writer: MessageWriter<Out>) {
    this.#machine = machine;
    this.#parser = parser;
    this.#writer = writer;
  }

  /** @internal */
  static readonly [INTERNAL] = {
    /** The writer behind the `send` methods, for a transport that can take output without a copy. */
    writerOf: <M extends Message<unknown>>(connection: Connection<Message<undefined>, M, never>): MessageWriter<M> =>
      connection.#writer,
    /** Whether part of a head has been read, empty lines aside. */
    isInHead: (connection: Connection<Message<undefined>, Message<unknown>, never>): boolean =>
      connection.#parser.isInHead,
  };

  /** What can be done with the connection. Once it is `"closed"`, write what is pending and close the transport. */
  get state(): ConnectionState {
    return this.#machine.stateFor(this.#writer.party);
  }

  /** How many bytes were fed and not yet read. Stop reading from the transport while it is large. */
  get unreadBytes(): number {
    return this.#parser.input.unread;
  }

  /** Adds input. The array is not copied, so leave it as it is until `next()` has returned `undefined`. */
  feed(bytes: Uint8Array): void {
    this.#parser.feed(bytes);
  }

  /** Says that the peer has closed its side. Call `next()` afterwards. */
  end(): void {
    this.#parser.end();
  }

  /** The next event of this exchange, or `undefined` where there is none yet. For bad input it throws, and keeps throwing. */
  abstract next(): ParserEvent<In> | undefined;

  /** Takes the bytes that arrived after a protocol switch. */
  takeRemaining(): Uint8Array<ArrayBuffer> {
    if (this.state === "switched" || this.state === "closed") return this.#parser.takeRemaining();
    throw invalidState("takeRemaining() was called while the connection still carries HTTP.");
  }

  /** Makes the current exchange the last. A response that is still to be sent will say so. */
  disableKeepAlive(): void {
    this.#machine.disableKeepAlive();
  }

  /** The bytes of a whole message. */
  send(message: Whole): Uint8Array<ArrayBuffer> {
    const body = wholeBodyBytes(message?.body);
    const writer = this.#writer;
    try {
      writer.head(message, body.length);
      if (writer.isInBody) {
        writer.data(body);
        writer.end(message.trailers);
      }
    } catch (error) {
      // What was written of a message that failed must not go out with a later call.
      writer.take();
      throw error;
    }
    return concatBytes(writer.take());
  }

  /** The bytes of a head. Its body is ignored: follow it with `sendData` and `sendEnd`, unless it is a 1xx or a switch. */
  sendHead(message: Out, { length }: SendHeadOptions = {}): Uint8Array<ArrayBuffer> {
    if (length !== undefined && !(Number.isSafeInteger(length) && length >= 0))
      throw invalidArgument("length must be a whole number from 0 up.");
    this.#writer.head(message, length);
    return concatBytes(this.#writer.take());
  }

  /** The bytes for a piece of the body. More than was declared throws `length-mismatch`, and closes the connection. */
  sendData(bytes: Uint8Array): Uint8Array {
    if (!isBytes(bytes)) throw wrongType("The data", "a Uint8Array", bytes);
    this.#writer.data(bytes);
    const pieces = this.#writer.take();
    return pieces[0] === bytes ? bytes : concatBytes(pieces);
  }

  /** The bytes that end the body. Less than was declared throws `length-mismatch`, and closes the connection. */
  sendEnd(trailers?: HeaderMapInput): Uint8Array<ArrayBuffer> {
    this.#writer.end(new HeaderMap(trailers));
    return concatBytes(this.#writer.take());
  }
}

export const { writerOf, isInHead } = takeInternal(Connection);
