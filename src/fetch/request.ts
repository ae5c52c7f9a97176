import type { Body, BodySource } from "../body/body.js";
import type { HttpError } from "../error/http-error.js";
import { ABORT_SIGNAL, EXCHANGE_END } from "../handler/handler.js";
import { contentToSend, declaredLength, sizedBody, withoutChunking } from "../handler/outgoing-content.js";
import type { HeaderMap } from "../header/header-map.js";
import { onAbort } from "../internal/abort.js";
import { wrongType } from "../internal/arguments.js";
import type { EffectiveUriOptions } from "../message/effective-uri.js";
import { Request } from "../message/request.js";
import { Method } from "../method/method.js";
import { checkNoTrailers, fromFetchContent, toFetchContent } from "./content.js";
import { fromFetchHeaders, toFetchHeaders } from "./headers.js";
import { checkFetchObject, unrepresentable } from "./refusal.js";
import { fetchUrlOf } from "./url.js";

const FORBIDDEN_METHOD = /^(?:CONNECT|TRACE|TRACK)$/i;
const UPPER_CASED_METHOD = /^(?:DELETE|GET|HEAD|OPTIONS|POST|PUT)$/i;

function refusedMethod(method: string): HttpError {
  return unrepresentable(`the method ${method}, which it forbids or rewrites`, "Use another method.");
}

export function checkFetchMethod(method: Method): void {
  const name = method.toString();
  if (FORBIDDEN_METHOD.test(name) || (UPPER_CASED_METHOD.test(name) && name !== name.toUpperCase()))
    throw refusedMethod(name);
}

/** Fetch can take no trailers, so it must not offer to, and Node's refuses these fields and a `Connection` that names them. */
function dropConnectionOptions(headers: HeaderMap): void {
  headers.delete("te");
  headers.delete("keep-alive");
  const options = headers.list("connection");
  const kept = options.filter((option) => option.toString().toLowerCase() !== "te");
  if (kept.length === 0) headers.delete("connection");
  else if (kept.length < options.length) headers.set("connection", kept.join(", "));
}

/**
 * A Fetch `Request` that is collected stops following the signal that it was given. This lets that signal hold it, until
 * the function that it gives is called.
 */
export function keepAlive(converted: globalThis.Request, signal: AbortSignal | undefined): (() => void) | undefined {
  return signal && onAbort(signal, () => converted);
}

/** For the same reason, whoever holds a request's signal must hold the request. */
const requestsBehind = /* @__PURE__ */ new WeakMap<AbortSignal, globalThis.Request>();

/**
 * A request as Fetch's `Request`, which takes over its body, obeys its `ABORT_SIGNAL` and follows no redirects. The URL
 * is `request.uri(options)`.
 *
 * Throws `unrepresentable` for a method or target that Fetch forbids or rewrites, content on GET or HEAD, and trailers.
 *
 * @example
 * const response = fromFetchResponse(await fetch(toFetchRequest(request)));
 */
export function toFetchRequest(request: Request<BodySource>, options: EffectiveUriOptions = {}): globalThis.Request {
  if (!(request instanceof Request)) throw wrongType("The request", "hopwire's Request", request);
  const { method, extensions, trailers } = request;
  checkFetchMethod(method);
  const url = fetchUrlOf(request, options);
  checkNoTrailers(trailers);
  const headers = withoutChunking(request.headers);
  // Fetch refuses it, and reading the body is what sends a client its 100.
  headers.delete("expect");
  dropConnectionOptions(headers);
  const body = sizedBody(request.body, headers);
  const isBodiless = method === Method.GET || method === Method.HEAD;
  if (isBodiless && body.length !== 0)
    throw unrepresentable(`a ${method} request with content`, "Remove the body, or use POST or QUERY.");
  // Fetch cannot see the length of a stream, and would send it in chunks.
  if (body.length) headers.set("content-length", body.length);
  if (isBodiless) void body.cancel();
  const init: RequestInit & { duplex: "half" } = {
    method: method.toString(),
    headers: toFetchHeaders(headers),
    body: isBodiless ? null : toFetchContent(contentToSend(body, () => checkNoTrailers(trailers))),
    signal: extensions.get(ABORT_SIGNAL) ?? null,
    redirect: "manual",
    duplex: "half",
  };
  const converted = new globalThis.Request(url, init);
  // A runtime may know only a fixed list of methods.
  if (converted.method !== init.method) throw refusedMethod(method.toString());
  void extensions.get(EXCHANGE_END)?.then(keepAlive(converted, extensions.get(ABORT_SIGNAL)));
  return converted;
}

/**
 * Fetch's `Request` as a request with an absolute target, which takes over its body. Its signal is the `ABORT_SIGNAL`.
 * Throws `body-used` where the body was read.
 */
export function fromFetchRequest(request: globalThis.Request): Request<Body> {
  checkFetchObject("Request", request);
  const headers = fromFetchHeaders(request.headers);
  if (request.body === null && declaredLength(headers))
    throw unrepresentable("the content that this request announces", "Remove the body, or use POST or QUERY.");
  const converted = new Request({
    method: request.method,
    target: request.url.split("#", 1)[0] ?? "",
    headers,
    body: fromFetchContent(request, headers),
  });
  converted.extensions.setLazy(ABORT_SIGNAL, () => {
    requestsBehind.set(request.signal, request);
    return request.signal;
  });
  return converted;
}
