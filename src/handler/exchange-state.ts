import { HttpError } from "../error/http-error.js";
import { type ExtensionKey, Extensions, pendingCreator } from "../message/extensions.js";
import { ABORT_SIGNAL, EXCHANGE_END } from "./handler.js";

const STATE: ExtensionKey<ExchangeState> = /* @__PURE__ */ Extensions.key("exchange");

/** Whether an exchange is open, done or given up. Its signal and promise are made only for a handler that asks. */
export class ExchangeState {
  #isOver = false;
  #abortReason: HttpError | undefined;
  readonly #waiting: (() => void)[] = [];

  /**
   * The exchange that a request's `ABORT_SIGNAL` stands for, where that has been neither made nor replaced. Listening
   * to it directly spares the signal, which on Node 20 costs a fifth of a proxied exchange.
   */
  static behindSignal(extensions: Extensions): ExchangeState | undefined {
    const state = extensions.get(STATE);
    return state !== undefined && pendingCreator(extensions, ABORT_SIGNAL) === state.#makeSignal ? state : undefined;
  }

  get isAborted(): boolean {
    return this.#abortReason !== undefined;
  }

  get isOver(): boolean {
    return this.#isOver;
  }

  /** Sets `ABORT_SIGNAL` and `EXCHANGE_END`. `defer` waits for whatever still holds the last bytes back. */
  attach(extensions: Extensions, defer: (task: () => void) => void = (task) => task()): void {
    extensions.setLazy(EXCHANGE_END, () => new Promise((resolve) => this.onEnd(() => defer(resolve))));
    extensions.setLazy(ABORT_SIGNAL, this.#makeSignal).set(STATE, this);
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

  readonly #makeSignal = (): AbortSignal => {
    const controller = new AbortController();
    this.onAbort((reason) => controller.abort(reason));
    return controller.signal;
  };
}
