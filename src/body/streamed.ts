/** Looks after streams that are given to this package and may never be read. */
import { ignore } from "../internal/ignore.js";

/** Whether code may still run to produce a value's content. */
export function isStreamed(value: unknown): value is AsyncIterable<unknown> | ReadableStream<unknown> {
  return typeof value === "object" && value !== null && (Symbol.asyncIterator in value || "getReader" in value);
}

interface NodeStream {
  on(event: string, listener: () => void): unknown;
  removeListener(event: string, listener: () => void): unknown;
  destroy(): unknown;
}

/** Another iterable with some of these methods may serve many readers, or mean something else by them. */
function isNodeStream(value: object): value is NodeStream {
  const has = (method: string): boolean => typeof Reflect.get(value, method) === "function";
  return has("pipe") && has("on") && has("removeListener") && has("destroy");
}

/** A Node stream that fails before it is read would crash the process. The first read still throws its error. */
export function guardStream(stream: object): void {
  if (!isNodeStream(stream)) return;
  stream.removeListener("error", ignore);
  stream.on("error", ignore);
}

/** The iterator of a Node stream does nothing on return() until it has started, or while it waits. */
export function destroyStream(stream: object): void {
  if (isNodeStream(stream)) stream.destroy();
}
