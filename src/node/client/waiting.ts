/** Why a request gives up its wait for a connection. */
import { setTimeout } from "node:timers";
import { HttpError } from "../../error/http-error.js";
import { LONGEST_DELAY } from "../../internal/arguments.js";
import { afterNextReads } from "../transport/batch.js";
import type { ClientSettings } from "./settings.js";

const REMEDY = "Read or cancel each body, or raise maxConnections.";

export function poolFull({ maxConnections, maxWaiting }: ClientSettings): HttpError {
  const message = `All ${maxConnections} connections are in use, and ${maxWaiting} requests wait. ${REMEDY}`;
  return new HttpError(message, { code: "pool-full", status: 503 });
}

function noneBecameFree({ connectTimeout }: ClientSettings): HttpError {
  const message = `No connection became free for ${connectTimeout} ms (connectTimeout). ${REMEDY}`;
  return new HttpError(message, { code: "timeout", status: 504 });
}

/** Fails a request that is still among the waiting after `connectTimeout`. An answer that has come may yet free a connection. */
export function limitWait<Pending extends { fail(error: unknown): void }>(
  request: Pending,
  waiting: ReadonlyMap<Pending, unknown>,
  settings: ClientSettings,
): NodeJS.Timeout {
  const expire = (): void => {
    if (waiting.get(request) === timer) request.fail(noneBecameFree(settings));
  };
  const timer = setTimeout(() => afterNextReads(expire), Math.min(settings.connectTimeout, LONGEST_DELAY));
  return timer;
}
