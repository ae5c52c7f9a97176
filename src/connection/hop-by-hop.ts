import { equalsIgnoringCase } from "../bytes/ascii.js";
import { splitAtCommas } from "../bytes/grammar.js";
import { deleteFields, HeaderMap } from "../header/header-map.js";
import { HeaderName, type HeaderNameInput } from "../header/header-name.js";
import { wrongType } from "../internal/arguments.js";

/** The fields that a proxy never forwards, whether or not `Connection` names them. */
export const STANDARD_HOP_BY_HOP_HEADERS: readonly HeaderName[] = Object.freeze([
  HeaderName.CONNECTION,
  HeaderName.KEEP_ALIVE,
  HeaderName.PROXY_AUTHENTICATE,
  HeaderName.PROXY_AUTHORIZATION,
  HeaderName.PROXY_CONNECTION,
  HeaderName.TE,
  HeaderName.TRAILER,
  HeaderName.TRANSFER_ENCODING,
  HeaderName.UPGRADE,
]);

const STANDARD_KEYS: ReadonlySet<string | undefined> = new Set(STANDARD_HOP_BY_HOP_HEADERS.map(String));
const isStandardKey = (key: string | undefined): boolean => STANDARD_KEYS.has(key);

/** Whether a name, in any case, is one of {@link STANDARD_HOP_BY_HOP_HEADERS}. */
export function isStandardHopByHopHeader(name: HeaderNameInput): boolean {
  return isStandardKey(HeaderName.tryFrom(name)?.toString());
}

/**
 * Removes, in place, the standard hop-by-hop fields and all that `Connection` names (RFC 9110 7.6.1). A peer can name
 * any field there, so add your own fields after this call.
 */
export function stripHopByHopHeaders(headers: HeaderMap): void {
  if (!(headers instanceof HeaderMap)) throw wrongType("The headers", "a HeaderMap", headers);
  const values = headers.getAll("connection");
  deleteFields(headers, isStandardKey);
  for (const value of values) {
    // "keep-alive" is the usual value, and that field was removed above.
    if (equalsIgnoringCase("keep-alive", value.toString())) continue;
    for (const member of splitAtCommas(value.toString())) headers.delete(member);
  }
}
