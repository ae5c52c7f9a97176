import type { Http2Stream } from "node:http2";
import type { Duplex } from "node:stream";
import { HttpError } from "../../error/http-error.js";
import { builtInKey } from "../../message/built-in-key.js";
import type { ExtensionKey } from "../../message/extensions.js";
import { outsideCallbacks } from "../http2/reentrancy.js";
import { resetIfTcp } from "./socket-options.js";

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

/** Closes one side after its last bytes. Either side may be a stream of HTTP/2. */
export function closeAfterWrites(side: Duplex): void {
  // Its peer may take no more until it can send, so what it sends is thrown away.
  side.resume().end(() => outsideCallbacks(() => side.destroy()));
}

const isHttp2Stream = (side: Duplex): side is Duplex & Pick<Http2Stream, "rstCode"> => "rstCode" in side;

/** Node ends the input of a stream that was reset as it ends a whole one. */
const wasReset = (side: Duplex): boolean => isHttp2Stream(side) && Boolean(side.rstCode);

/** Closes one side since the other has broken. With HTTP/2 on either, that must not look like an end (RFC 9113 8.5). */
function cut(side: Duplex, broken: Duplex): void {
  if (wasReset(broken)) resetIfTcp(side);
  // Only with an error does Node reset a stream with an error code.
  side.destroy(
    isHttp2Stream(side) ? new HttpError("The other side of the tunnel has failed.", { code: "aborted" }) : undefined,
  );
}

/** Copies bytes both ways. An end is passed on, and once one side is gone the other closes after its last bytes. */
export function splice(near: Duplex, far: Duplex): void {
  for (const [from, to] of [
    [near, far],
    [far, near],
  ] as const) {
    const passEnd = (): void => void (wasReset(from) || to.end());
    const closeOther = (): void => {
      if (from.readableEnded && !wasReset(from)) closeAfterWrites(to.unpipe(from));
      else outsideCallbacks(() => cut(to, from));
    };
    from.on("error", closeOther).on("close", closeOther).on("end", passEnd).pipe(to, { end: false });
    if (from.destroyed) closeOther();
    else if (from.readableEnded) passEnd();
  }
}
