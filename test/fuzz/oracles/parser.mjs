// What must hold for both parsers. An input is three bytes of settings (leniency, limits, split), then the stream.
import { parseConnectionHeader, stripHopByHopHeaders } from "hopwire";
import { HeadReader } from "../../../src/http1/parse/head-reader.js";
import { InputQueue } from "../../../src/http1/parse/input-queue.js";
import { rulesFrom } from "../../../src/http1/parse/rules.js";
import { createHeadScanner, scanHead } from "../../../src/http1/parse/scanner/head-scanner.js";
import { createWordKernel } from "../../../src/http1/parse/scanner/word-kernel.js";
import { bytes, check, checkSame, latin1, pieces, refusal } from "./basics.mjs";

const LENIENCIES = [
  "bareLf",
  "obsFold",
  "spaceBeforeColon",
  "chunkSizePadding",
  "controlBytes",
  "lengthWithChunked",
  "missingHost",
];
const TIGHT_LIMITS = { maxHeadBytes: 96, maxTargetBytes: 12, maxFields: 3, maxChunkLineBytes: 6 };
const HEAD_ONLY = ["content-length", "transfer-encoding", "host"];
const FRAMING_FIELD = /^(?:content-length|transfer-encoding):/i;

/** The encoder may add Host and a framing field to a head that is at the limit. */
export const ROOM_FOR_ADDED_FIELDS = { maxFields: 256 + 2 };

export const WORDS = [
  ...["\r\n", "\r\n\r\n", "\r\n ", ": ", ", ", "HTTP/1.1", "HTTP/1.0", "HTTP/2.0", "0\r\n\r\n", ';a="b\\""'],
  ...["Host: ", "Content-Length: ", "Transfer-Encoding: ", "Connection: ", "Upgrade: ", "Trailer: ", "Cookie: "],
  ...["chunked", "gzip", "close", "keep-alive", "upgrade", "9007199254740991", "1fffffffffffff", "[::1]", ":65535"],
];

export function settingsOf(data) {
  const [leniency = 0, limits = 0, split = 0] = data;
  const lenient = Object.fromEntries(LENIENCIES.map((name, bit) => [name, (leniency & (1 << bit)) !== 0]));
  // The split's lowest bit serves twice, since the first byte has none to spare.
  lenient.invalidLines = (split & 1) !== 0;
  const tight = Object.fromEntries(Object.entries(TIGHT_LIMITS).filter((_, bit) => limits & (1 << bit)));
  return {
    options: leniency & 0x80 ? { ...tight, lenient } : tight,
    choice: limits >> 4,
    sizes: [1 + (split & 15) * 8, 2 + (split >> 4)],
    stream: data.subarray(3),
  };
}

const linesOf = (headers) => [...headers.rawEntries()].map(([name, value]) => `${name}:${value}`);

function startOf({ method, target, status, reason, version }) {
  return method ? `${method} ${latin1(target.toBytes())} ${version}` : `${version} ${status.code} ${reason}`;
}

/** Feeds through one array that is overwritten after each piece, as a socket's would be. */
function observe(parser, stream, sizes, statuses) {
  const reused = new Uint8Array(Math.max(...sizes));
  const messages = [];
  const seen = [];
  const drain = () => {
    for (let event = parser.next(); event; event = parser.next()) {
      if (event.type === "head") {
        const { message, framing, keepAlive } = event;
        messages.push(message);
        seen.push({ start: startOf(message), headers: linesOf(message.headers), framing, keepAlive, body: "" });
      } else if (event.type === "data") {
        check(event.bytes.length > 0, "a data event has bytes");
        seen.at(-1).body += latin1(event.bytes);
      } else seen.at(-1).trailers = linesOf(event.trailers);
    }
  };
  try {
    for (const piece of pieces(stream, sizes)) {
      reused.set(piece);
      parser.feed(reused.subarray(0, piece.length));
      drain();
      reused.fill(0);
    }
    parser.end();
    drain();
  } catch (error) {
    return { messages, outcome: { seen, error: refusal(error, statuses) } };
  }
  return { messages, outcome: { seen, rest: latin1(parser.takeRemaining()) } };
}

function checkFields({ headers }, seen) {
  for (const line of [...seen.headers, ...(seen.trailers ?? [])])
    check(/^[\w!#$%&'*+.^`|~-]+:[\t\x20-\x7e\x80-\xff]*$/.test(line), "a field is a token and field bytes");
  for (const name of headers.keys()) {
    const listed = [...headers].filter(([other]) => other.equals(name)).map(([, value]) => String(value));
    checkSame(headers.getAll(name).map(String), listed, "looking a name up finds the lines that iterating does");
  }
  const { framing, body, trailers } = seen;
  if (framing.kind === "length" && trailers) check(body.length === framing.length, "a body has its declared length");
  if (framing.kind === "chunked") check(!headers.has("content-length"), "a chunked message has no length");
  const stripped = headers.clone();
  stripHopByHopHeaders(stripped);
  check(!parseConnectionHeader(headers).hopByHop.some((name) => stripped.has(name)), "named fields are stripped");
}

const scanInJavaScript = createHeadScanner(createWordKernel());

function queueOf(stream) {
  const input = new InputQueue();
  input.push(stream);
  return input;
}

const fieldsIn = ({ fields }) => fields.lines().map(({ spelling, value }) => `${spelling}:${value}`);

/** Both kernels find the same, and the byte-wise reader accepts whatever they do, with the same fields. */
function checkScannersAgree(stream, rules) {
  const [head, inJavaScript] = [scanHead, scanInJavaScript].map((scan) =>
    scan({ partial: undefined, windowStart: 0, windowEnd: 0 }, queueOf(stream), rules, "head"),
  );
  checkSame(JSON.stringify(head), JSON.stringify(inJavaScript), "both kernels agree");
  if (head === "declined") return;
  const read = new HeadReader(rules, 0, "head", "").read(queueOf(stream));
  checkSame(read && fieldsIn(read), head && fieldsIn(head), "the reader agrees with the scanner");
}

/** Checks all but the round trip, and gives each whole message with its body, without trailers that may not be sent. */
export function checkStream({ stream, sizes, options }, { isRequest, open, statuses }) {
  checkScannersAgree(stream, rulesFrom(options, isRequest));
  const { messages, outcome } = observe(open(), stream, [stream.length], statuses);
  for (const split of [[1], sizes])
    checkSame(observe(open(), stream, split, statuses).outcome, outcome, `pieces of ${split} bytes change nothing`);
  if (outcome.error) check(outcome.error.offset <= stream.length, "an error points into the input");
  return outcome.seen.flatMap((seen, at) => {
    checkFields(messages[at], seen);
    for (const name of HEAD_ONLY) messages[at].trailers.delete(name);
    return seen.trailers ? [messages[at].with({ body: bytes(seen.body) })] : [];
  });
}

/** What writing a message must keep. The encoder may add or merge framing fields. */
export function contentOf({ headers, body, trailers }) {
  return [linesOf(headers).filter((line) => !FRAMING_FIELD.test(line)), latin1(body), linesOf(trailers)];
}
