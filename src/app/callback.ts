/** A user's function, whose parameter was typed where it was registered. */
export type Callback<Result = unknown> = (argument: never) => Result;

/** The one place where those types are taken on trust: the argument is built from the options that gave its type. */
export function callWith<Result>(callback: Callback<Result>, argument: object): Result {
  return callback(argument as never);
}
