import { ignore } from "./ignore.js";

/** A value now or later. Work that is done at once makes no promise. */
export type Eventual<T> = T | Promise<T>;

/** Also true for a promise from another realm, and for a thenable such as a query builder. */
export function isPending<T>(value: Eventual<T>): value is Promise<T> {
  return typeof value === "object" && value !== null && "then" in value && typeof value.then === "function";
}

/** Goes on with a value: at once where it is there. */
export function andThen<T, U>(value: Eventual<T>, next: (value: T) => Eventual<U>): Eventual<U> {
  return isPending(value) ? Promise.resolve(value).then(next) : next(value);
}

/** Passes on a result. If it is a promise that is then dropped, its rejection does not end the process. */
export function handled<T>(result: T): T {
  if (result instanceof Promise) result.catch(ignore);
  return result;
}
