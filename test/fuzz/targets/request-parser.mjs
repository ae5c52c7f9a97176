import { readdirSync, readFileSync } from "node:fs";
import { encodeRequest, parseRequest, RequestParser } from "hopwire/http1";
import { checkSame, unlessRefused } from "../oracles/basics.mjs";
import { checkStream, contentOf, ROOM_FOR_ADDED_FIELDS, settingsOf, WORDS } from "../oracles/parser.mjs";

const CAPTURES = "test/fixtures/clients";

export const words = [...WORDS, "GET ", "CONNECT ", "OPTIONS * ", "http://", "PRI * HTTP/2.0", "\x16\x03\x01"];

export const seeds = [
  ...readdirSync(CAPTURES).map((file) => `\0\0\x21${readFileSync(`${CAPTURES}/${file}`, "latin1")}`),
  "\0\0\0POST / HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\n1;a=b\r\nx\r\n0\r\nT: v\r\n\r\n",
  "\0\x0f\0PUT /a HTTP/1.1\r\nHost: a\r\nContent-Length: 1, 1\r\n\r\nxGET ws://u@[::1]:1 HTTP/1.1\r\nHost:\r\n\r\n",
  "\xff\0\0\nGET / HTTP/1.1\nA : b\x01\n c\nConnection: a, close\n\nrest",
];

export function fuzz(data) {
  const settings = settingsOf(data);
  const open = () => new RequestParser(settings.options);
  for (const request of checkStream(settings, { isRequest: true, open, statuses: [400, 414, 431, 501, 505] })) {
    unlessRefused([400], () => request.uri({ defaultAuthority: "a" }));
    if (!request.headers.has("host") && settings.options.lenient?.missingHost) continue;
    // The strict parser must take whatever a lenient one has passed on.
    const written = encodeRequest(request);
    const again = parseRequest(written, ROOM_FOR_ADDED_FIELDS);
    if (!request.headers.has("host")) again.headers.delete("host");
    const show = (message) => {
      const { method, target, version } = message;
      return [`${method} ${version}`, target.form, target.path, target.query, target.uri?.host, contentOf(message)];
    };
    checkSame(show(again), show(request), "a request survives being written and read");
    checkSame(encodeRequest(parseRequest(written, ROOM_FOR_ADDED_FIELDS)), written, "writing again changes nothing");
  }
}
