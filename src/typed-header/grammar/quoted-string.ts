import { describeByte } from "../../bytes/display.js";
import { findNonFieldByte, isToken } from "../../bytes/grammar.js";
import { checkString, unwritable } from "./checks.js";

/** Refuses what no escape can carry. */
function checkQuotable(text: string): string {
  const offset = findNonFieldByte(checkString("The text to quote", text));
  if (offset < 0) return text;
  const code = text.charCodeAt(offset);
  const culprit = code > 0xff ? "a character above U+00FF" : describeByte(code);
  throw unwritable(`Quoted text cannot hold ${culprit} (index ${offset}). Remove or percent-encode it.`, offset);
}

/**
 * Text as a quoted string, so that none of it is syntax (RFC 9110 5.6.4). Throws `invalid-header-value` for a control
 * character other than a tab, and for a character above U+00FF.
 *
 * @example
 * headers.set("WWW-Authenticate", `Basic realm=${quoteString(realm)}`);
 */
export function quoteString(text: string): string {
  return `"${checkQuotable(text).replace(/["\\]/g, "\\$&")}"`;
}

/** RFC 9110 5.6.5. */
export function quoteComment(text: string): string {
  return `(${checkQuotable(text).replace(/[()\\]/g, "\\$&")})`;
}

export function tokenOrQuoted(text: string): string {
  return typeof text === "string" && isToken(text) ? text : quoteString(text);
}

/** The text of a whole quoted string. */
export function unquote(quoted: string): string {
  return quoted.slice(1, -1).replace(/\\(.)/gs, "$1");
}
