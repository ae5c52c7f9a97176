// Sends far too much at each default limit, or the costliest input within them. It reports any refusal, and how much
// of an endless input was taken before it.
import { constants, deflateRawSync, gzipSync } from "node:zlib";
import { Request } from "hopwire";
import { Body, bytes, decodeBody, eventStream, form, json, multipart, multipartStream, ndjson } from "hopwire/body";
import { parseRequest, RequestParser, ResponseParser } from "hopwire/http1";

const KIB = 1024;
const MIB = KIB * KIB;
const POST = "POST / HTTP/1.1\r\nHost: a\r\n";
const CHUNKED = "Transfer-Encoding: chunked\r\n\r\n";
const OK = "HTTP/1.1 200 OK\r\n";
const PART = "--b\r\nContent-Disposition: form-data; name=a\r\n\r\n\r\n";
const FORM = "application/x-www-form-urlencoded";
const MULTIPART = "multipart/form-data; boundary=b";
const EVENTS = "text/event-stream";

let taken = 0;

/** `start`, and then `unit` without end, in pieces of at most `size` bytes. */
function* endless(start, unit, size) {
  const units = unit.repeat(Math.ceil(size / unit.length));
  const rest = Buffer.from(units, "latin1");
  for (let bytes = Buffer.from(start + units, "latin1"); ; bytes = rest) {
    for (let at = 0; at < bytes.length; at += size) {
      const piece = bytes.subarray(at, at + size);
      taken += piece.length;
      yield piece;
    }
  }
}

const feeding = (Parser, start, unit) => (size) => {
  const parser = new Parser();
  for (const piece of endless(start, unit, size)) {
    parser.feed(piece);
    while (parser.next());
  }
};

async function* streamed(pieces) {
  yield* pieces;
}

async function decode(codec, type, body, coding) {
  const headers = { "Content-Type": type, ...(coding && { "Content-Encoding": coding }) };
  const decoded = await decodeBody(new Request({ method: "POST", target: "/", headers, body }), codec);
  if (decoded.body[Symbol.asyncIterator]) for await (const _ of decoded.body);
}

const decoding = (codec, type, start, unit, coding) => (size) =>
  decode(codec, type, streamed(endless(start, unit, size)), coding);

/** A body that is just within `maxBytes`. */
const full = (unit, end = "") => Buffer.from(unit.repeat((10 * MIB - end.length) / unit.length) + end);

/** A JSON array of `count` items and a bigint, for which the text is read twice. */
const listOf = (count, item) => `[${`${item},`.repeat(count)}9007199254740993]`;

/** A gibibyte of spaces in gzip, made from one mebibyte whose blocks are repeated. */
function bomb() {
  const sync = { finishFlush: constants.Z_FULL_FLUSH };
  const blocks = deflateRawSync(Buffer.alloc(MIB, " "), sync);
  return Buffer.concat([gzipSync("").subarray(0, 10), ...Array(KIB).fill(blocks)]);
}

/** Fresh copies of a piece, so that a reader which kept them would show in the memory outside the heap too. */
async function* long(start, unit, end, mebibytes) {
  const piece = Buffer.from(unit.repeat((64 * KIB) / unit.length));
  const before = process.memoryUsage().arrayBuffers;
  yield Buffer.from(start);
  for (let count = 0; count < mebibytes * 16; count++) yield Buffer.from(piece);
  if (process.memoryUsage().arrayBuffers - before > 200 * MIB) throw new Error("The input was kept.");
  yield Buffer.from(end);
}

async function readUpload() {
  const body = long(PART, `\r\n--b${"x".repeat(251)}`, "\r\n--b--", 1024);
  const request = new Request({ method: "POST", target: "/", headers: { "Content-Type": MULTIPART }, body });
  let length = 0;
  for await (const part of (await decodeBody(request, multipartStream())).body)
    for await (const chunk of part.body) length += chunk.length;
  if (length < 1024 * MIB) throw new Error("The upload was cut short.");
}

