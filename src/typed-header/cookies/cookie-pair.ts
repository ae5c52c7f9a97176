/** The `name=value` that `Cookie` and `Set-Cookie` share: read as browsers do, written as RFC 6265 4.1.1 asks. */
import { trimBlanks } from "../../bytes/ascii.js";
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
  const [name, value] = splitAtEquals(text) ?? ["", trimBlanks(text)];
  return name === "" && value === "" ? undefined : [name, value];
}

export function formatCookiePair(name: string, value: string): string {
  checkToken("A cookie's name", name);
  const isQuoted = checkString("A cookie's value", value).length > 1 && value.startsWith('"') && value.endsWith('"');
  if (!NOT_COOKIE_OCTET.test(isQuoted ? value.slice(1, -1) : value)) return `${name}=${value}`;
  throw unwritable(
    "A cookie's value must be visible ASCII without a space, quote, comma, semicolon or backslash. Encode it with percentEncode().",
  );
}
