const watched = /* @__PURE__ */ new WeakMap<AbortSignal, { readonly listeners: Set<() => void>; notify(): void }>();

/**
 * Calls a listener when a signal aborts, and gives a function that stops that. However many listen this way, the signal
 * has one listener, since Node warns of a leak from the eleventh.
 */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  if (signal.aborted) {
    listener();
    return () => {};
  }
  const listeners = new Set<() => void>();
  const entry = watched.get(signal) ?? {
    listeners,
    notify() {
      for (const each of listeners) each();
    },
  };
  watched.set(signal, entry);
  if (entry.listeners.add(listener).size === 1) signal.addEventListener("abort", entry.notify);
  return () => {
    if (entry.listeners.delete(listener) && entry.listeners.size === 0)
      signal.removeEventListener("abort", entry.notify);
  };
}
