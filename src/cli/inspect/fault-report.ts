/** A fault as plain data: where it is, an excerpt that is safe to print, and the rule that it breaks. */
import { escapeBytes, REDACTED } from "../../bytes/display.js";
import type { HttpErrorCode } from "../../error/codes.js";
import { countLines } from "./cursor.js";
import type { Fault } from "./transcript.js";

export interface FaultReport {
  readonly code: HttpErrorCode;
  readonly message: string;
  readonly rule: string;
  readonly status: number;
  /** Both count from 1. */
  readonly line: number;
  readonly column: number;
  /** The line, escaped, redacted and cut to a terminal's width. */
  readonly excerpt: string;
  /** The index of the bad byte in `excerpt`. */
  readonly caret: number;
}

const RULES: Partial<Record<HttpErrorCode, string>> = {
  "tls-handshake": "RFC 9112 2.1",
  "bare-cr": "RFC 9112 2.2",
  "bare-lf": "RFC 9112 2.2",
  "invalid-version": "RFC 9112 2.3",
  "unsupported-version": "RFC 9110 2.5",
  "invalid-start-line": "RFC 9112 3 and 4",
  "invalid-method": "RFC 9112 3.1",
  "invalid-target": "RFC 9112 3.2",
  "missing-host": "RFC 9112 3.2",
  "duplicate-host": "RFC 9112 3.2",
  "invalid-host": "RFC 9112 3.2",
  "invalid-status": "RFC 9112 4",
  "invalid-reason": "RFC 9112 4",
  "invalid-header-name": "RFC 9112 5",
  "space-before-colon": "RFC 9112 5.1",
  "obs-fold": "RFC 9112 5.2",
  "invalid-header-value": "RFC 9110 5.5",
  "invalid-transfer-encoding": "RFC 9112 6.1",
  "unsupported-transfer-coding": "RFC 9112 6.1",
  "invalid-content-length": "RFC 9112 6.3",
  "length-with-chunked": "RFC 9112 6.3",
  "trailing-bytes": "RFC 9112 6.3",
  "invalid-chunk-size": "RFC 9112 7.1",
  "invalid-chunk-end": "RFC 9112 7.1",
  "invalid-chunk-extension": "RFC 9112 7.1.1",
  "incomplete-message": "RFC 9112 8",
  "unexpected-body": "RFC 9110 9.3.6",
};

const CONTEXT_BYTES = 60;
/** The name may also follow a line end that is still escaped. */
const SECRET_NAME = /(?:(?<![/\w=?&])|(?<=\\(?:[rn]|x0a|012|u000a)))(?:authorization|cookie)\b[ \t]?:? ?/i;

/** Whether a line that is no field line follows a secret one, as a folded or wrapped token does. */
function continuesSecret(before: string, line: string): boolean {
  const isFieldLine = (text: string): boolean => /^[\w-]+ ?:/.test(text);
  if (isFieldLine(line)) return false;
  const field = before
    .slice(0, -1)
    .slice(-65536)
    .split("\n")
    .findLast((text) => isFieldLine(text) || text === "\r" || text === "");
  return SECRET_NAME.test(field?.split(":", 1)[0] ?? "");
}

/** The part of a line to hide. The line is broken, so this errs on the side of hiding. */
function findSecret(before: string, line: string): [start: number, end: number] | undefined {
  const end = line.replace(/\r?\n?$/, "").length;
  if (continuesSecret(before, line)) return [0, end];
  const name = SECRET_NAME.exec(line);
  const sign = line.lastIndexOf("@");
  const starts = [
    name === null ? -1 : name.index + name[0].length,
    sign < 0 ? -1 : line.slice(0, sign).search(/:(?! |\/\/)/) + 1,
  ].filter((start) => start > 0);
  return starts.length === 0 ? undefined : [Math.min(...starts), name === null ? sign : end];
}

/** The parser counts from the start of a message and speaks to a programmer. Here there is a file, and a shell. */
function reword(message: string, line: number, wire: string): string {
  const text = message
    .replace(/^(?:Trailer l|L)ine \d+/, `Line ${line}`)
    .replace(/ \(byte \d+\)/, "")
    .replace(/(?:To accept it|To skip such a line|For hand-written input), pass/, "The library accepts it with");
  const mayAnswerHead =
    wire.startsWith("HTTP/") && wire.indexOf("\r\n\r\n") === wire.length - 4 && text.startsWith("The input ends");
  return mayAnswerHead ? `${text} If it answers HEAD, as with curl -I, add --method HEAD.` : text;
}

export function describeFault({ error, wire, lineAt }: Fault, showSecrets: boolean): FaultReport {
  const offset = error.offset ?? 0;
  const start = offset === 0 ? 0 : wire.lastIndexOf("\n", offset - 1) + 1;
  const line = wire.slice(start, wire.indexOf("\n", offset) + 1 || wire.length);
  const column = offset - start;

  let shown = line;
  let at = column;
  const [from, to] = (showSecrets ? undefined : findSecret(wire.slice(0, start), line)) ?? [0, 0];
  if (from < to) {
    shown = line.slice(0, from) + REDACTED + line.slice(to);
    at = column < to ? Math.min(column, from) : column - (to - from) + REDACTED.length;
  }
  const left = (at > CONTEXT_BYTES ? "..." : "") + escapeBytes(shown.slice(Math.max(0, at - CONTEXT_BYTES), at));
  const right = escapeBytes(shown.slice(at, at + CONTEXT_BYTES)) + (shown.length > at + CONTEXT_BYTES ? "..." : "");

  const number = lineAt(countLines(wire.slice(0, start)));
  return {
    code: error.code,
    message: reword(error.message, number, wire),
    rule: RULES[error.code] ?? "a limit of the parser",
    status: error.status ?? 400,
    line: number,
    column: column + 1,
    excerpt: left + right,
    caret: left.length,
  };
}