const CASES = {
  "a target": feeding(RequestParser, "GET /", "a"),
  "a method": feeding(RequestParser, "", "A"),
  "empty lines before a request": feeding(RequestParser, "", "\r\n"),
  "a field name": feeding(RequestParser, POST, "a"),
  "a field value": feeding(RequestParser, `${POST}A: `, "a"),
  "blanks in a value": feeding(RequestParser, `${POST}A: `, " "),
  fields: feeding(RequestParser, POST, "A: b\r\n"),
  "a chunk size": feeding(RequestParser, POST + CHUNKED, "0"),
  "chunk extensions": feeding(RequestParser, `${POST}${CHUNKED}1`, ";a=b"),
  "a trailer value": feeding(RequestParser, `${POST}${CHUNKED}0\r\nA: `, "a"),
  trailers: feeding(RequestParser, `${POST}${CHUNKED}0\r\n`, "A: b\r\n"),
  "a reason phrase": feeding(ResponseParser, "HTTP/1.1 200 ", "a"),
  folds: feeding(ResponseParser, `${OK}A: b\r\n`, " c\r\n"),
  "fields of a response": feeding(ResponseParser, OK, "A: b\n"),
  "padding after a chunk size": feeding(ResponseParser, `${OK}${CHUNKED}1`, " "),
  "a collected body": (size) => Body.from(streamed(endless("", "a", size))).bytes(),
  "a decoded body": decoding(json(), "application/json", "", " "),
  "a declared length": (size) => Body.from(streamed(endless("", "a", size)), { length: 2 ** 40 }).bytes(),
  "an NDJSON line": decoding(ndjson(), "application/x-ndjson", "", "1"),
  "a preamble": decoding(multipartStream(), MULTIPART, "", "a"),
  "padding after a boundary": decoding(multipartStream(), MULTIPART, "--b", " "),
  "the head of a streamed part": decoding(multipartStream(), MULTIPART, "--b\r\n", "A: b\r\n"),
  "streamed parts": decoding(multipartStream(), MULTIPART, "", PART),
  "a line of an event": decoding(eventStream(), EVENTS, "data: ", "a"),
  "a comment in an event stream": decoding(eventStream(), EVENTS, ":", "a"),
  "empty lines of data": decoding(eventStream(), EVENTS, "", "data\n"),
  "empty deflate blocks": decoding(bytes(), "text/plain", "", "\0\0\0\xff\xff", "deflate"),
  "a whole message in small chunks": () => parseRequest(POST + CHUNKED + `10\r\n${"a".repeat(16)}\r\n`.repeat(MIB)),
  "a gzip bomb": () => decode(bytes(), "text/plain", bomb(), "gzip"),
  "a gzip bomb in gzip": () => decode(bytes(), "text/plain", gzipSync(bomb()), "gzip, gzip"),
  "a gzip bomb that is streamed": () =>
    decode(ndjson(undefined, { maxLineBytes: Infinity }), "application/jsonl", bomb(), "gzip"),
  "three codings": () => decode(bytes(), "text/plain", "a", "gzip, gzip, gzip"),
  "nested arrays": () => decode(json(), "application/json", full("[")),
  "nested objects": () => decode(json(), "application/json", full('{"a":')),
  "many small arrays": () => decode(json(), "application/json", `[${full("[[]],").subarray(5)}0]`),
  "the digits of an integer": () => decode(json(), "application/json", full("9")),
  "the fields of a form": () => decode(form(), FORM, full("a&")),
  "multipart parts": () => decode(multipart(), MULTIPART, full(PART, "--b--")),
  "the head of a part": () => decode(multipart(), MULTIPART, `--b\r\n${"A: b\r\n".repeat(MIB)}\r\n\r\n--b--`),

  "empty objects": () => decode(json(), "application/json", listOf(999_999, "{}")),
  "arrays of one item": () => decode(json(), "application/json", listOf(9999, "[".repeat(100) + "]".repeat(100))),
  "plus signs in a form": () => decode(form(), FORM, full("+")),
  "escapes in a legacy charset": () => decode(form(), `${FORM}; charset=latin1`, full("%41")),
  "near misses of a boundary": () => decode(multipart(), MULTIPART, `${PART}${full("\r\n--bx").subarray(96)}\r\n--b--`),
  "a streamed upload of a gibibyte": readUpload,
  "a skipped part of a gibibyte": () => decode(multipartStream(), MULTIPART, long(PART, "a", "\r\n--b--", 1024)),
  "comments and unknown fields within one event": () =>
    decode(eventStream(), EVENTS, long("data\n", `:${"a".repeat(510)}\n${"b".repeat(511)}\n`, "\n", 320)),
};

const outcomes = [];
for (const [name, size] of JSON.parse(process.argv[2])) {
  taken = 0;
  try {
    await CASES[name](size);
    outcomes.push({});
  } catch (error) {
    outcomes.push({ code: error.code ?? String(error), status: error.status, taken });
  }
}
console.log(JSON.stringify(outcomes));
