/** The fields that the parser itself obeys: `Host`, `Connection` and the two that frame a body. */
import { connectionFlagsOf, persists } from "../../connection/connection-header.js";
import type { HeaderMap } from "../../header/header-map.js";
import { scanHostAndPort } from "../../uri/host-syntax.js";
import { Version } from "../../version/version.js";
import { CHUNKED, type Framing } from "../events.js";
import { classifyCodings, parseContentLength } from "../framing-fields.js";
import { type Head, placeOf, USUAL_CONNECTION, USUAL_FRAMING, USUAL_HOST } from "./head.js";
import { allowWith, refusal } from "./refusal.js";
import type { Rules } from "./rules.js";

/** Why a value is no `host[:port]`, or `undefined`. An empty one is valid (RFC 9112 3.2). */
export function findHostFlaw(value: string): { problem: string; offset?: number | undefined } | undefined {
  const hostEnd = scanHostAndPort(value, 0, value.length);
  if (typeof hostEnd !== "number")
    return { problem: "it must be a name or an address, with a port up to 65535 or none", offset: hostEnd.offset };
  return hostEnd === 0 && value !== "" ? { problem: "it has a port and no host" } : undefined;
}

/** RFC 9112 3.2. */
export function checkHost(head: Head, version: Version, rules: Rules): void {
  if (head.usual & USUAL_HOST) return;
  const [host, second] = head.fields.all("host");
  if (host === undefined) {
    if (version === Version.HTTP_10 || rules.lenient.missingHost) return;
    throw refusal(
      rules,
      "missing-host",
      head.offset,
      "An HTTP/1.1 request needs a Host field",
      allowWith("missingHost"),
    );
  }
  if (second !== undefined)
    throw refusal(rules, "duplicate-host", placeOf(head, "host", 1).line, "There is a second Host field", "Send one.");
  const flaw = findHostFlaw(host.toString());
  if (flaw === undefined) return;
  const offset = placeOf(head, "host").value + (flaw.offset ?? 0);
  throw refusal(
    rules,
    "invalid-host",
    offset,
    `The Host field is invalid: ${flaw.problem}`,
    "Send no scheme, userinfo or path in it.",
  );
}

/** Whether `Connection` and the version let another message follow. */
export function allowsAnother(head: Head, version: Version, headers: HeaderMap): boolean {
  return (
    (version === Version.HTTP_11 && (head.usual & USUAL_CONNECTION) !== 0) ||
    persists(version, connectionFlagsOf(headers))
  );
}

/** The offset of the later of the two framing fields. */
export function framingFieldOffset(head: Head): number {
  return Math.max(placeOf(head, "content-length").line, placeOf(head, "transfer-encoding").line);
}

/** The framing that the fields declare, or `undefined` where there are none (RFC 9112 6.1 to 6.3). */
export function declaredFraming(head: Head, version: Version, rules: Rules): Framing | undefined {
  if (head.usual & USUAL_FRAMING) return head.length < 0 ? undefined : { kind: "length", length: head.length };
  const { fields } = head;
  if (!fields.has("transfer-encoding")) return declaredLength(head, rules);
  if (version === Version.HTTP_10) {
    const { line } = placeOf(head, "transfer-encoding");
    throw refusal(
      rules,
      "invalid-transfer-encoding",
      line,
      "HTTP/1.0 has no Transfer-Encoding",
      "Send Content-Length, or use HTTP/1.1.",
    );
  }
  if (fields.has("content-length") && !rules.lenient.lengthWithChunked) {
    const remedy = rules.isRequest ? "Send one of them." : allowWith("lengthWithChunked");
    const problem = "Content-Length and Transfer-Encoding are both present, so the end of the body is in doubt";
    throw refusal(rules, "length-with-chunked", framingFieldOffset(head), problem, remedy);
  }
  const kind = classifyCodings(fields.all("transfer-encoding").map(String));
  if (kind === "chunked") return CHUNKED;
  const offset = placeOf(head, "transfer-encoding").value;
  if (kind === "unsupported") {
    throw refusal(
      rules,
      "unsupported-transfer-coding",
      offset,
      "No transfer coding but chunked is supported",
      "Compress with Content-Encoding instead.",
    );
  }
  throw refusal(
    rules,
    "invalid-transfer-encoding",
    offset,
    "Transfer-Encoding does not end with one chunked",
    'Send "Transfer-Encoding: chunked" alone.',
  );
}

function declaredLength(head: Head, rules: Rules): Framing | undefined {
  let agreed: number | undefined;
  let nth = 0;
  for (const value of head.fields.all("content-length")) {
    const length = parseContentLength(value.toString());
    if (length === undefined || length !== (agreed ?? length)) {
      const problem =
        length === undefined
          ? "Content-Length is not one decimal number below 2^53"
          : "The Content-Length fields differ";
      const offset = placeOf(head, "content-length", nth).value;
      throw refusal(rules, "invalid-content-length", offset, problem, "Send the number of bytes in the body, once.");
    }
    agreed = length;
    nth++;
  }
  return agreed === undefined ? undefined : { kind: "length", length: agreed };
}
