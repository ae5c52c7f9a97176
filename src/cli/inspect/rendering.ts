import { escapeBytes } from "../../bytes/display.js";
import { StatusCode } from "../../status/status-code.js";
import { type Paint, printable } from "../terminal.js";
import type { FaultReport } from "./fault-report.js";
import type { Encoding, FieldReport, MessageReport, TargetReport } from "./message-report.js";
import type { ShownFraming } from "./transcript.js";

const LABEL_WIDTH = 12;
const NOT_CAPTURED = "not captured";

function show(text: string, encoding: Encoding): string {
  return encoding === "latin1" ? escapeBytes(text) : printable(text.replaceAll("\\", "\\\\"));
}

function countBytes(length: number): string {
  return `${length} ${length === 1 ? "byte" : "bytes"}`;
}

function describeFraming(framing: ShownFraming): string {
  if (framing.kind === "length") return `Content-Length, ${countBytes(framing.length)}`;
  return {
    none: "none: no body",
    chunked: "chunked",
    close: "the body runs to the close",
    frames: "the body runs to the end of its stream",
    "not-captured": NOT_CAPTURED,
  }[framing.kind];
}

function targetRows({ form, text: _, ...parts }: TargetReport): string[] {
  if (form === "unresolved") return ["holds a variable with no value"];
  const present = Object.entries(parts).filter(([, value]) => value !== undefined);
  return [`${form}-form`, ...present.map(([name, value]) => `${name.padEnd(7)}${value}`)];
}

function bodyRows({ length, preview, encoding, isCut }: MessageReport["body"]): string[] {
  if (length === null || preview === null) return [NOT_CAPTURED];
  if (length === 0) return [];
  const lines = preview.split(/(?<=\n)/).map((line) => show(line, encoding));
  return [`${countBytes(length)}${encoding === "latin1" ? ", not UTF-8" : ""}`, ...lines, ...(isCut ? ["..."] : [])];
}

export function renderMessage(report: MessageReport, number: number, paint: Paint): string {
  const fieldRows = (fields: FieldReport[]): string[] =>
    fields.map(
      ({ name, value, encoding, hopByHop }) => `${paint(hopByHop ? "yellow" : "cyan", name)}: ${show(value, encoding)}`,
    );
  const stripped = new Set(report.headers?.filter(({ hopByHop }) => hopByHop).map(({ name }) => name));
  const isRequest = report.type === "request";
  const version = report.version ?? `(version ${NOT_CAPTURED})`;
  const startLine = isRequest
    ? `${report.method} ${printable(report.target.text)} ${version}`
    : `${version} ${report.status} ${show(report.reason, "utf-8")}`;
  const sections: [label: string, rows: string[]][] = [
    [`${isRequest ? "Request" : "Response"} ${number}`, [paint("bold", startLine)]],
    ["target", isRequest ? targetRows(report.target) : []],
    ["fields", report.headers ? fieldRows(report.headers) : [NOT_CAPTURED]],
    ["framing", [describeFraming(report.framing)]],
    ["keep-alive", [report.keepAlive === null ? NOT_CAPTURED : report.keepAlive ? "yes" : "no"]],
    ["hop-by-hop", report.headers ? [`a proxy would strip ${[...stripped].join(", ") || "nothing"}`] : []],
    ["body", bodyRows(report.body)],
    ["trailers", fieldRows(report.trailers)],
  ];
  return sections
    .flatMap(([label, rows]) =>
      rows.map((row, index) => `${paint("dim", (index === 0 ? label : "").padEnd(LABEL_WIDTH))} ${row}\n`),
    )
    .join("");
}

export function renderFault(
  { code, message, rule, status, line, column, excerpt, caret }: FaultReport,
  paint: Paint,
): string {
  const gutter = " ".repeat(String(line).length);
  return `${paint("red", `Refused [${code}]`)} at line ${line}, column ${column}: ${printable(message)}

  ${line} | ${excerpt}
  ${gutter} | ${" ".repeat(caret)}${paint("red", "^")}

Rule: ${rule}
${status === 502 ? "A proxy" : "A server"} should answer: ${status} ${StatusCode.from(status).reason}
`;
}
