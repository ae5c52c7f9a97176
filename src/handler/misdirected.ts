/** A request whose target is not for this server to answer. */

import { HttpError } from "../error/http-error.js";
import { builtInKey } from "../message/built-in-key.js";
import type { ExtensionKey } from "../message/extensions.js";
import { PEER } from "../message/peer.js";
import type { Request } from "../message/request.js";
import type { Uri } from "../uri/uri.js";

/** On a received request whose target has a scheme that its connection cannot serve: that target's origin. */
const MISDIRECTED: ExtensionKey<string> = /* @__PURE__ */ builtInKey("misdirected");

const originOf = ({ scheme, authority }: Uri): string => `${scheme}://${authority}`;

/** A proxy may forward such a request, so it is only noted here. */
export function noteMisdirected({ target, extensions }: Request<unknown>): void {
  if (target.form !== "absolute" || target.uri.scheme === "http") return;
  if (target.uri.scheme !== "https" || extensions.get(PEER)?.scheme === "http")
    extensions.set(MISDIRECTED, originOf(target.uri));
}

/**
 * RFC 9110 7.4: an origin server must refuse a request for an https resource that did not come over TLS, or for one of
 * another scheme. `trusted` is the scheme that a gateway in front is known to serve.
 */
export function checkDirectedHere({ target, extensions }: Request<unknown>, trusted?: string): void {
  if (target.form !== "absolute" || target.uri.scheme === trusted) return;
  if (extensions.get(MISDIRECTED) !== originOf(target.uri)) return;
  const message =
    target.uri.scheme === "https"
      ? "The target is https, but the connection has no TLS. Connect with TLS, or send an http target."
      : "The target's scheme is not served here. Send a path, or an http or https target.";
  throw new HttpError(message, { code: "invalid-target", status: 421 });
}
