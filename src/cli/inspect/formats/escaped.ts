/** Strings as logs and programs write them: bare or in quotes, whole or in pieces. */
import { encodeUtf8, toByteString } from "../../../bytes/byte-string.js";
import { trim, trimEnd } from "../cursor.js";

const LINE_END = String.raw`\\{1,8}(?:[rn]|x0[aAdD]|01[25]|u000[aAdD])`;
/** A start line up to an escaped line end, or bytes that are all escaped, as a TLS handshake in an access log is. */
const START = String.raw`(?:${LINE_END}){0,4}(?:(?:HTTP\\{0,3}/\d|[A-Z-]{3,20} [^\s"']|:(?:authority|method|status):)[^\n"]{0,4096}?${LINE_END}|\\x[\da-fA-F]{2}|\\[0-3][0-7]{1,2}|\\u00[\da-fA-F]{2})`;
const BARE = new RegExp(`^${START}`);
const QUOTED = new RegExp(`("""|'''|["'\`])(?:\\\\\\r?\\n\\s{0,99})?(?=${START})`, "g");
const AFTER_PREFIX = new RegExp(
  String.raw`(?<=[\s:=>\]])(?=(?:HTTP/\d\S{0,2} \d{3}[^\n\\]{0,99}|[A-Z]{3,20} \S{1,4096} HTTP/\d\S{0,2}?)${LINE_END})`,
);
/** What may stand between two pieces of one string, and the quote that opens the second. */
const JOINT = /^[\s+.\\]*(?:(?:\/\/|# )[^\n]*\n[\s+.]*)?(?:[bBu$]|u8)?(["'`])/;
const ESCAPE =
  /\\u[dD][89abAB][\da-fA-F]{2}\\u[\da-fA-F]{4}|\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|u\{[\da-fA-F]{1,6}\}|U[\da-fA-F]{8}|[0-3][0-7]{0,2}|[4-7][0-7]?|\r?\n[ \t]*|.)/gs;
const NAMED: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  e: "\x1b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

export function isEscapedResponse(text: string): boolean {
  const [line = ""] = text.slice(0, 4096).trimStart().split("\n", 1);
  return new RegExp(String.raw`^HTTP/1\.\d \d{3}[^\\]*(?:${LINE_END}){1,2}(?:[\w-]+:|${LINE_END}|\r?$)`).test(line);
}

export function isEscaped(text: string): boolean {
  const start = text.slice(0, 16384).trimStart();
  // A raw message may have such a string in a field or in its body.
  if (/^(?:HTTP\/\d[^\n\\]*|[\w-]+ [^\n"'`\\]* HTTP\/[\d.]+\s*)\n/.test(start)) return false;
  return BARE.test(start) || start.search(QUOTED) >= 0 || AFTER_PREFIX.test(start);
}

/** `\x` and octal stand for a byte, and `\u` for a character in UTF-8. An unknown escape stays as it is. */
export function decodeEscape(sequence: string): string {
  const kind = sequence.charAt(1);
  if (kind === "\r" || kind === "\n") return "";
  if (/\d/.test(kind) && kind < "8") return String.fromCharCode(Number.parseInt(sequence.slice(1), 8));
  if (sequence.length === 2) return NAMED[kind] ?? (/["'`\\/?$]/.test(kind) ? kind : sequence);
  const codes = (sequence.match(/[\da-f]+/gi) ?? []).map((digits) => Number.parseInt(digits, 16));
  if (kind === "x") return String.fromCharCode(...codes);
  if (codes.some((code) => code > 0x10ffff)) return sequence;
  return toByteString(encodeUtf8(codes.map((code) => String.fromCodePoint(code)).join("")));
}

/** A line break after an escaped one is only layout. */
function decode(text: string): string {
  return text.replace(/(?<=\\n|\\x0[aA])[ \t]*\r?\n[ \t]*/g, "").replace(ESCAPE, decodeEscape);
}

function endOfLiteral(text: string, start: number, quote: string): number {
  let at = start;
  while (at < text.length && !text.startsWith(quote, at)) at += text[at] === "\\" ? 2 : 1;
  return Math.min(at, text.length);
}

/** A log gives each piece a line of its own, behind the same words, such as `send: b` or `write(3, `. */
function findNextPiece(
  text: string,
  at: number,
  label: string,
  quote: string,
): [start: number, quote: string] | undefined {
  const ahead = text.slice(at, at + 500);
  const joint = JOINT.exec(ahead);
  if (joint?.[1] !== undefined) return [at + joint[0].length, joint[1]];
  const line = ahead.indexOf("\n") + 1;
  const isLabelled =
    line > 0 && /^\D{2}/.test(label) && !/^\s*[{[]/.test(label) && ahead.startsWith(label + quote, line);
  return isLabelled ? [at + line + label.length + quote.length, quote] : undefined;
}

function decodeLiterals(text: string, notes: Set<string>): string {
  let bytes = "";
  let end = 0;
  QUOTED.lastIndex = 0;
  for (let open = QUOTED.exec(text); open !== null; open = QUOTED.exec(text)) {
    const before = text.slice(end, open.index);
    if (/[^\sb]/.test(before)) notes.add("The text outside the quotes was ignored.");
    const label = before.slice(before.lastIndexOf("\n") + 1);
    let piece: [start: number, quote: string] | undefined = [open.index + open[0].length, open[1] ?? '"'];
    while (piece !== undefined) {
      const [start, quote]: [number, string] = piece;
      const close = endOfLiteral(text, start, quote);
      bytes += decode(close < text.length ? text.slice(start, close) : trimEnd(text.slice(start), "\r\n"));
      end = close + quote.length;
      piece = findNextPiece(text, end, label, quote);
    }
    QUOTED.lastIndex = end;
  }
  if (trim(text.slice(end)) !== "") notes.add("The text outside the quotes was ignored.");
  return bytes;
}

export function decodeEscaped(input: string, notes: Set<string>): string {
  const text = trimEnd(input, "\r\n").replace(/^[ \t\r\n]+/, "");
  const start = text.slice(0, 16384);
  if (BARE.test(start)) return decode(trimEnd(text));
  const [quoted, bare] = [start.search(QUOTED), start.search(AFTER_PREFIX)];
  if (quoted >= 0 && (bare < 0 || quoted < bare)) return decodeLiterals(text, notes);
  if (bare < 0) return decode(/^b?(["'`])(.*)\1$/s.exec(text)?.[2] ?? text);
  notes.add("The text of the log around the messages was ignored.");
  return text.replace(/[^\n]*\n?/g, (line) => {
    const at = line.search(AFTER_PREFIX);
    return at < 0 ? "" : decode(trimEnd(line.slice(at), "\r\n"));
  });
}
