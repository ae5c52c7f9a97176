/** The type of a dependency, apart from its making, so that inputs can name it. */

export declare const types: unique symbol;

/** Gives a `T` for a request, in any app that has `State`. {@link dependency} makes one. */
export interface Dependency<T, State = object> {
  /** Never there at run time. */
  readonly [types]: (state: State) => T;
}

export type AnyDependency = Dependency<unknown, never>;
