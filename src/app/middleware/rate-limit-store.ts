import { sha256, textEncoder } from "../../bytes/platform.js";

/** A key's open window. */
export interface RateLimitWindow {
  /** The requests in it, the newest included. */
  readonly count: number;
  /** The time until it closes. */
  readonly remainingMs: number;
}

/** Keeps the counts of a rate limit. Give several servers one store to share a limit. */
export interface RateLimitStore {
  /** Counts one request, in one atomic step. Where the key has no open window, it opens one. */
  hit(key: string, windowMs: number): RateLimitWindow | Promise<RateLimitWindow>;
}

const LONGEST_KEY = 128;

async function digestOf(key: string): Promise<string> {
  const digest = await sha256(textEncoder().encode(key));
  return String.fromCharCode(...new Uint8Array(digest));
}

/** Holds a bounded number of keys, each of a bounded length, and needs no timer. */
export class MemoryStore implements RateLimitStore {
  /** In the order of opening, which is the order of closing. */
  readonly #windows = new Map<string, { count: number; readonly closesAt: number }>();
  readonly #maxKeys: number;

  constructor(maxKeys: number) {
    this.#maxKeys = maxKeys;
  }

  hit(key: string, windowMs: number): RateLimitWindow | Promise<RateLimitWindow> {
    if (key.length > LONGEST_KEY) return digestOf(key).then((digest) => this.hit(digest, windowMs));
    const now = performance.now();
    let open = this.#windows.get(key);
    if (open === undefined || open.closesAt <= now) {
      for (const [oldest, { closesAt }] of this.#windows) {
        if (closesAt > now && this.#windows.size < this.#maxKeys) break;
        this.#windows.delete(oldest);
      }
      open = { count: 0, closesAt: now + windowMs };
      // A key that was sliced from a request's head would keep the whole head alive.
      this.#windows.set(JSON.parse(JSON.stringify(key)), open);
    }
    return { count: ++open.count, remainingMs: open.closesAt - now };
  }
}
