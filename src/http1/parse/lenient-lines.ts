/** What the leniencies make of a field line that the strict grammar refuses. */
import { trimBlanks } from "../../bytes/ascii.js";
import { findNonFieldByte } from "../../bytes/grammar.js";

/** Trims, turns control bytes into SP, and each fold, with the blanks around it, into one SP (RFC 9112 5.2). */
export function mendValue(value: string): string {
  if (findNonFieldByte(value) < 0) return trimBlanks(value);
  const lines = value.split("\n").map((line) => trimBlanks(line.replace(/[^\t\x20-\x7e\x80-\xff]/g, " ")));
  return lines.filter((line) => line !== "").join(" ");
}

/**
 * Whether a line that is no field could pass for `Content-Length` or `Transfer-Encoding` with a more forgiving reader.
 * Only letters and colons count. Either name is enough, in the line's own name or just before any later colon.
 */
export function mayBeFramingField(line: string): boolean {
  // A reader that decodes UTF-8 and ignores case takes "ſ" for "s", and "ı" or "İ" for "i".
  const folded = line.replace(/\xc5\xbf/g, "s").replace(/\xc4[\xb0\xb1]/g, "i");
  const letters = folded.replace(/[^a-z:]/gi, "").toLowerCase();
  const [name = ""] = letters.replace(/^:+/, "").split(":", 1);
  return ["contentlength", "transferencoding"].some((field) => name.includes(field) || letters.includes(`${field}:`));
}
