import {
  type Body,
  type BodySource,
  type ErrorListener,
  EXCHANGE_END,
  type Handler,
  problem,
  type ValidateOptions,
} from "../body/index.js";
import { HttpError, type Request, type Response } from "../index.js";
import { checkFunction, checkKeys, invalidArgument } from "../internal/arguments.js";
import { setTypeName } from "../internal/comparable.js";
import type { Context } from "./context.js";
import { definitionOf } from "./dependency.js";
import type { Dependency } from "./dependency-type.js";
import { type ErrorClass, type ErrorHandler, ErrorHandlers } from "./error-handlers.js";
import { callWithExchangeEnd } from "./exchange-end.js";
import { Lifecycle, type LifespanContext } from "./lifecycle.js";
import { type DocsOptions, docsRoutes } from "./openapi/docs-page.js";
import { describeApi, type OpenApiDocument } from "./openapi/document.js";
import { RequestScope, type Runtime } from "./request-scope.js";
import { MOUNT_PATH, mountHandler } from "./routing/mount.js";
import { APPS, Router, TABLE } from "./routing/router.js";

/** Wraps a handler. In an app, `next` never fails: an error has become a response by the time that it returns. */
export type Middleware = (next: Handler) => Handler;

/** Options for an {@link App}. */
export interface AppOptions {
  /** For OpenAPI: `"API"`. */
  readonly title?: string | undefined;
  /** For OpenAPI: `"0.0.0"`. */
  readonly version?: string | undefined;
  /** For OpenAPI. */
  readonly description?: string | undefined;
  /** The path of the OpenAPI document, or `false` for none: `"/openapi.json"`. */
  readonly openapi?: string | false | undefined;
  /** Serves Swagger UI. Off by default. */
  readonly docs?: boolean | DocsOptions | undefined;
  /** Hears of each error that ends in a 5xx, and of those of tasks and clean-ups. Defaults to `console.error`. */
  readonly onError?: ErrorListener | undefined;
  /** Gives the options for the schema library as a request's inputs are checked, such as its language's messages. */
  readonly libraryOptions?: ((request: Request<Body>) => ValidateOptions["libraryOptions"]) | undefined;
}

/**
 * Routes, with their middleware, state, error handlers and lifecycle.
 *
 * @example
 * const app = new App({ title: "Shop", version: "1.0.0" }).get("/items/{id:int}", ({ path }) => ({ id: path.id }));
 * await serve(app.handle, { port: 8000 });
 */
export class App<State extends object = object> extends Router<State> {
  readonly #info: OpenApiDocument["info"];
  readonly #runtime: Runtime;
  #chain: Handler;
  /** What the innermost middleware calls. */
  #innermost: { next: Handler } | undefined;

  constructor(options: AppOptions = {}) {
    super();
    checkKeys("The options of App", options, [
      "title",
      "version",
      "description",
      "openapi",
      "docs",
      "onError",
      "libraryOptions",
    ]);
    const { title = "API", version = "0.0.0", description, openapi = "/openapi.json", docs = false } = options;
    const errors = new ErrorHandlers(options.onError);
    const lifecycle = new Lifecycle((error) => errors.report(error, undefined));
    const { libraryOptions } = options;
    if (libraryOptions !== undefined) checkFunction("libraryOptions", libraryOptions);
    this.#runtime = { errors, lifecycle, overrides: new Map(), libraryOptions };
    this.#info = { title, version, ...(description !== undefined && { description }) };
    const table = this[TABLE];
    this.#chain = RequestScope.supervise(this.#runtime, (scope) => table.dispatch(scope));
    APPS.add(this);
    if (openapi !== false) this.#serveDocument(openapi);
    if (docs === false) return;
    if (openapi === false) throw invalidArgument("The docs page shows the OpenAPI document. Remove openapi: false.");
    for (const route of docsRoutes(title, openapi, docs === true ? {} : docs)) table.add(route);
  }

