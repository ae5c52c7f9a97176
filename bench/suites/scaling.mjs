// Ten times the input should take about ten times as long. Quadratic work would take a hundred times as long.
import { HeaderMap, parseConnectionHeader, parseQuery, Request, stripHopByHopHeaders, Uri } from "hopwire";
import { Body, decodeBody, eventStream, form, json, multipart, multipartStream, ndjson } from "hopwire/body";
import { Accept, CacheControl, ContentType, Cookie, Forwarded, IfNoneMatch, Range, readHeader } from "hopwire/headers";
import { encodeRequest, parseRequest, RequestParser, ResponseParser } from "hopwire/http1";
import { median } from "../measure.mjs";

/** What outgrows a cache or the young heap costs about twice as much for each item, as a table of 10,000 names does. */
const MOST_GROWTH = 40;
const ROUNDS = 9;
const ROUND_MS = 40;

const POST = "POST / HTTP/1.1\r\nHost: a\r\n";
const CHUNKED = `${POST}Transfer-Encoding: chunked\r\n\r\n`;
const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";
const ROOMY = { maxFields: Infinity, maxHeadBytes: Infinity };

const each = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const nameAt = (at) => `x${at.toString(36).padStart(3, "0")}`;
const linesOf = (count) => each(count, (at) => `${nameAt(at)}: v\r\n`).join("");
const piecesOf = (bytes, size) =>
  each(Math.ceil(bytes.length / size), (at) => bytes.subarray(at * size, (at + 1) * size));

// Each of these prepares an input, and gives the work to time. The work gives a count above zero.

function parsing(text, { size = text.length, Parser = RequestParser, options, isQueued = false } = {}) {
  const pieces = piecesOf(Buffer.from(text), size);
  return () => {
    const parser = new Parser(options);
    let ends = 0;
    for (const [at, piece] of pieces.entries()) {
      parser.feed(piece);
      if (isQueued && at < pieces.length - 1) continue;
      for (let event = parser.next(); event; event = parser.next()) if (event.type === "end") ends++;
    }
    return ends;
  };
}

function reading(header, text) {
  const headers = new HeaderMap([[header.name, text]]);
  return () => Number(readHeader(headers, header) !== undefined);
}

async function* streamed(pieces) {
  yield* pieces;
}

function decoding(codec, type, text, size) {
  const bytes = Buffer.from(text);
  const pieces = size && piecesOf(bytes, size);
  return async () => {
    const request = new Request({
      target: "/",
      headers: { "Content-Type": type },
      body: size ? streamed(pieces) : bytes,
    });
    const { body } = await decodeBody(request, codec);
    let items = 1;
    if (body[Symbol.asyncIterator]) for await (const _ of body) items++;
    return items;
  };
}

function editingNames(count) {
  const names = each(count, nameAt);
  return () => {
    const headers = new HeaderMap();
    for (const name of names) headers.append(name, "a");
    for (const name of names) headers.set(name, headers.get(name));
    return names.filter((name) => headers.delete(name)).length;
  };
}

function strippingNames(count) {
  const bytes = Buffer.from(`${POST}Connection: ${each(count, nameAt).join()}\r\n${linesOf(count)}\r\n`);
  return () => {
    const { headers } = parseRequest(bytes, ROOMY);
    stripHopByHopHeaders(headers);
    return Number(headers.size === 1);
  };
}

const using = (input, work) => () => work(input);
const PART = "--b\r\nContent-Disposition: form-data; name=a\r\n\r\n";
const MULTIPART = "multipart/form-data; boundary=b";
const EVENTS = "text/event-stream";

