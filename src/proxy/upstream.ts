import { fromByteString } from "../bytes/byte-string.js";
import { HttpError } from "../error/http-error.js";
import { invalidArgument, wrongType } from "../internal/arguments.js";
import { layoutOf, Uri, type UriInput } from "../uri/uri.js";

/** An origin, and a path that stands before each target. All are byte strings, without a slash at the end. */
export interface Upstream {
  readonly scheme: string;
  /** With any port, as in `Host`. */
  readonly host: string;
  readonly origin: string;
  readonly prefix: string;
  /** The origin and the prefix together. */
  readonly base: Uri;
}

/** Reads an option that holds a URI. An error names the option by `subject`, and never quotes what may be a password. */
export function readUri(subject: string, given: UriInput): Uri {
  try {
    if (given === undefined || given === null) throw wrongType("It", "a URL", given);
    return Uri.from(given);
  } catch (cause) {
    if (!(cause instanceof HttpError)) throw cause;
    throw new HttpError(`${subject} is no URL. ${cause.message}`, { code: cause.code, offset: cause.offset, cause });
  }
}

/** The bytes of a URI's path, without a slash at the end. */
export function prefixOf(subject: string, uri: Uri): string {
  if (uri.authority?.userinfo !== undefined || uri.query !== undefined || uri.fragment !== undefined) {
    throw invalidArgument(`${subject} cannot have userinfo, a query or a fragment.`);
  }
  const { bytes, pathStart } = layoutOf(uri);
  return bytes.slice(pathStart, bytes.endsWith("/") ? -1 : undefined);
}

function notHttp(subject: string): HttpError {
  return invalidArgument(`${subject} must start with http:// or https:// and a host.`);
}

export function readUpstream(subject: string, given: UriInput): Upstream {
  // Read as a URI, "127.0.0.1:9000" would get advice about relative references.
  if (typeof given === "string" && !given.includes("://")) throw notHttp(subject);
  const uri = readUri(subject, given);
  const { scheme, authority } = uri;
  if ((scheme !== "http" && scheme !== "https") || !authority?.host) throw notHttp(subject);
  // A name beyond ASCII has been percent-encoded, and URL knows its form in the DNS.
  const port = authority.hostAndPort.slice(authority.host.length);
  const host = authority.host.includes("%") ? uri.toURL().hostname + port : authority.hostAndPort;
  const origin = `${scheme}://${host}`;
  const prefix = prefixOf(subject, uri);
  return { scheme, host, origin, prefix, base: Uri.from(fromByteString(origin + prefix)) };
}
