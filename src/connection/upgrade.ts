/** The rules for switching protocols (RFC 9110 7.8). */
import type { HeaderMap } from "../header/header-map.js";
import { Version } from "../version/version.js";
import { connectionFlagsOf, type MessageHead, UPGRADE } from "./connection-header.js";

/** Whether a request offers to switch protocols. */
export function offersUpgrade({ version, headers }: MessageHead): boolean {
  return version !== Version.HTTP_10 && headers.has("upgrade") && (connectionFlagsOf(headers) & UPGRADE) !== 0;
}

function protocolsIn(headers: HeaderMap): string[] {
  return headers.list("upgrade").map((protocol) => protocol.toString().toLowerCase());
}

/** Whether a 101 names its protocols, and only ones that the request offered. HTTP/1.1 may go on above one, as over TLS. */
export function acceptsOffer(request: MessageHead, response: MessageHead): boolean {
  const offered = offersUpgrade(request) ? protocolsIn(request.headers) : [];
  const chosen = protocolsIn(response.headers);
  return chosen.length > 0 && chosen.every((name, at) => offered.includes(name) || (at > 0 && name === "http/1.1"));
}
