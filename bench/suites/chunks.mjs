import { ResponseParser } from "hopwire/http1";
import { compare } from "../measure.mjs";
import { JsParser, NodeParser, ours, theirs } from "../parsers.mjs";

for (const size of [16_384, 64]) {
  const body = `${`${size.toString(16)}\r\n${"x".repeat(size)}\r\n`.repeat(2 ** 20 / size)}0\r\n\r\n`;
  const wire = Buffer.from(`HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${body}`);
  await compare(`take 1 MiB out of chunks of ${size} bytes`, [[wire]], {
    hopwire: ours(new ResponseParser()),
    llhttp: theirs(NodeParser, "RESPONSE"),
    "http-parser-js": theirs(JsParser, "RESPONSE"),
  });
}
