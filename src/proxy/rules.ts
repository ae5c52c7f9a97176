import { isToken } from "../bytes/grammar.js";
import { invalidArgument, wrongType } from "../internal/arguments.js";
import type { Request } from "../message/request.js";
import { layoutOf, Uri, type UriInput } from "../uri/uri.js";

/** Options for {@link forwardResponse}. */
export interface ForwardResponseOptions {
  /** What this proxy calls itself in `Via`. Defaults to `"hopwire"`. */
  via?: string | undefined;
}

/** Options for {@link forwardRequest}. */
export interface ForwardOptions extends ForwardResponseOptions {
  /** Where every request goes: an http or https origin, and a path to put before each target, if any. */
  upstream: UriInput;
  /** Sends the client's `Host` instead of the upstream's. */
  preserveHost?: boolean | undefined;
  /** Whether the client is a proxy whose `Forwarded`, `X-Forwarded-*` and `X-Real-IP` are true. If not, they are dropped. */
  trustForwarded?: boolean | ((request: Request<unknown>) => boolean) | undefined;
  /** The protocols that a client may switch to, beside WebSocket. A switched connection passes unread. */
  upgrades?: readonly string[] | undefined;
}

/** Options, checked once. */
export interface ForwardingRules {
  /** Byte strings, without a slash at the end. */
  readonly origin: string;
  readonly prefix: string;
  readonly host: string;
  readonly via: string;
  readonly preserveHost: boolean;
  readonly isTrusted: (request: Request<unknown>) => boolean;
  /** In lower case. */
  readonly upgrades: readonly string[];
}

export function viaName({ via = "hopwire" }: ForwardResponseOptions): string {
  // RFC 9110 7.6.3: a pseudonym, and perhaps a port.
  if (typeof via === "string" && isToken(via.replace(/:\d{1,5}$/, ""))) return via;
  throw invalidArgument("via must be one word, such as a host name.");
}

export function forwardingRules(options: ForwardOptions): ForwardingRules {
  if (typeof options !== "object" || options === null)
    throw wrongType("The options", "an object with an upstream", options);
  const upstream = Uri.from(options.upstream);
  const { scheme, authority } = upstream;
  if ((scheme !== "http" && scheme !== "https") || !authority?.host) {
    throw invalidArgument("The upstream must start with http:// or https:// and a host.");
  }
  if (authority.userinfo !== undefined || upstream.query !== undefined || upstream.fragment !== undefined) {
    throw invalidArgument("The upstream cannot have userinfo, a query or a fragment, since none would be sent.");
  }
  const { trustForwarded = false, upgrades = [] } = options;
  if (!Array.isArray(upgrades)) throw wrongType("upgrades", "an array of protocol names", upgrades);
  const { bytes, pathStart } = layoutOf(upstream);
  // A name beyond ASCII has been percent-encoded, and URL knows its form in the DNS.
  const port = authority.hostAndPort.slice(authority.host.length);
  const host = authority.host.includes("%") ? upstream.toURL().hostname + port : authority.hostAndPort;
  return {
    origin: `${scheme}://${host}`,
    prefix: bytes.slice(pathStart, bytes.endsWith("/") ? -1 : undefined),
    host,
    via: viaName(options),
    preserveHost: options.preserveHost === true,
    isTrusted:
      typeof trustForwarded === "function"
        ? (request) => trustForwarded(request) === true
        : () => trustForwarded === true,
    upgrades: ["websocket", ...upgrades.map((name) => String(name).toLowerCase())],
  };
}
