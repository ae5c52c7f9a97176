/** The `name=value` that `Cookie` and `Set-Cookie` share: read as browsers do, written as RFC 6265 4.1.1 asks. */
import { trimBlanks } from "../../bytes/ascii.js";
import { isToken } from "../../bytes/grammar.js";
import { checkString, checkToken, unwritable } from "../grammar/checks.js";

export type CookiePair = [name: string, value: string];

const NOT_COOKIE_OCTET = /[^\x21\x23-\x2b\x2d-\x3a\x3c-\x5b\x5d-\x7e]/;

/** What stands before and after the first "=", trimmed; `undefined` where there is none. */
export function splitAtEquals(text: string): CookiePair | undefined {
  const sign = text.indexOf("=");
  return sign < 0 ? undefined : [trimBlanks(text, 0, sign), trimBlanks(text, sign + 1)];
}

/** Browsers take text without "=" as a value with an empty name. With neither, there is no cookie. */
export function parseCookiePair(text: string): CookiePair | undefined {
  const pair = splitAtEquals(text) ?? ["", trimBlanks(text)];
  return pair[0] === "" && pair[1] === "" ? undefined : pair;
}

function isValidValue(value: string): boolean {
  const isQuoted = value.length > 1 && value.startsWith('"') && value.endsWith('"');
  return !NOT_COOKIE_OCTET.test(isQuoted ? value.slice(1, -1) : value);
}

export function isValidPair([name, value]: CookiePair): boolean {
  return isToken(name) && isValidValue(value);
}

/** A name or a value that is still the one `received` goes unchecked: what was read holds no semicolon or line end. */
export function formatCookiePair(name: string, value: string, received?: CookiePair): string {
  const keepsName = received !== undefined && name === received[0] && (name !== "" || value !== "");
  if (!keepsName) checkToken("A cookie's name", name);
  if (checkString("A cookie's value", value) === received?.[1] || isValidValue(value))
    return name === "" && !value.includes("=") ? value : `${name}=${value}`;
  throw unwritable(
    "A cookie's value must be visible ASCII without a space, quote, comma, semicolon or backslash. Encode it with percentEncode().",
  );
}
