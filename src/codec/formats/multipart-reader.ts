/**
 * Reads `multipart/form-data` (RFC 7578). The platform's `formData()` cannot serve: it puts U+FFFD for bad UTF-8, ignores
 * a part's charset, has no limit on parts, and reads quotes, backslashes and empty names differently on each runtime.
 */
import { toByteString } from "../../bytes/byte-string.js";
import { MediaType } from "../../typed-header/fields/media-type.js";
import { percentDecodeBytes } from "../../uri/percent-encoding.js";
import { bodyTooLarge, malformedBody } from "../body-errors.js";
import { decodeText, encodingOf } from "../content/charset.js";

/** Browsers escape no backslash in a name and write a quote as %22, so this is not the quoted string of other fields. */
const PARAMETER = /;[ \t]*([\w*-]+)[ \t]*=[ \t]*(?:"((?:\\"(?![ \t]*(?:;|$))|[^"])*)"|([^;"]*))[ \t]*/y;
const EXTENDED_VALUE = /^([\w-]+)'[\w-]*'(.*)$/;
const DECISIVE_FIELD = /^content-(?:disposition|type|transfer-encoding)$/;
const MAX_PART_HEAD_BYTES = 16 * 1024;

type Entry = [name: string, value: string | File];

function malformed(fault: string): Error {
  return malformedBody(`The multipart body is malformed: ${fault}. Write it as RFC 7578 describes.`);
}

function readDisposition(value: string): Map<string, string> {
  const parameters = new Map<string, string>();
  let at = /^form-data[ \t]*/i.exec(value)?.[0].length ?? 0;
  while (at > 0 && at < value.length && value.slice(at) !== ";") {
    PARAMETER.lastIndex = at;
    const [whole, key = "", quoted, bare = ""] = PARAMETER.exec(value) ?? [];
    if (whole === undefined || parameters.has(key.toLowerCase()))
      throw malformed("a Content-Disposition cannot be read");
    parameters.set(key.toLowerCase(), quoted?.replaceAll('\\"', '"') ?? bare.trim());
    at += whole.length;
  }
  return parameters;
}

/** `filename*` (RFC 8187), which RFC 7578 forbids and some clients send. */
function readExtended(value: string | undefined): string | undefined {
  const [, charset, escaped] = EXTENDED_VALUE.exec(value ?? "") ?? [];
  if (escaped === undefined || /%(?![\da-f]{2})/i.test(escaped)) return undefined;
  const bytes = percentDecodeBytes(escaped);
  return decodeText(bytes, encodingOf(bytes, charset, false), "A file name");
}

/** Undoes the three escapes that browsers write in a name. */
function unescapeName(name: string): string {
  return name.replace(/%(?:22|0A|0D)/gi, decodeURIComponent);
}

function readPart(head: Uint8Array, content: Uint8Array, charset: string | undefined): Entry {
  const fields = new Map<string, string>();
  for (const line of decodeText(head, encodingOf(head, charset, false), "The head of a part").split(/\r\n(?![ \t])/)) {
    const colon = line.indexOf(":");
    if (colon < 0) throw malformed("a line in the head of a part has no colon");
    const field = line.slice(0, colon).trim().toLowerCase();
    const value = line
      .slice(colon + 1)
      .replaceAll("\r\n", "")
      .trim();
    // Readers disagree about which of two counts, so a filter in front may have seen the other.
    if (DECISIVE_FIELD.test(field) && (fields.get(field) ?? value) !== value)
      throw malformed(`a part has two values for ${field}`);
    fields.set(field, value);
  }
  const parameters = readDisposition(fields.get("content-disposition") ?? "");
  const name = parameters.get("name");
  if (name === undefined) throw malformed("a part has no Content-Disposition of form-data with a name");
  if (!/^(?:binary|[78]bit)$/i.test(fields.get("content-transfer-encoding") ?? "binary"))
    throw malformed("a part has a Content-Transfer-Encoding other than binary");
  const mediaType = MediaType.tryFrom(fields.get("content-type") ?? "");
  const plainName = parameters.get("filename");
  const filename = readExtended(parameters.get("filename*")) ?? (plainName && unescapeName(plainName));
  // RFC 7578 4.4 gives the default type. The DOM's types refuse views of shared memory, which File copies all the same.
  const value =
    filename === undefined
      ? decodeText(content, encodingOf(content, mediaType?.charset ?? charset, false), "A text field")
      : new File([content as Uint8Array<ArrayBuffer>], filename, { type: mediaType?.toString() ?? "text/plain" });
  return [unescapeName(name), value];
}

/** The head and the content of each part (RFC 2046 5.1.1). */
function* splitParts(bytes: Uint8Array, boundary: string): Generator<[head: Uint8Array, content: Uint8Array]> {
  const text = toByteString(bytes);
  const delimiter = `\r\n--${boundary}`;
  const ending = /--(?=[ \t\r\n]|$)|[ \t]*\r\n/y;
  /** Where the next delimiter starts, and where its line ends. The first has no line break before it. */
  const findDelimiter = (from: number): [start: number, end: number] => {
    let at = from === 0 && text.startsWith(delimiter.slice(2)) ? -2 : text.indexOf(delimiter, from);
    for (; at !== -1; at = text.indexOf(delimiter, at + delimiter.length)) {
      ending.lastIndex = at + delimiter.length;
      if (ending.test(text)) return [at, ending.lastIndex];
    }
    throw malformed(
      `it lacks ${from === 0 ? "the boundary that Content-Type names, on a line that ends in CRLF" : "its last boundary"}`,
    );
  };
  for (let [, start] = findDelimiter(0); text[start - 1] !== "-"; ) {
    const [end, next] = findDelimiter(start);
    const headLength = text.slice(start, Math.min(end + 2, start + MAX_PART_HEAD_BYTES)).indexOf("\r\n\r\n");
    if (headLength < 0) throw malformed(`the head of a part does not end within ${MAX_PART_HEAD_BYTES} bytes`);
    yield [bytes.subarray(start, start + headLength), bytes.subarray(start + headLength + 4, end)];
    start = next;
  }
}

export function readMultipart(bytes: Uint8Array, mediaType: MediaType | undefined, maxParts: number): Entry[] {
  const boundary = mediaType?.parameters.boundary ?? "";
  if (boundary === "" || boundary.length > 256) throw malformed("Content-Type names no usable boundary");
  const entries: Entry[] = [];
  for (const [head, content] of splitParts(bytes, boundary)) {
    if (entries.length === maxParts)
      throw bodyTooLarge(`The body has more than ${maxParts} parts. Send fewer, or raise maxParts.`);
    entries.push(readPart(head, content, mediaType?.charset));
  }
  // This is how a browser sends a file input in which nothing was chosen.
  return entries.filter(([, value]) => typeof value === "string" || Boolean(value.name) || value.size > 0);
}
