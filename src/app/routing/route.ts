import { type BodySource, jsonSchemaOf } from "../../body/index.js";
import { checkDirectedHere } from "../../handler/misdirected.js";
import type { Response } from "../../index.js";
import { checkFunction, checkKeys, invalidArgument } from "../../internal/arguments.js";
import { andThen, type Eventual } from "../../internal/eventual.js";
import { checkFlag, checkInteger, checkStrings, invalidRoute } from "../arguments.js";
import { type Callback, callWith } from "../callback.js";
import { InputContext } from "../context.js";
import { type Definition, Resolution, reachableFrom } from "../dependency.js";
import type { AnyDependency } from "../dependency-type.js";
import { bodyReader, INPUT_OPTIONS, type Reader, readersOf, readInputs } from "../inputs.js";
import type { RequestScope } from "../request-scope.js";
import { checkAcceptable, compileResponder, type Responder } from "../responder.js";
import { type Pattern, parameterText, parsePattern } from "./pattern.js";
import type { RouteOptions } from "./route-options.js";

const OPTIONS: readonly string[] = [
  ...INPUT_OPTIONS,
  ...["body", "maxBytes", "response", "status", "errors"],
  ...["summary", "description", "tags", "operationId", "deprecated", "hidden"],
];

/** One route, with all that can be worked out before a request comes. */
export class Route {
  readonly name: string;
  readonly method: string;
  readonly pattern: Pattern;
  readonly options: RouteOptions<never>;
  readonly handler: Callback;
  /** The dependencies of the routers that included it, outermost first. */
  readonly guards: readonly AnyDependency[];
  /** Every dependency that it has, at any depth. */
  readonly dependencies: readonly Definition[];
  readonly #challenges: readonly string[];
  readonly #readers: readonly Reader[];
  readonly #respond: Responder;

  constructor(
    method: string,
    pattern: string,
    options: RouteOptions<never>,
    handler: Callback,
    guards: readonly AnyDependency[],
  ) {
    this.pattern = parsePattern(pattern);
    this.name = `${method} ${pattern}`;
    checkKeys(`The options of ${this.name}`, options, OPTIONS);
    checkStrings("tags", options.tags ?? []);
    checkFlag("hidden", options.hidden);
    checkFlag("deprecated", options.deprecated);
    if (options.maxBytes !== undefined && options.body === undefined)
      throw invalidArgument(`maxBytes limits body, which ${this.name} lacks. Add one, or pass maxBytes as you read.`);
    if (options.status !== undefined) checkInteger("status", options.status, 200, 599);
    for (const status of Object.keys(options.errors ?? {}))
      checkInteger("Each key of errors", Number(status), 400, 599);
    this.method = method;
    this.options = options;
    this.handler = checkFunction(`The handler of ${this.name}`, handler);
    this.guards = guards;
    this.dependencies = reachableFrom([...guards, ...Object.values(options.deps ?? {})]);
    this.#challenges = [...new Set(this.dependencies.flatMap(({ security }) => security?.challenge ?? []))];
    const { body, maxBytes } = options;
    this.#readers = [...readersOf(options), ...(body === undefined ? [] : [bodyReader(body, maxBytes)])];
    this.#respond = compileResponder(options.response, options.status);
  }

  /** A path schema that needs what the pattern lacks would refuse every request. Prefixes must be in place by now. */
  checkPathSchemas(): void {
    for (const { path } of [this.options, ...this.dependencies.map(({ options }) => options)]) {
      const required = jsonSchemaOf(path)?.required;
      for (const key of Array.isArray(required) ? required : [])
        if (!this.pattern.parameters.some(({ name }) => name === key))
          throw invalidRoute(`A path schema of ${this.name} needs {${key}}. Add it to the pattern, or rename it.`);
    }
  }

  run(scope: RequestScope): Eventual<Response<BodySource>> {
    checkDirectedHere(scope.request);
    scope.parameters = this.pattern.parameters;
    const context = new InputContext(scope);
    if (this.options.path === undefined && scope.parameters.length > 0) {
      const path: Record<string, string | number> = {};
      for (const parameter of scope.parameters)
        path[parameter.name] = parameter.converter.convert(parameterText(parameter, scope.segments));
      context.path = path;
    }
    if (this.dependencies.length > 0) return this.#runWithDependencies(context, scope);
    return readInputs(this.#readers, context, scope, this.#answer);
  }

  /** Dependencies come first, so that the body of an unauthenticated request is never read. */
  async #runWithDependencies(context: InputContext, scope: RequestScope): Promise<Response<BodySource>> {
    scope.challenges = this.#challenges;
    const resolution = new Resolution(scope);
    for (const guard of this.guards) await resolution.resolve(guard);
    context.deps = await resolution.resolveAll(this.options.deps);
    return readInputs(this.#readers, context, scope, this.#answer);
  }

  readonly #answer = (context: InputContext, scope: RequestScope): Eventual<Response<BodySource>> => {
    scope.checkIssues();
    checkAcceptable(this.options.response, scope);
    return andThen(callWith(this.handler, context), (value) => this.#respond(value, scope));
  };
}
