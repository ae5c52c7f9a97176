import { unawaited } from "../../handler/failure.js";
import { HeaderMap, HeaderName, HttpError, Method, Response, Uri } from "../../index.js";
import { checkKeys, invalidArgument } from "../../internal/arguments.js";
import { andThen } from "../../internal/eventual.js";
import { varyBy, withFields } from "../added-fields.js";
import type { Middleware } from "../app.js";
import { checkFlag, checkInteger, checkStrings } from "../arguments.js";

/** Options for {@link cors}. */
export interface CorsOptions {
  /** Who may read responses: `"*"` for anyone, origins such as `"https://shop.example"`, or a test of one. */
  readonly origins: "*" | readonly string[] | ((origin: string) => boolean);
  /** Whether requests may carry cookies. It cannot be combined with any origin. */
  readonly credentials?: boolean | undefined;
  /** Defaults to GET, HEAD, POST, PUT, PATCH and DELETE. `["*"]` allows any. */
  readonly methods?: readonly string[] | undefined;
  /** The request fields to allow. By default, or with `["*"]`, those that a preflight asks for. */
  readonly headers?: readonly string[] | undefined;
  /** The response fields that scripts may read, beyond the safelisted ones. */
  readonly exposeHeaders?: readonly string[] | undefined;
  /** The seconds for which a browser may keep a preflight's answer: 600. */
  readonly maxAge?: number | undefined;
}

/** Nobody can own this name (RFC 6761 6.4), so a test that it passes is one that anything passes. */
const STRANGER = "https://any-origin.invalid";

function checkOrigin(origin: string): string {
  const uri = Uri.tryFrom(origin)?.normalize();
  if (uri?.host && !uri.host.includes("*") && origin === `${uri.scheme}://${uri.host}${uri.port ? `:${uri.port}` : ""}`)
    return origin;
  throw invalidArgument(
    `No browser sends the origin ${JSON.stringify(origin)}. Write scheme://host in lower case, with no path, wildcard or default port.`,
  );
}

function originTest({ origins }: CorsOptions): ((origin: string) => boolean) | undefined {
  // A promise is truthy, so only true counts.
  if (typeof origins === "function") return (origin) => unawaited(origins(origin)) === true;
  if (origins === "*") return undefined;
  if (!Array.isArray(origins)) throw invalidArgument('cors needs origins: "*", an array of origins, or a function.');
  if (origins.includes("*")) return undefined;
  const allowed = new Set(origins.map(checkOrigin));
  return (origin) => allowed.has(origin);
}

function nameList(names: readonly string[]): string | undefined {
  return names.map((name) => HeaderName.from(name)).join(", ") || undefined;
}

/**
 * Lets pages of other origins call the app, by the Fetch Standard's CORS protocol. It answers preflights itself: 204,
 * or 403 for an origin that is not allowed. Other requests go on, and the browser hides what it may not show.
 */
export function cors(options: CorsOptions): Middleware {
  checkKeys("The options of cors", options, [
    "origins",
    "credentials",
    "methods",
    "headers",
    "exposeHeaders",
    "maxAge",
  ]);
  const { credentials, methods = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"], maxAge = 600 } = options;
  const { headers: fields = ["*"], exposeHeaders = [] } = options;
  checkFlag("credentials", credentials);
  // Browsers do not take "*" as a wildcard with credentials or for Authorization, so the requested names are sent back.
  const anyMethod = checkStrings("methods", methods).includes("*");
  const anyField = checkStrings("headers", fields).includes("*");
  if (checkStrings("exposeHeaders", exposeHeaders).includes("*") && credentials)
    throw invalidArgument('With credentials, browsers take "*" in exposeHeaders as a name. List the fields.');
  const allows = originTest(options);
  if (credentials && (allows === undefined || allows(STRANGER)))
    throw invalidArgument("Any origin together with credentials lets every site act as your users. List the origins.");
  const shared = { "Access-Control-Allow-Credentials": credentials ? "true" : undefined };
  const actual = new HeaderMap({ ...shared, "Access-Control-Expose-Headers": nameList(exposeHeaders) });
  const preflight = new HeaderMap({
    ...shared,
    "Access-Control-Allow-Methods": methods.map((method) => Method.from(method)).join(", "),
    "Access-Control-Allow-Headers": anyField ? undefined : nameList(fields),
    "Access-Control-Max-Age": checkInteger("maxAge", maxAge, 0),
    Vary: `Origin, Access-Control-Request-Headers${anyMethod ? ", Access-Control-Request-Method" : ""}`,
  });

  return (next) => (request) => {
    const origin = request.headers.combined("origin");
    const granted = allows === undefined ? "*" : origin && allows(origin.toString()) ? origin : undefined;
    const method = request.method === Method.OPTIONS && request.headers.get("access-control-request-method");
    if (method && origin) {
      if (granted === undefined)
        throw new HttpError("This origin may not call the app. Add it to the CORS origins.", { status: 403 });
      const headers = preflight.clone().set("Access-Control-Allow-Origin", granted);
      const asked = request.headers.combined("access-control-request-headers");
      if (asked !== undefined && anyField) headers.set("Access-Control-Allow-Headers", asked);
      if (anyMethod) headers.set("Access-Control-Allow-Methods", method);
      return new Response({ status: 204, headers });
    }
    return andThen(next(request), (response) => {
      const answer = granted === undefined ? response.with({}) : withFields(response, actual);
      if (granted !== undefined) answer.headers.set("Access-Control-Allow-Origin", granted);
      // A cache must not give the answer for one origin, or for none, to another.
      if (allows !== undefined) varyBy(answer.headers, "Origin");
      return answer;
    });
  };
}
