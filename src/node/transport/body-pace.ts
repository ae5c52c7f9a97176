import { HttpError } from "../../error/http-error.js";
import type { TransportSettings } from "./socket-transport.js";

/** How long a body may be waited for before `minBodyRate` counts, unless `bodyTimeout` is shorter. */
const GRACE_MS = 3000;

/** How long a peer may keep the reader of one body waiting, by `bodyTimeout` and `minBodyRate`. */
export class BodyPace {
  readonly #settings: TransportSettings;
  /** Waiting uses it up, and each byte earns more, at `minBodyRate`. */
  #allowance: number;

  constructor(settings: TransportSettings) {
    this.#settings = settings;
    this.#allowance = settings.minBodyRate > 0 ? GRACE_MS : Number.POSITIVE_INFINITY;
  }

  /** In milliseconds. */
  get longestWait(): number {
    return Math.max(0, Math.min(this.#allowance, this.#settings.bodyTimeout));
  }

  noteBytes(count: number): void {
    const { minBodyRate, bodyTimeout } = this.#settings;
    // A fast start buys no more than bodyTimeout.
    if (minBodyRate > 0) this.#allowance = Math.min(this.#allowance + (count * 1000) / minBodyRate, bodyTimeout);
  }

  noteWait(milliseconds: number): void {
    this.#allowance -= milliseconds;
  }

  /** The error for a wait that has lasted `longestWait`. */
  timeout(): HttpError {
    const { bodyTimeout, minBodyRate, peer } = this.#settings;
    const fault =
      this.#allowance < bodyTimeout
        ? `sent the body at less than ${minBodyRate} bytes a second (minBodyRate)`
        : `sent no more of the body for ${bodyTimeout} ms (bodyTimeout)`;
    return new HttpError(`The ${peer.name} ${fault}.`, { code: "timeout", status: peer.slow });
  }
}
