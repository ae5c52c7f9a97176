import { HttpError } from "../error/http-error.js";
import { type ExtensionKey, Extensions } from "../message/extensions.js";
import { ABORT_SIGNAL, EXCHANGE_END } from "./handler.js";

const STATE: ExtensionKey<ExchangeState> = /* @__PURE__ */ Extensions.key("exchange");

/** Whether an exchange is open, done or given up. Its signal and promise are made only for a handler that asks. */
export class ExchangeState {
  #isOver = false;
  #abortReason: HttpError | undefined;
  readonly #waiting: (() => void)[] = [];

  /**
   * The exchange that a request's `ABORT_SIGNAL` stands for, unless someone has replaced or removed the signal. Listening
   * to the exchange directly spares making the signal, which on Node 20 costs a fifth of a proxied exchange.
   */
  static behindSignal(extensions: Extensions): ExchangeState | undefined {
    // Keys are listed in the order of their last storing, and `attach` stores these two one after the other.
    const names = extensions.toJSON();
    const at = names.indexOf(STATE.name);
    return at > 0 && names[at - 1] === ABORT_SIGNAL.name ? extensions.get(STATE) : undefined;
  }

  /** Why the exchange was given up, if it was. */
  get abortReason(): HttpError | undefined {
    return this.#abortReason;
  }

  get isOver(): boolean {
    return this.#isOver;
  }

  /** Sets `ABORT_SIGNAL` and `EXCHANGE_END`. `defer` delays the end until writes that are held have gone out. */
  attach(extensions: Extensions, defer: (task: () => void) => void = (task) => task()): void {
    extensions.setLazy(EXCHANGE_END, () => new Promise((resolve) => this.onEnd(() => defer(resolve))));
    extensions.setLazy(ABORT_SIGNAL, () => this.#makeSignal()).set(STATE, this);
  }

  /** Gives a function that stops listening. */
  onEnd(listener: () => void): () => void {
    if (this.#isOver) listener();
    else this.#waiting.push(listener);
    return () => {
      const at = this.#waiting.indexOf(listener);
      if (at >= 0) this.#waiting.splice(at, 1);
    };
  }

  onAbort(listener: (reason: HttpError) => void): () => void {
    return this.onEnd(() => {
      if (this.#abortReason !== undefined) listener(this.#abortReason);
    });
  }

  end(): void {
    this.#isOver = true;
    if (this.#waiting.length > 0) for (const listener of this.#waiting.splice(0)) listener();
  }

  abort(cause?: unknown): void {
    if (this.#isOver) return;
    this.#abortReason = new HttpError("The exchange ended before its response was sent. Stop working on it.", {
      code: "aborted",
      cause,
    });
    this.end();
  }

  #makeSignal(): AbortSignal {
    const controller = new AbortController();
    this.onAbort((reason) => controller.abort(reason));
    return controller.signal;
  }
}
