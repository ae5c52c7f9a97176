import type { Duplex } from "node:stream";
import { wrongType } from "../../internal/arguments.js";
import { builtInKey } from "../../message/built-in-key.js";
import type { ExtensionKey } from "../../message/extensions.js";
import type { Response } from "../../message/response.js";
import { isDuplex } from "./duplex.js";

/**
 * On a served request that offers an upgrade, and on CONNECT: the client's connection, once the handler's 101 or 2xx has
 * been sent. It rejects where there is no switch. Read it before you answer; the connection is then yours to close.
 */
export const RAW_CONNECTION: ExtensionKey<Promise<Duplex>> = /* @__PURE__ */ builtInKey("raw connection");

/**
 * On a response that switches protocols: the connection to the far end. `Client` sets it, and `serve` joins it to the
 * client's connection, so a proxy only passes the response on.
 */
export const TUNNEL: ExtensionKey<Duplex> = /* @__PURE__ */ builtInKey("tunnel");

/** The stream that a response is to be joined to. Ask before its head is sent, since this throws for anything else. */
export function tunnelOf({ extensions }: Response<unknown>): Duplex | undefined {
  const tunnel: unknown = extensions.get(TUNNEL);
  if (tunnel === undefined || isDuplex(tunnel)) return tunnel;
  throw wrongType("A response's TUNNEL", "a Duplex stream", tunnel);
}

/** For a response that is not sent. */
export function discardTunnel({ extensions }: Response<unknown>): void {
  const tunnel: unknown = extensions.get(TUNNEL);
  if (isDuplex(tunnel)) tunnel.destroy();
}
