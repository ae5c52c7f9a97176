import type { MessageKind } from "../plain-message.js";
import type { Draft } from "./draft.js";

/** Writes a draft with one fault. Where it can, the rest is whole, so that a lax reader takes it for a message. */
export type Variant = (draft: Draft) => string;

/** The status of a refused request, or 502 for a response, and whether the RFC leaves no other way. */
type Verdict = readonly [status: number, refusal: "required" | "allowed", section?: string];

/** A row of a table of faults. It applies to the kinds of message that it has a verdict for. */
export interface Fault<Name extends string = string> extends Partial<Record<MessageKind, Verdict>> {
  readonly name: Name;
  readonly description: string;
  readonly section: string;
  readonly variants: readonly Variant[];
}

export const ALLOWED = { request: [400, "allowed"], response: [502, "allowed"] } as const;
export const REQUIRED = { request: [400, "required"], response: [502, "required"] } as const;
export const CHUNKED: readonly string[] = ["Transfer-Encoding: chunked"];

export function withLines(...lines: string[]): Variant {
  return (draft) => draft.write({ lines });
}

export function withStart(start: string): Variant {
  return (draft) => draft.write({ start });
}

export function withVersion(version: string): Variant {
  return (draft) => draft.write({ version });
}

/** A valid chunked body under these framing fields. */
export function withFraming(...framing: string[]): Variant {
  return (draft) => draft.write({ framing, body: draft.chunks });
}

export function withChunks(body: (draft: Draft) => string): Variant {
  return (draft) => draft.write({ framing: CHUNKED, body: body(draft) });
}

/** A chunked body whose first line is made from the true size. */
export function withSizeLine(line: (size: string) => string): Variant {
  return withChunks(({ size, content }) => `${line(size)}\r\n${content}\r\n0\r\n\r\n`);
}

/** A `Content-Length` line for each value made from the true length. */
export function withLengths(values: (length: number) => (string | number | bigint)[]): Variant {
  return (draft) => draft.write({ framing: values(draft.content.length).map((value) => `Content-Length: ${value}`) });
}
