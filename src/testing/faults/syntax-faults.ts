/** Faults in a start line or a field that leave the framing alone. */
import { ALLOWED, type Fault, REQUIRED, type Variant, withLines, withStart, withVersion } from "./fault.js";

function withHosts(...hosts: string[]): Variant {
  return (draft) => draft.write({ hosts });
}

/** A request without content, since some of these methods take none. */
function withRequest(methodAndTarget: string): Variant {
  return (draft) => draft.write({ start: `${methodAndTarget} HTTP/1.1`, framing: [], body: "" });
}

export const SYNTAX_FAULTS = [
  {
    name: "missing-host",
    description: "An HTTP/1.1 request has no Host",
    section: "RFC 9112 3.2",
    request: REQUIRED.request,
    variants: [withHosts(), (draft) => draft.write({ start: "POST http://a.test/ HTTP/1.1", hosts: [] })],
  },
  {
    name: "duplicate-host",
    description: "There are two Host lines",
    section: "RFC 9112 3.2",
    request: REQUIRED.request,
    variants: [withLines("host: b.test"), withHosts("Host: a.test", "Host: a.test")],
  },
  {
    name: "invalid-host",
    description: "Host is not a host with an optional port",
    section: "RFC 9112 3.2",
    request: REQUIRED.request,
    variants: ["a.test/a", "a.test b.test", "u@a.test", "a.test:a", "[2001:db8::", "2001:db8::1", "\xe9.test"].map(
      (host) => withHosts(`Host: ${host}`),
    ),
  },
  {
    name: "nul",
    description: "A field value holds NUL",
    section: "RFC 9110 5.5",
    ...ALLOWED,
    variants: [withLines("A: a\0b"), withLines("A: \0")],
  },
  {
    name: "control-byte",
    description: "A field value holds a control byte other than NUL, CR, LF and HTAB",
    section: "RFC 9110 5.5",
    ...ALLOWED,
    variants: ["a\x01b", "\x0ba", "a\x0c", "a\x1fb", "a\x7fb"].map((value) => withLines(`A: ${value}`)),
  },
  {
    name: "invalid-field-name",
    description: "A field line does not start with a token and a colon",
    section: "RFC 9112 5",
    ...ALLOWED,
    variants: ["A", ": a", "A B: a", "A(: a", "A\0: a", "\xe9: a"].map((line) => withLines(line)),
  },
  {
    name: "invalid-method",
    description: "The method is no token",
    section: "RFC 9112 3.1",
    request: ALLOWED.request,
    variants: ["G(T /", "GET\0 /", "G\xc9T /"].map(withRequest),
  },
  {
    name: "request-line-spacing",
    description: "The parts of the request line are not set apart by single spaces",
    section: "RFC 9112 3",
    request: ALLOWED.request,
    variants: [...["GET  /", "GET / ", "GET\t/", " GET /"].map(withRequest), withVersion("HTTP/1.1 ")],
  },
  {
    name: "missing-version",
    description: "The request line has no version",
    section: "RFC 9112 3",
    request: ALLOWED.request,
    variants: [withStart("POST /")],
  },
  {
    name: "invalid-target",
    description: "The target has a blank or a control byte, or none of the four forms",
    section: "RFC 9112 3.2",
    request: ALLOWED.request,
    variants: ["GET /a b", "GET /a\tb", "GET /\0", "GET /\x7f", "GET a", "GET ?a", "CONNECT \x80:1"].map(withRequest),
  },
  {
    name: "target-fragment",
    description: "The target has a fragment",
    section: "RFC 9112 3.2",
    request: ALLOWED.request,
    variants: ["GET /#a", "GET /?a#", "GET http://a.test/#a"].map(withRequest),
  },
  {
    name: "target-form",
    description: "The form of the target does not fit the method",
    section: "RFC 9112 3.2",
    request: ALLOWED.request,
    variants: ["GET *", "POST *", "GET a.test:80", "CONNECT /", "CONNECT *", "CONNECT http://a.test/"].map(withRequest),
  },
  {
    name: "target-userinfo",
    description: "An http target has userinfo",
    section: "RFC 9110 4.2.4",
    request: ALLOWED.request,
    variants: [withRequest("GET http://u:p@a.test/")],
  },
  {
    name: "target-without-host",
    description: "An http target has an empty host",
    section: "RFC 9110 4.2.1",
    request: REQUIRED.request,
    variants: [withRequest("GET http:///a")],
  },
  {
    name: "invalid-version",
    description: "The version is not HTTP/, a digit, a dot and a digit",
    section: "RFC 9112 2.3",
    ...ALLOWED,
    variants: ["http/1.1", "HTTP/1", "HTTP/1.10", "HTTP/01.1", "HTTP/1,1", "RTSP/1.0"].map(withVersion),
  },
  {
    name: "unsupported-version",
    description: "The major version is not 1",
    section: "RFC 9110 6.2",
    request: [505, "allowed"],
    response: ALLOWED.response,
    variants: ["HTTP/2.0", "HTTP/0.9", "HTTP/3.0", "HTTP/9.9"].map(withVersion),
  },
  {
    name: "invalid-status",
    description: "The status code is not three digits from 100 up",
    section: "RFC 9112 4",
    response: ALLOWED.response,
    variants: ["20 OK", "2000 OK", "099 OK", "+20 OK", "2a0 OK", "200OK"].map((rest) => withStart(`HTTP/1.1 ${rest}`)),
  },
  {
    name: "invalid-reason",
    description: "The reason phrase holds a control byte",
    section: "RFC 9112 4",
    response: ALLOWED.response,
    variants: ["\0", "\x1b", "\x7f"].map((byte) => withStart(`HTTP/1.1 200 O${byte}K`)),
  },
  {
    name: "tls-handshake",
    description: "The input is a TLS handshake",
    section: "RFC 9112 2.2",
    ...ALLOWED,
    variants: [({ content }) => `\x16\x03\x01\x00${String.fromCharCode(content.length + 1)}\x01${content}`],
  },
  {
    name: "http2-preface",
    description: "The input is the HTTP/2 connection preface",
    section: "RFC 9110 6.2",
    request: [505, "allowed"],
    variants: [() => "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"],
  },
] as const satisfies readonly Fault[];
