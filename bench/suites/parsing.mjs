// Every ordinary shape of message, in one process. All are warmed before any is timed, as in a server with mixed traffic.
import { stripHopByHopHeaders } from "hopwire";
import { encodeRequest, parseRequest, RequestParser, ResponseParser } from "hopwire/http1";
import { requests } from "../corpus.mjs";
import { compare, warmUp } from "../measure.mjs";
import { NodeParser, ours, readSomeOfOurs, theirs } from "../parsers.mjs";

const bytes = (text) => Buffer.from(text, "latin1");
const CONTENT = '{"name":"kettle","count":3}';
const COOKIE = `Cookie: ${"id=0123456789abcdef; ".repeat(195)}a=1`;
const HOP_BY_HOP = new Set(["connection", "keep-alive", "proxy-connection", "te", "transfer-encoding", "upgrade"]);

/** The captured requests for a path, each as a GET without its body. */
const heads = requests
  .filter(({ target }) => target.startsWith("/"))
  .map(({ target, fields }) => {
    const kept = fields.filter(([name]) => !/^(content-length|transfer-encoding|expect)$/i.test(name));
    return `GET ${target} HTTP/1.1\r\n${kept.map((field) => `${field.join(": ")}\r\n`).join("")}\r\n`;
  });

/** Each head rewritten as the reads that bring it, and repeated so that reading the clock adds nothing. */
const shaped = (change) =>
  Array(20)
    .fill(heads.map((head) => [change(head)].flat().map(bytes)))
    .flat();
const withField = (head, line) => `${head.slice(0, -2)}${line}\r\n\r\n`;
const posted = (head, line) => withField(head.replace("GET", "POST"), line);
const cutEvery = (size, text) => text.match(new RegExp(`.{1,${size}}`, "gs"));
const whole = shaped((head) => head);

const RESPONSE =
  "HTTP/1.1 200 OK\r\nServer: nginx\r\nDate: Mon, 21 Dec 2026 06:00:00 GMT\r\n" +
  `Content-Type: application/json; charset=utf-8\r\nContent-Length: ${CONTENT.length}\r\nConnection: keep-alive\r\n` +
  `Vary: Accept-Encoding\r\nCache-Control: private, max-age=0\r\nETag: "5f3a-1c9"\r\n\r\n${CONTENT}`;

const ofRequests = (readOurs, readTheirs) => ({
  hopwire: ours(new RequestParser(), readOurs),
  llhttp: theirs(NodeParser, "REQUEST", readTheirs),
});

function readAllOfOurs({ headers }) {
  let sum = 0;
  for (const [name, value] of headers) sum += name.toString().length + value.toString().length;
  return sum;
}

function readAllOfTheirs(fields) {
  let sum = 0;
  for (let at = 0; at < fields.length; at += 2) sum += fields[at].toLowerCase().length + fields[at + 1].length;
  return sum;
}

function forwardOurs(request) {
  stripHopByHopHeaders(request.headers);
  request.headers.append("Via", "1.1 a");
  return encodeRequest(request).length;
}

/** It checks nothing. `toBytes` makes the array that is to be sent. */
const forwardTheirs = (toBytes) => (fields, target) => {
  let head = `GET ${target} HTTP/1.1\r\n`;
  for (let at = 0; at < fields.length; at += 2)
    if (!HOP_BY_HOP.has(fields[at].toLowerCase())) head += `${fields[at]}: ${fields[at + 1]}\r\n`;
  return toBytes(`${head}Via: 1.1 a\r\n\r\n`).length;
};

function unpooledBytes(text) {
  const array = Buffer.allocUnsafeSlow(text.length);
  array.write(text, "latin1");
  return array;
}

const SHAPES = [
  ["a GET", whole, ofRequests()],
  ["a POST with a length", shaped((head) => posted(head, `Content-Length: ${CONTENT.length}`) + CONTENT), ofRequests()],
  [
    "a POST in chunks",
    shaped((head) => `${posted(head, "Transfer-Encoding: chunked")}1b\r\n${CONTENT}\r\n0\r\n\r\n`),
    ofRequests(),
  ],
  ["an absolute target", shaped((head) => head.replace("GET ", "GET http://shop.example.com")), ofRequests()],
  ["no space after the colons", shaped((head) => head.replace(/^([\w-]+): /gm, "$1:")), ofRequests()],
  ["a head in two reads", shaped((head) => cutEvery((head.length + 1) >> 1, head)), ofRequests()],
  ["4 KB of cookies, 1,460 bytes a read", shaped((head) => cutEvery(1460, withField(head, COOKIE))), ofRequests()],
  ["16 pipelined", shaped((head) => head.repeat(16)), ofRequests()],
  [
    "a response",
    Array(100).fill([bytes(RESPONSE)]),
    { hopwire: ours(new ResponseParser()), llhttp: theirs(NodeParser, "RESPONSE") },
  ],
  ["a GET with every field read", whole, ofRequests(readAllOfOurs, readAllOfTheirs)],
  ["a GET through parseRequest", whole, { ...ofRequests(), hopwire: ([wire]) => readSomeOfOurs(parseRequest(wire)) }],
  [
    "parse, strip hop-by-hop fields, add Via, encode",
    whole,
    {
      hopwire: ours(new RequestParser(), forwardOurs),
      "llhttp, into Buffer's shared pool": theirs(NodeParser, "REQUEST", forwardTheirs(bytes)),
      "llhttp, into a buffer of its own": theirs(NodeParser, "REQUEST", forwardTheirs(unpooledBytes)),
    },
  ],
];

for (let round = 0; round < 3; round++) for (const [, inputs, contenders] of SHAPES) await warmUp(inputs, contenders);
for (const shape of SHAPES) await compare(...shape);
