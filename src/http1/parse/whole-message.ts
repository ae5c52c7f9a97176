import { ByteBuffer } from "../../bytes/byte-buffer.js";
import { isBytes } from "../../bytes/byte-string.js";
import { readMaxBytes, toUtf8Bytes, wrongType } from "../../error/arguments.js";
import type { Message } from "../../message/message.js";
import type { Request } from "../../message/request.js";
import type { Response } from "../../message/response.js";
import { Method, type MethodInput } from "../../method/method.js";
import type { HeadEvent } from "../events.js";
import type { Head } from "./head.js";
import { MessageParser } from "./message-parser.js";
import { refusal } from "./refusal.js";
import { interpretRequestHead } from "./request-head.js";
import { interpretResponseHead } from "./response-head.js";
import { type ParserOptions, type Rules, rulesFrom } from "./rules.js";

/** Options for {@link parseRequest}. */
export interface ParseOptions extends ParserOptions {
  /** The most bytes in the body. 10 MiB. */
  maxBytes?: number | undefined;
}

/** Options for {@link parseResponse}. */
export interface ParseResponseOptions extends ParseOptions {
  /** The method of the request that is answered. Defaults to GET. */
  method?: MethodInput | undefined;
}

function parseWhole<M extends Message<undefined>>(
  input: Uint8Array | string,
  rules: Rules,
  maxBytes: number,
  interpret: (head: Head, rules: Rules) => HeadEvent<M>,
): [message: M, body: Uint8Array<ArrayBuffer>] {
  if (typeof input !== "string" && !isBytes(input)) throw wrongType("A message", "bytes or a string", input);
  const parser = new MessageParser(rules, interpret);
  parser.feed(typeof input === "string" ? toUtf8Bytes(input) : input);
  parser.end();
  const head = parser.next();
  if (head?.type !== "head")
    throw refusal(
      rules,
      "incomplete-message",
      parser.input.offset,
      "The input holds no message",
      "Pass one whole message.",
    );

  const body = new ByteBuffer();
  for (let event = parser.next(); event?.type === "data"; event = parser.next()) {
    const excess = body.length + event.bytes.length - maxBytes;
    if (excess > 0) {
      const remedy = "Raise maxBytes, or stream it through a parser.";
      throw refusal(
        rules,
        "body-too-large",
        parser.input.offset - excess,
        `The body is longer than ${maxBytes} bytes`,
        remedy,
      );
    }
    body.append(event.bytes);
  }
  const { offset, unread } = parser.input;
  if (unread === 0) return [head.message, body.take()];
  const remedy = `If they are its body, ${head.framing.kind === "none" ? "declare" : "correct"} its length; for several messages, use a parser.`;
  throw refusal(
    rules,
    "trailing-bytes",
    offset,
    `The message is followed by ${unread} more ${unread === 1 ? "byte" : "bytes"}`,
    remedy,
  );
}

/**
 * Parses exactly one whole request. A string is taken as UTF-8, and the body is an array of its own.
 *
 * @example
 * parseRequest("GET /a HTTP/1.1\r\nHost: example.com\r\n\r\n").target.toString(); // "/a"
 */
export function parseRequest(input: Uint8Array | string, options: ParseOptions = {}): Request<Uint8Array<ArrayBuffer>> {
  const [head, body] = parseWhole(
    input,
    rulesFrom(options, true, ["maxBytes"]),
    readMaxBytes(options.maxBytes),
    interpretRequestHead,
  );
  return head.with({ body });
}

/** Parses exactly one whole response; a 1xx counts as one. A string is taken as UTF-8, and the body is an array of its own. */
export function parseResponse(
  input: Uint8Array | string,
  options: ParseResponseOptions = {},
): Response<Uint8Array<ArrayBuffer>> {
  const rules = rulesFrom(options, false, ["maxBytes", "method"]);
  const method = Method.from(options.method ?? Method.GET);
  const [head, body] = parseWhole(input, rules, readMaxBytes(options.maxBytes), (found) =>
    interpretResponseHead(found, rules, method),
  );
  return head.with({ body });
}
