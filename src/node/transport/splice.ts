/** Joins two streams to a tunnel. Either may be a stream of HTTP/2. */

import type { Http2Stream } from "node:http2";
import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { HttpError } from "../../error/http-error.js";
import { hasMembers } from "../../internal/plain-object.js";
import { outsideCallbacks } from "../http2/reentrancy.js";
import { Deadline } from "./deadline.js";
import { LINGER_MS, resetIfTcp } from "./socket-options.js";

/** The longest that a client's side is kept while it goes on sending. */
const MOST_LINGER_MS = 30_000;

/**
 * Closes one side after its last bytes. What its peer still sends is thrown away: it may take no more until it can send,
 * and input for a closed socket causes a reset, which destroys those bytes. `server.close()` cuts only a client's side, so
 * the far one is kept for a short time, and does not keep the process alive.
 */
export function closeAfterWrites(side: Duplex, isFar = false): void {
  const close = (): void => outsideCallbacks(() => side.destroy());
  side.resume().end(() => {
    if (side.readableEnded || side.destroyed) return close();
    if (isFar && side instanceof Socket) side.unref();
    const [quiet, latest] = [new Deadline(close), performance.now() + (isFar ? LINGER_MS : MOST_LINGER_MS)];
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

/** A write also fails after a proper close, but with EPIPE. */
const isTcpReset = (error: unknown): boolean => hasMembers(error) && error.code === "ECONNRESET";

/** Closes one side since the other has broken. With HTTP/2 on either, that must not look like an end (RFC 9113 8.5). */
function cut(side: Duplex, broken: Duplex): void {
  if (wasReset(broken)) resetIfTcp(side);
  // Only with an error does Node reset a stream with an error code.
  if (isHttp2Stream(side)) side.destroy(new HttpError("The other side of the tunnel has failed.", { code: "aborted" }));
  else side.destroy();
}

/** Node also reports a reset of TCP that comes right behind data as an end. An empty write then fails. */
function passEnd(from: Duplex, to: Duplex): void {
  if (wasReset(from)) return;
  const canAsk = isHttp2Stream(to) && from instanceof Socket && from.writable && from.writableLength === 0;
  if (canAsk) from.write("", (error) => isTcpReset(error) || to.end());
  else to.end();
}

/** Copies bytes both ways. An end is passed on, and once one side is gone the other closes after its last bytes. */
export function splice(near: Duplex, far: Duplex): void {
  for (const [from, to] of [
    [near, far],
    [far, near],
  ] as const) {
    const closeOther = (): void => {
      const isEndWithheld = isHttp2Stream(to) && !to.writableEnded && isTcpReset(from.errored);
      if (from.readableEnded && !wasReset(from) && !isEndWithheld) closeAfterWrites(to.unpipe(from), to === far);
      else outsideCallbacks(() => cut(to, from));
    };
    from
      .on("error", closeOther)
      .on("close", closeOther)
      .on("end", () => passEnd(from, to))
      .pipe(to, { end: false });
    if (from.destroyed) closeOther();
    else if (from.readableEnded) passEnd(from, to);
  }
}
