/** Looks after streams that are given to this package and may never be read. */
import { ignore } from "../internal/ignore.js";

/** Whether code may still run to produce a value's content. */
export function isStreamed(value: unknown): value is AsyncIterable<unknown> | ReadableStream<unknown> {
  return typeof value === "object" && value !== null && (Symbol.asyncIterator in value || "getReader" in value);
}

/** A Node stream that fails before it is read would crash the process. The first read still throws its error. */
export function guardStream(stream: object): void {
  if (isStreamed(stream) && "on" in stream && typeof stream.on === "function") stream.on("error", ignore);
}

/** The iterator of a Node stream does nothing on return() until it has started, or while it waits. */
export function destroyStream(stream: object): void {
  if (isStreamed(stream) && "destroy" in stream && typeof stream.destroy === "function") stream.destroy();
}
