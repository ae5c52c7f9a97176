/** A result that is there at once, unless a schema is asynchronous. */
export type Eventual<T> = T | Promise<T>;

/** Also true for a promise from another realm. Data that a peer sent never has a function in it. */
export function isPending<T>(result: Eventual<T>): result is Promise<T> {
  return typeof result === "object" && result !== null && "then" in result && typeof result.then === "function";
}

/** Goes on with a result, and makes no promise where it is already there. */
export function andThen<T, U>(result: Eventual<T>, next: (value: T) => Eventual<U>): Eventual<U> {
  return isPending(result) ? result.then(next) : next(result);
}
