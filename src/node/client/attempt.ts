import type { Duplex } from "node:stream";
import { Deadline } from "../transport/deadline.js";
import { connectionFailure, timedOut } from "../transport/failures.js";
import type { Purpose } from "./connector.js";
import type { Origin } from "./destination.js";
import type { ClientSettings } from "./settings.js";

export interface AttemptListener {
  onConnect(stream: Duplex): void;
  onFailure(error: unknown): void;
}

/** One try to make a connection, with any tunnel and TLS handshake, within `connectTimeout`. */
export class Attempt {
  readonly #controller = new AbortController();
  readonly #listener: AttemptListener;
  readonly #deadline: Deadline;

  constructor(origin: Origin, purpose: Purpose, settings: ClientSettings, listener: AttemptListener) {
    const { connector, connectTimeout } = settings;
    const { signal } = this.#controller;
    this.#listener = listener;
    this.#deadline = Deadline.keepingProcess(connectTimeout, () => {
      const { tunnel, peer } = origin;
      const what = tunnel === undefined ? "accepted no connection" : "gave no connection to the server";
      this.#fail(timedOut(tunnel?.proxy.peer ?? peer, what, "connectTimeout", connectTimeout));
    });
    connector
      .open(origin, purpose, signal)
      .then((stream) => {
        this.#deadline.dispose();
        if (stream.destroyed || stream.readableEnded) throw stream.errored ?? undefined;
        if (!signal.aborted) listener.onConnect(stream);
      })
      .catch((error: unknown) => this.#fail(connectionFailure(origin.peer, error)));
  }

  /** Closes what has been opened. The listener hears nothing more. */
  cancel(reason?: unknown): void {
    this.#deadline.dispose();
    this.#controller.abort(reason);
  }

  #fail(error: unknown): void {
    if (this.#controller.signal.aborted) return;
    this.cancel(error);
    this.#listener.onFailure(error);
  }
}
