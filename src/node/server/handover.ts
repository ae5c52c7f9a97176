import type { Duplex } from "node:stream";
import type { ExchangeState } from "../../handler/exchange-state.js";
import { invalidState } from "../../internal/arguments.js";
import { ignore } from "../../internal/ignore.js";
import type { Extensions } from "../../message/extensions.js";
import { closeAfterWrites, splice } from "../transport/splice.js";
import { RAW_CONNECTION } from "../transport/tunnel.js";

/** Gives a connection that has switched protocols to the response's `TUNNEL`, or else to whoever took `RAW_CONNECTION`. */
export class Handover {
  readonly #state: ExchangeState;
  #onConnection: ((connection: Duplex) => void) | undefined;

  constructor(extensions: Extensions, state: ExchangeState) {
    this.#state = state;
    extensions.setLazy(RAW_CONNECTION, () => this.#rawConnection());
  }

  complete(connection: Duplex, tunnel: Duplex | undefined): void {
    if (tunnel !== undefined) splice(connection, tunnel);
    else if (this.#onConnection !== undefined) this.#onConnection(connection);
    else closeAfterWrites(connection);
    this.#state.end();
  }

  #rawConnection(): Promise<Duplex> {
    const connection = new Promise<Duplex>((resolve, reject) => {
      this.#onConnection = resolve;
      this.#state.onEnd(() =>
        reject(
          invalidState("The connection was not handed over: the response was no switch, or the client left first."),
        ),
      );
    });
    // A handler that answers otherwise need not have been listening.
    connection.catch(ignore);
    return connection;
  }
}
