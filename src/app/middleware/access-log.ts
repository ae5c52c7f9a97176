import { ABORT_SIGNAL, type Body, EXCHANGE_END, type Handler } from "../../body/index.js";
import { escapeBytes } from "../../bytes/display.js";
import { surviveClosed } from "../../bytes/platform.js";
import { reportError } from "../../handler/failure.js";
import type { Request } from "../../index.js";
import { checkFunction } from "../../internal/arguments.js";
import { andThen } from "../../internal/eventual.js";
import { logLine, timeUntil } from "../../internal/exchange-log.js";
import type { Middleware } from "../app.js";
import { callWithExchangeEnd, onFailure } from "../exchange-end.js";
import { PENDING_WORK } from "../request-scope.js";
import { MOUNT_PATH } from "../routing/mount.js";
import { ResponseMeter } from "./response-meter.js";

/** What {@link accessLog} reports of one exchange. */
export interface AccessLogEntry {
  readonly method: string;
  /** Still percent-encoded, and without the query. It is `host:port` for CONNECT, and `*` for `OPTIONS *`. */
  readonly path: string;
  /** It is `undefined` where the exchange ended before there was a response. */
  readonly status: number | undefined;
  /** The bytes of the response's body that were handed to the server, without the head or any framing. */
  readonly bytesSent: number;
  /** From the call of the handler to the end of the exchange. */
  readonly durationMs: number;
  /** Whether the response went out whole, whatever its status: `false` where the client left or the body failed. */
  readonly completed: boolean;
}

function pathOf({ target, extensions }: Request<Body>): string {
  if (target.form === "asterisk" || target.form === "authority") return target.toString();
  return (extensions.get(MOUNT_PATH) ?? "") + target.path;
}

function printEntry({ method, path, status, bytesSent, durationMs, completed }: AccessLogEntry): void {
  const line = logLine(`${method} ${escapeBytes(path) || "-"} ${status ?? "-"} ${bytesSent} B`, durationMs);
  surviveClosed("stdout");
  console.log(completed ? line : `${line} incomplete`);
}

/**
 * Reports each exchange once, when it has ended. It wraps any `Handler`. An entry holds no query, userinfo, field or
 * content.
 *
 * @param write Takes each entry. Defaults to one line on the console. Its failures go to `console.error`.
 * @example
 * await serve(accessLog()(handler));
 */
export function accessLog(write: (entry: AccessLogEntry) => unknown = printEntry): Middleware {
  checkFunction("The writer of an access log", write);
  return (next) => {
    const logged: Handler = (request) => {
      const { extensions } = request;
      const path = pathOf(request);
      const meter = new ResponseMeter(request);
      const report = async (): Promise<void> => {
        const durationMs = await timeUntil(extensions.get(EXCHANGE_END));
        const { status, bytesSent, completed } = meter.outcome(extensions.get(ABORT_SIGNAL));
        await write({ method: request.method.toString(), path, status, bytesSent, durationMs, completed });
      };
      const reported = report().catch((error: unknown) => reportError(error, request, undefined));
      extensions.get(PENDING_WORK)?.push(reported);
      return onFailure(
        () => andThen(next(request), (response) => meter.watch(response)),
        (error) => meter.noteThrown(error),
      );
    };
    return (request) => (request.extensions.has(EXCHANGE_END) ? logged(request) : callWithExchangeEnd(logged, request));
  };
}
