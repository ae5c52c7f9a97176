import { unawaited } from "../../handler/failure.js";
import { HeaderValue } from "../../header/header-value.js";
import { invalidArgument, wrongType } from "../../internal/arguments.js";
import { unescapeBytes } from "../../uri/percent-encoding.js";
import { Uri } from "../../uri/uri.js";
import type { ClientOptions } from "./options.js";

export interface ForwardProxy {
  /** Without the credentials. */
  readonly uri: Uri;
  readonly authorization: HeaderValue | undefined;
}

export type ProxyChooser = (target: Uri) => ForwardProxy | undefined;

/** RFC 7617 2. */
function basicCredentials({ username, password }: URL, subject: string): HeaderValue | undefined {
  if (username === "" && password === "") return undefined;
  if (/%3a/i.test(username)) throw invalidArgument(`${subject} cannot have a colon in its user name.`);
  // As in a form, a "%" that starts no escape is itself. Unlike there, so is a "+".
  const bytes = unescapeBytes(Buffer.from(`${username}:${password}`.replaceAll("+", "%2B")), true);
  return HeaderValue.from(`Basic ${Buffer.from(bytes).toString("base64")}`).withSensitive();
}

/** No error quotes any part of the URL: in a mistyped one, the password could be anywhere. */
function parseProxy(given: unknown, subject: string): ForwardProxy {
  if (typeof given !== "string" && !(given instanceof URL) && !(given instanceof Uri))
    throw wrongType(subject, "a URL, such as http://proxy:3128", given);
  const url = URL.canParse(`${given}`) ? new URL(`${given}`) : undefined;
  if ((url?.protocol !== "http:" && url?.protocol !== "https:") || url.pathname + url.search + url.hash !== "/") {
    throw invalidArgument(
      `${subject} must be an http or https URL without a path, such as http://user:password@proxy:3128. Percent-encode the credentials.`,
    );
  }
  return { uri: Uri.from(url.origin), authorization: basicCredentials(url, subject) };
}

export function readProxy(option: ClientOptions["proxy"]): ProxyChooser | undefined {
  if (option === undefined) return undefined;
  if (typeof option !== "function") {
    const proxy = parseProxy(option, "proxy");
    return () => proxy;
  }
  return (target) => {
    const chosen = unawaited(option(target));
    return chosen === undefined || chosen === null ? undefined : parseProxy(chosen, "What proxy gives");
  };
}
