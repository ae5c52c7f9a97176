import { HttpError } from "../../../error/http-error.js";
import type { Rules } from "../../../http1/parse/rules.js";

/** ": " and CRLF, so that a section counts as it would in HTTP/1.1. */
const LINE_BYTES = 4;
/** What HTTP/2 counts for a field beside its name and value (RFC 9113 6.5.2). */
const FIELD_COST = 32;
const LARGEST_SETTING = 2 ** 32 - 1;

/** Node resets a stream at its own limits without saying why, so those lie well beyond ours. */
export function outerLimits({ maxHeadBytes, maxFields }: Rules): { pairs: number; bytes: number } {
  const pairs = Math.min(Math.max(8192, 2 * maxFields), LARGEST_SETTING);
  return { pairs, bytes: Math.min(Math.max(2 ** 20, 2 * maxHeadBytes) + FIELD_COST * pairs, LARGEST_SETTING) };
}

/** Holds a head or a trailer section, as Node's flat list of names and values, to the parser's limits. */
export function checkSection(raw: readonly string[], { maxHeadBytes, maxFields }: Rules): void {
  const count = raw.length / 2 - (raw[0] === ":status" ? 1 : 0);
  if (raw.reduce((sum, text) => sum + text.length, LINE_BYTES * count) > maxHeadBytes) {
    const message = `The server sent more than ${maxHeadBytes} bytes of fields. Raise maxHeadBytes.`;
    throw new HttpError(message, { code: "head-too-large", status: 502 });
  }
  if (count > maxFields) {
    const message = `The server sent more than ${maxFields} fields. Raise maxFields.`;
    throw new HttpError(message, { code: "too-many-fields", status: 502 });
  }
}
