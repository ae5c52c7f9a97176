import { HttpError } from "../../error/http-error.js";
import type { HeaderMap } from "../../header/header-map.js";
import { invalidState } from "../../internal/arguments.js";
import { chunk, chunkedEnd } from "../encode/chunked-encoder.js";
import { checkTrailersFit } from "../encode/head-encoder.js";
import { type Framing, NO_BODY } from "../events.js";
import type { Party, StateMachine, Transition } from "./state-machine.js";

/** Some output: a byte string, or the caller's own array, which is not copied. */
export type Piece = string | Uint8Array;

/** What the peer must not get of a body: none of it after HEAD, and no trailers in HTTP/1.0. */
type Dropped = "nothing" | "trailers" | "everything";

const SUBJECTS: Partial<Record<Transition, string>> = { data: "Data", end: "The end of a body", request: "A request" };

/**
 * Frames the messages of one end of a connection, and tells the state machine. Output collects until it is taken. The
 * public `send` methods join it into one array, and a socket takes the pieces as they are.
 */
export abstract class MessageWriter<M> {
  protected readonly machine: StateMachine;
  readonly party: Party;
  #pieces: Piece[] = [];
  #framing: Framing = NO_BODY;
  #remaining = 0;
  #dropped: Dropped = "nothing";

  constructor(machine: StateMachine, party: Party) {
    this.machine = machine;
    this.party = party;
  }

  /** Whether a head was written whose body has not ended. */
  get isInBody(): boolean {
    return this.machine.phaseOf(this.party) === "body";
  }

  /** Whether the body that is being written has all the bytes that its head announced. */
  get isFull(): boolean {
    return this.#remaining === 0;
  }

  /** Whether only the end of the connection ends the last body. */
  get runsToClose(): boolean {
    return this.#framing.kind === "close";
  }

  /** Writes a head. `length` is that of the body, where it is known. `moreLines` are field lines, each with its CRLF. */
  abstract head(message: M, length: number | undefined, moreLines?: string): void;

  data(content: Piece): void {
    this.checkAllowed("data");
    if (this.#dropped === "everything" || content.length === 0) return;
    if (content.length > this.#remaining) throw this.#mismatch("is longer");
    this.#remaining -= content.length;
    if (this.#framing.kind === "chunked") for (const piece of chunk(content)) this.add(piece);
    else this.add(content);
  }

  end(trailers: HeaderMap): void {
    this.checkAllowed("end");
    const framing = this.#framing;
    if (framing.kind === "length" && this.#remaining > 0)
      throw this.#mismatch(`ended after ${framing.length - this.#remaining}`);
    if (this.#dropped === "nothing") checkTrailersFit(framing, trailers.size > 0);
    if (framing.kind === "chunked") this.add(chunkedEnd(trailers));
    this.machine.endMessage(this.party);
  }

  /** Gives all the output since the last call. No piece is empty, and no two strings follow one another. */
  take(): Piece[] {
    const pieces = this.#pieces;
    this.#pieces = [];
    return pieces;
  }

  protected add(piece: Piece): void {
    const pieces = this.#pieces;
    const last = pieces.length === 0 ? undefined : pieces[pieces.length - 1];
    if (last === undefined) this.#pieces = [piece];
    else if (typeof piece === "string" && typeof last === "string") pieces[pieces.length - 1] = last + piece;
    else pieces.push(piece);
  }

  protected checkAllowed(transition: Transition): void {
    const reason = this.machine.whyNotAllowed(this.party, transition);
    if (reason !== undefined)
      throw invalidState(`${SUBJECTS[transition] ?? "A response"} cannot be sent now: ${reason}.`);
  }

  protected beginBody(framing: Framing, dropped: Dropped): void {
    this.#framing = framing;
    this.#dropped = dropped;
    this.#remaining =
      framing.kind === "length" ? framing.length : framing.kind === "none" ? 0 : Number.POSITIVE_INFINITY;
  }

  #mismatch(actual: string): HttpError {
    const declared = this.#framing.kind === "length" ? this.#framing.length : 0;
    this.machine.fail(this.party);
    return new HttpError(`The body was declared as ${declared} bytes, but ${actual}. Close the connection.`, {
      code: "length-mismatch",
    });
  }
}
