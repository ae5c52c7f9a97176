import { HttpError } from "../../error/http-error.js";
import { messageOf } from "../../internal/built-ins.js";

/** Whom the other end is called in errors, and the statuses that its faults get. */
export interface PeerRole {
  readonly name: string;
  readonly failed: number;
  readonly slow: number;
}

export function timedOut({ name, slow }: PeerRole, what: string, option: string, milliseconds: number): HttpError {
  return new HttpError(`The ${name} ${what} for ${milliseconds} ms (${option}).`, { code: "timeout", status: slow });
}

/** Why a connection is gone, from what its "error" or "close" event gave. */
export function connectionFailure({ name, failed: status }: PeerRole, cause: unknown): HttpError {
  if (cause instanceof HttpError) return cause;
  if (cause === undefined || typeof cause === "boolean")
    return new HttpError(`The connection to the ${name} is closed.`, { code: "connection-closed", status });
  const message = `The connection to the ${name} failed: ${messageOf(cause)}`;
  return new HttpError(message, { code: "connection-failed", status, cause });
}
