/** Writes `multipart/form-data` (RFC 7578). The platform's writer would turn each LF in a value into CRLF. */
import { Body, type BodySource, bodyFromSource, sourceOf, takeContent } from "../../body/body.js";
import { release, streamsIn } from "../../body/release.js";
import { guardStream } from "../../body/streamed.js";
import { hexByte } from "../../bytes/ascii.js";
import { concatBytes } from "../../bytes/byte-buffer.js";
import { blobBytes, isBlob } from "../../bytes/platform.js";
import type { HeaderMapInput } from "../../header/header-input.js";
import { HeaderMap, serializeFields } from "../../header/header-map.js";
import { checkKeys, toUtf8Bytes, wrongType } from "../../internal/arguments.js";
import { ContentType, MediaType, type MediaTypeInput } from "../../typed-header/fields/media-type.js";
import { writeHeader } from "../../typed-header/typed-header.js";
import type { Encoded } from "../body-codec.js";
import { fieldText, flattenFields } from "../coercion/fields.js";
import { isCharsetField } from "../content/form-charset.js";
import { type Items, itemSource } from "./item-source.js";

/** One field or file for {@link multipartStream} to write. A part that it has read is one too. */
export interface MultipartPartInput {
  readonly name: string;
  /** Makes the part a file. By default, the name of a `body` that is a `File`, and `blob` for another `Blob`. */
  readonly filename?: string | undefined;
  /** By default, the type in `headers` or of a `Blob`, and else `application/octet-stream` for a file. */
  readonly mediaType?: MediaTypeInput | undefined;
  /** Further fields. `Content-Disposition` is always written from `name` and `filename`. */
  readonly headers?: HeaderMapInput | undefined;
  readonly body: BodySource;
}

const PART_KEYS = ["name", "filename", "mediaType", "headers", "body"];

/** With 128 random bits, no content holds the boundary, by chance or by design. */
function newBoundary(): string {
  return `hopwire${Array.from(crypto.getRandomValues(new Uint8Array(16)), hexByte).join("")}`;
}

function contentTypeFor(boundary: string): string {
  return `multipart/form-data; boundary=${boundary}`;
}

function lastLine(boundary: string): string {
  return `--${boundary}--\r\n`;
}

/** Escapes a name as browsers do. */
function quote(subject: string, name: string): string {
  if (typeof name !== "string") throw wrongType(subject, "a string", name, "invalid-output");
  return `"${name.replace(/["\r\n]/g, (char) => `%${hexByte(char.charCodeAt(0))}`)}"`;
}

/** The boundary before a part, and the part's head. */
function writeHead(boundary: string, part: MultipartPartInput): Uint8Array {
  const blob = isBlob(part.body) ? part.body : undefined;
  const filename = part.filename ?? (blob && "name" in blob ? String(blob.name) : blob && "blob");
  const headers = new HeaderMap(part.headers);
  headers.delete("content-disposition");
  if (part.mediaType !== undefined) writeHeader(headers, ContentType, part.mediaType);
  else if (filename !== undefined) headers.getOrInsert("Content-Type", blob?.type || "application/octet-stream");
  const file = filename === undefined ? "" : `; filename=${quote("A file name", filename)}`;
  const disposition = `Content-Disposition: form-data; name=${quote("The name of a part", part.name)}${file}`;
  return concatBytes([toUtf8Bytes(`--${boundary}\r\n${disposition}\r\n`), serializeFields(headers), "\r\n"]);
}

export async function writeMultipart(fields: unknown): Promise<Encoded<Uint8Array>> {
  const boundary = newBoundary();
  const contentType = contentTypeFor(boundary);
  if (fields === undefined) return { contentType, content: new Uint8Array(0) };
  const pieces: (string | Uint8Array)[] = [];
  for (const [name, value] of flattenFields(fields)) {
    const body = isBlob(value) ? value : toUtf8Bytes(fieldText(name, value));
    const content = isBlob(body) ? await blobBytes(body) : body;
    pieces.push(writeHead(boundary, { name, body }), content, "\r\n");
  }
  return { contentType, content: concatBytes([...pieces, lastLine(boundary)]) };
}

/** The same bytes. Calls `onFound` if they read differently in UTF-8 and in a legacy charset. */
function watchForNonAscii(body: BodySource, onFound: () => void): Body {
  const source = sourceOf(takeContent(Body.from(body)));
  const read = async (): Promise<Uint8Array | undefined> => {
    const chunk = await source.read();
    // ISO-2022-JP stays below 80, and shows itself by its escapes.
    if (chunk?.some((byte) => byte >= 0x80 || byte === 0x1b)) onFound();
    return chunk;
  };
  return bodyFromSource({ read, cancel: (reason) => source.cancel(reason) }, undefined);
}

export function streamMultipart(parts: Items<MultipartPartInput>): Encoded<Body> {
  const boundary = newBoundary();
  /** Whether text has been written whose charset only a `_charset_` field can tell. */
  let needsGivenCharset = false;
  const contentOf = ({ name, filename, mediaType, body }: MultipartPartInput): BodySource => {
    if (filename !== undefined || isBlob(body) || needsGivenCharset) return body;
    if (isCharsetField(name)) {
      // Names and strings are written as UTF-8, and the field would make a reader take them for another charset.
      void Body.from(body).cancel();
      return "UTF-8";
    }
    if (typeof body === "string" || (mediaType !== undefined && MediaType.from(mediaType).charset !== undefined))
      return body;
    return watchForNonAscii(body, () => {
      needsGivenCharset = true;
    });
  };
  const unwritten = new Set<unknown>();
  const hold = (given: readonly unknown[]): void => {
    for (const stream of streamsIn(given)) {
      guardStream(stream);
      unwritten.add(stream);
    }
  };
  const write = (part: MultipartPartInput): BodySource[] => {
    hold([part]);
    checkKeys("A part", part, PART_KEYS, "invalid-output");
    const pieces = [writeHead(boundary, part), contentOf(part), "\r\n"];
    for (const stream of streamsIn([part])) unwritten.delete(stream);
    return pieces;
  };
  const source = itemSource("multipartStream", parts, write, lastLine(boundary));
  // Another iterable makes its parts as they are asked for.
  if (Array.isArray(parts) || parts instanceof Set) hold([...parts]);
  const cancel = (reason: unknown): void => {
    source.cancel(reason);
    for (const stream of unwritten) release(stream, reason);
  };
  return { contentType: contentTypeFor(boundary), content: bodyFromSource({ ...source, cancel }, undefined) };
}
