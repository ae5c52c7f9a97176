import { type Body, PEER } from "../../body/index.js";
import { unawaited } from "../../handler/failure.js";
import type { Request } from "../../index.js";
import { checkFunction, checkKeys, invalidArgument, invalidState } from "../../internal/arguments.js";
import { andThen } from "../../internal/eventual.js";
import type { Middleware } from "../app.js";
import { AppError } from "../app-error.js";
import { checkInteger } from "../arguments.js";
import { MemoryStore, type RateLimitStore } from "./rate-limit-store.js";

/** Options for {@link rateLimit}. */
export interface RateLimitOptions {
  /** The requests that one key may make in a window. */
  readonly limit: number;
  /** The length of a window, which opens with a key's first request: 60,000. */
  readonly windowMs?: number | undefined;
  /** Whose request it is, or `undefined` not to count it. Defaults to the peer's address, or its /64 in IPv6. */
  readonly key?: ((request: Request<Body>) => string | undefined) | undefined;
  /** Where the counts are kept. Defaults to memory. */
  readonly store?: RateLimitStore | undefined;
  /** The most keys to keep in memory: 10,000. Past it, the oldest window is forgotten. */
  readonly maxKeys?: number | undefined;
}

/** One IPv6 subscriber has a whole /64 to choose addresses from. */
function networkOf(address: string): string {
  if (!address.includes(":") || address.includes(".")) return address;
  const [head = [], tail = []] = address.split("::").map((half) => (half === "" ? [] : half.split(":")));
  const groups = [...head, ...Array<string>(Math.max(0, 8 - head.length - tail.length)).fill("0"), ...tail];
  const network = groups.slice(0, 4).map((group) => Number.parseInt(group, 16).toString(16));
  return `${network.join(":")}::/64`;
}

function peerKey(request: Request<Body>): string {
  const address = request.extensions.get(PEER)?.address;
  if (address === undefined) throw invalidState("The request has no peer address to count by. Give rateLimit a key.");
  return networkOf(address);
}

/** Answers 429, with `Retry-After`, to requests past a limit in a fixed window. Where the store fails, so do they. */
export function rateLimit(options: RateLimitOptions): Middleware {
  checkKeys("The options of rateLimit", options, ["limit", "windowMs", "key", "store", "maxKeys"]);
  if (options.store !== undefined && options.maxKeys !== undefined)
    throw invalidArgument("maxKeys bounds the store in memory, and not one of your own. Pass one of the two.");
  const limit = checkInteger("limit", options.limit, 1);
  const windowMs = checkInteger("windowMs", options.windowMs ?? 60_000, 1);
  const keyOf = checkFunction("key", options.key ?? peerKey);
  const store = options.store ?? new MemoryStore(checkInteger("maxKeys", options.maxKeys ?? 10_000, 1));
  checkFunction("The hit of a store", store.hit);
  return (next) => (request) => {
    const key = unawaited(keyOf(request));
    if (key === undefined) return next(request);
    // An object or a promise would be a new key each time, and so never be limited.
    if (typeof key !== "string") throw invalidArgument("The key of rateLimit must give a string or undefined.");
    return andThen(store.hit(key, windowMs), ({ count, remainingMs }) => {
      if (count <= limit) return next(request);
      throw new AppError("There have been too many requests. Wait for as long as Retry-After says.", {
        code: "rate-limited",
        status: 429,
        headers: { "Retry-After": Math.max(1, Math.ceil(remainingMs / 1000)) },
      });
    });
  };
}
