import type { Duplex } from "node:stream";
import { hasMembers } from "../../internal/plain-object.js";
import { Deadline } from "../transport/deadline.js";

const CHECK_MS = 500;
/** A write that has just been taken whole looks lost until the event loop has turned. */
const SECOND_LOOK_MS = 50;

/** Where TLS waits for a write that the socket under it no longer has: how much that socket has written. */
function lostAt(socket: Duplex): unknown {
  const tls: unknown = Reflect.get(socket, "_handle");
  if (!hasMembers(tls) || !hasMembers(tls._parent)) return undefined;
  return Number(tls.writeQueueSize) > 0 && tls._parent.writeQueueSize === 0 ? tls._parent.bytesWritten : undefined;
}

/**
 * Over TLS, Node can lose the failure of a write to a peer that has left. An HTTP/2 session reads nothing while it waits
 * for a write, so it never learns of the close. Only the socket's handles show this.
 */
export function watchForLostWrite(socket: Duplex, onLost: () => void): void {
  if (!("encrypted" in socket)) return;
  let earlier: unknown;
  const nextCheck = new Deadline(() => {
    const now = lostAt(socket);
    if (now !== undefined && now === earlier) onLost();
    else nextCheck.set(now === undefined ? CHECK_MS : SECOND_LOOK_MS);
    earlier = now;
  });
  nextCheck.set(CHECK_MS);
  socket.once("close", () => nextCheck.dispose());
}
