import { connect } from "node:net";
import type { Duplex } from "node:stream";
import type { ConnectionOptions } from "node:tls";
import { type ParserOptions, parserOptionsIn, type Rules, rulesFrom } from "../../http1/parse/rules.js";
import { checkFunction, invalidArgument, readLimit, wrongType } from "../../internal/arguments.js";
import { isRecord } from "../../internal/plain-object.js";
import type { Uri } from "../../uri/uri.js";
import { readTimeout } from "../transport/deadline.js";
import type { TransportSettings } from "../transport/socket-transport.js";
import { Connector } from "./connector.js";
import { SERVER } from "./destination.js";
import { type ProxyChooser, readProxy } from "./forward-proxy.js";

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

export interface ClientSettings extends TransportSettings {
  readonly parser: ParserOptions;
  readonly rules: Rules;
  readonly http2: boolean;
  readonly connector: Connector;
  readonly proxy: ProxyChooser | undefined;
  readonly maxConnections: number;
  readonly maxWaiting: number;
  readonly connectTimeout: number;
  readonly headTimeout: number;
  readonly continueTimeout: number;
  readonly idleTimeout: number;
}

const OPTIONS: readonly (keyof ClientOptions)[] = [
  "tls",
  "connect",
  "socketPath",
  "proxy",
  "http2",
  "maxConnections",
  "maxWaiting",
  "connectTimeout",
  "headTimeout",
  "bodyTimeout",
  "writeTimeout",
  "continueTimeout",
  "idleTimeout",
];

function readConnect(options: ClientOptions): ClientOptions["connect"] {
  const { socketPath: path } = options;
  if (path === undefined) return options.connect === undefined ? undefined : checkFunction("connect", options.connect);
  if (typeof path !== "string") throw wrongType("socketPath", "a string", path);
  if (path === "") throw invalidArgument("socketPath cannot be empty.");
  const rival = (["connect", "proxy"] as const).find((name) => options[name] !== undefined);
  if (rival !== undefined) throw invalidArgument(`socketPath and ${rival} both say where to connect. Give only one.`);
  return () => connect({ path });
}

export function clientSettings(options: ClientOptions): ClientSettings {
  const parser = parserOptionsIn(options, false, OPTIONS);
  const { http2 = false, tls = {} } = options;
  if (typeof http2 !== "boolean") throw wrongType("http2", "a boolean", http2);
  if (!isRecord(tls)) throw wrongType("tls", "an object with options of tls.connect", tls);
  return {
    parser,
    rules: rulesFrom(parser, false),
    http2,
    connector: new Connector(options.tls, readConnect(options), parser),
    proxy: readProxy(options.proxy),
    minBodyRate: 0,
    peer: SERVER,
    maxConnections: readLimit("maxConnections", options.maxConnections, 10_000, 1),
    maxWaiting: readLimit("maxWaiting", options.maxWaiting, 1024),
    connectTimeout: readTimeout("connectTimeout", options.connectTimeout, 10_000),
    headTimeout: readTimeout("headTimeout", options.headTimeout, 60_000),
    bodyTimeout: readTimeout("bodyTimeout", options.bodyTimeout, 60_000),
    writeTimeout: readTimeout("writeTimeout", options.writeTimeout, 60_000),
    continueTimeout: readTimeout("continueTimeout", options.continueTimeout, 1000),
    idleTimeout: readTimeout("idleTimeout", options.idleTimeout, 4000),
  };
}
