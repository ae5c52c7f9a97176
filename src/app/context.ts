import type { Body } from "../body/index.js";
import { HeaderMap, type Request } from "../index.js";
import type { RequestScope } from "./request-scope.js";

/** What every handler and dependency is given, beside its inputs. Each member can be destructured. */
export interface Context<State = object> {
  /** The request, as the middleware passed it on. */
  readonly request: Request<Body>;
  /** What `state` and `lifespan` registered. */
  readonly state: Readonly<State>;
  /** Fields to add to the handler's answer. An answer to an error does not get them. */
  readonly responseHeaders: HeaderMap;
  /** Runs a task once the response has been sent, unless the request fails with an error. Tasks run in order. */
  readonly background: (task: () => unknown) => void;
  /** Releases something after the response and its tasks, last in first out. It gets the request's error, if any. */
  readonly cleanup: (release: (error: unknown) => unknown) => void;
}

/** The one class behind every context. What is behind a getter costs nothing until it is used. */
export class InputContext {
  readonly #scope: RequestScope;
  request: Request<unknown>;
  readonly state: object;
  path: unknown;
  query: unknown;
  headers: unknown;
  cookies: unknown;
  body: unknown;
  deps: unknown;

  constructor(scope: RequestScope) {
    this.#scope = scope;
    this.request = scope.request;
    this.state = scope.runtime.lifecycle.state;
  }

  get responseHeaders(): HeaderMap {
    this.#scope.responseHeaders ??= new HeaderMap();
    return this.#scope.responseHeaders;
  }

  get background(): Context["background"] {
    return (task) => this.#scope.addTask(task);
  }

  get cleanup(): Context["cleanup"] {
    return (release) => this.#scope.addCleanup(release);
  }
}
