/** Valid messages as plain data, without framing fields: those belong to a spelling. */
import fc, { type Arbitrary } from "fast-check";
import {
  canHaveContent,
  type MessageKind,
  type PlainField,
  type PlainMessage,
  type PlainParts,
  type PlainRequest,
  type PlainResponse,
} from "../plain-message.js";
import type { Wanted } from "../wire-options.js";
import {
  content,
  either,
  fieldLines,
  fieldText,
  insertAt,
  listLines,
  ordinaryName,
  sometimes,
  token,
} from "./grammar.js";
import { host, hostAndPort, httpScheme, originForm, port } from "./uri-grammar.js";

/** A message, and the method of the exchange that it is part of. */
export interface Meaning<M extends PlainMessage> {
  readonly message: M;
  readonly method: string;
}

interface RequestLine {
  readonly method: string;
  readonly target: string;
  readonly host: string;
}

const UPGRADE: readonly PlainField[] = [
  ["Connection", "upgrade"],
  ["Upgrade", "example/1"],
];

/** The methods that take a path. */
export const PATH_METHODS: readonly string[] = ["GET", "POST", "HEAD", "PUT", "DELETE", "OPTIONS", "PATCH", "TRACE"];

export function extensionMethod(): Arbitrary<string> {
  const random = token().filter((name) => name !== "CONNECT");
  return either(fc.constantFrom("PROPFIND", "M-SEARCH", "QUERY", "get", "GETS", "connect"), random);
}

/** A method, a target whose form fits it, and the `Host` that goes with that (RFC 9112 3.2). */
export function requestLine(wanted: Wanted): Arbitrary<RequestLine> {
  const standard = fc.constantFrom(...PATH_METHODS);
  const method = wanted("extension-method") ? either(standard, standard, extensionMethod()) : standard;
  const path = originForm(wanted("raw-target"));
  const origin = fc.record({ method, target: path, host: hostAndPort() });
  const absolute = fc
    .tuple(method, httpScheme(), hostAndPort(), either(path, fc.constantFrom("", "?a")))
    .map(([method, scheme, host, rest]) => ({ method, target: scheme + host + rest, host }));
  const authority = fc
    .tuple(host(), port())
    .map(([name, port]) => ({ method: "CONNECT", target: name + port, host: name + port }));
  const asterisk = hostAndPort().map((host) => ({ method: "OPTIONS", target: "*", host }));
  return fc.oneof(
    { withCrossShrink: true },
    { arbitrary: origin, weight: 6 },
    { arbitrary: absolute, weight: wanted("absolute-form") ? 2 : 0 },
    { arbitrary: authority, weight: wanted("authority-form") ? 1 : 0 },
    { arbitrary: asterisk, weight: wanted("asterisk-form") ? 1 : 0 },
  );
}

export function connectionLines(): Arbitrary<PlainField[]> {
  const members = fc.array(fc.constantFrom("keep-alive", "close", "A", "X-Trace", "closed", "x-close"), {
    minLength: 1,
    maxLength: 3,
  });
  return listLines(members).map((values) => values.map((value): PlainField => ["Connection", value]));
}

function parts(wanted: Wanted): Arbitrary<PlainParts> {
  const hasOpaque = wanted("opaque-bytes");
  const trailerName = fc.constantFrom("X-Checksum", "Server-Timing", "A", "__proto__");
  return fc
    .record({
      version: sometimes(wanted("http-1.0"), "HTTP/1.1", fc.constant("HTTP/1.0"), 5),
      fields: fieldLines(ordinaryName(), hasOpaque, 5),
      connection: sometimes(wanted("connection-options"), [], connectionLines()),
      place: fc.nat(5),
      body: content(),
      trailers: sometimes(wanted("trailers") && wanted("chunked"), [], fieldLines(trailerName, hasOpaque, 3)),
    })
    .map(({ version, fields, connection, place, body, trailers }) => ({
      version,
      headers: insertAt(fields, place, ...connection),
      body,
      trailers: version === "HTTP/1.0" ? [] : trailers,
    }));
}

function fitted<M extends PlainMessage>(message: M, method: string): Meaning<M> {
  const hasContent = canHaveContent(message, method) && !("method" in message && method === "TRACE");
  return { message: hasContent ? message : { ...message, body: "", trailers: [] }, method };
}

function requestMeaning(wanted: Wanted): Arbitrary<Meaning<PlainRequest>> {
  const offer = sometimes(wanted("upgrade"), [], fc.constant(UPGRADE), 9);
  return fc
    .tuple(requestLine(wanted), parts(wanted), fc.nat(5), offer, sometimes(true, false, fc.constant(true)))
    .map(([{ method, target, host }, rest, place, upgrade, dropsHost]) => {
      const isHostless = dropsHost && target.startsWith("/") && (rest.version === "HTTP/1.0" || wanted("missing-host"));
      const headers = [...(isHostless ? rest.headers : insertAt(rest.headers, place, ["Host", host])), ...upgrade];
      return fitted({ method, target, ...rest, headers }, method);
    });
}

function responseMeaning(wanted: Wanted): Arbitrary<Meaning<PlainResponse>> {
  // 205 is left out: it has a body by its framing, and must have no content (RFC 9110 15.3.6).
  const status = either(
    fc.constant(200),
    fc.integer({ min: 200, max: 599 }).filter((code) => code !== 205),
    fc.constantFrom(204, 304, ...(wanted("interim") ? [100, 103, 199] : []), ...(wanted("upgrade") ? [101] : [])),
  );
  const method = sometimes(
    true,
    "GET",
    fc.constantFrom("HEAD", "POST", ...(wanted("authority-form") ? ["CONNECT"] : [])),
  );
  const reason = either(fc.constant("OK"), fieldText(wanted("opaque-bytes")), fc.constant(""));
  return fc.tuple(status, reason, parts(wanted), method).map(([status, reason, rest, method]) => {
    const version = status < 200 ? "HTTP/1.1" : rest.version;
    // Whether "close" in an interim response ends the connection at once is in doubt, so none has it.
    const fields = status < 200 ? rest.headers.filter(([name]) => name !== "Connection") : rest.headers;
    const headers = status === 101 ? [...fields, ...UPGRADE] : fields;
    return fitted({ status, reason, ...rest, version, headers }, method);
  });
}

const MEANINGS: { [K in MessageKind]: (wanted: Wanted) => Arbitrary<Meaning<PlainMessage<K>>> } = {
  request: requestMeaning,
  response: responseMeaning,
};

export function meaning<K extends MessageKind>(kind: K, wanted: Wanted): Arbitrary<Meaning<PlainMessage<K>>> {
  return MEANINGS[kind](wanted);
}
