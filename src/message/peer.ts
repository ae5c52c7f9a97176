import { builtInKey } from "./built-in-key.js";
import type { ExtensionKey } from "./extensions.js";

/** The other end of the connection that a request came on. */
export interface Peer {
  /** An IP address without brackets; `undefined` where there is none, as on a Unix socket. */
  readonly address: string | undefined;
  readonly port: number | undefined;
  /** `"https"` where the connection has TLS. */
  readonly scheme: "http" | "https";
}

/** On a request that is served: who sent it. */
export const PEER: ExtensionKey<Peer> = /* @__PURE__ */ builtInKey("peer");
