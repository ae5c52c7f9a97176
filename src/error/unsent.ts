import { HttpError } from "./http-error.js";

const UNSENT = /* @__PURE__ */ Symbol.for("hopwire.unsent");

/** Notes that a request failed before any byte of it went out, so that it may be sent elsewhere whatever its method. */
export function markUnsent<E>(error: E): E {
  if (error instanceof HttpError) Reflect.defineProperty(error, UNSENT, { value: true });
  return error;
}

export function sentNothing(error: unknown): boolean {
  return error instanceof HttpError && UNSENT in error;
}
