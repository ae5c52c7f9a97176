// hopwire's parser and Node's behind one interface: a function from the reads that bring some messages to a checksum.
import { createRequire } from "node:module";
import { HTTPParser as JsParser } from "http-parser-js";

// Reading this switches http-parser-js to the callbacks of today's Node.
void JsParser.kOnExecute;

export { JsParser };
export const { HTTPParser: NodeParser } = createRequire(import.meta.url)("_http_common");

const READ = ["host", "user-agent", "accept-encoding", "content-type"];

/** Reads the target, if any, and four fields as strings. */
export function readSomeOfOurs({ target, headers }) {
  let sum = target?.toString().length ?? 0;
  for (const name of READ) sum += headers.get(name)?.toString().length ?? 0;
  return sum;
}

/** The same from a flat list of names and values. */
function readSomeOfTheirs(fields, target) {
  let sum = target?.length ?? 0;
  for (const name of READ) {
    let at = 0;
    while (at < fields.length && (fields[at].length !== name.length || fields[at].toLowerCase() !== name)) at += 2;
    sum += fields[at + 1]?.length ?? 0;
  }
  return sum;
}

export function ours(parser, readHead = readSomeOfOurs) {
  return (reads) => {
    let sum = 0;
    for (const read of reads) {
      parser.feed(read);
      for (let event = parser.next(); event; event = parser.next()) {
        if (event.type === "head") sum += readHead(event.message);
        else if (event.type === "data") sum += event.bytes.length;
      }
    }
    return sum;
  };
}

export function theirs(Parser, kind, readHead = readSomeOfTheirs) {
  const parser = new Parser(Parser[kind]);
  let sum = 0;
  parser.initialize(Parser[kind], {});
  parser[Parser.kOnHeadersComplete] = (_major, _minor, fields, _method, target) => {
    sum += readHead(fields, target);
    return 0;
  };
  parser[Parser.kOnBody] = (chunk, _offset, length = chunk.length) => {
    sum += length;
  };
  parser[Parser.kOnMessageComplete] = () => {};
  return (reads) => {
    sum = 0;
    for (const read of reads) parser.execute(read);
    return sum;
  };
}
