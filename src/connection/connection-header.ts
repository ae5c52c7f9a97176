import { equalsIgnoringCase } from "../bytes/ascii.js";
import { isBytes, toByteString } from "../bytes/byte-string.js";
import { splitAtCommas } from "../bytes/grammar.js";
import type { HeaderMapInput } from "../header/header-input.js";
import { HeaderMap } from "../header/header-map.js";
import { HeaderName } from "../header/header-name.js";
import { HeaderValue } from "../header/header-value.js";
import { wrongType } from "../internal/arguments.js";
import { Version } from "../version/version.js";

/** What the `Connection` lines of a message say. */
export interface ConnectionOptions {
  readonly close: boolean;
  readonly keepAlive: boolean;
  readonly upgrade: boolean;
  /** The other members, each once: fields meant for this hop alone. */
  readonly hopByHop: HeaderName[];
}

/** The parts of a request or response that decide what becomes of its connection. */
export interface MessageHead {
  readonly version: Version | undefined;
  readonly headers: HeaderMap;
}

export const CLOSE = 1;
export const KEEP_ALIVE = 2;
export const UPGRADE = 4;

/** The options that have a meaning of their own, with the most common first. */
export const CONNECTION_OPTIONS: readonly (readonly [option: string, flag: number])[] = [
  ["keep-alive", KEEP_ALIVE],
  ["close", CLOSE],
  ["upgrade", UPGRADE],
];

function flagOf(member: string): number {
  for (const option of CONNECTION_OPTIONS) if (equalsIgnoringCase(option[0], member)) return option[1];
  return 0;
}

/** The flags that one `Connection` value sets. Nearly every value is one of them alone, and is not split. */
export function connectionFlagsIn(value: string): number {
  return flagOf(value) || splitAtCommas(value).reduce((flags, member) => flags | flagOf(member), 0);
}

/** The flags that all the `Connection` lines of a map set. */
export function connectionFlagsOf(headers: HeaderMap): number {
  let flags = 0;
  for (const value of headers.getAll("connection")) flags |= connectionFlagsIn(value.toString());
  return flags;
}

/** RFC 9112 9.3. */
export function persists(version: Version | undefined, flags: number): boolean {
  if ((flags & CLOSE) !== 0 || version === Version.HTTP_09) return false;
  return version !== Version.HTTP_10 || (flags & KEEP_ALIVE) !== 0;
}

/**
 * Reads all `Connection` lines of some headers, or one value (RFC 9110 7.6.1). A malformed member is skipped, and
 * never hides another.
 *
 * @example
 * parseConnectionHeader("close, X-Trace"); // { close: true, keepAlive: false, upgrade: false, hopByHop: [x-trace] }
 */
export function parseConnectionHeader(
  input: HeaderMapInput | HeaderValue | string | Uint8Array | undefined,
): ConnectionOptions {
  let flags = 0;
  const names = new Map<string, HeaderName>();
  for (const member of valuesOf(input).flatMap(splitAtCommas)) {
    const flag = flagOf(member);
    const name = flag === 0 ? HeaderName.tryFrom(member) : undefined;
    flags |= flag;
    if (name !== undefined) names.set(name.toString(), name);
  }
  return {
    close: (flags & CLOSE) !== 0,
    keepAlive: (flags & KEEP_ALIVE) !== 0,
    upgrade: (flags & UPGRADE) !== 0,
    hopByHop: [...names.values()],
  };
}

function valuesOf(input: Parameters<typeof parseConnectionHeader>[0]): string[] {
  if (typeof input === "string" || input instanceof HeaderValue) return [input.toString()];
  if (isBytes(input)) return [toByteString(input)];
  return (input instanceof HeaderMap ? input : new HeaderMap(input)).getAll("connection").map(String);
}

/** Whether the connection can carry another message after this one: `close` wins, and HTTP/1.0 must ask (RFC 9112 9.3). */
export function shouldKeepAlive(message: MessageHead): boolean {
  if (!(message?.headers instanceof HeaderMap)) throw wrongType("The message", "a Request or a Response", message);
  return persists(message.version, connectionFlagsOf(message.headers));
}
