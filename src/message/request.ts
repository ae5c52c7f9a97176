import { INSPECT, type InspectArguments, inspectAs } from "../bytes/display.js";
import type { HeaderMap } from "../header/header-map.js";
import { checkFunction, checkKeys } from "../internal/arguments.js";
import { Contents, setTypeName } from "../internal/comparable.js";
import { isChecked, VALIDATED } from "../internal/sealed.js";
import { Method, type MethodInput } from "../method/method.js";
import { RequestTarget, type RequestTargetInput } from "../uri/request-target.js";
import type { Uri } from "../uri/uri.js";
import type { Version } from "../version/version.js";
import { type EffectiveUriOptions, effectiveUri } from "./effective-uri.js";
import { Extensions } from "./extensions.js";
import {
  type BodyPart,
  type CheckedParts,
  changedParts,
  checkSharedParts,
  copiedParts,
  type Message,
  type MessageParts,
  SHARED_PARTS,
  shownParts,
} from "./message.js";
import { PEER } from "./peer.js";

const PARTS = ["method", "target", ...SHARED_PARTS];

/** What a {@link Request} is made from, the body aside. */
export interface RequestParts extends MessageParts {
  /** Defaults to GET. */
  method?: MethodInput | undefined;
  target: RequestTargetInput;
}

interface CheckedRequest<T> extends CheckedParts<T> {
  readonly method: Method;
  readonly target: RequestTarget;
}

function checkParts<T>(init: RequestParts & { body?: T | undefined }): CheckedRequest<T> {
  checkKeys("The parts of a request", init, PARTS);
  const method = init.method === undefined ? Method.GET : Method.from(init.method);
  const { version, headers, body, trailers, extensions } = checkSharedParts<T>(init);
  return {
    method,
    target: RequestTarget.from(init.target),
    version,
    headers,
    body,
    trailers,
    extensions,
  };
}

/** As `with({ body })`, for a parsed head that nobody else holds, so its parts need be neither checked nor copied. */
export function requestWithBody<T>({ method, target, version, headers, trailers }: Request, body: T): Request<T> {
  return requestOf({ method, target, version, headers, body, trailers, extensions: undefined });
}

/** A request from values that are valid by their types. It takes over the maps, and copies none. */
export function requestOf<T>(parts: CheckedRequest<T>): Request<T> {
  return new Request(parts, VALIDATED);
}

function comparedParts(request: Request<unknown>): object {
  return request.toParts();
}

/**
 * A request with a body of any type.
 *
 * @example
 * const request = new Request({ method: "POST", target: "/items", body: '{"id":1}' }); // Request<string>
 * request.map((text) => text.length); // Request<number>
 */
export class Request<T = undefined> implements Message<T> {
  readonly #parts: CheckedRequest<T>;
  /** @internal */
  declare readonly comparable: object;

  /** Validates each part, and throws that part's error. */
  constructor(init: RequestParts & BodyPart<T>);
  /** @internal */
  constructor(init: CheckedRequest<T>, proof: typeof VALIDATED);
  constructor(init: (RequestParts & { body?: T | undefined }) | CheckedRequest<T>, proof?: unknown) {
    this.#parts = isChecked<CheckedRequest<T>>(init, proof) ? init : checkParts(init);
    this.comparable = new Contents(this, comparedParts);
  }

  /** The method. */
  get method(): Method {
    return this.#parts.method;
  }

  /** The target, exactly as it was received or given. */
  get target(): RequestTarget {
    return this.#parts.target;
  }

  get version(): Version | undefined {
    return this.#parts.version;
  }

  get headers(): HeaderMap {
    return this.#parts.headers;
  }

  get body(): T {
    return this.#parts.body;
  }

  get trailers(): HeaderMap {
    return this.#parts.trailers;
  }

  get extensions(): Extensions {
    this.#parts.extensions ??= new Extensions();
    return this.#parts.extensions;
  }

  /**
   * The URI that the request is about, from its target and `Host` (RFC 9112 3.3). The client chose both, so check the
   * host before you put it in a link. Throws `missing-host`, `duplicate-host` or `invalid-host`, with status 400.
   */
  uri(options: EffectiveUriOptions = {}): Uri {
    return effectiveUri(this.#parts.target, this.headers, options, this.#parts.extensions?.get(PEER)?.scheme);
  }

  /** A new request with some parts replaced. */
  with<U>(changes: Partial<RequestParts> & { body: U }): Request<U>;
  /** A new request with some parts replaced, and the same body. */
  with(changes: Partial<RequestParts> & { body?: never }): Request<T>;
  with(changes: Partial<RequestParts> & { body?: unknown }): Request<unknown> {
    checkKeys("The changes to a request", changes, PARTS);
    const { version, headers, body, trailers, extensions } = changedParts(this.#parts, changes);
    const method = "method" in changes ? changes.method : this.#parts.method;
    return new Request({
      method,
      target: changes.target ?? this.#parts.target,
      version,
      headers,
      body,
      trailers,
      extensions,
    });
  }

  /** A new request whose body is made from this one's. */
  map<U>(change: (body: T) => U): Request<U> {
    checkFunction("What map() takes", change);
    return this.with({ body: change(this.body) });
  }

  /**
   * Every part in a plain object, which can be spread or destructured as the request itself cannot. The headers and
   * extensions are copies, as in `with`.
   *
   * @example
   * const { body, ...rest } = request.toParts();
   */
  toParts(): Message<T> & { readonly method: Method; readonly target: RequestTarget } {
    return { method: this.#parts.method, target: this.#parts.target, ...copiedParts(this) };
  }

  /** The parts, for a log. Sensitive values come out redacted. */
  toJSON(): Record<string, unknown> {
    return { method: this.#parts.method, target: this.#parts.target, ...shownParts(this) };
  }

  /** @internal */
  [INSPECT](...context: InspectArguments): unknown {
    return inspectAs("Request", this.toJSON(), context);
  }
}

setTypeName(Request, "Request");
