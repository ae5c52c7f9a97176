import { REDACTED } from "../../bytes/display.js";
import { skipBlanks, skipToken } from "../../bytes/grammar.js";
import { secretContents } from "../../internal/comparable.js";
import { checkObject, checkString, checkToken, unwritable } from "../grammar/checks.js";
import { singletonField } from "../grammar/field-shape.js";
import { utf8BytesOf, utf8OrLatin1 } from "../grammar/text-bytes.js";
import { Redacted } from "../redacted.js";
import type { TypedHeader } from "../typed-header.js";

const BASE64 = /^[A-Za-z\d+/]+={0,2}$/;
const CONTROL = /[\x00-\x1f\x7f]/;
// Wider than RFC 6750 2.1, since issued tokens hold "|" and ":". No blank, quote or comma, which are syntax.
const BEARER_TOKEN = /^[\x21\x23-\x2b\x2d-\x7e]+$/;

/** A user name and a password (RFC 7617). Logs and JSON show neither, since the name is often an API key. */
export class BasicCredentials extends Redacted {
  readonly scheme = "basic";
  readonly #username: string;
  readonly #password: string;
  /** @internal */
  declare readonly comparable: object;

  constructor(username: string, password: string) {
    super("Credentials");
    this.#username = username;
    this.#password = password;
    this.comparable = secretContents(REDACTED, `${username}:${password}`);
    Object.freeze(this);
  }

  /** What stands before the first colon. */
  get username(): string {
    return this.#username;
  }

  /** What stands after it. */
  get password(): string {
    return this.#password;
  }

  /** The scheme, with the rest redacted. */
  toJSON(): object {
    return { scheme: this.scheme, username: REDACTED, password: REDACTED };
  }
}

/** A bearer token (RFC 6750). Logs and JSON do not show it. */
export class BearerCredentials extends Redacted {
  readonly scheme = "bearer";
  readonly #token: string;
  /** @internal */
  declare readonly comparable: object;

  constructor(token: string) {
    super("Credentials");
    this.#token = token;
    this.comparable = secretContents(REDACTED, token);
    Object.freeze(this);
  }

  /** The token as it was sent. */
  get token(): string {
    return this.#token;
  }

  /** The scheme, with the token redacted. */
  toJSON(): object {
    return { scheme: this.scheme, token: REDACTED };
  }
}

/** Credentials of any other scheme. Logs and JSON hide the name too, since a key sent without a scheme reads as one. */
export class OtherCredentials extends Redacted {
  readonly scheme = "other";
  readonly #name: string;
  readonly #data: string;
  /** @internal */
  declare readonly comparable: object;

  constructor(name: string, data: string) {
    super("Credentials");
    this.#name = name;
    this.#data = data;
    this.comparable = secretContents(REDACTED, `${name} ${data}`);
    Object.freeze(this);
  }

  /** The scheme's name as it was written. Its case means nothing. */
  get name(): string {
    return this.#name;
  }

  /** All that follows the name, unparsed. */
  get data(): string {
    return this.#data;
  }

  /** The scheme, with the rest redacted. */
  toJSON(): object {
    return { scheme: this.scheme, name: REDACTED, data: REDACTED };
  }
}

/** The value of `Authorization`. It narrows on `scheme`. */
export type Credentials = BasicCredentials | BearerCredentials | OtherCredentials;

/** {@link Credentials} to write. `data` is written as it is, so put users' text in it through `quoteString`. */
export type CredentialsInput =
  | { readonly scheme: "basic"; readonly username: string; readonly password: string }
  | { readonly scheme: "bearer"; readonly token: string }
  | { readonly scheme: "other"; readonly name: string; readonly data: string };

function parseBasic(data: string): BasicCredentials | undefined {
  const hasWholeBytes = data.endsWith("=") ? data.length % 4 === 0 : data.length % 4 !== 1;
  if (!BASE64.test(data) || !hasWholeBytes) return undefined;
  const text = utf8OrLatin1(atob(data));
  const colon = text.indexOf(":");
  return colon < 0 || CONTROL.test(text)
    ? undefined
    : new BasicCredentials(text.slice(0, colon), text.slice(colon + 1));
}

function parseCredentials(text: string): Credentials | undefined {
  const end = skipToken(text);
  if (end === 0 || (end < text.length && text[end] !== " ")) return undefined;
  const name = text.slice(0, end);
  const data = text.slice(skipBlanks(text, end));
  switch (name.toLowerCase()) {
    case "basic":
      return parseBasic(data);
    case "bearer":
      return BEARER_TOKEN.test(data) ? new BearerCredentials(data) : undefined;
    default:
      return new OtherCredentials(name, data);
  }
}

function formatBasic(username: string, password: string): string {
  const text = `${checkString("A user name", username)}:${checkString("A password", password)}`;
  if (username.includes(":")) throw unwritable("A Basic user name cannot hold a colon. Use another name or scheme.");
  if (CONTROL.test(text)) throw unwritable("Basic credentials cannot hold a control character. Look for a line end.");
  return `Basic ${btoa(utf8BytesOf(text))}`;
}

function formatCredentials(input: CredentialsInput): string {
  checkObject("Credentials", input);
  switch (input.scheme) {
    case "basic":
      return formatBasic(input.username, input.password);
    case "bearer":
      if (BEARER_TOKEN.test(checkString("A bearer token", input.token))) return `Bearer ${input.token}`;
      throw unwritable("A bearer token must be visible ASCII without a space, quote or comma. Pass the token alone.");
    case "other":
      if (/^(?:basic|bearer)$/i.test(checkToken("A scheme's name", input.name)))
        throw unwritable('Basic and Bearer have forms of their own. Pass the scheme "basic" or "bearer".');
      return `${input.name} ${checkString("The data of credentials", input.data)}`;
    default:
      throw unwritable('The scheme must be "basic", "bearer" or "other".');
  }
}

function credentialsField(name: string): TypedHeader<Credentials, CredentialsInput> {
  const field = singletonField(name, {
    expected: "one scheme with its credentials: Bearer and a token, or Basic and user:password in Base64",
    parse: parseCredentials,
    format: formatCredentials,
  });
  // Marked here too, so that credentials stay redacted under a name of the user's own.
  return Object.freeze({ ...field, encode: (input: CredentialsInput) => field.encode(input).withSensitive() });
}

/**
 * `Authorization` (RFC 9110 11.6.2).
 *
 * @example
 * const credentials = readHeader(request.headers, Authorization);
 * if (credentials?.scheme === "bearer") verify(credentials.token);
 */
export const Authorization: TypedHeader<Credentials, CredentialsInput> =
  /* @__PURE__ */ credentialsField("Authorization");

/** `Proxy-Authorization` (RFC 9110 11.7.2). */
export const ProxyAuthorization: TypedHeader<Credentials, CredentialsInput> =
  /* @__PURE__ */ credentialsField("Proxy-Authorization");
