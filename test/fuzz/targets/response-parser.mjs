import { encodeResponse, parseResponse, ResponseParser } from "hopwire/http1";
import { checkSame } from "../oracles/basics.mjs";
import { checkStream, contentOf, ROOM_FOR_ADDED_FIELDS, settingsOf, WORDS } from "../oracles/parser.mjs";

const METHODS = ["GET", "GET", "HEAD", "CONNECT"];
const STRICT = { bareLf: false, obsFold: false, spaceBeforeColon: false, chunkSizePadding: false };

export const words = [...WORDS, " 100 ", " 101 ", " 200 OK", " 204 ", " 304 ", "Set-Cookie: "];

export const seeds = [
  "\0\0\0HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nSet-Cookie: a=b\r\nContent-Length: 2\r\n\r\nhi",
  "\0\0\x21HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200\r\nTransfer-Encoding: chunked\r\n\r\n1 ;a\r\nx\r\n0\r\nT: v\r\n\r\n",
  "\0\x20\0HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nHTTP/1.0 404 Not Found\nA : b\n c\n\nto the close",
  "\0\x30\0HTTP/1.1 200 Connected\r\n\r\ntunnel",
  "\0\x0f\0HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: a\r\n\r\nframes",
  "\xff\0\0HTTP/1.1 200 OK\r\nA: \x01\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
];

export function fuzz(data) {
  const settings = settingsOf(data);
  const methods = [METHODS[settings.choice & 3], METHODS[settings.choice >> 2]];
  const open = () => {
    const parser = new ResponseParser(settings.options);
    for (const method of methods) parser.expect(method);
    return parser;
  };
  let answered = 0;
  for (const response of checkStream(settings, { isRequest: false, open, statuses: [502] })) {
    const { status, headers } = response;
    const method = methods[status.isInformational ? answered : answered++] ?? "GET";
    // A reader ignores these fields where there can be no content, and a writer may not send them (RFC 9112 6.3).
    const hasNoContent = status.isInformational || status.code === 204 || (method === "CONNECT" && status.isSuccess);
    if (hasNoContent) for (const name of ["content-length", "transfer-encoding"]) headers.delete(name);
    const written = encodeResponse(response, { method });
    const again = parseResponse(written, { method, lenient: STRICT, ...ROOM_FOR_ADDED_FIELDS });
    const show = (message) => [`${message.version} ${message.status.code} ${message.reason}`, contentOf(message)];
    checkSame(show(again), show(response), "a response survives being written and read");
    checkSame(encodeResponse(again, { method }), written, "writing again changes nothing");
  }
}
