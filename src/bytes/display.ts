/** How values show in logs and errors. */
import { DEL, hexByte, SP } from "./ascii.js";

/** The method that `console.log` looks for on Node, Bun, Deno and workerd. */
export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

export const REDACTED = "[REDACTED]";

/** What the runtime passes to an `INSPECT` method. */
export type InspectArguments = [
  depth?: number | null,
  options?: object,
  inspect?: (value: unknown, options: object) => string,
];

const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\" };

/** A byte string in printable ASCII, safe for a terminal or a log line. */
export function escapeBytes(text: string): string {
  return text.replace(/[^\x20-\x5b\x5d-\x7e]/g, (char) => {
    const code = char.charCodeAt(0);
    return SHORT_ESCAPES[char] ?? (code > 0xff ? `\\u${code.toString(16).padStart(4, "0")}` : `\\x${hexByte(code)}`);
  });
}

const BYTE_NAMES: Readonly<Record<number, string>> = { 0: "NUL", 9: "a tab", 10: "LF", 13: "CR", 32: "a space" };

/** Names one byte or character in an error message. */
export function describeByte(code: number): string {
  if (code > SP && code < DEL) return `"${String.fromCharCode(code)}"`;
  if (code > 0xff) return `U+${code.toString(16).toUpperCase().padStart(4, "0")}`;
  return BYTE_NAMES[code] ?? `the byte 0x${hexByte(code)}`;
}

/** Shows `contents` under a class name, with the caller's depth and colours. */
export function inspectAs(name: string, contents: object, [depth, options, inspect]: InspectArguments): unknown {
  if (typeof inspect !== "function") return contents;
  if (typeof depth === "number" && depth < 0) return `[${name}]`;
  return `${name} ${inspect(contents, { ...options, depth })}`;
}

/** Stands for `text` inside inspected contents, where a string would gain quotes. */
export function verbatim(text: string): object {
  return { [INSPECT]: () => text };
}
