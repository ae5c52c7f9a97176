import { concatBytes } from "../../bytes/byte-buffer.js";
import { isBytes } from "../../bytes/byte-string.js";
import { connectionFlagsOf, UPGRADE } from "../../connection/connection-header.js";
import { HttpError } from "../../error/http-error.js";
import type { HeaderMapInput } from "../../header/header-input.js";
import { HeaderMap } from "../../header/header-map.js";
import { invalidArgument, invalidState, wrongType } from "../../internal/arguments.js";
import type { Message } from "../../message/message.js";
import { Version } from "../../version/version.js";
import { chunkedEnd, chunkStart } from "../encode/chunked-encoder.js";
import { type WholeBody, wholeBodyBytes } from "../encode/encoder.js";
import { checkTrailersFit } from "../encode/head-encoder.js";
import { type Framing, NO_BODY, type ParserEvent } from "../events.js";
import type { MessageParser } from "../parse/message-parser.js";
import { type ConnectionState, type Move, type Party, Turns } from "./state-machine.js";

/** Options for sending a head whose body follows in pieces. */
export interface SendHeadOptions {
  /** The number of bytes to follow. Without it or a `Content-Length`, the body is chunked. */
  length?: number | undefined;
}

/** Whether a request offers to switch protocols (RFC 9110 7.8). */
export function offersUpgrade({ version, headers }: Message<unknown>): boolean {
  return version !== Version.HTTP_10 && headers.has("upgrade") && (connectionFlagsOf(headers) & UPGRADE) !== 0;
}

