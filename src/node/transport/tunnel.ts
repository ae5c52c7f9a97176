import type { Duplex } from "node:stream";
import { builtInKey } from "../../message/built-in-key.js";
import type { ExtensionKey } from "../../message/extensions.js";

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

/** Copies bytes both ways. An end is passed on, and once one side is gone the other closes after its last bytes. */
export function splice(near: Duplex, far: Duplex): void {
  for (const [from, to] of [
    [near, far],
    [far, near],
  ] as const) {
    const closeOther = (): void => {
      if (from.readableEnded) to.end(() => to.destroy());
      else to.destroy();
    };
    from.on("error", closeOther).on("close", closeOther).pipe(to);
    if (from.destroyed) closeOther();
  }
}
