/** Writes heads as byte strings, and chooses a framing that agrees with both the fields and the content. */
import type { HttpErrorCode } from "../../error/codes.js";
import { HttpError } from "../../error/http-error.js";
import { type HeaderMap, serializeFields } from "../../header/header-map.js";
import { HeaderName } from "../../header/header-name.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Method } from "../../method/method.js";
import { findHostFlaw } from "../../uri/host-syntax.js";
import { type RequestTarget, targetBytes } from "../../uri/request-target.js";
import { layoutOf } from "../../uri/uri.js";
import { Version } from "../../version/version.js";
import { CHUNKED, type Framing, NO_BODY, UNTIL_CLOSE } from "../events.js";
import { classifyCodings, endsWithHead, forbidsFraming, formMismatch, parseContentLength } from "../framing-fields.js";

/** What is known of a body when its head is written. */
export interface Content {
  /** `undefined` where it is streamed and the total is not known. */
  readonly length: number | undefined;
  readonly hasTrailers: boolean;
}

export interface EncodedHead {
  /** The start line and the fields, without the empty line, so that a connection can add to them. */
  readonly lines: string;
  readonly framing: Framing;
}

function mistake(code: HttpErrorCode, message: string): HttpError {
  return new HttpError(message, { code });
}

function lengthsIn(headers: HeaderMap): string {
  const lengths = headers.getAll("content-length");
  return lengths.length === 1 ? (lengths[0]?.toString() ?? "") : lengths.join(",");
}

/** The framing that a message's own fields declare. It throws where they could not be sent. */
export function storedFraming(headers: HeaderMap, version: Version): Framing | undefined {
  const hasLength = headers.has("content-length");
  if (headers.has("transfer-encoding")) {
    if (hasLength)
      throw mistake("length-with-chunked", "The message has both Content-Length and Transfer-Encoding. Remove one.");
    if (version === Version.HTTP_10)
      throw mistake("invalid-transfer-encoding", "HTTP/1.0 has no Transfer-Encoding. Remove it, or use HTTP/1.1.");
    if (classifyCodings(headers.getAll("transfer-encoding").map(String)) === "chunked") return CHUNKED;
    throw mistake(
      "invalid-transfer-encoding",
      "Transfer-Encoding must be chunked alone. Compress with Content-Encoding instead.",
    );
  }
  if (!hasLength) return undefined;
  const length = parseContentLength(lengthsIn(headers));
  if (length !== undefined) return { kind: "length", length };
  throw mistake(
    "invalid-content-length",
    "Content-Length must be one decimal number below 2^53. Correct it, or remove it to have it added.",
  );
}

/** The fields as they are stored, but for a repeated length, which is written once. */
function storedLines(headers: HeaderMap, declared: Framing | undefined): string {
  if (declared?.kind !== "length") return serializeFields(headers);
  const isRepeated = lengthsIn(headers).includes(",");
  return serializeFields(isRepeated ? headers.clone().set(HeaderName.CONTENT_LENGTH, declared.length) : headers);
}

export function checkTrailersFit(framing: Framing, hasTrailers: boolean): void {
  if (!hasTrailers || framing.kind === "chunked") return;
  throw mistake(
    "unexpected-trailers",
    "Trailers need a chunked body. Use HTTP/1.1 with Transfer-Encoding: chunked and no Content-Length, or remove them.",
  );
}

/** The fields of a message that has a body, with the framing field added where it is missing. */
function frame(
  start: string,
  headers: HeaderMap,
  declared: Framing | undefined,
  content: Content,
  canChunk: boolean,
): EncodedHead {
  const { length } = content;
  let framing = declared;
  let added = "";
  if (framing === undefined) {
    if (canChunk && (length === undefined || content.hasTrailers))
      [framing, added] = [CHUNKED, "Transfer-Encoding: chunked\r\n"];
    else if (length === undefined) framing = UNTIL_CLOSE;
    else [framing, added] = [{ kind: "length", length }, `Content-Length: ${length}\r\n`];
  } else if (framing.kind === "length" && length !== undefined && length !== framing.length) {
    throw mistake(
      "length-mismatch",
      `Content-Length is ${framing.length}, but the body has ${length} bytes. Correct it, or remove it to have it added.`,
    );
  }
  checkTrailersFit(framing, content.hasTrailers);
  return { lines: start + storedLines(headers, declared) + added, framing };
}

