import { ZERO } from "../../bytes/ascii.js";
import { persists } from "../../connection/connection-header.js";
import { emptyTrailers, parsedHeaders } from "../../header/header-map.js";
import { type Request, requestOf } from "../../message/request.js";
import { Method } from "../../method/method.js";
import { parseTargetForm, type RequestTarget } from "../../uri/request-target.js";
import { layoutOf } from "../../uri/uri.js";
import { hasUserinfo } from "../../uri/uri-syntax.js";
import { Version } from "../../version/version.js";
import { type Framing, type HeadEvent, NO_BODY } from "../events.js";
import { formMismatch } from "../framing-fields.js";
import { checkHost, connectionFlags, declaredFraming, framingFieldOffset } from "./control-fields.js";
import { type Head, startLineEnd, startLineStart } from "./head.js";
import { refusal } from "./refusal.js";
import type { Rules } from "./rules.js";

function checkForm(target: RequestTarget, method: Method, offset: number, rules: Rules): void {
  const mismatch = formMismatch(method, target);
  if (mismatch !== undefined)
    throw refusal(rules, "invalid-target", offset, mismatch, "Change the target or the method.");
  if (target.form === "absolute" && hasUserinfo(layoutOf(target.uri))) {
    // RFC 9110 4.2.4: it serves to disguise the host.
    throw refusal(rules, "invalid-target", offset, "The target has userinfo", "Send credentials in Authorization.");
  }
}

function checkNoContent(head: Head, framing: Framing, rules: Rules): void {
  if (framing.kind === "none" || (framing.kind === "length" && framing.length === 0)) return;
  const remedy = "Send data after the answer, through the tunnel.";
  throw refusal(rules, "unexpected-body", framingFieldOffset(head), "A CONNECT request has no content", remedy);
}

/** Gives meaning to the head of a request, and refuses one that two readers could take differently. */
export function interpretRequestHead(head: Head, rules: Rules): HeadEvent<Request> {
  const { fields } = head;
  const lineStart = head.method === undefined ? startLineStart(head) : 0;
  const method = head.method ?? Method.from(fields.text.slice(lineStart, fields.text.indexOf(" ")));
  const start = lineStart + method.toString().length + 1;
  const offset = head.offset + start;
  const end = startLineEnd(head);
  const target = parseTargetForm(fields.text.slice(start, end - " HTTP/1.1".length), head.hasHighBytes);
  // This asks whether it is a Flaw, without the walk up the prototypes that `instanceof` takes.
  if ("problem" in target) {
    const problem = `The target is invalid: ${target.problem}`;
    throw refusal(rules, "invalid-target", offset + (target.offset ?? 0), problem, "See RFC 9112 3.2 for its forms.");
  }
  if (target.form !== "origin" || method === Method.CONNECT) checkForm(target, method, offset, rules);
  const version = fields.text.charCodeAt(end - 1) === ZERO ? Version.HTTP_10 : Version.HTTP_11;
  checkHost(head, version, rules);
  const framing = declaredFraming(head, version, rules) ?? NO_BODY;
  if (method === Method.CONNECT) checkNoContent(head, framing, rules);
  const headers = parsedHeaders(fields);
  const trailers = emptyTrailers();
  const message = requestOf({ method, target, version, headers, body: undefined, trailers, extensions: undefined });
  return { type: "head", message, framing, keepAlive: persists(version, connectionFlags(head)) };
}
