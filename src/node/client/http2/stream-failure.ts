import { type ClientHttp2Stream, constants } from "node:http2";
import { HttpError } from "../../../error/http-error.js";
import { hasMembers } from "../../../internal/plain-object.js";
import { connectionFailure } from "../../transport/failures.js";
import { SERVER } from "../destination.js";

/** The error codes of RFC 9113 7, in order. */
const RESET_NAMES = `NO_ERROR PROTOCOL_ERROR INTERNAL_ERROR FLOW_CONTROL_ERROR SETTINGS_TIMEOUT STREAM_CLOSED FRAME_SIZE_ERROR
REFUSED_STREAM CANCEL COMPRESSION_ERROR CONNECT_ERROR ENHANCE_YOUR_CALM INADEQUATE_SECURITY HTTP_1_1_REQUIRED`;

/** Why a stream closed before its response was whole. `isLost` says that its connection went with it. */
export function streamFailure({ rstCode, errored }: ClientHttp2Stream, isLost: boolean, hasHead: boolean): HttpError {
  const isReset = hasMembers(errored) && errored.code === "ERR_HTTP2_STREAM_ERROR";
  if (errored && !isReset) return connectionFailure(SERVER, errored);
  const name = RESET_NAMES.split(/\s/)[rstCode] ?? `code ${rstCode}`;
  const what = isLost && !isReset ? "The server closed the connection" : `The HTTP/2 stream was reset with ${name}`;
  if (hasHead)
    return new HttpError(`${what} before the end of the response.`, { code: "incomplete-message", status: 502 });
  const code = isReset && rstCode !== constants.NGHTTP2_REFUSED_STREAM ? "connection-failed" : "connection-closed";
  return new HttpError(`${what} before any response.`, { code, status: 502 });
}
