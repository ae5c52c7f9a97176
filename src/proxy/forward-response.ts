import { hasForeignFields, withForeignFields } from "../error/origin.js";
import { wrongType } from "../internal/arguments.js";
import { Response, responseOf } from "../message/response.js";
import { addVia, endToEndHeaders, forwardedContent } from "./next-hop.js";
import { type ForwardResponseOptions, viaName } from "./rules.js";

export function forwardResponseAs<T>(response: Response<T>, via: string): Response<T>;
export function forwardResponseAs(response: Response<unknown>, via: string): Response<unknown> {
  if (!(response instanceof Response)) throw wrongType("The response", "hopwire's Response", response);
  const { status, reason, extensions } = response;
  const headers = endToEndHeaders(response);
  // RFC 9110 8.6: these never have a length, whatever the upstream said.
  if (status.isInformational || status.code === 204) headers.delete("content-length");
  // RFC 9110 7.8: a 101 and a 426 must name their protocols in Upgrade.
  if ((status.code === 101 || status.code === 426) && response.headers.has("upgrade")) {
    headers.append("Connection", "Upgrade");
    for (const protocol of response.headers.getAll("upgrade")) headers.append("Upgrade", protocol);
  }
  addVia(headers, response, via);
  const { body, trailers } = forwardedContent(response);
  const parts = { status, reason, version: undefined, headers, body, trailers, extensions: extensions.clone() };
  return hasForeignFields(response) ? withForeignFields(responseOf(parts)) : responseOf(parts);
}

/**
 * The response to send back for one from the upstream: without hop-by-hop fields or a version, and with `Via`. A 101
 * or 426 keeps its `Upgrade`. It does no I/O, and leaves its argument as it is.
 */
export function forwardResponse<T>(response: Response<T>, options: ForwardResponseOptions = {}): Response<T> {
  return forwardResponseAs(response, viaName(options));
}
