import { ZERO } from "../../bytes/ascii.js";
import { persists } from "../../connection/connection-header.js";
import { emptyTrailers, parsedHeaders } from "../../header/header-map.js";
import { type Response, responseOf } from "../../message/response.js";
import type { Method } from "../../method/method.js";
import { checkedStatus } from "../../status/status-code.js";
import { Version } from "../../version/version.js";
import { type HeadEvent, NO_BODY, UNTIL_CLOSE } from "../events.js";
import { endsWithHead, opensTunnel } from "../framing-fields.js";
import { connectionFlags, declaredFraming } from "./control-fields.js";
import { type Head, startLineEnd, startLineStart } from "./head.js";
import type { Rules } from "./rules.js";

function readResponse(head: Head): Response {
  const { text } = head.fields;
  const start = startLineStart(head);
  const version = text.charCodeAt(start + "HTTP/1.".length) === ZERO ? Version.HTTP_10 : Version.HTTP_11;
  const digits = start + "HTTP/1.1 ".length;
  let code = 0;
  for (let at = digits; at < digits + 3; at++) code = code * 10 + text.charCodeAt(at) - ZERO;
  const reason = text.slice(digits + "200 ".length, startLineEnd(head));
  const status = checkedStatus(code);
  const headers = parsedHeaders(head.fields);
  const trailers = emptyTrailers();
  return responseOf({ status, reason, version, headers, body: undefined, trailers, extensions: undefined });
}

/** Gives meaning to the head of a response to a request with this method. */
export function interpretResponseHead(head: Head, rules: Rules, method: Method): HeadEvent<Response> {
  const message = readResponse(head);
  const { status, version = Version.HTTP_11 } = message;
  // RFC 9112 6.3: in the answer that opens a tunnel, the framing fields must be ignored.
  if (opensTunnel(method, status)) return { type: "head", message, framing: NO_BODY, keepAlive: false };

  const declared = declaredFraming(head, version, rules);
  const hadBoth = head.transferEncoding > 0 && head.contentLength > 0;
  if (hadBoth) message.headers.delete("content-length");
  const framing = endsWithHead(method, status) ? NO_BODY : (declared ?? UNTIL_CLOSE);
  const keepAlive = status.isInformational
    ? status.code !== 101
    : !hadBoth && framing !== UNTIL_CLOSE && persists(version, connectionFlags(head));
  return { type: "head", message, framing, keepAlive };
}
