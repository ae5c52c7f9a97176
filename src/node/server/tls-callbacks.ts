import type { TlsOptions } from "node:tls";
import { type ErrorListener, reportError, unawaited } from "../../handler/failure.js";

/** Node lets the failure of one of these functions end the process. With this, it fails only that handshake. */
export function withGuardedCallbacks(tls: TlsOptions, onError: ErrorListener | undefined): TlsOptions {
  const { SNICallback: findContext, pskCallback: findKey } = tls;
  const guarded = { ...tls };
  if (typeof findContext === "function")
    guarded.SNICallback = async function (this: unknown, name, done) {
      let isDone = false;
      const answer: typeof done = (error, context) => {
        isDone = true;
        done(error, context);
      };
      try {
        await findContext.call(this, name, answer);
      } catch (error) {
        reportError(error, undefined, onError);
        if (!isDone) done(new Error("tls.SNICallback failed."));
      }
    };
  if (typeof findKey === "function")
    guarded.pskCallback = function (socket, identity) {
      try {
        return unawaited(findKey.call(this, socket, identity));
      } catch (error) {
        reportError(error, undefined, onError);
        return null;
      }
    };
  return guarded;
}
