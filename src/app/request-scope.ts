import {
  type Body,
  type BodySource,
  EXCHANGE_END,
  type Handler,
  type ValidateOptions,
  ValidationError,
  type ValidationIssue,
} from "../body/index.js";
import { release } from "../body/release.js";
import { isStreamed } from "../body/streamed.js";
import { unawaited } from "../handler/failure.js";
import { type ExtensionKey, HeaderMap, type Request, type Response } from "../index.js";
import { checkFunction } from "../internal/arguments.js";
import { type Eventual, isPending } from "../internal/eventual.js";
import { builtInKey } from "../message/built-in-key.js";
import { withFields } from "./added-fields.js";
import type { AnyDependency } from "./dependency-type.js";
import { type ErrorHandlers, faultOf } from "./error-handlers.js";
import type { Lifecycle } from "./lifecycle.js";
import type { Parameter } from "./routing/pattern.js";

/** What the requests of one app share. */
export interface Runtime {
  readonly lifecycle: Lifecycle;
  readonly errors: ErrorHandlers;
  readonly overrides: Map<AnyDependency, AnyDependency>;
  readonly libraryOptions: ((request: Request<Body>) => ValidateOptions["libraryOptions"]) | undefined;
}

/** On a request from the test client: collects the work that goes on after the response. */
export const PENDING_WORK: ExtensionKey<Promise<void>[]> = /* @__PURE__ */ builtInKey("pending work");

interface AnsweredStream {
  readonly body: BodySource;
  /** Its place among the streams of all requests. */
  readonly number: number;
}

/** The streamed bodies that the layers of an exchange have answered with. An exchange is known by its end. */
const streamsOfExchange = /* @__PURE__ */ new WeakMap<Promise<void>, AnsweredStream[]>();
let streamCount = 0;

const NONE: readonly never[] = [];

/** The state of one request within a route or a middleware. It counts as in flight until all its work is done. */
export class RequestScope {
  readonly runtime: Runtime;
  readonly request: Request<Body>;
  /** The decoded path, unless a pattern without parameters matched it whole. */
  segments: readonly string[] = NONE;
  parameters: readonly Parameter[] = NONE;
  /** What a 401 of this route offers. */
  challenges: readonly string[] = NONE;
  issues: ValidationIssue[] | undefined;
  areIssuesTruncated = false;
  responseHeaders: HeaderMap | undefined;
  readonly #streamsBefore = streamCount;
  #tasks: (() => unknown)[] | undefined;
  #cleanups: ((error: unknown) => unknown)[] | undefined;
  #failure: { readonly error: unknown } | undefined;
  #isOver = false;
  #validateOptions: ValidateOptions | undefined;

  private constructor(runtime: Runtime, request: Request<Body>) {
    this.runtime = runtime;
    this.request = request;
  }

  /** A handler that never fails, and that makes a promise only if `work` does or throws. */
  static supervise(runtime: Runtime, work: (scope: RequestScope) => Eventual<Response<BodySource>>): Handler {
    return (request) => {
      const scope = new RequestScope(runtime, request);
      runtime.lifecycle.enter();
      let result: Eventual<Response<BodySource>>;
      try {
        result = work(scope);
      } catch (error) {
        return scope.#fail(error);
      }
      if (!isPending(result)) return scope.#succeed(result);
      return result.then(
        (response) => scope.#succeed(response),
        (error: unknown) => scope.#fail(error),
      );
    };
  }

  /** The options for each schema that reads this request. The app's function is called once at most. */
  get validateOptions(): ValidateOptions | undefined {
    const { libraryOptions } = this.runtime;
    if (libraryOptions !== undefined)
      this.#validateOptions ??= { libraryOptions: unawaited(libraryOptions(this.request)) };
    return this.#validateOptions;
  }

  /** Throws the one 422. A route and its dependencies may read the same input, so an issue can come twice. */
  checkIssues(): void {
    if (this.issues === undefined) return;
    const distinct = new Map(this.issues.map((issue) => [JSON.stringify(issue), issue]));
    throw new ValidationError([...distinct.values()], { isTruncated: this.areIssuesTruncated });
  }

  addTask(task: () => unknown): void {
    this.#tasks ??= [];
    this.#tasks.push(checkFunction("A background task", task));
    this.#reopen();
  }

  addCleanup(cleanup: (error: unknown) => unknown): void {
    this.#cleanups ??= [];
    this.#cleanups.push(checkFunction("A clean-up", cleanup));
    this.#reopen();
  }

  #succeed(response: Response<BodySource>): Eventual<Response<BodySource>> {
    const fault = faultOf("a handler or a middleware", response);
    return fault === undefined ? this.#finish(response) : this.#fail(fault);
  }

  async #fail(error: unknown): Promise<Response<BodySource>> {
    this.#failure = { error };
    // A middleware that throws has dropped what the layers inside it gave.
    const end = this.request.extensions.get(EXCHANGE_END);
    for (const { body, number } of (end && streamsOfExchange.get(end)) ?? NONE)
      if (number > this.#streamsBefore) this.addCleanup(() => release(body, error));
    return this.#finish(await this.runtime.errors.answer(error, this.request));
  }

  #finish(response: Response<BodySource>): Response<BodySource> {
    const hasStream = isStreamed(response.body);
    if (hasStream) this.#noteStream({ body: response.body, number: ++streamCount });
    if (this.#tasks !== undefined || this.#cleanups !== undefined || hasStream) this.#leaveAfterResponse();
    else this.#leave();
    // Every 401 must say how to authenticate (RFC 9110 15.5.2).
    if (this.challenges.length === 0 || response.status.code !== 401) return response;
    return withFields(response, new HeaderMap({ "WWW-Authenticate": this.challenges }));
  }

  #noteStream(stream: AnsweredStream): void {
    const end = this.request.extensions.get(EXCHANGE_END);
    if (end !== undefined) streamsOfExchange.set(end, [...(streamsOfExchange.get(end) ?? NONE), stream]);
  }

  /** Work that is added from a timer, after all else has ended, still runs. */
  #reopen(): void {
    if (!this.#isOver) return;
    this.#isOver = false;
    this.runtime.lifecycle.enter();
    this.#leaveAfterResponse();
  }

  #leaveAfterResponse(): void {
    const done = this.#runTasksAndCleanups();
    this.request.extensions.get(PENDING_WORK)?.push(done);
  }

  async #runTasksAndCleanups(): Promise<void> {
    await this.request.extensions.get(EXCHANGE_END);
    for (let job = this.#nextJob(); job !== undefined; job = this.#nextJob()) {
      try {
        await job();
      } catch (error) {
        this.runtime.errors.report(error, this.request);
      }
    }
    this.#leave();
  }

  #nextJob(): (() => unknown) | undefined {
    const task = this.#failure === undefined ? this.#tasks?.shift() : undefined;
    if (task !== undefined) return task;
    const cleanup = this.#cleanups?.pop();
    return cleanup && (() => cleanup(this.#failure?.error));
  }

  #leave(): void {
    this.#isOver = true;
    this.runtime.lifecycle.leave();
  }
}
