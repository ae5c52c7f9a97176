/** Reads the head of one part of `multipart/form-data` (RFC 7578 4). */

import { trimBlanks } from "../../bytes/ascii.js";
import { NO_BYTES } from "../../bytes/byte-buffer.js";
import { decodeUtf8, fromByteString, isAscii } from "../../bytes/byte-string.js";
import { findNonFieldByte } from "../../bytes/grammar.js";
import { malformedBody } from "../../error/body-errors.js";
import type { HttpError } from "../../error/http-error.js";
import { MediaType, readSentMediaType } from "../../typed-header/fields/media-type.js";
import { percentDecodeBytes } from "../../uri/percent-encoding.js";
import { decodeText, encodingOf, UTF_8 } from "../content/charset.js";

const FORM_DATA = /form-data[ \t]*/iy;
/** Browsers escape no backslash in a name and write a quote as %22, so this is not the quoted string of other fields. */
const PARAMETER = /;[ \t]*([\w*-]+)[ \t]*=[ \t]*(?:"((?:\\"(?![ \t]*(?:;|$))|[^"])*)"|([^;"]*))[ \t]*/y;
const EXTENDED_VALUE = /^([\w-]+)'[\w-]*'(.*)$/;
const ENCODED_WORD = /^=\?utf-8\?b\?((?:[a-z\d+/]{4})*(?:[a-z\d+/]{2}==|[a-z\d+/]{3}=)?)\?=$/i;
/** ISO-2022-JP stays below 80, and shows itself by its escapes. */
const NEEDS_DECODING = /[\x1b\x80-\xff]/;
/** The head that browsers and most clients write, with names that need no decoding. One match reads it. */
const USUAL_HEAD =
  /^Content-Disposition: form-data; name="([^"%=\\\0-\x1f\x80-\xff]*)"(?:; filename="([^"%=\\\0-\x1f\x80-\xff]*)")?(?:\r\nContent-Type: ([ -~]*))?$/i;
const DEFAULT_TYPE = /* @__PURE__ */ MediaType.from("text/plain");

/** A field line as byte strings. */
type Field = readonly [name: string, value: string];

export interface PartHead {
  readonly name: string;
  readonly filename: string | undefined;
  readonly mediaType: MediaType;
  /** All its lines, as a byte string without the empty line at its end. */
  readonly text: string;
}

export function malformedMultipart(fault: string): HttpError {
  return malformedBody(`The multipart body is malformed: ${fault}. Write it as RFC 7578 describes.`);
}

function readField(line: string): Field {
  const colon = line.indexOf(":");
  if (colon < 0) throw malformedMultipart("a line in the head of a part has no colon");
  const value = line.slice(colon + 1);
  return [line.slice(0, colon).trim(), trimBlanks(value.includes("\n") ? value.replaceAll("\r\n", "") : value)];
}

/** Readers disagree about which of two values counts, so a filter in front may have seen the other. */
function onlyValue(fields: readonly Field[], key: string): string | undefined {
  let found: string | undefined;
  for (const [name, value] of fields) {
    if (name.length !== key.length || name.toLowerCase() !== key) continue;
    if ((found ?? value) !== value) throw malformedMultipart(`a part has two values for ${key}`);
    found = value;
  }
  return found;
}

function readDisposition(value: string): Map<string, string> {
  const parameters = new Map<string, string>();
  FORM_DATA.lastIndex = 0;
  let at = FORM_DATA.test(value) ? FORM_DATA.lastIndex : 0;
  while (at > 0 && at < value.length && value.slice(at) !== ";") {
    PARAMETER.lastIndex = at;
    const match = PARAMETER.exec(value);
    const key = match?.[1]?.toLowerCase() ?? "";
    if (match === null || parameters.has(key)) throw malformedMultipart("a Content-Disposition cannot be read");
    const text = match[2] ?? trimBlanks(match[3] ?? "");
    parameters.set(key, text.includes("\\") ? text.replaceAll('\\"', '"') : text);
    at = PARAMETER.lastIndex;
  }
  return parameters;
}

/** Text in the body's own charset, or else in UTF-8. What is not UTF-8 is Latin-1, as older clients write it. */
function decodeName(raw: string, charset: string | undefined): string {
  if (!NEEDS_DECODING.test(raw)) return raw;
  const bytes = fromByteString(raw);
  const encoding = encodingOf(NO_BYTES, charset, false);
  if (encoding !== UTF_8) return decodeText(bytes, encoding, "The name of a part");
  return decodeUtf8(bytes) ?? decodeText(bytes, "windows-1252");
}

/** A parameter such as `filename*` (RFC 8187), which RFC 7578 forbids and some clients send. */
function readExtended(value: string): string | undefined {
  const [, charset, escaped] = EXTENDED_VALUE.exec(value) ?? [];
  if (escaped === undefined || /%(?![\da-f]{2})/i.test(escaped)) return undefined;
  const bytes = percentDecodeBytes(escaped);
  return decodeText(bytes, encodingOf(bytes, charset, false), "The name of a part");
}

/** .NET writes a name as an encoded word (RFC 2047), but only a name that is not ASCII. */
function readEncodedWord(value: string): string | undefined {
  const base64 = ENCODED_WORD.exec(value)?.[1];
  const text = base64 === undefined ? undefined : decodeUtf8(fromByteString(atob(base64)));
  return text === undefined || isAscii(text) ? undefined : text;
}

/** Undoes the three escapes that browsers write in a name. */
function unescapeName(name: string): string {
  return name.includes("%") ? name.replace(/%(?:22|0A|0D)/gi, decodeURIComponent) : name;
}

function readName(
  plain: string | undefined,
  extended: string | undefined,
  charset: string | undefined,
): string | undefined {
  const preferred = extended === undefined ? undefined : readExtended(decodeName(extended, charset));
  // A file whose only name was not escaped is still a file.
  const other = plain ?? extended?.replace(EXTENDED_VALUE, "$2");
  if (preferred !== undefined || other === undefined) return preferred;
  return readEncodedWord(other) ?? unescapeName(decodeName(other, charset));
}

export function readFields(text: string): Field[] {
  return text.split(/\r\n(?![ \t])/).map(readField);
}

/** RFC 7578 4.4 gives the default type. */
function readType(type: string | undefined): MediaType {
  return (type === undefined || findNonFieldByte(type) >= 0 ? undefined : readSentMediaType(type)) ?? DEFAULT_TYPE;
}

/** As {@link readPartHead}, field by field. */
export function readAnyHead(text: string, charset: string | undefined): PartHead {
  const fields = readFields(text);
  const parameters = readDisposition(onlyValue(fields, "content-disposition") ?? "");
  const name = readName(parameters.get("name"), parameters.get("name*"), charset);
  if (name === undefined) throw malformedMultipart("a part has no Content-Disposition of form-data with a name");
  const transferEncoding = onlyValue(fields, "content-transfer-encoding");
  if (transferEncoding !== undefined && !/^(?:binary|[78]bit)$/i.test(transferEncoding))
    throw malformedMultipart("a part has a Content-Transfer-Encoding other than binary");
  const mediaType = readType(onlyValue(fields, "content-type"));
  return {
    name,
    filename: readName(parameters.get("filename"), parameters.get("filename*"), charset),
    mediaType,
    text,
  };
}

/** `charset` is that of the whole body. */
export function readPartHead(text: string, charset: string | undefined): PartHead {
  const usual = USUAL_HEAD.exec(text);
  if (usual === null) return readAnyHead(text, charset);
  return { name: usual[1] ?? "", filename: usual[2], mediaType: readType(usual[3]), text };
}
