import { Socket } from "node:net";
import type { Duplex } from "node:stream";

const KEEP_ALIVE_DELAY_MS = 60_000;
/** How long input is thrown away after the last response, so that a reset does not destroy it (RFC 9112 9.6). */
export const LINGER_MS = 2000;

/** Makes small writes go out at once, and lets TCP find a peer that has vanished. */
export function tuneSocket(socket: Socket): void {
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_DELAY_MS);
}

/** Closes a TCP socket with a reset, which tells the peer that its input was cut. Any other stream is left as it is. */
export function resetIfTcp(socket: Duplex): void {
  const isTcp = socket instanceof Socket && socket.remoteAddress !== undefined && !("encrypted" in socket);
  // The kernel takes no reset once the socket's end is on its way.
  if (isTcp && !socket.destroyed && (!socket.writableEnded || socket.writableLength > 0)) socket.resetAndDestroy();
}
