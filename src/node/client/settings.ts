import { connect } from "node:net";
import { type ParserOptions, parserOptionsIn, type Rules, rulesFrom } from "../../http1/parse/rules.js";
import { checkFunction, invalidArgument, readLimit, wrongType } from "../../internal/arguments.js";
import { isRecord } from "../../internal/plain-object.js";
import { readTimeout } from "../transport/deadline.js";
import type { TransportSettings } from "../transport/socket-transport.js";
import { Connector } from "./connector.js";
import { SERVER } from "./destination.js";
import { type ProxyChooser, readProxy } from "./forward-proxy.js";
import type { ClientOptions } from "./options.js";

export type { ClientOptions };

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
