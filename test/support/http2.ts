/** Clients of HTTP/2 on loopback: Node's, and one that writes frames by hand. */
import { once } from "node:events";
import http2 from "node:http2";
import { onTestFinished } from "vitest";
import { credentials } from "./tls.js";

export function connectHttp2({ url }, options = {}) {
  const session = http2.connect(url, { ca: credentials.cert, ...options }).on("error", () => {});
  onTestFinished(() => session.destroy());
  return session;
}

export const closeOf = (emitter) => new Promise((resolve) => emitter.once("close", resolve));

/** Opens a stream, and leaves its request unfinished. */
export function open(session, headers = {}, options = {}) {
  return session.request({ ":method": "POST", ...headers }, options).on("error", () => {});
}

/** The response on a stream. It does not wait for the request's end. */
export async function answerOn(stream) {
  const seen = { text: "", trailers: undefined };
  stream.on("trailers", (trailers) => Object.assign(seen, { trailers }));
  const [headers] = await once(stream, "response");
  await once(
    stream.on("data", (data) => (seen.text += data)),
    "end",
  );
  return { ...seen, headers, status: headers[":status"] };
}

export const get = (session, headers = {}) => answerOn(session.request(headers));

/** A frame as text with one character for each byte. The payload is shorter than 256 bytes. */
export function frame(type, flags, stream, payload = "") {
  return String.fromCharCode(0, 0, payload.length, type, flags, 0, 0, 0, stream) + payload;
}

/** The preface, and empty SETTINGS. */
export const OPENING = `PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n${frame(4, 0, 0)}`;
/** GET http://a/ in HPACK. */
export const GET_FIELDS = "\x82\x86\x84\x01\x01a";
