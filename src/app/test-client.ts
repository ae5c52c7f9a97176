import { bodyFromSource, sourceOf } from "../body/body.js";
import { Body, type BodySource, EXCHANGE_END, form, type Handler, json, PEER } from "../body/index.js";
import { textDecoder } from "../bytes/platform.js";
import { planResponse, type TransportTraits } from "../handler/response-plan.js";
import {
  HeaderMap,
  type HeaderMapInput,
  HeaderValue,
  Method,
  type MethodInput,
  Request,
  type Response,
  Uri,
  Version,
} from "../index.js";
import { checkFunction, checkKeys, invalidArgument } from "../internal/arguments.js";
import { CookieJar } from "./cookie-jar.js";
import { PENDING_WORK } from "./request-scope.js";

/** Options for a {@link TestClient}. */
export interface TestClientOptions {
  /** What requests seem to be sent to: `"https://app.test"`. Nothing is sent there. */
  readonly origin?: string | undefined;
  /** Fields for each request that lacks them. */
  readonly headers?: HeaderMapInput | undefined;
}

/** One request of a {@link TestClient}. It has at most one of `json`, `form` and `body`. */
export interface TestRequestOptions {
  readonly headers?: HeaderMapInput | undefined;
  /** A value to send as JSON. */
  readonly json?: unknown;
  /** Fields to send as a form. */
  readonly form?: object | undefined;
  /** Content to send as it is. */
  readonly body?: BodySource;
}

/** A whole response, as a {@link TestClient} got it. Its content is not decompressed. */
export interface TestResponse {
  readonly status: number;
  readonly headers: HeaderMap;
  readonly bytes: Uint8Array;
  /** The content as UTF-8. */
  text(): string;
  /** The content as JSON. */
  json(): unknown;
}

async function contentOf(options: TestRequestOptions): Promise<{ contentType?: string; content: BodySource }> {
  if ([options.json, options.form, options.body].filter((given) => given !== undefined).length > 1)
    throw invalidArgument("A request has one body. Pass one of json, form and body.");
  if (options.json !== undefined) return json().encode(options.json);
  return options.form === undefined ? { content: options.body } : form().encode(options.form);
}

const ANY_RESPONSE: TransportTraits = { checkSendable() {}, inNextTurn: (task) => setTimeout(task, 0) };

/** It fails for a response that a server would refuse to send. */
async function collect(request: Request<Body>, response: Response<BodySource>): Promise<TestResponse> {
  const { status, headers } = response;
  const { content } = await planResponse(request, response, Body.from(response.body), ANY_RESPONSE);
  const bytes = await bodyFromSource(sourceOf(content), undefined).bytes({ maxBytes: Infinity });
  return {
    status: status.code,
    headers,
    bytes,
    text: () => textDecoder("utf-8").decode(bytes),
    json: () => json().decode(bytes),
  };
}

/**
 * Calls an app or any handler in the same process, and keeps its cookies. A call ends when the response has been read
 * and its background tasks and clean-ups have run. Redirects are not followed. A response that a server could not
 * send, such as a 204 with content, fails the call.
 *
 * @example
 * const response = await new TestClient(app).post("/items", { json: { name: "Lamp" } });
 */
export class TestClient {
  readonly #handler: Handler;
  readonly #origin: Uri;
  readonly #headers: HeaderMap;
  readonly #jar = new CookieJar();

  constructor(app: { readonly handle: Handler } | Handler, options: TestClientOptions = {}) {
    checkKeys("The options of TestClient", options, ["origin", "headers"]);
    this.#handler = checkFunction(
      "What is tested, unless it is an App,",
      typeof app === "function" ? app : app?.handle,
    );
    this.#origin = Uri.from(options.origin ?? "https://app.test");
    if (!this.#origin.scheme || !this.#origin.host) throw invalidArgument('Write origin as "https://host".');
    this.#headers = new HeaderMap(options.headers);
  }

  /** The cookie jar. */
  get cookies(): {
    /** The value of a live cookie of this name, for any host and path. */
    get(name: string): string | undefined;
    /** Forgets every cookie. */
    clear(): void;
  } {
    return this.#jar;
  }

  /** Sends a request with any method. The target is a path with its query, or an absolute URL. */
  async request(method: MethodInput, target: string, options: TestRequestOptions = {}): Promise<TestResponse> {
    checkKeys("The options of a request", options, ["headers", "json", "form", "body"]);
    const { contentType, content } = await contentOf(options);
    const body = Body.from(content);
    const own = new HeaderMap(options.headers);
    const headers = this.#headers.clone().retain((name) => !own.has(name));
    for (const [name, value] of own.rawEntries()) headers.append(name, value);
    const isAbsolute = !target.startsWith("/") && target !== "*";
    if (!isAbsolute) headers.getOrInsert("Host", String(this.#origin.authority));
    const request = new Request({ method, target, version: Version.HTTP_11, headers, body });
    const uri = request.uri({ scheme: this.#origin.scheme });
    request.headers.getOrInsert("Host", String(uri.authority));
    if (contentType !== undefined) request.headers.getOrInsert("Content-Type", contentType);
    if (content !== undefined && body.length !== undefined) request.headers.getOrInsert("Content-Length", body.length);
    const cookies = this.#jar.fieldFor(uri);
    if (cookies !== "") request.headers.append("Cookie", HeaderValue.fromLatin1(cookies));

    const pendingWork: Promise<void>[] = [];
    let end: (() => void) | undefined;
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    request.extensions
      .set(PEER, { address: "127.0.0.1", port: undefined, scheme: uri.scheme === "https" ? "https" : "http" })
      .set(EXCHANGE_END, ended)
      .set(PENDING_WORK, pendingWork);
    try {
      const response = await this.#handler(request);
      this.#jar.store(uri, response.headers);
      return await collect(request, response);
    } finally {
      end?.();
      for (const work of pendingWork) await work;
    }
  }

  /** Sends a GET request. */
  get(target: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request(Method.GET, target, options);
  }

  /** Sends a POST request. */
  post(target: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request(Method.POST, target, options);
  }

  /** Sends a PUT request. */
  put(target: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request(Method.PUT, target, options);
  }

  /** Sends a PATCH request. */
  patch(target: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request(Method.PATCH, target, options);
  }

  /** Sends a DELETE request. */
  delete(target: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request(Method.DELETE, target, options);
  }

  /** Sends a HEAD request. */
  head(target: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request(Method.HEAD, target, options);
  }

  /** Sends an OPTIONS request. */
  options(target: string, options?: TestRequestOptions): Promise<TestResponse> {
    return this.request(Method.OPTIONS, target, options);
  }
}
