// An input is one byte that chooses a header, and then its lines, with a line feed between two.
import { HeaderMap, HeaderValue } from "hopwire";
import * as entry from "hopwire/headers";
import { bytes, check, checkSame, latin1, unlessRefused } from "../oracles/basics.mjs";

const DATE = "Sun, 06 Nov 1994 08:49:37 GMT";
const EXAMPLES = {
  Accept: 'text/html;level="1";q=0.5, */*;q=0\napplication/*',
  AcceptEncoding: "gzip;q=1.000, identity;q=0, *",
  AcceptLanguage: "en-US, zh-Hant;q=0.8, *;q=0.1",
  Allow: "GET, HEAD",
  Authorization: "Basic dXNlcjpww6Nzcw==",
  CacheControl: 'no-cache="a, b", max-age=60, max-stale, private, x="y"',
  ContentDisposition: "attachment; filename=\"a.txt\"; filename*=UTF-8'en'%e2%82%ac.txt",
  ContentLength: "42, 42",
  ContentRange: "bytes 0-9/100",
  ContentType: 'application/ld+json; charset=utf-8; a="b\\"c"',
  Cookie: 'a=b; c="d"; e\nf=g',
  DateHeader: DATE,
  ETag: 'W/"a"',
  Expires: "Sunday, 06-Nov-94 08:49:37 GMT",
  Forwarded: 'for="[::1]:80";proto=https;host=a.example, by=_x;for=1.2.3.4',
  Host: "[::1]:8080",
  IfMatch: '"a", W/"b"',
  IfModifiedSince: "Sun Nov  6 08:49:37 1994",
  IfNoneMatch: "*",
  IfRange: '"a"',
  IfUnmodifiedSince: DATE,
  LastModified: DATE,
  ProxyAuthorization: 'Digest realm="a", nonce=b',
  Range: "bytes=0-9, 20-, -5",
  SetCookie: `a=b; Expires=${DATE}; Max-Age=-1; Domain=.a.example; Path=/; Secure; SameSite=Lax; x=y`,
  UserAgent: "Mozilla/5.0 (X11; (a\\)) b) Gecko/1",
  Vary: "Accept, *",
};
const { readHeader, writeHeader, ...exported } = entry;

/** Each typed header, by the name that it is exported under. */
export const headers = Object.fromEntries(Object.keys(EXAMPLES).map((name) => [name, exported[name]]));
const HEADERS = Object.values(headers);

export const seeds = Object.values(EXAMPLES).map((lines, at) => String.fromCharCode(at) + lines);

export const words = [
  ...["\n", ", ", "; ", '""', '\\"', ";q=0.001", "*/*", "__proto__", "constructor", "9007199254740991", "Bearer "],
  ...["filename*=", "iso-8859-1''", "form-data", "%0A", "%22", "unknown", "0000", "9999", "29 Feb", ":60", "bytes */"],
  ...["s-maxage=", "min-fresh=", "stale-if-error=", "no-store", "public", "HttpOnly", "Partitioned", "__Host-"],
  ...["; boundary=-=_", "; charset=", "; utf-8", "de_DE", "w/", " UTC", " -0130", "GMT+01:00", "2012-11-03T", "=None"],
];

/** A value as plain data, with what its getters show. */
function plain(value) {
  if (typeof value !== "object" || value === null || value instanceof Date) return value;
  if ("toBytes" in value && typeof value.toBytes === "function") return String(value);
  if (Symbol.iterator in value) return Array.from(value, plain);
  const secrets = ["username", "password", "token", "data", "value"];
  return new Map([...Object.keys(value), ...secrets].map((key) => [key, plain(value[key])]));
}

function checkRoundTrip(header, value) {
  // These two are read, but have no form that may be sent.
  if ((header === entry.Cookie && value.size === 0) || (header === entry.IfRange && value.weak)) return;
  const again = readHeader(writeHeader(new HeaderMap(), header, value), header);
  checkSame(plain(again), plain(value), `${header.name} survives being written and read`);
}

/** Whatever rules a cookie broke as it came, a copy of it takes a new attribute and keeps the others. */
function checkChangedCopy(cookie) {
  const copy = { ...cookie, value: cookie.value, maxAge: 1 };
  const again = readHeader(writeHeader(new HeaderMap(), entry.SetCookie, copy), entry.SetCookie);
  checkSame(plain(again), plain([copy]), "a changed copy of a cookie survives being written and read");
}

function checkDecisions(map) {
  for (const [negotiate, offers] of [
    [entry.negotiateMediaType, ["text/html;level=1", "application/json"]],
    [entry.negotiateEncoding, ["gzip", "identity"]],
    [entry.negotiateLanguage, ["en", "zh-Hant-TW"]],
  ]) {
    const chosen = unlessRefused([400], () => negotiate(map, offers));
    check(chosen === undefined || offers.includes(chosen), "negotiation chooses an offer");
  }
  const current = { etag: "a", lastModified: new Date(DATE), length: 100 };
  check(entry.evaluatePreconditions({ method: "PUT", headers: map }, current) !== 304, "a write never gets 304");
  const { ranges = [] } = entry.selectRanges({ method: "GET", headers: map }, current, { maxRanges: 4 });
  const isInside = ({ first, last }) => first >= 0 && first <= last && last < current.length;
  check(ranges.length <= 4 && ranges.every(isInside), "ranges are few, and inside the representation");
}

export function fuzz(data) {
  const header = HEADERS[(data[0] ?? 0) % HEADERS.length];
  const lines = latin1(data.subarray(1))
    .split("\n")
    .map((line) => HeaderValue.tryFrom(bytes(line)));
  if (lines.includes(undefined)) return;
  const map = new HeaderMap(lines.map((line) => [header.name, line]));
  // Called directly, since readHeader would pass a crash off as a malformed field.
  const value = header.decode(map.getAll(header.name));
  const read = unlessRefused([400], () => readHeader(map, header));
  checkSame(plain(read), plain(value), "readHeader gives what decode does");
  if (value !== undefined) checkRoundTrip(header, value);
  if (header === entry.SetCookie) for (const cookie of value ?? []) checkChangedCopy(cookie);
  if (header === entry.Cookie && value.size > 0) checkRoundTrip(header, [...value]);
  checkDecisions(map);
}
