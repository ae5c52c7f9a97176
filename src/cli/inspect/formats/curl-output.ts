/** What the outputs of `curl -v` and `curl -i` share: the progress meter, curl's own messages, and the body. */
import { parseContentLength } from "../../../http1/framing-fields.js";
import { type Capture, fieldOf } from "../capture.js";
import { type Line, trimEnd } from "../cursor.js";

const TITLES = / {0,2}% Total +% Received +% Xferd[ A-Za-z]*\r*\n *Dload +Upload[ A-Za-z]*/g;
/** Eight numbers, three times and the speed, or the bar of `-#`. Recent versions leave an unknown time blank. */
const METER =
  /(?:\r|(?<![^\n]))(?: {0,2}\d{1,3}(?: {1,7}\d[\d.]{0,5}[kMGTP]?){7}(?:(?: {1,24}[\d-]{1,3}:[\d:-]{2,5}){1,3} {1,24}| {24,32})\d[\d.]{0,5}[kMGTP]?|[# ]{20,300} \d{1,3}\.\d%)(?:\r?\n)?/g;
const COMPLAINT =
  /curl: \((\d+)\) [^\n]{0,500}\n?|Warning: (?:Binary output|curl to output|"--output|<FILE>)[^\n]{0,99}\n?/g;

/** The meter is taken out but for the line ends of its titles, so that later lines keep their numbers. */
export function withoutMeter(text: string): string {
  return text.replace(TITLES, "\n").replace(METER, "");
}

export function withoutComplaints(text: string, notes: Set<string>): string {
  return text.replace(COMPLAINT, (_, code: string | undefined) => {
    if (code !== undefined) notes.add(`curl ended with error ${code}, so a message may be cut short.`);
    return "";
  });
}

export function declaredLength(head: Line[]): number | undefined {
  return parseContentLength(fieldOf(head, "content-length") ?? "");
}

/** The body at its declared length, where it differs from that only by what copying does to line ends. */
export function fitToLength(printed: string, length: number | undefined): string | undefined {
  if (length === undefined) return undefined;
  const fits = (text: string): boolean => text.length >= length && /^%?$/.test(trimEnd(text.slice(length)));
  if (fits(printed)) return printed.slice(0, length);
  return [printed.replaceAll("\r\n", "\n"), printed.replace(/\r?\n/g, "\r\n")]
    .find((text) => fits(text) && trimEnd(text) !== text.slice(0, length - 2))
    ?.slice(0, length);
}

/** The index in `line` of the first field that has one of the names, or -1. */
function findField(line: string, names: string[]): number {
  const lower = line.toLowerCase();
  const found = names.map((name) => lower.indexOf(`${name}: `)).filter((at) => at >= 0);
  return found.length === 0 ? -1 : Math.min(...found);
}

/** curl prints trailers right after the body, so only the names in `Trailer` tell them apart. */
export function captureOf(head: Line[], printed: string): Capture {
  const names = (fieldOf(head, "trailer")?.toLowerCase() ?? "").match(/[\w-]+/g)?.slice(0, 32) ?? [];
  const trailers: Line[] = [];
  let body = printed;
  while (trailers.length < names.length) {
    const ended = trimEnd(body, "\r\n");
    const line = ended.slice(ended.lastIndexOf("\n") + 1).slice(-4096);
    const at = findField(line, names);
    if (at < 0) break;
    trailers.unshift({ text: line.slice(at), number: head[0]?.number ?? 1 });
    body = ended.slice(0, at - line.length - (line.endsWith("< ", at) ? 2 : 0));
  }
  const fitted = fitToLength(body, declaredLength(head));
  return { head, trailers, body: fitted ?? (trimEnd(body) === "" ? undefined : body) };
}
