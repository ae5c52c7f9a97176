/**
 * HTTP/1.1 without I/O: bytes to messages and back.
 *
 * @packageDocumentation
 */

export { ClientConnection } from "./connection/client-connection.js";
export type { Connection, SendHeadOptions } from "./connection/connection.js";
export { ServerConnection } from "./connection/server-connection.js";
export type { ConnectionState } from "./connection/state-machine.js";
export { type EncodeResponseOptions, encodeRequest, encodeResponse, type WholeBody } from "./encode/encoder.js";
export type { DataEvent, EndEvent, Framing, HeadEvent, ParserEvent } from "./events.js";
export { type Parser, RequestParser, ResponseParser } from "./parse/parsers.js";
export type { Leniency, ParserOptions } from "./parse/rules.js";
export { type ParseOptions, type ParseResponseOptions, parseRequest, parseResponse } from "./parse/whole-message.js";
