import type { Http2Session } from "node:http2";
import type { Duplex } from "node:stream";
import { hasMembers } from "../../internal/plain-object.js";

function isUnixSocket(socket: Duplex): boolean {
  let handle: unknown = Reflect.get(socket, "_handle");
  while (hasMembers(handle) && hasMembers(handle._parent)) handle = handle._parent;
  return hasMembers(handle) && handle.constructor.name === "Pipe";
}

/**
 * Lets the peer send this much on a connection, in place of 64 KiB. Node reads nothing while it waits for a write, so two
 * ends that have each filled the socket wait for ever. A Unix socket holds too little for more, and has no delay to make up for.
 */
export function widenWindow(session: Http2Session, socket: Duplex, bytes: number): void {
  if (!isUnixSocket(socket)) session.setLocalWindowSize(bytes);
}
