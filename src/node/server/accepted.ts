import type { Socket } from "node:net";
import { setImmediate } from "node:timers";

/** How many turns of the event loop a closing server goes on reading requests for. */
const MOST_CLOSING_TURNS = 16;

/** A connection as the server sees it, whichever protocol it speaks. */
export interface Accepted {
  /** Answers the requests that have arrived, and then ends the connection. */
  shutDown(): void;
  destroy(): void;
}

/** Runs a task once what waits in the kernel has been read. One read need not get it all, so a turn must bring nothing. */
export function afterArrived(socket: Socket, task: () => void): void {
  const watch = (turnsLeft: number): void => {
    const before = socket.bytesRead;
    setImmediate(() => (socket.bytesRead > before && turnsLeft > 1 ? watch(turnsLeft - 1) : task()));
  };
  // Input is read in the next turn, which may only begin after this one's end.
  setImmediate(watch, MOST_CLOSING_TURNS);
}
