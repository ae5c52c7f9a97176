import { CR } from "../../bytes/ascii.js";
import type { FieldSection } from "../../header/field-section.js";
import { CONNECTION_ID, CONTENT_LENGTH_ID, HOST_ID, ID_BITS, TRANSFER_ENCODING_ID } from "../../header/line-mark.js";
import type { Method } from "../../method/method.js";

export type Section = "head" | "trailers";

/** Where a field line and its value start in the stream. */
export interface Place {
  readonly line: number;
  readonly value: number;
}

/** What the scanner's kernel saw, since bytes are quicker to read than a string. Anything else is read from the text. */
export interface Recognised {
  /** Whether a request's target has any of the bytes 80 to FF. It has no blank, control byte or `#`. */
  readonly hasHighBytes: boolean;
  /** A standard method at the very start of the text. */
  readonly method: Method | undefined;
  /** The flag of a `Connection` line that holds one known option alone, or 0. */
  readonly connectionFlag: number;
  /** How many bytes at the start of a `Host` value are known to fit a host's name. */
  readonly hostNameLength: number;
  /** Whether that is all of the value. */
  readonly isHostAName: boolean;
}

/** A head or a trailer section whose syntax was checked. */
export interface Head extends Recognised {
  /** In a head, the text of the fields begins with any empty lines and the start line. */
  readonly fields: FieldSection;
  /** The offset of that text in the stream. */
  readonly offset: number;
  /** Where the reader has written the lines anew: the bytes as they came, and the place of each field among them. */
  readonly mended: { readonly received: string; readonly places: readonly Place[] } | undefined;

  // The number of the first line under each name that the parser obeys, or 0.
  readonly host: number;
  readonly connection: number;
  readonly contentLength: number;
  readonly transferEncoding: number;
  /** Whether any of those four names has a second line. */
  readonly hasRepeats: boolean;
}

/** A head that the kernel did not see whole. */
export function headOf(fields: FieldSection, offset: number, known: Recognised, mended: Head["mended"]): Head {
  const { marks } = fields;
  let host = 0;
  let connection = 0;
  let contentLength = 0;
  let transferEncoding = 0;
  let seen = 0;
  let repeated = 0;
  for (let line = marks.length - 1; line > 0; line--) {
    const id = (marks[line] ?? 0) & ID_BITS;
    if (id > TRANSFER_ENCODING_ID || id === 0) continue;
    if (id === HOST_ID) host = line;
    else if (id === CONNECTION_ID) connection = line;
    else if (id === CONTENT_LENGTH_ID) contentLength = line;
    else transferEncoding = line;
    repeated |= seen & (1 << id);
    seen |= 1 << id;
  }
  return {
    fields,
    offset,
    mended,
    host,
    connection,
    contentLength,
    transferEncoding,
    hasRepeats: repeated !== 0,
    hasHighBytes: known.hasHighBytes,
    method: known.method,
    connectionFlag: known.connectionFlag,
    hostNameLength: known.hostNameLength,
    isHostAName: known.isHostAName,
  };
}

/** The next line under the same name as one of the four above, or 0. */
export function nextLine({ fields, hasRepeats }: Head, line: number): number {
  return hasRepeats ? fields.nextWithSameId(line) : 0;
}

/** The index in the text where the start line begins. */
export function startLineStart({ fields }: Head): number {
  let at = 0;
  while (fields.text.charCodeAt(at) === CR) at += 2;
  return at;
}

/** The index in the text of the CR that ends the start line. */
export function startLineEnd({ fields }: Head): number {
  return fields.start(1) - 2;
}

/** Where a field line is in the stream, for an error to point at. */
export function placeOf({ fields, offset, mended }: Head, line: number): Place {
  return mended?.places[line - 1] ?? { line: offset + fields.start(line), value: offset + fields.valueStart(line) };
}
