import type { FieldList } from "../../header/field-list.js";
import type { FieldSection } from "../../header/field-section.js";

/** Where a field line and its value start in the stream. */
export interface Place {
  readonly line: number;
  readonly value: number;
}

/** A head whose syntax was checked. */
export interface Head {
  /** Begins with the start line. From the fast path, it is the whole head. */
  readonly bytes: string;
  /** The length of the start line. */
  readonly lineEnd: number;
  readonly fields: FieldSection | FieldList;
  /** The offset of the start line in the stream. */
  readonly offset: number;
  /** One for each field. The fast path gives none, since its lines have no padding to account for. */
  readonly places: readonly Place[] | undefined;
  /** What the fast path saw in passing, so that nothing need look again: any of the `USUAL_` flags. */
  readonly usual: number;
  /** With `USUAL_FRAMING`, the `Content-Length`, or -1 where there is none. */
  readonly length: number;
}

/** The method is GET. */
export const USUAL_METHOD = 1;
/** The target is a path of visible ASCII, and the version is not HTTP/1.0. */
export const USUAL_TARGET = 2;
/** There is one `Host`, and it is valid. */
export const USUAL_HOST = 4;
/** Any `Connection` is `keep-alive`. */
export const USUAL_CONNECTION = 8;
/** There is no `Transfer-Encoding`, and at most one `Content-Length`, of up to nine digits. */
export const USUAL_FRAMING = 16;

/** Finds the `nth` line, from 0, under a lower-case name, for an error to point at. */
export function placeOf(head: Head, name: string, nth = 0): Place {
  let line = head.offset + head.lineEnd + 2;
  let seen = 0;
  for (const [index, { key, value }] of head.fields.lines().entries()) {
    if (key === name && seen++ === nth) return head.places?.[index] ?? { line, value: line + key.length + 2 };
    line += key.length + value.length + 4;
  }
  return { line: head.offset, value: head.offset };
}
