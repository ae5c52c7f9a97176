import { Method, type MethodInput } from "../../index.js";
import { checkKeys, invalidArgument, invalidState, wrongType } from "../../internal/arguments.js";
import { nameInOtherCopy, setTypeName } from "../../internal/comparable.js";
import type { Callback } from "../callback.js";
import { type DependencyFactory, factoryFor } from "../dependency.js";
import type { Dependency } from "../dependency-type.js";
import { parsePrefix } from "./pattern.js";
import { Route } from "./route.js";
import type { RouteHandler, RouteMethod, RouteOptions } from "./route-options.js";
import { RouteTable } from "./route-table.js";

/** Options for {@link Router.include}. */
export interface IncludeOptions<State = object> {
  /** Goes before each pattern, and may have parameters. A route at `"/"` is served at the prefix itself. */
  readonly prefix?: string | undefined;
  /** Added to each route's tags. */
  readonly tags?: readonly string[] | undefined;
  /** Run for each route before its own, as guards: their values are not passed on. */
  readonly deps?: readonly Dependency<unknown, State>[] | undefined;
}

/** Makes the compiler name the state that a router needs and does not get. */
type Satisfied<State, Needs> = [State] extends [Needs] ? unknown : { readonly "needs the state": Needs };

/** The routers that are apps, and so are served as they stand. */
export const APPS: WeakSet<object> = /* @__PURE__ */ new WeakSet();

/** How an App reaches the routes that it has as a Router. */
export const TABLE: unique symbol = /* @__PURE__ */ Symbol("table");

/**
 * A group of routes to include in an app. `State` is the part of the app's state that they need.
 *
 * @example
 * const items = new Router<{ db: Database }>().get("/{id:int}", ({ path, state }) => state.db.find(path.id));
 * app.include(items, { prefix: "/items" });
 */
export class Router<State extends object = object> {
  readonly #table = new RouteTable();
  #isIncluded = false;

  /** @internal */
  get [TABLE](): RouteTable {
    return this.#table;
  }

  /** Adds a GET route, which answers HEAD too. */
  readonly get: RouteMethod<State, this> = this.#adder("GET");
  /** Adds a POST route. */
  readonly post: RouteMethod<State, this> = this.#adder("POST");
  /** Adds a PUT route. */
  readonly put: RouteMethod<State, this> = this.#adder("PUT");
  /** Adds a PATCH route. */
  readonly patch: RouteMethod<State, this> = this.#adder("PATCH");
  /** Adds a DELETE route. */
  readonly delete: RouteMethod<State, this> = this.#adder("DELETE");
  /** Adds a HEAD route, in place of the automatic one. */
  readonly head: RouteMethod<State, this> = this.#adder("HEAD");
  /** Adds an OPTIONS route, in place of the automatic one. */
  readonly options: RouteMethod<State, this> = this.#adder("OPTIONS");

  /** As the function `dependency`, for one that uses this router's state. It adds nothing to the router. */
  readonly dependency: DependencyFactory<State> = factoryFor();

  /** Adds a route for any method. */
  route<Pattern extends string, Options extends RouteOptions<State>>(
    method: MethodInput,
    pattern: Pattern,
    options: Options,
    handler: NoInfer<RouteHandler<Pattern, Options, State>>,
  ): this {
    return this.#add(new Route(Method.from(method).toString(), pattern, options, handler, []));
  }

  /** Adds the routes of another router, which then takes no more. It may be included in several places. */
  include<Needs extends object>(
    router: Router<Needs> & NoInfer<Satisfied<State, Needs>>,
    options: IncludeOptions<State> = {},
  ): this {
    if (nameInOtherCopy(router) !== undefined) throw wrongType("What is included", "a Router", router);
    if (!(router instanceof Router) || APPS.has(router) || router.#table === this.#table)
      throw invalidArgument("include takes another Router. For an App, which has its own middleware, call mount.");
    checkKeys("The options of include", options, ["prefix", "tags", "deps"]);
    const { tags = [], deps = [] } = options;
    if (!Array.isArray(tags) || !Array.isArray(deps)) throw invalidArgument("include takes tags and deps as arrays.");
    const prefix = parsePrefix(options.prefix ?? "");
    for (const { method, pattern, options: own, handler, guards } of router.#table.routes) {
      const text = prefix !== "" && pattern.text === "/" ? prefix : prefix + pattern.text;
      const tagged = { ...own, tags: [...new Set([...tags, ...(own.tags ?? [])])] };
      this.#add(new Route(method, text, tagged, handler, [...deps, ...guards]));
    }
    router.#isIncluded = true;
    return this;
  }

  #adder(method: string): RouteMethod<State, this> {
    return (pattern: string, ...rest: [Callback] | [RouteOptions<State>, Callback]): this => {
      const [options, handler] = rest.length === 1 ? [{}, rest[0]] : rest;
      return this.#add(new Route(method, pattern, options, handler, []));
    };
  }

  #add(route: Route): this {
    if (this.#isIncluded)
      throw invalidState(`${route.name} would not be served, since its router is included already. Add it earlier.`);
    if (APPS.has(this)) route.checkPathSchemas();
    this.#table.add(route);
    return this;
  }
}

setTypeName(Router, "Router");
