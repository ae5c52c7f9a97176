import { isBytes } from "../../bytes/byte-string.js";
import type { HttpError } from "../../error/http-error.js";
import { addParsedFields, HeaderMap } from "../../header/header-map.js";
import { invalidState, wrongType } from "../../internal/arguments.js";
import type { Message } from "../../message/message.js";
import type { HeadEvent, ParserEvent } from "../events.js";
import { ChunkedDecoder } from "./chunked-decoder.js";
import type { Head } from "./head.js";
import { InputQueue } from "./input-queue.js";
import { refusal } from "./refusal.js";
import type { Rules } from "./rules.js";
import { SectionParser } from "./section-parser.js";

type State = "head" | "length" | "chunked" | "trailers" | "close" | "end" | "stopped";

const NO_TRAILERS = /* @__PURE__ */ new HeaderMap();

/** Turns a stream of bytes into events. It knows where messages end; `interpret` knows what a head means. */
export class MessageParser<M extends Message<undefined>> {
  readonly input = new InputQueue();
  readonly #rules: Rules;
  readonly #interpret: (head: Head, rules: Rules) => HeadEvent<M>;
  readonly #sections = new SectionParser();
  #state: State = "head";
  #isEnded = false;
  #failure: unknown;
  /** A head that was read and then refused still belongs to no message, so `takeRemaining` gives it. */
  #refusedHead = "";
  #decoder: ChunkedDecoder | undefined;
  #trailers = NO_TRAILERS;
  #keepAlive = true;
  #length = 0;
  #remaining = 0;

  constructor(rules: Rules, interpret: (head: Head, rules: Rules) => HeadEvent<M>) {
    this.#rules = rules;
    this.#interpret = interpret;
  }

  get isEnded(): boolean {
    return this.#isEnded;
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  /** Whether part of a head was read, empty lines aside. */
  get isInHead(): boolean {
    return this.#state === "head" && this.#sections.hasBegun;
  }

  /** The bytes of a head that has begun or was refused. */
  get headSoFar(): string {
    return this.#refusedHead + this.#sections.begun;
  }

  feed(bytes: Uint8Array): void {
    if (!isBytes(bytes)) throw wrongType("What is fed", "a Uint8Array", bytes);
    if (this.#isEnded) throw invalidState("feed() was called after end(). Use a new parser for each connection.");
    this.input.push(bytes);
    // After a fault next() never returns, so it cannot tell the caller when an array is free again.
    if (this.#failure !== undefined) this.input.own();
  }

  end(): void {
    this.#isEnded = true;
  }

  next(): ParserEvent<M> | undefined {
    if (this.#failure !== undefined) throw this.#failure;
    if (this.#state === "end") return this.#endMessage();
    if (this.#state === "head" && !this.#isEnded && !this.input.hasByte()) return undefined;
    return this.#read();
  }

  /** Stands in for `next` where it is not the peer's turn: gives no event, and lets go of the caller's arrays. */
  pause(): undefined {
    this.input.own();
    return undefined;
  }

  #read(): ParserEvent<M> | undefined {
    try {
      return this.#state === "head" ? this.#readHead() : this.#readBody();
    } catch (error) {
      this.#failure = error;
      this.input.own();
      throw error;
    }
  }

  takeRemaining(): Uint8Array<ArrayBuffer> {
    const isBetweenMessages = this.#state === "head" || this.#state === "end" || this.#state === "stopped";
    if (!isBetweenMessages && this.#failure === undefined) {
      throw invalidState("takeRemaining() was called inside a body. Read up to its end event first.");
    }
    const begun = this.#refusedHead + this.#sections.takeBegun();
    this.#refusedHead = "";
    return this.input.takeAll(begun);
  }

  #readHead(): HeadEvent<M> | undefined {
    const head = this.#sections.read(this.input, this.#rules, "head");
    if (head !== undefined) return this.#beginMessage(head);
    if (this.#isEnded && this.#sections.hasBegun)
      throw this.#cutShort("inside the head", "An empty line must end the head.");
    return undefined;
  }

  #beginMessage(head: Head): HeadEvent<M> {
    let event: HeadEvent<M>;
    try {
      event = this.#interpret(head, this.#rules);
    } catch (error) {
      this.#refusedHead = head.mended?.received ?? head.fields.text;
      throw error;
    }
    const { framing } = event;
    this.#trailers = event.message.trailers;
    this.#keepAlive = event.keepAlive;
    if (framing.kind === "length") {
      this.#length = framing.length;
      this.#remaining = framing.length;
      this.#state = framing.length === 0 ? "end" : "length";
    } else {
      this.#state = framing.kind === "none" ? "end" : framing.kind;
    }
    return event;
  }

  #readBody(): ParserEvent<M> | undefined {
    const { input } = this;
    switch (this.#state) {
      case "length": {
        if (!input.hasByte()) break;
        const bytes = input.readView(this.#remaining);
        this.#remaining -= bytes.length;
        if (this.#remaining === 0) this.#state = "end";
        return { type: "data", bytes };
      }
      case "close":
        if (input.hasByte()) return { type: "data", bytes: input.readView(Number.POSITIVE_INFINITY) };
        return this.#isEnded ? this.#endMessage() : undefined;
      case "chunked": {
        this.#decoder ??= new ChunkedDecoder(this.#rules);
        const bytes = this.#decoder.read(input);
        if (bytes !== undefined) return { type: "data", bytes };
        if (!this.#decoder.isDone) break;
        this.#decoder = undefined;
        this.#state = "trailers";
        return this.#readBody();
      }
      case "trailers": {
        // Nearly every trailer section is an empty line alone.
        if (!this.#sections.hasBegun && this.#rules.maxHeadBytes >= 2 && input.skipCrlf()) return this.#endMessage();
        const section = this.#sections.read(input, this.#rules, "trailers");
        if (section === undefined) break;
        if (section.fields.size > 0) addParsedFields(this.#trailers, section.fields);
        return this.#endMessage();
      }
      default:
        return this.pause();
    }
    if (!this.#isEnded) return undefined;
    if (this.#state !== "length")
      throw this.#cutShort("inside a chunked body", "It must end with a chunk of size 0 and an empty line.");
    const where = `after ${this.#length - this.#remaining} of the ${this.#length} bytes that Content-Length declares`;
    throw this.#cutShort(where, "Send the rest, or correct the length.");
  }

  #endMessage(): ParserEvent<M> {
    this.#state = this.#keepAlive ? "head" : "stopped";
    return { type: "end", trailers: this.#trailers };
  }

  #cutShort(where: string, remedy: string): HttpError {
    return refusal(this.#rules, "incomplete-message", this.input.offset, `The input ends ${where}`, remedy);
  }
}
