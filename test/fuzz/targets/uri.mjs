// An input is a reference, and after a line feed another to resolve against it.
import {
  Authority,
  formatQuery,
  parseQuery,
  percentDecode,
  percentDecodeBytes,
  percentEncode,
  RequestTarget,
  Uri,
} from "hopwire";
import { bytes, check, checkSame, latin1, unlessRefused } from "../oracles/basics.mjs";

const BASE = Uri.from("http://a/b/c/d;p?q");
const CALLERS_MISTAKE = [undefined];

export const words = [
  ...["http://", "HTTPS://", "//", "/.", "/..", "../", "./", "%2e", "%2F", "%41", "%C3%A9", "%25", "\xc3\xa9", "\n"],
  ...["u:p@", "[::1]", "[v1.a]", "::", "ffff:", "1.2.3.4", "255", ":80", ":443", ":65535", "%25eth0", "?a=b&c+d", "#"],
];

export const seeds = [
  "http://user:secret@Example.com:80/a/../%7e%2f?q=%C3%A9&r+s#f\n../g?y",
  "https://[2001:db8::1.2.3.4]:8443/\xc3\xa9\n//other",
  "ws://[1:2:3:4:5:6:7:8]\n./a:b",
  "urn:a:b\n?q",
  "file:///a/b\n/..//c",
  "/a?b={|}%",
  "a.example:443",
  "*",
];

/** `from` and `tryFrom` agree, and what they accept is kept exactly. */
function checkValue(Type, input) {
  const value = Type.tryFrom(input);
  const fromValue = unlessRefused(CALLERS_MISTAKE, () => Type.from(input));
  checkSame(fromValue?.toString(), value?.toString(), "from and tryFrom agree");
  if (value === undefined) return undefined;
  checkSame(latin1(value.toBytes()), latin1(input), "a value keeps its bytes");
  check(/^[\x21-\x7e]*$/.test(value.toString()), "a value prints as visible ASCII");
  check(value.equals(value.toString()), "a value equals its text");
  return value;
}

/** Splits at the delimiters alone, last part first, as RFC 3986 3 describes. */
function plainParts(text) {
  const cut = (whole, mark) => {
    const at = whole.indexOf(mark);
    return at < 0 ? [whole] : [whole.slice(0, at), whole.slice(at + 1)];
  };
  const [beforeFragment, fragment] = cut(text, "#");
  const [beforeQuery, query] = cut(beforeFragment, "?");
  const scheme = /^[a-z][a-z\d+.-]*(?=:)/i.exec(beforeQuery)?.[0];
  const rest = beforeQuery.slice(scheme === undefined ? 0 : scheme.length + 1);
  const authority = rest.startsWith("//") ? cut(rest.slice(2), "/")[0] : undefined;
  const path = authority === undefined ? rest : rest.slice(2 + authority.length);
  return { scheme: scheme?.toLowerCase(), authority, path, query, fragment };
}

const partsOf = ({ scheme, authority, path, query, fragment }) => ({
  scheme,
  authority: authority?.toString(),
  path,
  query,
  fragment,
});

function checkParts(uri) {
  checkSame(partsOf(uri), plainParts(uri.toString()), "the parts lie between the delimiters");
  check(Uri.fromParts(partsOf(uri)).equals(uri), "the parts make the same URI");
  checkSame(uri.with({}).toBytes(), uri.toBytes(), "changing nothing changes nothing");
  unlessRefused(CALLERS_MISTAKE, () => uri.toURL());
  if (/^\[[^v%]*\]$/i.test(uri.host ?? "")) check(URL.canParse(`http://${uri.host}`), "URL takes each IPv6 address");
  const [user, ...password] = uri.authority?.userinfo?.split(":") ?? [];
  if (password.join(":") !== "") check(uri.toJSON().includes(`//${user}:[REDACTED]@`), "JSON hides a password");
}

function checkNormalForm(uri) {
  const normal = uri.normalize();
  checkSame(normal.normalize().toString(), normal.toString(), "a normal form is normal");
  const origin = ({ scheme, authority, effectivePort }) => [scheme, authority === undefined, effectivePort];
  checkSame(origin(normal), origin(uri), "normalizing keeps the scheme and the port, and makes no authority");
}

function checkResolved(base, reference) {
  const resolved = base.resolve(reference);
  const owner = reference.scheme !== undefined || reference.authority !== undefined ? reference : base;
  checkSame(resolved.authority?.toString(), owner.authority?.toString(), "no path turns into an authority");
  checkSame(resolved.fragment, reference.fragment, "the fragment is the reference's");
  if (reference.path !== "") check(!resolved.path.split("/").includes(".."), "resolving leaves no .. segment");
}

function checkEscapes(input) {
  checkSame(latin1(percentDecodeBytes(percentEncode(input))), latin1(input), "escaped bytes come back");
  const text = latin1(input);
  const decoded = unlessRefused([400], () => percentDecode(text));
  const fromBytes = unlessRefused([400], () => percentDecode(new TextEncoder().encode(text)));
  checkSame(fromBytes, decoded, "text and its bytes decode alike");
  const pairs = unlessRefused([400], () => parseQuery(text));
  if (pairs === undefined) return;
  const ascii = text.replace(/[\x80-\xff]/g, encodeURIComponent);
  checkSame(pairs, [...new URLSearchParams(`?${ascii}`)], "a query reads as URLSearchParams reads it");
  checkSame(parseQuery(formatQuery(pairs)), pairs, "a query survives being written and read");
}

export function fuzz(data) {
  const [first, second = bytes("")] = latin1(data).split("\n", 2).map(bytes);
  checkEscapes(first);
  const authority = checkValue(Authority, first);
  if (authority) checkSame(Uri.from(`//${authority}/`).host, authority.host, "a URI and an authority agree on a host");
  const target = checkValue(RequestTarget, first);
  if (target?.form === "absolute") checkSame(target.query, Uri.from(first).query, "a target and a URI agree");
  const literal = /^\[[\da-f:.]+\]$/i.exec(latin1(first))?.[0];
  if (literal && URL.canParse(`http://${literal}`)) check(authority, "each IPv6 address that URL takes is taken");

  const uri = checkValue(Uri, first);
  if (uri === undefined) return;
  checkParts(uri);
  checkNormalForm(uri);
  checkResolved(BASE, uri);
  const reference = Uri.tryFrom(second);
  if (reference !== undefined && uri.scheme !== undefined) checkResolved(uri, reference);
}
