import { ZERO } from "../../bytes/ascii.js";
import { parsedHeaders } from "../../header/header-map.js";
import { checkedRequest, type Request } from "../../message/request.js";
import { Method } from "../../method/method.js";
import { Flaw } from "../../uri/flaw.js";
import { checkedOriginTarget, parseTargetBytes, type RequestTarget } from "../../uri/request-target.js";
import { Version } from "../../version/version.js";
import { type Framing, type HeadEvent, NO_BODY } from "../events.js";
import { formMismatch } from "../framing-fields.js";
import { allowsAnother, checkHost, declaredFraming, framingFieldOffset } from "./control-fields.js";
import { type Head, USUAL_CONNECTION, USUAL_FRAMING, USUAL_HOST, USUAL_METHOD, USUAL_TARGET } from "./head.js";
import { refusal } from "./refusal.js";
import type { Rules } from "./rules.js";

/** The length of " HTTP/1.1". */
const VERSION_LENGTH = 9;
const { GET } = Method;
const { HTTP_11 } = Version;
const ALL_USUAL = USUAL_METHOD | USUAL_TARGET | USUAL_HOST | USUAL_CONNECTION | USUAL_FRAMING;

function readTarget(head: Head, method: Method, start: number, rules: Rules): RequestTarget {
  const target = parseTargetBytes(head.bytes.slice(start, head.lineEnd - VERSION_LENGTH));
  const offset = head.offset + start;
  if (target instanceof Flaw) {
    throw refusal(
      rules,
      "invalid-target",
      offset + (target.offset ?? 0),
      `The target is invalid: ${target.problem}`,
      "See RFC 9112 3.2 for its forms.",
    );
  }
  const mismatch = formMismatch(method, target);
  if (mismatch !== undefined)
    throw refusal(rules, "invalid-target", offset, mismatch, "Change the target or the method.");
  if (target.form === "absolute" && target.uri.authority?.userinfo !== undefined) {
    // RFC 9110 4.2.4: it serves to disguise the host.
    throw refusal(rules, "invalid-target", offset, "The target has userinfo", "Send credentials in Authorization.");
  }
  return target;
}

function readFraming(head: Head, method: Method, version: Version, rules: Rules): Framing {
  checkHost(head, version, rules);
  const framing = declaredFraming(head, version, rules) ?? NO_BODY;
  if (method === Method.CONNECT && (framing.kind === "chunked" || (framing.kind === "length" && framing.length > 0))) {
    const remedy = "Send data after the answer, through the tunnel.";
    throw refusal(rules, "unexpected-body", framingFieldOffset(head), "A CONNECT request has no content", remedy);
  }
  return framing;
}

function interpretAny(head: Head, rules: Rules): HeadEvent<Request> {
  const { bytes, lineEnd } = head;
  const start = bytes.indexOf(" ") + 1;
  const method = Method.from(bytes.slice(0, start - 1));
  const isChecked = (head.usual & USUAL_TARGET) !== 0 && method !== Method.CONNECT;
  const target = isChecked
    ? checkedOriginTarget(bytes.slice(start, lineEnd - VERSION_LENGTH))
    : readTarget(head, method, start, rules);
  const version = bytes.charCodeAt(lineEnd - 1) === ZERO ? Version.HTTP_10 : Version.HTTP_11;
  const message = checkedRequest(method, target, version, parsedHeaders(head.fields));
  const framing = readFraming(head, method, version, rules);
  return { type: "head", message, framing, keepAlive: allowsAnother(head, version, message.headers) };
}

/** Gives meaning to the head of a request, and refuses one that two readers could take differently. */
export function interpretRequestHead(head: Head, rules: Rules): HeadEvent<Request> {
  if (head.usual !== ALL_USUAL || head.length >= 0) return interpretAny(head, rules);
  // Most requests are such a GET, of which the fast path has left nothing to check.
  const target = checkedOriginTarget(head.bytes.slice("GET ".length, head.lineEnd - VERSION_LENGTH));
  const message = checkedRequest(GET, target, HTTP_11, parsedHeaders(head.fields));
  return { type: "head", message, framing: NO_BODY, keepAlive: true };
}
