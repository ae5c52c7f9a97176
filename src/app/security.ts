/** Dependencies that take credentials from `Authorization`. Whether they are good is for the app to say. */
import { HeaderValue } from "../index.js";
import { checkKeys, invalidArgument } from "../internal/arguments.js";
import {
  Authorization,
  type BasicCredentials,
  type BearerCredentials,
  type Credentials,
  quoteString,
  tryReadHeader,
} from "../typed-header/index.js";
import { AppError } from "./app-error.js";
import { definitionOf, dependency, type Security } from "./dependency.js";
import type { Dependency } from "./dependency-type.js";

/** Options for {@link basicAuth} and {@link bearerAuth}. */
export interface AuthOptions {
  /** The name of what is protected, for `WWW-Authenticate`: `"api"`. */
  readonly realm?: string | undefined;
}

/** Options for {@link oauth2PasswordBearer}. */
export interface OAuth2PasswordOptions extends AuthOptions {
  /** Where a client trades a name and a password for a token. That route is yours to write. */
  readonly tokenUrl: string;
  /** For OpenAPI: the scopes that a client may ask for, each with its meaning. */
  readonly scopes?: Readonly<Record<string, string>> | undefined;
}

function challengeOf(scheme: string, { realm = "api" }: AuthOptions): string {
  return HeaderValue.from(`${scheme} realm=${quoteString(realm)}`).toString();
}

function credentialsOf<T extends Credentials>(
  label: string,
  security: Security,
  fits: (credentials: Credentials) => credentials is T,
): Dependency<Awaited<T>> {
  const made = dependency(({ request }) => {
    const credentials = tryReadHeader(request.headers, Authorization);
    if (credentials !== undefined && fits(credentials)) return credentials;
    throw new AppError(`The request has no well-formed ${label} credentials. Send them in Authorization.`, {
      code: "unauthorized",
      status: 401,
      headers: { "WWW-Authenticate": security.challenge },
    });
  });
  definitionOf(made).security = security;
  return made;
}

function bearerOf(name: string, scheme: Security["scheme"], options: AuthOptions): Dependency<BearerCredentials> {
  const security = { name, scheme, challenge: challengeOf("Bearer", options) };
  return credentialsOf("Bearer", security, (credentials) => credentials.scheme === "bearer");
}

/** Gives the request's `username` and `password` (RFC 7617), or answers 401. */
export function basicAuth(options: AuthOptions = {}): Dependency<BasicCredentials> {
  checkKeys("The options of basicAuth", options, ["realm"]);
  const challenge = `${challengeOf("Basic", options)}, charset="UTF-8"`;
  const security = { name: "basic", scheme: { type: "http", scheme: "basic" }, challenge };
  return credentialsOf("Basic", security, (credentials) => credentials.scheme === "basic");
}

/** Gives the request's bearer `token` (RFC 6750), or answers 401. */
export function bearerAuth(options: AuthOptions = {}): Dependency<BearerCredentials> {
  checkKeys("The options of bearerAuth", options, ["realm"]);
  return bearerOf("bearer", { type: "http", scheme: "bearer" }, options);
}

/** As {@link bearerAuth}, and OpenAPI says that tokens come from the password flow (RFC 6749 4.3). */
export function oauth2PasswordBearer(options: OAuth2PasswordOptions): Dependency<BearerCredentials> {
  checkKeys("The options of oauth2PasswordBearer", options, ["realm", "tokenUrl", "scopes"]);
  const { tokenUrl, scopes = {} } = options;
  if (typeof tokenUrl !== "string") throw invalidArgument('oauth2PasswordBearer needs a tokenUrl, such as "/token".');
  return bearerOf("oauth2", { type: "oauth2", flows: { password: { tokenUrl, scopes } } }, options);
}
