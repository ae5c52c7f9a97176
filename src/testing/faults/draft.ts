import fc, { type Arbitrary } from "fast-check";
import { content, fieldLines, insertAt, ordinaryName } from "../arbitraries/grammar.js";
import { hostAndPort, originForm } from "../arbitraries/uri-grammar.js";
import type { MessageKind } from "../plain-message.js";

/** What to write in place of a draft's own parts. Lines are given without their CRLF. */
interface Changes {
  readonly start?: string;
  readonly version?: string;
  readonly hosts?: readonly string[];
  /** Lines to put among the others. */
  readonly lines?: readonly string[];
  /** The framing fields. */
  readonly framing?: readonly string[];
  readonly body?: string;
}

/** A valid message with content, ready to be broken in one place. */
export interface Draft {
  /** Never empty. */
  readonly content: string;
  /** The length of the content, in hexadecimal. */
  readonly size: string;
  /** The content as a valid chunked body. */
  readonly chunks: string;
  /** A number that is free for any use. */
  readonly place: number;
  write(changes?: Changes): string;
}

/** A real server that the drafts are for, in place of generated hosts and paths. */
export interface Site {
  readonly method: string;
  readonly authority: string;
  /** With its query. */
  readonly path: string;
  /** Lines that every message has. */
  readonly lines?: readonly string[];
}

/** Faults are written for a.test and the path "/". CONNECT keeps that host, so that it opens no tunnel. */
function aimedAt(site: Site, line: string): string {
  if (line.startsWith("CONNECT") || line.startsWith("HTTP/")) return line;
  return line
    .replace("a.test", () => site.authority)
    .replace("http:///a", "http:///")
    .replace(/^ ?[^ \t:]+[ \t]+(?:http:\/\/[^/]*)?\//, (start) => start.slice(0, -1) + site.path)
    .replace(/^POST/, site.method);
}

export function draft(kind: MessageKind, site?: Site): Arbitrary<Draft> {
  return fc
    .record({
      method: site ? fc.constant("POST") : fc.constantFrom("POST", "PUT"),
      target: site ? fc.constant("/") : originForm(false),
      status: fc.constantFrom("200 OK", "404 Not Found"),
      host: site ? fc.constant("a.test") : hostAndPort(),
      fields: fieldLines(ordinaryName(), false, 3),
      content: content(1),
      place: fc.nat(999),
    })
    .map(({ method, target, status, host, fields, content, place }) => {
      const size = content.length.toString(16);
      const others = [...fields.map(([name, value]) => `${name}: ${value}`), ...(site?.lines ?? [])];
      const aimed = (line: string): string => (site ? aimedAt(site, line) : line);
      const write = ({
        version = "HTTP/1.1",
        start = kind === "request" ? `${method} ${target} ${version}` : `${version} ${status}`,
        hosts = kind === "request" ? [`Host: ${host}`] : [],
        lines = [],
        framing = [`Content-Length: ${content.length}`],
        body = content,
      }: Changes = {}): string => {
        const all = insertAt(insertAt([...hosts.map(aimed), ...others], place, ...lines), place >> 3, ...framing);
        return [aimed(start), ...all, "", body].join("\r\n");
      };
      return { content, size, chunks: `${size}\r\n${content}\r\n0\r\n\r\n`, place, write };
    });
}
