import type { Socket } from "node:net";

const KEEP_ALIVE_DELAY_MS = 60_000;

/** Makes small writes go out at once, and lets TCP find a peer that has vanished. */
export function tuneSocket(socket: Socket): void {
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_DELAY_MS);
}
