import { type ClientHttp2Stream, constants } from "node:http2";
import { HttpError } from "../../../error/http-error.js";
import { hasMembers } from "../../../internal/plain-object.js";
import { connectionFailure } from "../../transport/failures.js";
import type { Phase } from "../client-exchange.js";
import { SERVER } from "../destination.js";

/** The error codes of RFC 9113 7, in order. */
const RESET_NAMES = `NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED FRAME_SIZE_ERROR
REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY HTTP_1_1_REQUIRED`;

const isReset = ({ errored }: ClientHttp2Stream): boolean =>
  hasMembers(errored) && errored.code === "ERR_HTTP2_STREAM_ERROR";

/** Whether a stream was reset with a code that names a fault, which NO_ERROR and CANCEL do not. */
export function isResetForFault(stream: ClientHttp2Stream): boolean {
  return isReset(stream) && stream.rstCode !== constants.NGHTTP2_CANCEL;
}

/** Why a stream closed before its exchange was whole. `isLost` says that its connection went with it. */
export function streamFailure(stream: ClientHttp2Stream, isLost: boolean, phase: Phase): HttpError {
  const { rstCode, errored } = stream;
  if (errored && !isReset(stream)) return connectionFailure(SERVER, errored);
  const name = RESET_NAMES.split(/\s/)[rstCode] ?? `code ${rstCode}`;
  const what =
    isLost && !isReset(stream) ? "The server closed the connection" : `The HTTP/2 stream was reset with ${name}`;
  if (phase === "receiving" || phase === "uploading") {
    const message = `${what} before the end of the ${phase === "receiving" ? "response" : "request"}.`;
    return new HttpError(message, { code: "incomplete-message", status: 502 });
  }
  const isRefused = rstCode === constants.NGHTTP2_REFUSED_STREAM;
  const code = isReset(stream) && !isRefused ? "connection-failed" : "connection-closed";
  return new HttpError(`${what} before any response.`, { code, status: 502 });
}
