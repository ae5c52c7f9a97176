import type { Body, BodySource } from "../../body/body.js";
import { HttpError } from "../../error/http-error.js";
import { discard } from "../../handler/outgoing-content.js";
import { invalidState, wrongType } from "../../internal/arguments.js";
import { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import type { UriInput } from "../../uri/uri.js";
import { ClientExchange } from "./client-exchange.js";
import { type Origin, route } from "./destination.js";
import { Pool } from "./pool.js";
import { routeByProxy } from "./proxy-route.js";
import { type ClientOptions, type ClientSettings, clientSettings } from "./settings.js";

/** Options for one request. */
export interface SendOptions {
  /** Aborts the request, or the reading of its response. The request's `ABORT_SIGNAL` is obeyed too. */
  signal?: AbortSignal | undefined;
  /**
   * Connects here, and sends the target as it is: for CONNECT, or a target that is only a path. An https target that is
   * sent to an http origin goes in clear text, with all its fields. For a forward proxy, use the client's `proxy` option.
   */
  origin?: UriInput | undefined;
}

/**
 * Sends requests over HTTP/1.1, with a pool of connections for each origin. It adds only `Host` and framing, follows no
 * redirects and decompresses nothing.
 *
 * @example
 * const response = await client.send(new Request({ target: "http://127.0.0.1:8080/" }));
 */
export class Client {
  readonly #settings: ClientSettings;
  readonly #pools = new Map<string, Pool>();
  #isClosed = false;

  constructor(options: ClientOptions = {}) {
    this.#settings = clientSettings(options);
  }

  /**
   * Resolves with the final response once its head has come. Read or cancel its body, to free the connection. A fault of
   * the server or the network has status 502, and a timeout 504.
   */
  send(request: Request<BodySource>, options: SendOptions = {}): Promise<Response<Body>> {
    try {
      if (!(request instanceof Request)) throw wrongType("The request", "hopwire's Request", request);
      if (this.#isClosed) throw invalidState("The Client is closed.");
      const { proxy } = this.#settings;
      const [origin, sent] = proxy
        ? routeByProxy(request, options.origin, proxy, false)
        : route(request, options.origin);
      return new ClientExchange(sent, options.signal, this.#settings, () => this.#poolFor(origin)).response;
    } catch (error) {
      if (request instanceof Request) discard(request, error);
      return Promise.reject(error);
    }
  }

  /** Closes every connection. Requests that are under way fail with `aborted`; tunnels stay with their owners. */
  async close(): Promise<void> {
    this.#isClosed = true;
    const error = new HttpError("The Client was closed.", { code: "aborted" });
    for (const pool of this.#pools.values()) pool.close(error);
  }

  #poolFor(origin: Origin): Pool {
    let pool = this.#pools.get(origin.key);
    if (pool === undefined) {
      pool = new Pool(origin, this.#settings, () => this.#pools.delete(origin.key));
      this.#pools.set(origin.key, pool);
    }
    return pool;
  }
}