/** A title, the larger count, and what prepares the work for a count. */
const CASES = [
  ["bytes in a value", 30_000, (n) => parsing(`${POST}A: ${"a".repeat(n)}\r\n\r\n`)],
  ["bytes in a value, one by one", 60_000, (n) => parsing(`${POST}A: ${"a".repeat(n)}\r\n\r\n`, { size: 1 })],
  ["blanks in a value, one by one", 60_000, (n) => parsing(`${POST}A: a${" ".repeat(n)}b \r\n\r\n`, { size: 1 })],
  ["bytes in a target, one by one", 16_000, (n) => parsing(GET.replace("/", "/".repeat(n)), { size: 1 })],
  ["empty lines before a request", 30_000, (n) => parsing("\r\n".repeat(n) + GET)],
  ["fields, byte by byte", 250, (n) => parsing(`${POST}${linesOf(n)}\r\n`, { size: 1 })],
  ["folds", 15_000, (n) => parsing(`HTTP/1.1 204\r\nA: b\r\n${" c\r\n".repeat(n)}\r\n`, { Parser: ResponseParser })],
  [
    "folds of a line that is skipped",
    15_000,
    (n) =>
      parsing(`HTTP/1.1 204\r\nb\r\n${" c\r\n".repeat(n)}\r\n`, {
        Parser: ResponseParser,
        options: { lenient: { invalidLines: true } },
      }),
  ],
  ["bytes in a name, one by one", 60_000, (n) => parsing(`${POST}${"a".repeat(n)}: a\r\n\r\n`, { size: 1 })],
  ["one-byte chunks", 100_000, (n) => parsing(`${CHUNKED}${"1\r\na\r\n".repeat(n)}0\r\n\r\n`)],
  [
    "one-byte chunks, byte by byte",
    20_000,
    (n) => parsing(`${CHUNKED}${"1\r\na\r\n".repeat(n)}0\r\n\r\n`, { size: 1 }),
  ],
  ["chunk extensions, byte by byte", 1000, (n) => parsing(`${CHUNKED}0${";a=b".repeat(n)}\r\n\r\n`, { size: 1 })],
  ["pipelined requests", 50_000, (n) => parsing(GET.repeat(n))],
  ["pipelined requests with padding", 10_000, (n) => parsing(GET.replace(": a", ":  a ").repeat(n))],
  ["pipelined requests, byte by byte", 5000, (n) => parsing(GET.repeat(n), { size: 1 })],
  ["pipelined requests, all fed before one is read", 5000, (n) => parsing(GET.repeat(n), { size: 1, isQueued: true })],
  ["names parsed", 10_000, (n) => parsing(`${POST}${linesOf(n)}\r\n`, { options: ROOMY })],
  ["names appended, set and deleted", 10_000, editingNames],
  [
    "names encoded",
    10_000,
    (n) => using(parseRequest(`${POST}${linesOf(n)}\r\n`, ROOMY), (it) => encodeRequest(it).length),
  ],
  [
    "members of Connection",
    10_000,
    (n) => using(each(n, nameAt).join(), (it) => parseConnectionHeader(it).hopByHop.length),
  ],
  ["fields that Connection names, stripped", 10_000, strippingNames],
  [
    "dot segments",
    3000,
    (n) => using(`http://a${"/b".repeat(n)}${"/..".repeat(n)}`, (it) => Uri.from(it).normalize().path.length),
  ],
  ["pairs in a query", 2000, (n) => using("a=%41+b&".repeat(n), (it) => parseQuery(it).length)],
  ["members of Accept", 4000, (n) => reading(Accept, each(n, (at) => `a/${nameAt(at)};q=0.5`).join())],
  [
    "parameters of Content-Type",
    6000,
    (n) => reading(ContentType, `a/b${each(n, (at) => `;${nameAt(at)}="\\""`).join("")}`),
  ],
  ["directives of Cache-Control", 10_000, (n) => reading(CacheControl, each(n, nameAt).join())],
  ["cookies", 10_000, (n) => reading(Cookie, "a=b; ".repeat(n))],
  ["elements of Forwarded", 5000, (n) => reading(Forwarded, "for=1.2.3.4,".repeat(n))],
  ["entity tags", 10_000, (n) => reading(IfNoneMatch, '"a",'.repeat(n))],
  ["ranges", 10_000, (n) => reading(Range, `bytes=${"0-1,".repeat(n)}`)],
  [
    "bytes of a Body, one by one",
    30_000,
    (n) => using(piecesOf(Buffer.alloc(n), 1), async (it) => (await Body.from(streamed(it)).bytes()).length),
  ],
  [
    "large integers in JSON",
    20_000,
    (n) => decoding(json(), "application/json", `[${"9007199254740993,".repeat(n)}0]`),
  ],
  ["escapes in a JSON string", 300_000, (n) => decoding(json(), "application/json", JSON.stringify(['\\"'.repeat(n)]))],
  [
    "fields in a form",
    10_000,
    (n) => decoding(form(), "application/x-www-form-urlencoded", each(n, (at) => `${nameAt(at)}=a`).join("&")),
  ],
  ["multipart parts", 1000, (n) => decoding(multipart(), MULTIPART, `${`${PART}a\r\n`.repeat(n)}--b--`)],
  [
    "near misses of a boundary",
    100_000,
    (n) => decoding(multipart(), MULTIPART, `${PART}${"\r\n--b x".repeat(n)}\r\n--b--`),
  ],
  ["streamed parts", 1000, (n) => decoding(multipartStream(), MULTIPART, `${`${PART}a\r\n`.repeat(n)}--b--`)],
  [
    "bytes of a preamble, one by one",
    20_000,
    (n) => decoding(multipartStream(), MULTIPART, `${"-".repeat(n)}\r\n--b--`, 1),
  ],
  [
    "bytes in the head of a part, one by one",
    16_000,
    (n) => decoding(multipartStream(), MULTIPART, `${PART.replace("=a", `=${"a".repeat(n)}`)}\r\n--b--`, 1),
  ],
  [
    "near misses of a boundary, byte by byte",
    3000,
    (n) => decoding(multipartStream(), MULTIPART, `${PART}${"\r\n--b x".repeat(n)}\r\n--b--`, 1),
  ],
  ["events", 20_000, (n) => decoding(eventStream(), EVENTS, "data: a\r\r".repeat(n))],
  ["lines of an event", 50_000, (n) => decoding(eventStream(), EVENTS, `${"data: a\n:\n".repeat(n)}\n`)],
  ["bytes of an event, one by one", 20_000, (n) => decoding(eventStream(), EVENTS, `data: ${"a".repeat(n)}\n\n`, 1)],
  ["NDJSON lines", 20_000, (n) => decoding(ndjson(), "application/jsonl", "1\n".repeat(n))],
  [
    "bytes of an NDJSON line, one by one",
    20_000,
    (n) => decoding(ndjson(), "application/jsonl", `"${"a".repeat(n)}"`, 1),
  ],
];

/** Processor time, which other work on the machine disturbs less than it does the clock. */
async function millisecondsFor(title, work) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  let calls = 0;
  do {
    if (!((await work()) > 0)) throw new Error(`${title}: the work was not done`);
    calls++;
  } while (performance.now() - start < ROUND_MS);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / calls;
}

console.log(`How many times as long an input takes as a tenth of it (at most ${MOST_GROWTH}x)`);
for (const [title, count, prepare] of CASES) {
  const [small, large] = [prepare(count / 10), prepare(count)];
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push([await millisecondsFor(title, small), await millisecondsFor(title, large)]);
  const growth = median(rounds.map(([tenth, whole]) => whole / tenth));
  const time = `${median(rounds.map(([, whole]) => whole)).toFixed(2)} ms`;
  const label = `${count.toLocaleString("en")} ${title}`;
  console.log(
    `  ${label.padEnd(56)}${time.padStart(10)}  ${growth.toFixed(1)}x${growth > MOST_GROWTH ? "  TOO STEEP" : ""}`,
  );
  if (growth > MOST_GROWTH) process.exitCode = 1;
}
