import type { Socket } from "node:net";
import { Deadline } from "../transport/deadline.js";
import { type Accepted, afterArrived } from "./accepted.js";

/** RFC 9113 3.4. */
const PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

/** Reads until a connection's first bytes show whether it speaks HTTP/2, and hands it on paused, with them put back. */
export function awaitPreface(socket: Socket, timeout: number, onKnown: (isHttp2: boolean) => void): Accepted {
  let early: Buffer = Buffer.alloc(0);
  let isKnown = false;
  const destroy = (): void => {
    deadline.dispose();
    if (!isKnown) socket.destroy();
  };
  const receive = (bytes: Buffer): void => {
    early = early.length === 0 ? bytes : Buffer.concat([early, bytes]);
    const start = early.toString("latin1", 0, PREFACE.length);
    if (start !== PREFACE && PREFACE.startsWith(start)) return;
    isKnown = true;
    deadline.dispose();
    socket.off("data", receive).off("end", destroy).off("error", destroy).off("close", destroy);
    socket.pause().unshift(early);
    onKnown(start === PREFACE);
  };
  const deadline = new Deadline(destroy);
  deadline.set(timeout);
  socket.on("data", receive).on("end", destroy).on("error", destroy).on("close", destroy).resume();
  return { shutDown: () => afterArrived(socket, destroy), destroy };
}
