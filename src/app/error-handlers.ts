import { ABORT_SIGNAL, Body, type BodySource, type ErrorListener, problem } from "../body/index.js";
import { isAbort, reportError } from "../handler/failure.js";
import { HttpError, type Request, Response } from "../index.js";
import { checkFunction, invalidArgument, wrongType } from "../internal/arguments.js";
import { isError } from "../internal/built-ins.js";
import type { Eventual } from "../internal/eventual.js";
import { withFields } from "./added-fields.js";
import { AppError } from "./app-error.js";

/** Answers the errors of one class. What it throws gets the default answer. */
export type ErrorHandler<E> = (
  error: E,
  request: Request<Body>,
) => Response<BodySource> | Promise<Response<BodySource>>;

/** @inline */
export type ErrorClass<E> = abstract new (...parameters: never[]) => E;

/** Why a response cannot be sent. Left to the server, it would fail past the middleware and the app's `onError`. */
export function faultOf(subject: string, response: Response<BodySource>): unknown {
  if (!(response instanceof Response)) return wrongType(`The result of ${subject}`, "hopwire's Response", response);
  const { body } = response;
  if (body === undefined || typeof body === "string" || body instanceof Uint8Array) return undefined;
  try {
    // This neither reads nor locks a source.
    Body.from(body);
    return undefined;
  } catch (error) {
    return error;
  }
}

/** Whether an error only passes on the request's abort, which is a client that left or a timeout that was reported. */
function isAbortOf({ extensions }: Request<Body>, error: unknown): boolean {
  const signal = extensions.get(ABORT_SIGNAL);
  return signal?.aborted === true && (error === signal.reason || isAbort(error));
}

function defaultAnswer(error: unknown): Response<Uint8Array> {
  return problem(error, { issueCodes: true });
}

/** An error handler, with the error that it is to answer. */
type BoundHandler = (request: Request<Body>) => Eventual<Response<BodySource>>;

/** Whether one prototype is another, or inherits from it. */
function isWithin(prototype: object, base: object): boolean {
  return prototype === base || Object.prototype.isPrototypeOf.call(base, prototype);
}

function hasClassNamed(object: object, name: string): boolean {
  const prototype: object | null = Object.getPrototypeOf(object);
  return prototype !== null && (prototype.constructor?.name === name || hasClassNamed(prototype, name));
}

/** Whether this is the prototype of `Error` or `Object`, which every error has. */
function isCatchAll(prototype: object): boolean {
  return isWithin(Error.prototype, prototype);
}

/** A class such as `ZodError` knows its errors by a test of its own, and need not extend `Error` to be nearer. */
function isNearer(prototype: object, other: object): boolean {
  return isWithin(prototype, other) || (isCatchAll(other) && !isCatchAll(prototype));
}

/** How one app answers errors, and whom it tells of its own. */
export class ErrorHandlers {
  readonly #byPrototype = new Map<object, (error: unknown) => BoundHandler | undefined>();
  readonly #onError: ErrorListener | undefined;

  constructor(onError: ErrorListener | undefined) {
    this.#onError = onError && checkFunction("onError", onError);
  }

  add<E>(type: ErrorClass<E>, handler: ErrorHandler<E>): void {
    const { prototype, name } = checkFunction("The class of an error", type);
    checkFunction("An error handler", handler);
    if (this.#byPrototype.has(prototype)) throw invalidArgument(`${name} has an error handler already. Keep one.`);
    // An error from another realm, or from a second copy of this package, has prototypes of its own.
    const isOfType = (error: unknown): error is E =>
      error instanceof type || (Reflect.get(globalThis, name) === type && isError(error) && hasClassNamed(error, name));
    this.#byPrototype.set(prototype, (error) => (isOfType(error) ? (request) => handler(error, request) : undefined));
  }

  /** Never throws. */
  report(error: unknown, request: Request<Body> | undefined): void {
    reportError(error, request, this.#onError);
  }

  /** Never rejects. An error that ends in a 5xx is reported, whoever made the response. */
  async answer(thrown: unknown, request: Request<Body>): Promise<Response<BodySource>> {
    let error = thrown;
    let response: Response<BodySource>;
    try {
      response = await this.#handle(thrown, request);
      const fault = faultOf("an error handler", response);
      if (fault !== undefined) throw fault;
    } catch (second) {
      error = second;
      response = defaultAnswer(second);
    }
    if (response.status.code >= 500)
      for (const each of new Set([thrown, error])) if (!isAbortOf(request, each)) this.report(each, request);
    if (error instanceof AppError && error.status === response.status.code) return withFields(response, error.headers);
    return response;
  }

  /** The handler of the nearest class counts, whatever the order in which they were added. */
  #handle(error: unknown, request: Request<Body>): Eventual<Response<BodySource>> {
    // An HttpError with a status is an answer already, so a catch-all for Error must not make a 404 into its 500.
    const isAnswer = error instanceof HttpError && error.status !== undefined;
    let nearest: { prototype: object; handle: BoundHandler } | undefined;
    for (const [prototype, bind] of this.#byPrototype) {
      if (isAnswer && isCatchAll(prototype)) continue;
      const handle = bind(error);
      if (handle !== undefined && (nearest === undefined || isNearer(prototype, nearest.prototype)))
        nearest = { prototype, handle };
    }
    return nearest === undefined ? defaultAnswer(error) : nearest.handle(request);
  }
}
