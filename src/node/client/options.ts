import type { Duplex } from "node:stream";
import type { ConnectionOptions } from "node:tls";
import type { ParserOptions } from "../../http1/parse/rules.js";
import type { Uri } from "../../uri/uri.js";

/** Options for a {@link Client}. Times are in milliseconds, and `Infinity` lifts a time or a limit. */
export interface ClientOptions extends ParserOptions {
  /** Options of `tls.connect`, such as `ca`. Certificates are verified unless these say otherwise. */
  tls?: ConnectionOptions | undefined;
  /** Opens a connection in place of TCP: to the origin, or to the `proxy`. For https, the client adds TLS on top. */
  connect?:
    | ((target: {
        readonly scheme: "http" | "https";
        /** In lower case. An IPv6 address has no brackets. */
        readonly hostname: string;
        readonly port: number;
        /** Aborts when the connection is given up before it is ready. */
        readonly signal: AbortSignal;
      }) => Duplex | PromiseLike<Duplex>)
    | undefined;
  /** A Unix socket or a named pipe that every connection goes to. The target still gives `Host` and the scheme. */
  socketPath?: string | undefined;
  /**
   * The http or https URL of a forward proxy, with any credentials, or a function that gives one or none for a target.
   * An https request goes through a CONNECT tunnel.
   */
  proxy?: string | URL | Uri | ((target: Uri) => string | URL | Uri | undefined | null) | undefined;
  /**
   * Speaks HTTP/2: for https where the server agrees to it by ALPN, and for http without asking. CONNECT and a request
   * that offers an upgrade still use HTTP/1.1. Off by default.
   */
  http2?: boolean | undefined;
  /** The most connections to one origin. Further requests wait. 10,000, which is as many as `serve` accepts. */
  maxConnections?: number | undefined;
  /** The most requests that wait for a connection to one origin. Further ones fail with `pool-full`. 1,024. */
  maxWaiting?: number | undefined;
  /** For a connection to become free, and again for a new one to be made. 10 s. */
  connectTimeout?: number | undefined;
  /** For the head of the final response, once the request is sent. 60 s. */
  headTimeout?: number | undefined;
  /** For the next piece of a response's body, while a reader waits for it. Any progress of the upload counts too. 60 s. */
  bodyTimeout?: number | undefined;
  /** For the server to take more of a request. 60 s. */
  writeTimeout?: number | undefined;
  /** For 100 Continue, after which the body is sent anyway. 1 s. */
  continueTimeout?: number | undefined;
  /** How long an unused connection is kept. 4 s, or less where the server's `Keep-Alive` field says so. */
  idleTimeout?: number | undefined;
}