/** The target without userinfo, which is never sent (RFC 9110 4.2.4). */
function targetOnWire(target: RequestTarget): string {
  if (target.form !== "absolute") return targetBytes(target);
  const { bytes, schemeEnd, hostStart } = layoutOf(target.uri);
  return hostStart < 0 ? bytes : bytes.slice(0, schemeEnd + 3) + bytes.slice(hostStart);
}

/** The `Host` line to add, if any (RFC 9112 3.2). */
function hostLine({ headers, target }: Request<unknown>, version: Version): string {
  const hosts = headers.getAll("host");
  const host = hosts[0];
  if (hosts.length > 1) throw mistake("duplicate-host", "The request has more than one Host field. Keep one.");
  if (host !== undefined) {
    const flaw = findHostFlaw(host.toString());
    if (flaw !== undefined) throw mistake("invalid-host", `The Host field is invalid: ${flaw.problem}.`);
    return "";
  }
  if (target.form === "authority") return `Host: ${target.authority.hostAndPort}\r\n`;
  if (target.form === "absolute") return `Host: ${target.uri.host ? target.uri.authority?.hostAndPort : ""}\r\n`;
  if (version === Version.HTTP_10) return "";
  throw mistake("missing-host", "An HTTP/1.1 request needs a Host field. Add one, or give an absolute target.");
}

/** RFC 9110 8.6: these say that they have no content, and other methods say nothing. */
function expectsContent(method: Method): boolean {
  return method === Method.POST || method === Method.PUT || method === Method.PATCH;
}

export function encodeRequestHead(request: Request<unknown>, version: Version, content: Content): EncodedHead {
  const { method, target, headers } = request;
  const mismatch = formMismatch(method, target);
  if (mismatch !== undefined) throw mistake("invalid-target", `${mismatch}. Change the target or the method.`);
  const start = `${method.toString()} ${targetOnWire(target)} ${version.toString()}\r\n${hostLine(request, version)}`;
  const declared = storedFraming(headers, version);
  if (method === Method.CONNECT && (content.length !== 0 || declared?.kind === "chunked")) {
    throw mistake(
      "unexpected-body",
      "A CONNECT request has no content. Send data after the answer, through the tunnel.",
    );
  }
  if (declared === undefined && content.length === 0) {
    checkTrailersFit(NO_BODY, content.hasTrailers);
    if (!expectsContent(method)) return { lines: start + serializeFields(headers), framing: NO_BODY };
  }
  const head = frame(start, headers, declared, content, version !== Version.HTTP_10);
  if (head.framing.kind !== "close") return head;
  throw mistake(
    "invalid-content-length",
    "An HTTP/1.0 request cannot stream a body of unknown length. Give the length, or use HTTP/1.1.",
  );
}

/** `canChunk` is false where either end speaks HTTP/1.0. */
export function encodeResponseHead(
  response: Response<unknown>,
  version: Version,
  content: Content,
  method: Method,
  canChunk: boolean,
): EncodedHead {
  const { status, headers } = response;
  const start = `${version.toString()} ${status.code} ${response.reason}\r\n`;
  const declared = storedFraming(headers, version);
  if (!endsWithHead(method, status)) return frame(start, headers, declared, content, canChunk);

  const subject =
    method === Method.HEAD || method === Method.CONNECT ? `A ${status} response to ${method}` : `A ${status} response`;
  if (content.length !== 0) throw mistake("unexpected-body", `${subject} has no content. Remove the body.`);
  if (
    declared !== undefined &&
    forbidsFraming(method, status) &&
    !(declared.kind === "length" && declared.length === 0)
  ) {
    throw mistake(
      "unexpected-body",
      `${subject} cannot announce content. Remove Content-Length and Transfer-Encoding.`,
    );
  }
  checkTrailersFit(NO_BODY, content.hasTrailers);
  return { lines: start + storedLines(headers, declared), framing: NO_BODY };
}
