/** What a handler's `Response` becomes. Every server sends what this decides, and decides nothing of it again. */
import { Body, type BodySource, bodyFromSource, sourceOf, takeContent } from "../body/body.js";
import { connectionFlagsOf, type MessageHead, UPGRADE } from "../connection/connection-header.js";
import { acceptsOffer } from "../connection/upgrade.js";
import { HttpError } from "../error/http-error.js";
import { HeaderMap } from "../header/header-map.js";
import { checkTrailerNames } from "../http1/encode/chunked-encoder.js";
import { forbidsFraming, switchesProtocol } from "../http1/framing-fields.js";
import { invalidArgument, invalidState, wrongType } from "../internal/arguments.js";
import { Response } from "../message/response.js";
import { Method } from "../method/method.js";
import type { StatusCode } from "../status/status-code.js";
import { Version } from "../version/version.js";
import { type Content, contentToSend, declaredLength, withoutChunking } from "./outgoing-content.js";

/** The parts of a request that its response depends on. */
export interface RequestHead extends MessageHead {
  readonly method: Method;
}

export interface ResponsePlan {
  /** `"head"` where the method or the status allows no body, and `"switch"` where another protocol follows. */
  readonly kind: "body" | "head" | "switch";
  /** The status, reason, headers and trailers to send. It has no `Transfer-Encoding`, and its body means nothing. */
  readonly response: Response<unknown>;
  /** The length to announce. Without one, HTTP/1.1 sends a body in chunks. */
  readonly length: number | undefined;
  readonly content: Content;
}

/** Throws `unrepresentable` for a status or trailers that a transport has no way to send. */
export type TransportCheck = (status: StatusCode, trailers: HeaderMap) => void;

const NO_TRAILERS = /* @__PURE__ */ new HeaderMap();

/** RFC 9110 15.3.5, 15.3.6 and 15.4.5. */
export function takesNoContent(code: number | undefined): boolean {
  return code === 204 || code === 205 || code === 304;
}

function unexpectedBody({ code }: StatusCode): HttpError {
  return new HttpError(`A ${code} response has no content. Remove the body and its length.`, {
    code: "unexpected-body",
  });
}

function unexpectedTrailers(message: string): HttpError {
  return new HttpError(message, { code: "unexpected-trailers" });
}

/** The response with the fields that are sent. It is copied only where they differ, since a handler may reuse it. */
function withFinalFields(response: Response<unknown>, method: Method): Response<unknown> {
  const { status, headers } = response;
  // RFC 9110 8.6.
  const dropsLength = forbidsFraming(method, status) && headers.has("content-length");
  if (dropsLength && declaredLength(headers) !== 0) throw unexpectedBody(status);
  // RFC 9110 7.8: whoever sends Upgrade must also name it in Connection.
  const namesUpgrade =
    (status.code === 101 || status.code === 426) && headers.has("upgrade") && !(connectionFlagsOf(headers) & UPGRADE);
  if (!dropsLength && !namesUpgrade && !headers.has("transfer-encoding")) return response;
  const fields = withoutChunking(headers);
  if (dropsLength) fields.delete("content-length");
  if (namesUpgrade) fields.append("Connection", "Upgrade");
  return response.with({ headers: fields });
}

/** A 205 has a body on the wire, so a stream is read, to be sure that it is empty. A proxy gets one from `node:http`. */
function emptyBody(body: Body, status: StatusCode): Body {
  const source = sourceOf(takeContent(body));
  const read = async (): Promise<undefined> => {
    if ((await source.read()) !== undefined) throw unexpectedBody(status);
  };
  return bodyFromSource({ read, cancel: (reason) => source.cancel(reason) }, 0);
}

function checkTrailers({ version }: RequestHead, trailers: HeaderMap, length: number | undefined): void {
  // HTTP/1.0 has no trailers, and its clients go without (RFC 9110 6.5.1).
  if (trailers.size === 0 || version === Version.HTTP_10) return;
  checkTrailerNames(trailers);
  if (version === Version.HTTP_11 && length !== undefined)
    throw unexpectedTrailers("Trailers need a chunked body. Announce them in Trailer, and set no Content-Length.");
}

function planBody(request: RequestHead, given: Response<BodySource>, body: Body, check: TransportCheck): ResponsePlan {
  const { status, headers, trailers } = given;
  const declared = declaredLength(headers);
  const sized = declared === undefined ? body : Body.from(body, { length: declared });
  const wantsChunks =
    request.version === Version.HTTP_11 &&
    (trailers.size > 0 || headers.has("trailer") || headers.has("transfer-encoding"));
  const length = declared ?? (wantsChunks ? undefined : body.length);
  checkTrailers(request, trailers, length);
  const response = withFinalFields(given, request.method);
  const content = contentToSend(sized, () => {
    check(status, trailers);
    checkTrailers(request, trailers, length);
  });
  return { kind: "body", response, length, content };
}

function planWithoutContent(request: RequestHead, given: Response<BodySource>, body: Body): ResponsePlan {
  const { status, trailers } = given;
  const isHead = request.method === Method.HEAD;
  const isSwitch = switchesProtocol(request.method, status);
  const declared = declaredLength(given.headers);
  const hasNone = isSwitch || takesNoContent(status.code);
  if (hasNone && (body.length || (declared && status.code !== 304))) throw unexpectedBody(status);
  if (!isHead && trailers.size > 0) throw unexpectedTrailers(`A ${status.code} response has no trailers. Remove them.`);
  let response = withFinalFields(given, request.method);
  if (trailers.size > 0) response = response.with({ trailers: undefined });
  // The body of a switch is left alone: a Client closes its tunnel when that is cancelled.
  if (isSwitch) return { kind: "switch", response, length: undefined, content: "" };
  if (status.code === 205 && !isHead) {
    const content = contentToSend(body.length === 0 ? Body.from(body) : emptyBody(body, status));
    return { kind: "body", response, length: 0, content };
  }
  void body.cancel();
  // A response to HEAD tells the length that its body would have had (RFC 9110 9.3.2).
  return {
    kind: "head",
    response,
    length: hasNone ? undefined : (declared ?? (body.length || undefined)),
    content: "",
  };
}

/** Takes over a final response's body. It throws for a response that must not be sent. */
export function planResponse(
  request: RequestHead,
  response: Response<BodySource>,
  check: TransportCheck,
): ResponsePlan {
  if (!(response instanceof Response)) throw wrongType("What a handler gives", "hopwire's Response", response);
  const { method } = request;
  const { status } = response;
  const body = Body.from(response.body);
  if (status.isInformational && status.code !== 101)
    throw invalidArgument(`${status.code} is no final status. Send it through SEND_INTERIM.`);
  check(status, method === Method.HEAD ? NO_TRAILERS : response.trailers);
  if (status.code === 101 && !acceptsOffer(request, response))
    throw invalidState("101 cannot be sent: its Upgrade field must name a protocol that the request offered.");
  const hasContent = method !== Method.HEAD && !takesNoContent(status.code) && !switchesProtocol(method, status);
  return hasContent ? planBody(request, response, body, check) : planWithoutContent(request, response, body);
}

/** The head to send for what a handler gave to `SEND_INTERIM`. */
export function planInterim(response: Response): Response {
  if (!(response instanceof Response) || !response.status.isInformational || response.status.code === 101)
    throw invalidArgument("SEND_INTERIM takes a Response with a 1xx status other than 101.");
  const { status, reason, headers } = withFinalFields(response, Method.GET);
  return new Response({ status, reason, headers });
}
