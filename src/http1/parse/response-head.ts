import { ZERO } from "../../bytes/ascii.js";
import { parsedHeaders } from "../../header/header-map.js";
import { Response } from "../../message/response.js";
import type { Method } from "../../method/method.js";
import { StatusCode } from "../../status/status-code.js";
import { Version } from "../../version/version.js";
import { type HeadEvent, NO_BODY, UNTIL_CLOSE } from "../events.js";
import { endsWithHead, opensTunnel, switchesProtocol } from "../framing-fields.js";
import { allowsAnother, declaredFraming } from "./control-fields.js";
import type { Head } from "./head.js";
import type { Rules } from "./rules.js";

// Indexes in "HTTP/1.1 200 OK".
const MINOR_VERSION = 7;
const STATUS = 9;
const REASON = 13;

/** Gives meaning to the head of a response to a request with this method. */
export function interpretResponseHead(head: Head, rules: Rules, method: Method): HeadEvent<Response> {
  const { bytes, fields } = head;
  const digit = (at: number): number => bytes.charCodeAt(at) - ZERO;
  const version = digit(MINOR_VERSION) === 0 ? Version.HTTP_10 : Version.HTTP_11;
  const status = StatusCode.from(digit(STATUS) * 100 + digit(STATUS + 1) * 10 + digit(STATUS + 2));
  const message = new Response({
    status,
    reason: bytes.slice(REASON, head.lineEnd),
    version,
    headers: parsedHeaders(fields),
  });

  // RFC 9112 6.3: in the answer that opens a tunnel, the framing fields must be ignored.
  const declared = opensTunnel(method, status) ? undefined : declaredFraming(head, version, rules);
  const hadBoth = declared?.kind === "chunked" && fields.has("content-length");
  if (hadBoth) message.headers.delete("content-length");
  const framing = endsWithHead(method, status) ? NO_BODY : (declared ?? UNTIL_CLOSE);
  const staysOpen =
    status.isInformational || (!hadBoth && framing !== UNTIL_CLOSE && allowsAnother(head, version, message.headers));
  return { type: "head", message, framing, keepAlive: staysOpen && !switchesProtocol(method, status) };
}
