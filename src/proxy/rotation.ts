import type { Upstream } from "./upstream.js";

/** One request without an answer may be that request's fault. This many in a row are the member's. */
const FAILURES_TO_REST = 3;

/** Gives the members of a list in turn, and passes over those that rest. */
export class Rotation {
  readonly #members: readonly Upstream[];
  readonly #restTime: number;
  /** When the rest ends, for each member that has failed and not answered since. */
  readonly #restEnds = new Map<Upstream, number>();
  /** How many requests each member has taken and left unanswered since its last response. */
  readonly #failures = new Map<Upstream, number>();
  #turn = 0;

  constructor(members: readonly Upstream[], restTime: number) {
    this.#members = members;
    this.#restTime = restTime;
  }

  /** The next member that is not among `tried`. One that rests is given only where no other is left. */
  next(tried: readonly Upstream[]): Upstream | undefined {
    const members = this.#members;
    let resting: number | undefined;
    for (let step = 0; step < members.length; step++) {
      const at = (this.#turn + step) % members.length;
      const member = members[at];
      if (member === undefined || tried.includes(member)) continue;
      const restEnd = this.#restEnds.get(member);
      if (restEnd === undefined || restEnd <= performance.now()) return this.#take(at);
      resting ??= at;
    }
    return resting === undefined ? undefined : this.#take(resting);
  }

  rest(member: Upstream): void {
    this.#restEnds.set(member, performance.now() + this.#restTime);
  }

  /** A dead server can still accept connections: it may hang, or stand behind a port forwarder such as Docker's. */
  countFailure(member: Upstream): void {
    const count = (this.#failures.get(member) ?? 0) + 1;
    this.#failures.set(member, count);
    if (count >= FAILURES_TO_REST) this.rest(member);
  }

  wake(member: Upstream): void {
    this.#failures.delete(member);
    this.#restEnds.delete(member);
  }

  #take(at: number): Upstream | undefined {
    const member = this.#members[at];
    this.#turn = at + 1;
    // One request finds out whether a member is back. The others do not wait for its connect timeout too.
    if (member !== undefined && this.#restEnds.has(member)) this.rest(member);
    return member;
  }
}
