import { setImmediate } from "node:timers";

/**
 * Resets a stream or destroys a session in a turn of its own. Both send at once, and any promise may go on inside Node's
 * callback for a stream that the peer has reset. A send from there takes that stream's unsent data, and can then write
 * empty frames until memory runs out.
 */
export function outsideCallbacks(end: () => void): void {
  setImmediate(end);
}
