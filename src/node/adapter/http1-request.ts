import type { IncomingMessage } from "node:http";
import { Body } from "../../body/body.js";
import { fromByteString } from "../../bytes/byte-string.js";
import { HttpError } from "../../error/http-error.js";
import type { ExchangeState } from "../../handler/exchange-state.js";
import { declaredLength } from "../../handler/outgoing-content.js";
import { checkForeignHead, checkFraming } from "../../handler/request-checks.js";
import { HeaderMap } from "../../header/header-map.js";
import { hasMembers } from "../../internal/plain-object.js";
import { Request } from "../../message/request.js";
import { Version } from "../../version/version.js";
import { appendRaw } from "../http2/raw-headers.js";
import { incomingBody } from "./request-body.js";

/** What Node keeps of a head unless its server has `maxHeadersCount`. */
const DEFAULT_MAX_FIELDS = 1000;
/** Node's parser passes fields on in batches of this size, and always keeps the first batch. */
const FIELDS_IN_BATCH = 31;

function serverOption({ socket }: IncomingMessage, name: "maxHeadersCount" | "requireHostHeader"): unknown {
  return "server" in socket && hasMembers(socket.server) ? socket.server[name] : undefined;
}

/** Node drops the fields past its limit without a word, though its parser obeys them. One may be `Content-Length`. */
function allFields(incoming: IncomingMessage, raw: readonly string[]): readonly string[] {
  const option = serverOption(incoming, "maxHeadersCount");
  const limit = typeof option === "number" ? option : DEFAULT_MAX_FIELDS;
  if (limit <= 0 || raw.length / 2 < Math.max(limit, FIELDS_IN_BATCH)) return raw;
  throw new HttpError(`The request has ${limit} fields or more. Send fewer, or raise the server's maxHeadersCount.`, {
    code: "too-many-fields",
    status: 431,
  });
}

/** The request that `node:http` has received. It throws for one that is to be refused. */
export function receiveHttp1(incoming: IncomingMessage, state: ExchangeState): Request<Body> {
  const version = Version.from(`HTTP/${incoming.httpVersion}`);
  if (version.major !== 1)
    throw new HttpError(`${version} is not supported. Use HTTP/1.1.`, { code: "unsupported-version", status: 505 });
  const headers = appendRaw(new HeaderMap(), allFields(incoming, incoming.rawHeaders));
  checkFraming(headers, version);
  const trailers = new HeaderMap();
  const length = headers.has("transfer-encoding") ? undefined : (declaredLength(headers) ?? 0);
  const readTrailers = (): void => void appendRaw(trailers, allFields(incoming, incoming.rawTrailers));
  const body = length === 0 ? Body.from() : incomingBody(incoming, length, state, readTrailers);
  // Node gives a target with one character for each byte.
  const target = fromByteString(incoming.url ?? "");
  const request = new Request({ method: incoming.method ?? "", target, version, headers, body, trailers });
  checkForeignHead(request, serverOption(incoming, "requireHostHeader") !== false);
  return request;
}
