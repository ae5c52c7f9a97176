/** A user's function, whose parameter was typed where it was registered. */
export type Callback<Result = unknown> = (argument: never) => Result;

/** Calls a user's function. The cast is safe, since the argument is built from the same options that gave it its type. */
export function callWith<Result>(callback: Callback<Result>, argument: object): Result {
  return callback(argument as never);
}
