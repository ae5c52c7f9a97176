import { type Body, bodyFromSource, isWhole, takeContent, wholeBody } from "../body/body.js";
import type { Content } from "../handler/outgoing-content.js";
import { invalidState } from "../internal/arguments.js";

type Read = Promise<Uint8Array | undefined>;

/** Fetch reads a few chunks before it has a connection. A sender that reads more than this cannot be given them again. */
const MOST_KEPT = 8;

/** A request's body, lent to one attempt after another. A sender may use up or cancel its loan before it has connected. */
export class ReplayableBody {
  readonly #content: Content;
  readonly #length: number | undefined;
  /** Every read so far, for as long as another attempt may follow. */
  #kept: Read[] | undefined = [];
  #loans = 0;
  #heldCancel: (() => void) | undefined;

  constructor(body: Body) {
    this.#content = takeContent(body);
    this.#length = body.length;
  }

  get canReplay(): boolean {
    return this.#kept !== undefined;
  }

  /** The body from its start. An earlier loan can no longer read or cancel it. */
  lend(): Body {
    const source = this.#content;
    if (isWhole(source)) return wholeBody(source);
    const loan = ++this.#loans;
    const again = [...(this.#kept ?? [])];
    this.#heldCancel = undefined;
    const read = (): Read => {
      if (loan !== this.#loans) return Promise.reject(invalidState("The body has gone to another upstream."));
      return again.shift() ?? this.#keep(source.read());
    };
    const cancel = (reason: unknown): void => {
      if (loan !== this.#loans) return;
      if (this.canReplay) this.#heldCancel = () => source.cancel(reason);
      else source.cancel(reason);
    };
    return bodyFromSource({ read, cancel }, this.#length);
  }

  /** Leaves the body with its last borrower, since no other attempt will follow. */
  settle(): void {
    this.#kept = undefined;
    this.#heldCancel?.();
  }

  #keep(read: Read): Read {
    if (this.#kept !== undefined && this.#kept.push(read) > MOST_KEPT) this.settle();
    return read;
  }
}
