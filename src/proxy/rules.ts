import { isToken } from "../bytes/grammar.js";
import { unawaited } from "../handler/failure.js";
import { invalidArgument, wrongType } from "../internal/arguments.js";
import type { Request } from "../message/request.js";
import type { UriInput } from "../uri/uri.js";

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

/** The options that hold for every upstream, checked once. */
export interface ForwardingRules {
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

export function forwardingRules(options: Omit<ForwardOptions, "upstream">): ForwardingRules {
  if (typeof options !== "object" || options === null)
    throw wrongType("The options", "an object with an upstream", options);
  const { preserveHost, trustForwarded = false, upgrades = [] } = options;
  if (!Array.isArray(upgrades)) throw wrongType("upgrades", "an array of protocol names", upgrades);
  // A value such as "true" would count as off.
  if (preserveHost && preserveHost !== true) throw wrongType("preserveHost", "true or false", preserveHost);
  if (trustForwarded && trustForwarded !== true && typeof trustForwarded !== "function")
    throw wrongType("trustForwarded", "true, false or a function of the request", trustForwarded);
  return {
    via: viaName(options),
    preserveHost: preserveHost === true,
    isTrusted:
      typeof trustForwarded === "function"
        ? (request) => unawaited(trustForwarded(request)) === true
        : () => trustForwarded === true,
    upgrades: ["websocket", ...upgrades.map((name) => String(name).toLowerCase())],
  };
}
