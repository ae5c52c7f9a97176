import { HttpError } from "../error/http-error.js";
import { aboutFields } from "../error/origin.js";
import { isList } from "../header/header-input.js";
import { HeaderMap } from "../header/header-map.js";
import { HeaderName, type HeaderNameInput } from "../header/header-name.js";
import { HeaderValue, type HeaderValueInput } from "../header/header-value.js";
import { wrongType } from "../internal/arguments.js";

/**
 * How one field becomes a value of type `T`, and back. `Input` is what may be written, where that is more than `T`.
 *
 * @example
 * const RequestId: TypedHeader<string> = {
 *   name: "Request-Id",
 *   decode: (lines) => (lines.length === 1 ? lines[0].toAscii() : undefined),
 *   encode: (id) => id,
 * };
 */
export interface TypedHeader<T, Input = T> {
  /** The field's name. A string is written as it is spelled. */
  readonly name: HeaderNameInput;
  /** What a valid field holds, for the error about a malformed one: `"one whole number"`. */
  readonly expected?: string | undefined;
  /** Reads all lines of the field. Gives `undefined`, or throws, where they are malformed. */
  decode(lines: readonly [HeaderValue, ...HeaderValue[]]): T | undefined;
  /** The value of one line, or an array with a value for each line. Throws where the field cannot carry the input. */
  encode(value: Input): HeaderValueInput | readonly HeaderValueInput[];
}

/** The lines of a field that is present. */
export type FieldLines = readonly [HeaderValue, ...HeaderValue[]];

export function checkHeaders(headers: HeaderMap): HeaderMap {
  if (headers instanceof HeaderMap) return headers;
  throw wrongType("The headers", "a HeaderMap, such as request.headers", headers);
}

function checkArguments(headers: HeaderMap, header: TypedHeader<unknown, never>): void {
  checkHeaders(headers);
  if (typeof header?.decode !== "function" || typeof header.encode !== "function")
    throw wrongType("The header", "a TypedHeader, such as ContentType", header);
}

function isPresent(lines: readonly HeaderValue[]): lines is FieldLines {
  return lines.length > 0;
}

function malformed({ name, expected }: TypedHeader<unknown, never>, cause?: unknown): HttpError {
  const spelling = typeof name === "string" ? name : HeaderName.from(name);
  const remedy = expected === undefined ? "Correct it, or leave it out" : `Send ${expected}`;
  return new HttpError(`The ${spelling} field is malformed. ${remedy}.`, {
    code: "malformed-header",
    status: 400,
    cause,
  });
}

/**
 * The value of a field, or `undefined` where it is absent. Throws `malformed-header`, with status 400, where it is
 * present but malformed.
 *
 * @example
 * readHeader(request.headers, ContentType)?.essence; // "application/json"
 */
export function readHeader<T>(headers: HeaderMap, header: TypedHeader<T, never>): T | undefined {
  checkArguments(headers, header);
  const lines = headers.getAll(header.name);
  if (!isPresent(lines)) return undefined;
  let value: T | undefined;
  try {
    value = header.decode(lines);
  } catch (cause) {
    // Another library's error may quote its input.
    throw aboutFields(headers, malformed(header, lines.some((line) => line.isSensitive) ? undefined : cause));
  }
  if (value === undefined) throw aboutFields(headers, malformed(header));
  return value;
}

/** As {@link readHeader}, but takes a malformed field as absent, as recipients are to do with dates and `Range`. */
export function tryReadHeader<T>(headers: HeaderMap, header: TypedHeader<T, never>): T | undefined {
  checkArguments(headers, header);
  const lines = headers.getAll(header.name);
  try {
    return isPresent(lines) ? header.decode(lines) : undefined;
  } catch {
    return undefined;
  }
}

/** Every line is validated before the first is stored, so a refusal leaves the map as it was. */
function encodeLines<Input>(header: TypedHeader<unknown, Input>, value: Input): HeaderValue[] {
  const encoded = header.encode(value);
  return (isList(encoded) ? encoded : [encoded]).map((line) => HeaderValue.from(line));
}

/**
 * Replaces a field, and gives the same map back. A value that the field cannot carry is refused with an error that
 * has no status, and the map stays as it was.
 */
export function writeHeader<Input>(
  headers: HeaderMap,
  header: TypedHeader<unknown, Input>,
  value: NoInfer<Input>,
): HeaderMap {
  checkArguments(headers, header);
  const [first, ...rest] = encodeLines(header, value);
  if (first === undefined) headers.delete(header.name);
  else headers.set(header.name, first);
  for (const line of rest) headers.append(header.name, line);
  return headers;
}

/** As {@link writeHeader}, but keeps the lines that are there. It is for `Set-Cookie` and for lists, such as `Vary`. */
export function appendHeader<Input>(
  headers: HeaderMap,
  header: TypedHeader<unknown, Input>,
  value: NoInfer<Input>,
): HeaderMap {
  checkArguments(headers, header);
  for (const line of encodeLines(header, value)) headers.append(header.name, line);
  return headers;
}
