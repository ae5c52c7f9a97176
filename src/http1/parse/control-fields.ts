/** The fields that the parser itself obeys: `Host`, `Connection` and the two that frame a body. */
import { connectionFlagsIn } from "../../connection/connection-header.js";
import { findHostFlaw } from "../../uri/host-syntax.js";
import { Version } from "../../version/version.js";
import { CHUNKED, type Framing } from "../events.js";
import { classifyCodings, parseContentLength } from "../framing-fields.js";
import { type Head, nextLine, placeOf, startLineStart } from "./head.js";
import { allowWith, refusal } from "./refusal.js";
import type { Rules } from "./rules.js";

/** RFC 9112 3.2. */
export function checkHost(head: Head, version: Version, rules: Rules): void {
  if (!head.isHostAName || head.hasRepeats) checkHostLines(head, version, rules);
}

function checkHostLines(head: Head, version: Version, rules: Rules): void {
  const { fields, host } = head;
  if (host === 0) {
    if (version === Version.HTTP_10 || rules.lenient.missingHost) return;
    const problem = "An HTTP/1.1 request needs a Host field";
    throw refusal(rules, "missing-host", head.offset + startLineStart(head), problem, allowWith("missingHost"));
  }
  const second = nextLine(head, host);
  if (second > 0)
    throw refusal(rules, "duplicate-host", placeOf(head, second).line, "There is a second Host field", "Send one.");
  const flaw = findHostFlaw(fields.valueText(host), head.hostNameLength);
  if (flaw === undefined) return;
  const offset = placeOf(head, host).value + (flaw.offset ?? 0);
  const problem = `The Host field is invalid: ${flaw.problem}`;
  throw refusal(rules, "invalid-host", offset, problem, "Send no scheme, userinfo or path in it.");
}

/** The flags that all the `Connection` lines set. */
export function connectionFlags(head: Head): number {
  const isKnown = head.connection === 0 || (head.connectionFlag !== 0 && !head.hasRepeats);
  return isKnown ? head.connectionFlag : flagsInText(head);
}

function flagsInText(head: Head): number {
  let flags = 0;
  for (let line = head.connection; line > 0; line = nextLine(head, line))
    flags |= connectionFlagsIn(head.fields.valueText(line));
  return flags;
}

/** The offset of the later of the two framing fields, of which there is at least one. */
export function framingFieldOffset(head: Head): number {
  return placeOf(head, Math.max(head.contentLength, head.transferEncoding)).line;
}

/** The framing that the fields declare, or `undefined` where there are none (RFC 9112 6.1 to 6.3). */
export function declaredFraming(head: Head, version: Version, rules: Rules): Framing | undefined {
  if (head.transferEncoding > 0) return declaredCoding(head, version, rules);
  return head.contentLength > 0 ? declaredLength(head, rules) : undefined;
}

function declaredCoding(head: Head, version: Version, rules: Rules): Framing {
  const first = head.transferEncoding;
  if (version === Version.HTTP_10) {
    const problem = "HTTP/1.0 has no Transfer-Encoding";
    const remedy = "Send Content-Length, or use HTTP/1.1.";
    throw refusal(rules, "invalid-transfer-encoding", placeOf(head, first).line, problem, remedy);
  }
  if (head.contentLength > 0 && !rules.lenient.lengthWithChunked) {
    const problem = "Content-Length and Transfer-Encoding are both present, so the end of the body is in doubt";
    const remedy = rules.isRequest ? "Send one of them." : allowWith("lengthWithChunked");
    throw refusal(rules, "length-with-chunked", framingFieldOffset(head), problem, remedy);
  }
  const values = [head.fields.valueText(first)];
  for (let line = nextLine(head, first); line > 0; line = nextLine(head, line))
    values.push(head.fields.valueText(line));
  const kind = classifyCodings(values);
  if (kind === "chunked") return CHUNKED;
  const offset = placeOf(head, first).value;
  if (kind === "unsupported") {
    const problem = "No transfer coding but chunked is supported";
    throw refusal(rules, "unsupported-transfer-coding", offset, problem, "Compress with Content-Encoding instead.");
  }
  const problem = "Transfer-Encoding does not end with one chunked";
  throw refusal(rules, "invalid-transfer-encoding", offset, problem, 'Send "Transfer-Encoding: chunked" alone.');
}

function declaredLength(head: Head, rules: Rules): Framing {
  let agreed = 0;
  for (let line = head.contentLength; line > 0; line = nextLine(head, line)) {
    const length = parseContentLength(head.fields.valueText(line));
    if (length === undefined || (line > head.contentLength && length !== agreed)) {
      const problem =
        length === undefined
          ? "Content-Length is not one decimal number below 2^53"
          : "The Content-Length fields differ";
      const remedy = "Send the number of bytes in the body, once.";
      throw refusal(rules, "invalid-content-length", placeOf(head, line).value, problem, remedy);
    }
    agreed = length;
  }
  return { kind: "length", length: agreed };
}
