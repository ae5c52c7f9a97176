import type { Duplex } from "node:stream";
import { hasMembers } from "../../internal/plain-object.js";

/** Streams of the readable-stream package are no instances of Node's class. */
export function isDuplex(given: unknown): given is Duplex {
  return hasMembers(given) && ["on", "pipe", "write", "cork", "destroy"].every((name) => hasMembers(given[name]));
}
