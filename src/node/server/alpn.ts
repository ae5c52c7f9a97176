/** Keeps a TLS server from agreeing to a protocol that it does not serve (RFC 7301 3.2). */

import type { TlsOptions } from "node:tls";
import { isBytes } from "../../bytes/byte-string.js";
import { type ErrorListener, reportError, unawaited } from "../../handler/failure.js";
import { invalidArgument, wrongType } from "../../internal/arguments.js";

const HTTP1 = ["http/1.1", "http/1.0"];
/** A certificate authority's challenge is answered by the handshake alone (RFC 8737 3). */
const HANDSHAKE_ONLY = "acme-tls/1";

/** Node takes a list of names, or their wire form, in which each follows a byte with its length. */
function namesIn(given: unknown): string[] {
  if (Array.isArray(given)) return given.map((name) => (isBytes(name) ? Buffer.from(name) : name)).map(String);
  if (!ArrayBuffer.isView(given)) throw wrongType("tls.ALPNProtocols", "an array of names", given);
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.byteLength);
  const names: string[] = [];
  for (let at = 0; at < bytes.length; at += 1 + bytes.readUInt8(at))
    names.push(bytes.toString("latin1", at + 1, at + 1 + bytes.readUInt8(at)));
  return names;
}

export function withServedProtocols(
  tls: TlsOptions,
  hasHttp2: boolean,
  onError: ErrorListener | undefined,
): TlsOptions {
  const served = hasHttp2 ? ["h2", ...HTTP1] : HTTP1;
  const isServed = (name: string): boolean => served.includes(name) || name === HANDSHAKE_ONLY;
  const { ALPNCallback: choose, ALPNProtocols: listed } = tls;
  if (choose) {
    if (typeof choose !== "function") throw wrongType("tls.ALPNCallback", "a function", choose);
    return {
      ...tls,
      ALPNCallback(offer) {
        const protocols = offer.protocols.filter(isServed);
        if (protocols.length === 0) return undefined;
        let choice: string | undefined;
        try {
          choice = unawaited(choose.call(this, { ...offer, protocols }));
        } catch (error) {
          // Node would let it end the process. Without a choice, only this handshake fails.
          reportError(error, undefined, onError);
        }
        if (choice === undefined || protocols.includes(choice)) return choice;
        return served.find((name) => protocols.includes(name));
      },
    };
  }
  const names = namesIn(listed ?? served);
  if (names.length > 0 && !names.some(isServed))
    throw invalidArgument(
      'tls.ALPNProtocols names no protocol that is served. Add "http/1.1", or pass http2: true for "h2".',
    );
  return { ...tls, ALPNProtocols: names.filter(isServed) };
}
