import { checkFunction, checkKeys, invalidArgument, wrongType } from "../internal/arguments.js";
import { nameInOtherCopy, setTypeName } from "../internal/comparable.js";
import { checkFlag } from "./arguments.js";
import { type Callback, callWith } from "./callback.js";
import { type Context, InputContext } from "./context.js";
import type { AnyDependency, Dependency, types } from "./dependency-type.js";
import { INPUT_OPTIONS, type InputOptions, type Inputs, type Reader, readersOf, readInputs } from "./inputs.js";
import type { RequestScope } from "./request-scope.js";

/** What a dependency reads. Its inputs join those of each route that uses it, in OpenAPI and in the 422. */
export interface DependencyOptions<State = object> extends InputOptions<State> {
  /** With `false`, it runs for each use, and not once a request. */
  readonly cache?: boolean | undefined;
}

/** Makes dependencies that may use `State`. */
export interface DependencyFactory<State> {
  <T>(provide: (context: Context<State>) => T): Dependency<Awaited<T>, State>;
  <Options extends DependencyOptions<State>, T>(
    options: Options,
    provide: (context: Context<State> & NoInfer<Inputs<Options>>) => T,
  ): Dependency<Awaited<T>, State>;
}

/** How a dependency asks for credentials. */
export interface Security {
  readonly name: string;
  /** An OpenAPI Security Scheme Object. */
  readonly scheme: Readonly<Record<string, unknown>>;
  /** The value for `WWW-Authenticate`. */
  readonly challenge: string;
}

export class Definition {
  declare readonly [types]: (state: unknown) => never;
  readonly options: DependencyOptions<never>;
  readonly provide: Callback;
  readonly readers: readonly Reader[];
  security: Security | undefined;

  constructor(options: DependencyOptions<never>, provide: Callback) {
    checkKeys("The options of a dependency", options, [...INPUT_OPTIONS, "cache"]);
    checkFlag("cache", options.cache);
    for (const nested of Object.values(options.deps ?? {})) definitionOf(nested);
    this.options = options;
    this.provide = checkFunction("What provides a dependency", provide);
    this.readers = readersOf(options);
  }
}

setTypeName(Definition, "Dependency");

export function definitionOf(given: AnyDependency): Definition {
  if (given instanceof Definition) return given;
  if (nameInOtherCopy(given) !== undefined) throw wrongType("Each of deps", "a Dependency", given);
  throw invalidArgument(
    "Each of deps must be a Dependency. Make it with dependency(), or a call such as bearerAuth().",
  );
}

function define(...given: [Callback] | [DependencyOptions<never>, Callback]): Dependency<never, unknown> {
  return given.length === 1 ? new Definition({}, given[0]) : new Definition(...given);
}

/** State is a matter of types alone, so one function serves every app. */
export function factoryFor<State>(): DependencyFactory<State> {
  return define;
}

/**
 * Makes a dependency: a function, which may be asynchronous, that runs before the handlers that name it in `deps`.
 * For one that uses state, call the method of this name on the app or a router.
 *
 * @example
 * const user = dependency({ deps: { bearer: bearerAuth() } }, ({ deps }) => findUser(deps.bearer.token));
 */
export const dependency: DependencyFactory<object> = /* @__PURE__ */ factoryFor();

/** Some dependencies and all that they use, each once. */
export function reachableFrom(roots: readonly AnyDependency[]): Definition[] {
  const found = new Set(roots.map(definitionOf));
  for (const { options } of found)
    for (const nested of Object.values(options.deps ?? {})) found.add(definitionOf(nested));
  return [...found];
}

/** The dependencies of one request. They run one at a time, so that the order of clean-up is certain. */
export class Resolution {
  readonly #scope: RequestScope;
  readonly #values = new Map<AnyDependency, unknown>();

  constructor(scope: RequestScope) {
    this.#scope = scope;
  }

  async resolveAll(named: InputOptions<never>["deps"], replacing: readonly AnyDependency[] = []): Promise<object> {
    const values: Record<string, unknown> = {};
    for (const [name, each] of Object.entries(named ?? {})) values[name] = await this.resolve(each, replacing);
    return values;
  }

  /** `replacing` lists those whose overrides are running, so that an override can use what it replaces. */
  async resolve(wanted: AnyDependency, replacing: readonly AnyDependency[] = []): Promise<unknown> {
    if (this.#values.has(wanted)) return this.#values.get(wanted);
    const scope = this.#scope;
    const override = replacing.includes(wanted) ? undefined : scope.runtime.overrides.get(wanted);
    const { options, readers, provide, security } = definitionOf(override ?? wanted);
    const context = new InputContext(scope);
    context.deps = await this.resolveAll(options.deps, override ? [...replacing, wanted] : replacing);
    // Once an input is invalid, the rest are still checked, but no more dependencies run: one that was skipped may have
    // been an access check. Those that only read credentials still run, so that a 401 comes before a 422.
    const value = await readInputs(readers, context, scope, () =>
      scope.issues === undefined || security !== undefined ? callWith(provide, context) : undefined,
    );
    if (definitionOf(wanted).options.cache !== false) this.#values.set(wanted, value);
    return value;
  }
}
