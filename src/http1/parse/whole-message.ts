import { ByteBuffer, newEmptyBytes } from "../../bytes/byte-buffer.js";
import { isBytes } from "../../bytes/byte-string.js";
import type { HttpError } from "../../error/http-error.js";
import { readMaxBytes, toUtf8Bytes, wrongType } from "../../internal/arguments.js";
import type { Message } from "../../message/message.js";
import { type Request, requestWithBody } from "../../message/request.js";
import { type Response, responseWithBody } from "../../message/response.js";
import { Method, type MethodInput } from "../../method/method.js";
import type { Framing, HeadEvent } from "../events.js";
import type { Head } from "./head.js";
import type { InputQueue } from "./input-queue.js";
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

const NO_OPTIONS = /* @__PURE__ */ Object.freeze({});
const REQUEST_RULES = /* @__PURE__ */ rulesFrom(NO_OPTIONS, true);
const RESPONSE_RULES = /* @__PURE__ */ rulesFrom(NO_OPTIONS, false);

function readBody<M extends Message<undefined>>(
  parser: MessageParser<M>,
  rules: Rules,
  maxBytes: number,
): Uint8Array<ArrayBuffer> {
  let event = parser.next();
  if (event?.type !== "data") return newEmptyBytes();
  const body = new ByteBuffer();
  for (; event?.type === "data"; event = parser.next()) {
    const excess = body.length + event.bytes.length - maxBytes;
    if (excess > 0) {
      const problem = `The body is longer than ${maxBytes} bytes`;
      const remedy = "Raise maxBytes, or stream it through a parser.";
      throw refusal(rules, "body-too-large", parser.input.offset - excess, problem, remedy);
    }
    body.append(event.bytes);
  }
  return body.take();
}

function trailingBytes({ offset, unread }: InputQueue, framing: Framing, rules: Rules): HttpError {
  const problem = `The message is followed by ${unread} more ${unread === 1 ? "byte" : "bytes"}`;
  const remedy = `If they are its body, ${framing.kind === "none" ? "declare" : "correct"} its length; for several messages, use a parser.`;
  return refusal(rules, "trailing-bytes", offset, problem, remedy);
}

function parseWhole<M extends Message<undefined>, Whole>(
  input: Uint8Array | string,
  rules: Rules,
  maxBytes: number,
  interpret: (head: Head, rules: Rules) => HeadEvent<M>,
  withBody: (head: M, body: Uint8Array<ArrayBuffer>) => Whole,
): Whole {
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
  const body = readBody(parser, rules, maxBytes);
  if (parser.input.unread > 0) throw trailingBytes(parser.input, head.framing, rules);
  return withBody(head.message, body);
}

/**
 * Parses exactly one whole request. A string is taken as UTF-8, and the body is an array of its own.
 *
 * @example
 * parseRequest("GET /a HTTP/1.1\r\nHost: example.com\r\n\r\n").target.toString(); // "/a"
 */
export function parseRequest(
  input: Uint8Array | string,
  options: ParseOptions = NO_OPTIONS,
): Request<Uint8Array<ArrayBuffer>> {
  const rules = options === NO_OPTIONS ? REQUEST_RULES : rulesFrom(options, true, ["maxBytes"]);
  return parseWhole(input, rules, readMaxBytes(options.maxBytes), interpretRequestHead, requestWithBody);
}

/** Parses exactly one whole response; a 1xx counts as one. A string is taken as UTF-8, and the body is an array of its own. */
export function parseResponse(
  input: Uint8Array | string,
  options: ParseResponseOptions = NO_OPTIONS,
): Response<Uint8Array<ArrayBuffer>> {
  const rules = options === NO_OPTIONS ? RESPONSE_RULES : rulesFrom(options, false, ["maxBytes", "method"]);
  const method = Method.from(options.method ?? Method.GET);
  const interpret = (head: Head): HeadEvent<Response> => interpretResponseHead(head, rules, method);
  return parseWhole(input, rules, readMaxBytes(options.maxBytes), interpret, responseWithBody);
}
