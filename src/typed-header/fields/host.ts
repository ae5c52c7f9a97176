import { isAscii } from "../../bytes/byte-string.js";
import { Authority, type AuthorityInput } from "../../uri/authority.js";
import { unwritable } from "../grammar/checks.js";
import type { FieldLines, TypedHeader } from "../typed-header.js";

export function parseHost(text: string): Authority | undefined {
  return isAscii(text) && !text.includes("@") ? Authority.tryFrom(text) : undefined;
}

/**
 * `Host` (RFC 9110 7.2). `null` is the empty value, which a target without an authority has (RFC 9112 3.2). A second
 * line is malformed, even an equal one.
 */
export const Host: TypedHeader<Authority | null, AuthorityInput | null> = /* @__PURE__ */ Object.freeze({
  name: "Host",
  expected: "one name or address, with any port",
  decode(lines: FieldLines): Authority | null | undefined {
    if (lines.length > 1) return undefined;
    return lines[0].isEmpty ? null : parseHost(lines[0].toString());
  },
  encode(input: AuthorityInput | null): string {
    if (input === null) return "";
    if (typeof input === "string" && !isAscii(input))
      throw unwritable("Host takes ASCII only. Convert the name to Punycode, as new URL() does.");
    const authority = Authority.from(input);
    if (authority.userinfo !== undefined) throw unwritable("Host cannot carry userinfo. Pass authority.hostAndPort.");
    return authority.toString();
  },
});
