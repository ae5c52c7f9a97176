// hopwire's parsers beside Node's. Either may refuse, but a message that both accept must end at the same byte.
import { readdirSync, readFileSync } from "node:fs";
import { hopwireReader, nodeReader } from "../../support/readers.js";
import { checkSame, latin1 } from "../oracles/basics.mjs";
import { WORDS } from "../oracles/parser.mjs";

const CAPTURES = "test/fixtures/clients";
const CHUNKS = "Transfer-Encoding: chunked\r\n\r\n1;a=b\r\nx\r\n0\r\nT: v\r\n\r\n";
const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const NO_CONTENT = "HTTP/1.1 204 No Content\r\n\r\n";

/** The one difference that docs/node-differences.md lists under "Both accept, and read differently". */
const TAB_AFTER_CHUNKED = /^transfer-encoding[ \t]*:\s*chunked *\t/im;

export const words = [...WORDS, GET, NO_CONTENT, "CONNECT ", "Content-Length: 1\r\n", "Transfer-Encoding: chunked\r\n"];

/** The first byte chooses between requests, answers to GET, and answers to HEAD and then GET. */
export const seeds = [
  ...readdirSync(CAPTURES).map((file) => `\0${readFileSync(`${CAPTURES}/${file}`, "latin1")}`),
  `\0POST / HTTP/1.1\r\nHost: a\r\n${CHUNKS}${GET}`,
  `\0PUT /a HTTP/1.1\r\nHost: a\r\nContent-Length: 1\r\n\r\nx${GET}`,
  `\0POST / HTTP/1.0\r\nConnection: keep-alive\r\nContent-Length: 2\r\n\r\nxy${GET}`,
  `\0POST / HTTP/1.1\r\nHost: a\r\nConnection: upgrade\r\nUpgrade: a\r\n${CHUNKS}${GET}`,
  `\x01HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\n${CHUNKS}${NO_CONTENT}`,
  `\x01HTTP/1.1 304 Not Modified\r\nContent-Length: 1\r\n\r\nHTTP/1.0 200 OK\r\n\r\nrest`,
  `\x02HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nx${NO_CONTENT}`,
];

const counts = { compared: 0, known: 0 };

export const summary = () =>
  `${counts.compared} messages were accepted by both and compared; ${counts.known} inputs had a tab after chunked`;

/** A message ends at an LF or with its body, so pieces that end at each LF and equal bodies fix its last byte. */
function lines(data) {
  const pieces = [];
  for (let at = 0; at < data.length; at += pieces.at(-1).length)
    pieces.push(data.subarray(at, data.indexOf(10, at) + 1 || data.length));
  return pieces;
}

export function fuzz(data) {
  const mode = (data[0] ?? 0) % 3;
  const input = data.subarray(1);
  if (TAB_AFTER_CHUNKED.test(latin1(input))) {
    counts.known++;
    return;
  }
  const kind = mode === 0 ? "request" : "response";
  const methods = [mode === 2 ? "HEAD" : "GET", "GET", "GET", "GET"];
  const pieces = lines(input);
  const ours = hopwireReader(kind)(pieces, methods);
  if (ours.messages.length === 0) return;
  const theirs = nodeReader(kind)(pieces, methods);
  const count = Math.min(ours.messages.length, theirs.messages.length);
  const framing = ({ messages, ends }) => messages.slice(0, count).map(({ body }, at) => [ends[at], body]);
  checkSame(framing(ours), framing(theirs), `both parsers end a ${kind} at the same byte`);
  counts.compared += count;
}
