import type { ConnectionOptions } from "node:tls";
import { reportError, unawaited } from "../../handler/failure.js";
import { messageOf } from "../../internal/built-ins.js";

/** Node lets a throw of one of these functions end the process. With this, it fails only that handshake. */
export function withGuardedCallbacks(tls: ConnectionOptions): ConnectionOptions {
  const { checkServerIdentity: check, pskCallback: findKey } = tls;
  const guarded = { ...tls };
  if (typeof check === "function")
    guarded.checkServerIdentity = (hostname, certificate) => {
      try {
        return unawaited(check(hostname, certificate));
      } catch (cause) {
        return new Error(`tls.checkServerIdentity threw: ${messageOf(cause)}`, { cause });
      }
    };
  if (typeof findKey === "function")
    guarded.pskCallback = (hint) => {
      try {
        return unawaited(findKey(hint));
      } catch (error) {
        reportError(error, undefined, undefined);
        return null;
      }
    };
  return guarded;
}
