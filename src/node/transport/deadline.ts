import { clearTimeout, setTimeout } from "node:timers";
import { LONGEST_DELAY, readLimit } from "../../internal/arguments.js";
import { afterNextReads } from "./batch.js";

/** A time in milliseconds from an options object. `Infinity` turns it off. */
export function readTimeout(name: string, given: number | undefined, fallback: number): number {
  return readLimit(name, given, fallback, 1);
}

/**
 * A timeout that is cheap to move. Its timer is left running and asks, when it fires, whether the time has really come,
 * so a busy connection makes a timer every few seconds instead of one for each request.
 */
export class Deadline {
  readonly #onExpiry: () => void;
  #due = Number.POSITIVE_INFINITY;
  #timer: NodeJS.Timeout | undefined;
  #timerDue = Number.POSITIVE_INFINITY;

  constructor(onExpiry: () => void) {
    this.#onExpiry = onExpiry;
  }

  get hasPassed(): boolean {
    return this.#due <= performance.now();
  }

  set(milliseconds: number): void {
    this.#due = performance.now() + milliseconds;
    if (this.#due < this.#timerDue) this.#arm(milliseconds);
  }

  clear(): void {
    this.#due = Number.POSITIVE_INFINITY;
  }

  /** Clears it, and leaves no timer behind. */
  dispose(): void {
    this.clear();
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#timerDue = Number.POSITIVE_INFINITY;
  }

  #arm(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timerDue = this.#due;
    // The socket keeps the process alive for as long as the deadline matters.
    this.#timer = setTimeout(() => this.#check(), Math.min(Math.ceil(milliseconds), LONGEST_DELAY)).unref();
  }

  #check(): void {
    const left = this.#due - performance.now();
    if (left > 0 && Number.isFinite(left)) {
      this.#arm(left);
      return;
    }
    this.#timer = undefined;
    this.#timerDue = Number.POSITIVE_INFINITY;
    // After the event loop was blocked, timers run before the input that came in time is read.
    if (left <= 0) afterNextReads(() => this.#expire());
  }

  #expire(): void {
    if (!this.hasPassed) return;
    this.dispose();
    this.#onExpiry();
  }
}
