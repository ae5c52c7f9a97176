import { oncePerKey } from "./once-per-key.js";

/** It lasts as long as its signal, so `notify` must not share a scope with any one listener. */
const entryOf = /* @__PURE__ */ oncePerKey((_: AbortSignal) => {
  const listeners = new Set<() => void>();
  const notify = (): void => {
    for (const each of listeners) each();
  };
  return { listeners, notify };
});

/**
 * Calls a listener when a signal aborts, and gives a function that stops that. However many listen this way, the signal
 * has one listener, since Node warns of a leak from the eleventh.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  if (signal.aborted) {
    listener();
    return () => {};
  }
  const entry = entryOf(signal);
  if (entry.listeners.add(listener).size === 1) signal.addEventListener("abort", entry.notify);
  return () => {
    if (entry.listeners.delete(listener) && entry.listeners.size === 0)
      signal.removeEventListener("abort", entry.notify);
  };
}
