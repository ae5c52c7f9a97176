/**
 * Byte strings from the grammar of RFC 3986. Hosts are names under `.test` and addresses kept for documentation, so
 * that a proxy which obeys one reaches nobody.
 */
import fc, { type Arbitrary } from "fast-check";
import { casing, either, LETTERS, OPAQUE, recase, sometimes, textFrom } from "./grammar.js";

const joined = (parts: readonly string[]): string => parts.join("");

function ipv6(): Arbitrary<string> {
  const group = fc.nat(0xffff).map((value) => value.toString(16));
  return either(
    fc.array(group, { maxLength: 5 }).map((groups) => `[2001:db8::${groups.join(":")}]`),
    fc.array(group, { minLength: 6, maxLength: 6 }).map((groups) => `[2001:0db8:${groups.join(":")}]`),
    fc.nat(255).map((octet) => `[::ffff:192.0.2.${octet}]`),
  );
}

export function host(): Arbitrary<string> {
  const name = fc.tuple(
    fc.constantFrom(...LETTERS),
    textFrom([LETTERS, ["0", "-a", ".a"]], 0, 5),
    fc.constant(".test"),
  );
  const ipv4 = fc.nat(255).map((octet) => `192.0.2.${octet}`);
  return fc.tuple(either(name.map(joined), ipv4, ipv6()), casing()).map(([text, to]) => recase(text, to));
}

/** A port with its colon. */
export function port(): Arbitrary<string> {
  return either(fc.constantFrom(80, 443, 65535), fc.integer({ min: 1, max: 65535 })).map((number) => `:${number}`);
}

export function hostAndPort(): Arbitrary<string> {
  return fc.tuple(host(), sometimes(true, "", port())).map(joined);
}

/** With userinfo, and the empty, zero and zero-padded ports that the grammar allows. */
export function authority(): Arbitrary<string> {
  const userinfo = textFrom([LETTERS, [":", "%40", "!", "="]], 0, 6).map((text) => `${text}@`);
  const anyPort = either(port(), fc.constantFrom(":", ":0", ":0080"));
  return fc.tuple(sometimes(true, "", userinfo), host(), sometimes(true, "", anyPort, 1)).map(joined);
}

/** `isRaw` adds what real clients send and RFC 3986 forbids. */
function segment(isRaw: boolean): Arbitrary<string> {
  const raw = isRaw ? ['{|}^`"<>\\[]%', ...OPAQUE] : [];
  return either(
    textFrom([LETTERS, "AZ09-._~!$&'()*+,;=:@", ["%2F", "%2f", "%20", "%00", "%25", "%C3%A9", "%FF"], ...raw], 0, 5),
    fc.constantFrom("", ".", "..", "%2e%2E"),
  );
}

function path(isRaw: boolean): Arbitrary<string> {
  return fc.array(segment(isRaw), { maxLength: 3 }).map((segments) => `/${segments.join("/")}`);
}

/** A query or a fragment with its mark, or nothing. */
function suffix(mark: "?" | "#", isRaw: boolean): Arbitrary<string> {
  const units = fc.array(either(segment(isRaw), fc.constantFrom("a=b", "&", "?", "/")), { maxLength: 3 });
  return sometimes(
    true,
    "",
    units.map((parts) => mark + joined(parts)),
  );
}

export function originForm(isRaw: boolean): Arbitrary<string> {
  return fc.tuple(path(isRaw), suffix("?", isRaw)).map(joined);
}

export function httpScheme(): Arbitrary<string> {
  return fc.constantFrom("http://", "https://", "HTTP://");
}

/** Any URI reference, relative ones too (RFC 3986 4.1). */
export function uriReference(): Arbitrary<string> {
  const start = either(httpScheme(), fc.constantFrom("//", "ws://", "a+b.c-d://"));
  const withHost = fc.tuple(start, authority(), either(fc.constant(""), path(true))).map(joined);
  // Without a host, a path cannot start with two slashes.
  const lonePath = path(true).map((text) => text.replace(/^\/+/, "/"));
  const withoutHost = either(
    fc.tuple(fc.constantFrom("", ".", "..", "a", "urn:a", "file:", "file://"), lonePath).map(joined),
    fc.constantFrom("", "mailto:a@a.test"),
  );
  return fc.tuple(either(withHost, withoutHost), suffix("?", true), suffix("#", true)).map(joined);
}
