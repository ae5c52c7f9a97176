import type { Http2Stream } from "node:http2";
import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { HttpError } from "../../error/http-error.js";
import { wrongType } from "../../internal/arguments.js";
import { builtInKey } from "../../message/built-in-key.js";
import type { ExtensionKey } from "../../message/extensions.js";
import type { Response } from "../../message/response.js";
import { outsideCallbacks } from "../http2/reentrancy.js";
import { Deadline } from "./deadline.js";
import { isDuplex } from "./duplex.js";
import { LINGER_MS, resetIfTcp } from "./socket-options.js";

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

/** The longest that a side is kept for a peer that goes on sending. */
const MOST_LINGER_MS = 30_000;

/**
 * Closes one side after its last bytes. What its peer still sends is thrown away: it may take no more until it can send,
 * and input for a closed socket causes a reset, which destroys those bytes. Either side may be a stream of HTTP/2.
 */
export function closeAfterWrites(side: Duplex): void {
  const close = (): void => outsideCallbacks(() => side.destroy());
  side.resume().end(() => {
    if (side.readableEnded || side.destroyed) return close();
    const [quiet, latest] = [new Deadline(close), performance.now() + MOST_LINGER_MS];
    const linger = (): void => quiet.set(Math.min(LINGER_MS, latest - performance.now()));
    side
      .on("data", linger)
      .on("end", close)
      .on("close", () => quiet.dispose());
    linger();
  });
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

/** Node also reports a reset of TCP that comes right behind data as an end. An empty write then fails. */
function afterCleanEnd(from: Duplex, to: Duplex, task: () => void): void {
  if (wasReset(from)) return;
  const canAsk = isHttp2Stream(to) && from instanceof Socket && from.writable && from.writableLength === 0;
  if (canAsk) from.write("", (error) => error || task());
  else task();
}

/** Copies bytes both ways. An end is passed on, and once one side is gone the other closes after its last bytes. */
export function splice(near: Duplex, far: Duplex): void {
  for (const [from, to] of [
    [near, far],
    [far, near],
  ] as const) {
    const passEnd = (): void => afterCleanEnd(from, to, () => to.end());
    const closeOther = (): void => {
      const isWhole =
        from.readableEnded && !wasReset(from) && (to.writableEnded || !isHttp2Stream(to) || !from.errored);
      if (isWhole) closeAfterWrites(to.unpipe(from));
      else outsideCallbacks(() => cut(to, from));
    };
    from.on("error", closeOther).on("close", closeOther).on("end", passEnd).pipe(to, { end: false });
    if (from.destroyed) closeOther();
    else if (from.readableEnded) passEnd();
  }
}