/** Whether a request asks for 100 Continue before its body (RFC 9110 10.1.1). */
export function expectsContinue({ version, headers }: Message<unknown>): boolean {
  return (
    version !== Version.HTTP_10 &&
    headers.list("expect").some((member) => member.toString().toLowerCase() === "100-continue")
  );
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
  /** @internal */
  protected readonly turns = new Turns();
  /** @internal */
  protected readonly parser: MessageParser<In>;
  /** What becomes of content that the peer must not get: none of it for HEAD, and no trailers for HTTP/1.0. @internal */
  protected dropped: "nothing" | "trailers" | "everything" = "nothing";
  readonly #self: Party;
  #framing: Framing = NO_BODY;
  #remaining = 0;

  /** @internal */
  protected constructor(self: Party, parser: MessageParser<In>) {
    this.#self = self;
    this.parser = parser;
  }

  /** What can be done with the connection. Once it is `"closed"`, write what is pending and close the transport. */
  get state(): ConnectionState {
    return this.turns[this.#self] === "failed" ? "closed" : this.turns.state;
  }

  /** How many bytes were fed and not yet read. Stop reading from the transport while it is large. */
  get unreadBytes(): number {
    return this.parser.input.unread;
  }

  /** Adds input. The array is not copied, so leave it as it is until `next()` has returned `undefined`. */
  feed(bytes: Uint8Array): void {
    this.parser.feed(bytes);
  }

  /** Says that the peer has closed its side. Call `next()` afterwards. */
  end(): void {
    this.parser.end();
  }

  /** The next event of this exchange, or `undefined` where there is none yet. For bad input it throws, and keeps throwing. */
  abstract next(): ParserEvent<In> | undefined;

  /** Takes the bytes that arrived after a protocol switch. */
  takeRemaining(): Uint8Array<ArrayBuffer> {
    if (this.state === "switched" || this.state === "closed") return this.parser.takeRemaining();
    throw invalidState("takeRemaining() was called while the connection still carries HTTP.");
  }

  /** Makes the current exchange the last. A response that is still to be sent will say so. */
  disableKeepAlive(): void {
    this.turns.keepAlive = false;
  }

  /** The bytes of a whole message. */
  send(message: Whole): Uint8Array<ArrayBuffer> {
    const body = wholeBodyBytes(message?.body);
    const head = this.writeHead(message, body.length);
    if (this.turns[this.#self] !== "body") return concatBytes([head]);
    return concatBytes([head, ...this.#framed(body), this.writeEnd(message.trailers)]);
  }

  /** The bytes of a head. Its body is ignored: follow it with `sendData` and `sendEnd`, unless it is a 1xx or a switch. */
  sendHead(message: Out, { length }: SendHeadOptions = {}): Uint8Array<ArrayBuffer> {
    if (length !== undefined && !(Number.isSafeInteger(length) && length >= 0))
      throw invalidArgument("length must be a whole number from 0 up.");
    return concatBytes([this.writeHead(message, length)]);
  }

  /** The bytes for a piece of the body. More than was declared throws `length-mismatch`, and closes the connection. */
  sendData(bytes: Uint8Array): Uint8Array {
    if (!isBytes(bytes)) throw wrongType("The data", "a Uint8Array", bytes);
    const pieces = this.#framed(bytes);
    return pieces[0] === "" ? bytes : concatBytes(pieces);
  }

  /** The bytes that end the body. Less than was declared throws `length-mismatch`, and closes the connection. */
  sendEnd(trailers?: HeaderMapInput): Uint8Array<ArrayBuffer> {
    return concatBytes([this.writeEnd(new HeaderMap(trailers))]);
  }

  /** How the body that is being sent is framed. @internal */
  get framing(): Framing {
    return this.#framing;
  }

  /** How many bytes a declared length still wants. @internal */
  get remaining(): number {
    return this.#remaining;
  }

  /** As `sendHead`, as a byte string, which a socket takes without a copy. @internal */
  abstract writeHead(message: Out, length: number | undefined): string;

  /** Counts data, and gives what goes before it. Where that is not empty, CRLF goes after it. @internal */
  writeDataPrefix(length: number): string {
    this.checkTurn("data");
    if (this.#framing.kind === "chunked") return length === 0 ? "" : chunkStart(length);
    if (length > this.#remaining) throw this.#mismatch("is longer");
    this.#remaining -= length;
    return "";
  }

  /** As `sendEnd`. @internal */
  writeEnd(trailers: HeaderMap): string {
    this.checkTurn("end");
    const framing = this.#framing;
    if (framing.kind === "length" && this.#remaining > 0)
      throw this.#mismatch(`ended after ${framing.length - this.#remaining}`);
    if (this.dropped === "nothing") checkTrailersFit(framing, trailers.size > 0);
    const end = framing.kind === "chunked" ? chunkedEnd(trailers) : "";
    this.turns.make(this.#self, "end");
    return end;
  }

  /** @internal */
  protected checkTurn(move: Move): void {
    const objection = this.turns.objection(this.#self, move);
    if (objection === undefined) return;
    const what =
      move === "data" ? "Data" : move === "end" ? "The end of a body" : move === "request" ? "A request" : "A response";
    throw invalidState(`${what} cannot be sent now: ${objection}.`);
  }

  /** @internal */
  protected beginBody(move: Move, framing: Framing): void {
    this.turns.make(this.#self, move);
    this.#framing = framing;
    this.#remaining =
      framing.kind === "length" ? framing.length : framing.kind === "none" ? 0 : Number.POSITIVE_INFINITY;
  }

  /** Gives no event, and lets go of the caller's arrays. @internal */
  protected hold(): undefined {
    this.parser.input.own();
    return undefined;
  }

  #framed(bytes: Uint8Array): (string | Uint8Array)[] {
    if (this.dropped === "everything") {
      this.checkTurn("data");
      return [];
    }
    const prefix = this.writeDataPrefix(bytes.length);
    return [prefix, bytes, prefix && "\r\n"];
  }

  #mismatch(actual: string): HttpError {
    const declared = this.#framing.kind === "length" ? this.#framing.length : 0;
    this.turns.fail(this.#self);
    return new HttpError(`The body was declared as ${declared} bytes, but ${actual}. Close the connection.`, {
      code: "length-mismatch",
    });
  }
}