  /** Answers a request, and never fails. It is bound. It starts an app that was not started; a stopped one gives 503. */
  readonly handle: Handler = (request) => {
    if (!this.#runtime.lifecycle.isOpen) return this.#handleUnopened(request);
    const chain = this.#chain;
    return request.extensions.has(EXCHANGE_END) ? chain(request) : callWithExchangeEnd(chain, request);
  };

  /** Adds middleware around all routes, mounts, 404s and 405s. The first added is the first in and the last out. */
  use(...middleware: Middleware[]): this {
    for (const each of middleware) this.#wrapRoutes(checkFunction("A middleware", each));
    return this;
  }

  /** Answers the errors of a class and its subclasses. The handler of the nearest class counts. */
  catch<E>(type: ErrorClass<E>, handler: ErrorHandler<E>): this {
    this.#runtime.errors.add(type, handler);
    return this;
  }

  /**
   * Hands all under a prefix to another app or any handler, with the prefix stripped. A mounted app keeps its own
   * middleware, state, error handlers and OpenAPI, and starts and stops with this one.
   */
  mount<Other extends object>(prefix: string, target: App<Other> | Handler): this {
    const table = this[TABLE];
    if (target instanceof App)
      this.#runtime.lifecycle.adopt(target.#runtime.lifecycle, () => mountHandler(table, prefix, target.handle));
    else mountHandler(table, prefix, checkFunction("What is mounted, unless it is an App,", target));
    return this;
  }

  /** Registers named values as state. It gives the same app, with a type that has them. */
  state<Added extends object>(values: Added): App<State & Added> {
    this.#runtime.lifecycle.addState(values);
    // TypeScript cannot change an object's type in place, so the same app is returned with the wider type.
    return this as unknown as App<State & Added>;
  }

  /** Registers state that is made at the start, before the first startup hook, and released after the last shutdown hook. */
  lifespan<Added extends object>(open: (context: LifespanContext<State>) => Added | Promise<Added>): App<State & Added>;
  /** Registers a lifespan that gives no state. */
  lifespan(open: (context: LifespanContext<State>) => void | Promise<void>): this;
  lifespan(open: (context: LifespanContext<State>) => unknown): App<State> {
    this.#runtime.lifecycle.addHook("lifespan", open);
    return this;
  }

  /** Adds a hook for the start. They run in order, and a failure aborts the start. */
  onStartup(hook: (state: Readonly<State>) => unknown): this {
    this.#runtime.lifecycle.addHook("startup", hook);
    return this;
  }

  /** Adds a hook for the stop. They run in reverse, after requests and background tasks have ended. */
  onShutdown(hook: (state: Readonly<State>) => unknown): this {
    this.#runtime.lifecycle.addHook("shutdown", hook);
    return this;
  }

  /** Runs the lifespans and the startup hooks, once. Where one fails, it releases what was opened and throws that error. */
  start(): Promise<void> {
    return this.#runtime.lifecycle.start();
  }

  /** Refuses new requests, waits for those in flight and their tasks, and then runs every hook and clean-up. */
  stop(): Promise<void> {
    return this.#runtime.lifecycle.stop();
  }

  /** For tests: replaces a dependency wherever this app uses it. It gives a function that undoes that. */
  override<T>(
    original: Dependency<T, State>,
    replacement: NoInfer<Dependency<T, State> | ((context: Context<State>) => T | Promise<T>)>,
  ): () => void {
    const { overrides } = this.#runtime;
    const earlier = overrides.get(definitionOf(original));
    overrides.set(
      original,
      typeof replacement === "function" ? this.dependency(replacement) : definitionOf(replacement),
    );
    return () => void (earlier === undefined ? overrides.delete(original) : overrides.set(original, earlier));
  }

  /** The OpenAPI 3.1 document of the routes so far, as a new object. */
  openapi(): OpenApiDocument {
    return describeApi(this.#info, this[TABLE].routes);
  }

  #serveDocument(path: string): void {
    const { routes } = this[TABLE];
    let cached: { readonly count: number; readonly document: OpenApiDocument } | undefined;
    this.get(path, { hidden: true }, ({ request }) => {
      if (cached?.count !== routes.length) cached = { count: routes.length, document: this.openapi() };
      const url = request.extensions.get(MOUNT_PATH);
      return url ? { ...cached.document, servers: [{ url }] } : cached.document;
    });
  }

  /** Each middleware is set up once, as it is added, and a later one is linked in behind it. */
  #wrapRoutes(middleware: Middleware): void {
    const link = { next: this.#innermost?.next ?? this.#chain };
    const handler = middleware((request) => link.next(request));
    checkFunction("What a middleware gives for the next handler", handler);
    const layer = RequestScope.supervise(this.#runtime, ({ request }) => handler(request));
    if (this.#innermost === undefined) this.#chain = layer;
    else this.#innermost.next = layer;
    this.#innermost = link;
  }

  async #handleUnopened(request: Request<Body>): Promise<Response<BodySource>> {
    const { lifecycle, errors } = this.#runtime;
    try {
      if (!lifecycle.isStopped) await this.start();
    } catch (error) {
      errors.report(error, request);
    }
    if (lifecycle.isOpen) return this.handle(request);
    return problem(new HttpError("The app is not running. Start it.", { code: "invalid-state", status: 503 }));
  }
}

setTypeName(App, "App");
