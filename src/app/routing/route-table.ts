import type { BodySource } from "../../body/index.js";
import { HeaderMap, HttpError, Method, percentDecode, Response } from "../../index.js";
import type { Eventual } from "../../internal/eventual.js";
import { Allow, writeHeader } from "../../typed-header/index.js";
import { AppError } from "../app-error.js";
import { invalidRoute } from "../arguments.js";
import type { RequestScope } from "../request-scope.js";
import type { Pattern } from "./pattern.js";
import type { Route } from "./route.js";
import { TrieNode } from "./trie.js";

/** What a path leads to: a route, or something mounted. */
export interface Endpoint {
  /** For errors. */
  readonly name: string;
  run(scope: RequestScope): Eventual<Response<BodySource>>;
}

/** Split first, so that `%2F` is data (RFC 3986 2.4). */
function segmentsOf(path: string): string[] {
  const segments = path.slice(1).split("/");
  return path.includes("%") ? segments.map((segment) => percentDecode(segment)) : segments;
}

function endpointFor({ methods }: TrieNode<Endpoint>, method: string): Endpoint | undefined {
  return methods.get(method) ?? (method === "HEAD" ? methods.get("GET") : undefined);
}

function notFound(): HttpError {
  return new HttpError("No route has this path. Check the URL.", { code: "not-found", status: 404 });
}

/** Answers a method that no route takes, given those that some route does. */
function answerUnrouted(method: Method, allowed: Set<string>): Response {
  if (allowed.size === 0) throw notFound();
  if (allowed.has("GET")) allowed.add("HEAD");
  const headers = writeHeader(new HeaderMap(), Allow, [...allowed.add("OPTIONS")].sort());
  if (method === Method.OPTIONS) return new Response({ status: 204, headers });
  throw new AppError("This path does not take this method. Use one that Allow lists.", {
    code: "method-not-allowed",
    status: 405,
    headers,
  });
}

/** The routes and mounts of one router. */
export class RouteTable {
  readonly routes: Route[] = [];
  readonly #root = new TrieNode<Endpoint>();
  /** The nodes of patterns without parameters, which are found without splitting the path. */
  readonly #exact = new Map<string, TrieNode<Endpoint>>();
  /** Who has each name that OpenAPI needs to be unique. */
  readonly #claims = new Map<string, Route>();

  add(route: Route): void {
    const { method, pattern, options } = route;
    const node = this.#root.descend(pattern.segments);
    const claims = [`the name ${method} ${pattern.template}`];
    if (options.operationId !== undefined) claims.push(`the operationId ${options.operationId}`);
    const rival = node.methods.get(method);
    if (rival !== undefined)
      throw invalidRoute(`${route.name} takes the same requests as ${rival.name}. Remove or change one.`);
    for (const claim of claims) {
      const owner = this.#claims.get(claim);
      if (owner !== undefined) throw invalidRoute(`${route.name} and ${owner.name} both have ${claim}. Rename one.`);
    }
    for (const claim of claims) this.#claims.set(claim, route);
    node.methods.set(method, route);
    if (pattern.parameters.length === 0) this.#exact.set(pattern.text, node);
    this.routes.push(route);
  }

  mount(segments: Pattern["segments"], endpoint: Endpoint): void {
    const node = this.#root.descend(segments);
    if (node.fallback !== undefined) throw invalidRoute(`${endpoint.name} is taken. Choose another prefix.`);
    node.fallback = endpoint;
  }

  dispatch(scope: RequestScope): Eventual<Response<BodySource>> {
    const { method, target } = scope.request;
    if (target.form === "asterisk" && method === Method.OPTIONS)
      return answerUnrouted(method, new Set(["OPTIONS", ...this.routes.map((route) => route.method)]));
    if (target.form === "asterisk" || target.form === "authority") throw notFound();
    const { path } = target;
    const name = method.toString();
    const exact = this.#exact.get(path)?.methods.get(name);
    if (exact !== undefined) return exact.run(scope);
    if (!path.startsWith("/")) throw notFound();

    scope.segments = segmentsOf(path);
    const endpoint = this.#root.search(scope.segments, 0, (node) => endpointFor(node, name));
    return endpoint === undefined ? answerUnrouted(method, this.#methodsAt(scope.segments)) : endpoint.run(scope);
  }

  #methodsAt(segments: readonly string[]): Set<string> {
    const allowed = new Set<string>();
    this.#root.search(segments, 0, (node) => {
      for (const method of node.methods.keys()) allowed.add(method);
      return undefined;
    });
    return allowed;
  }
}
