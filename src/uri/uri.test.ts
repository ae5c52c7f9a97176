import { isIPv6 } from "node:net";
import { inspect } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes, latin1, thrown } from "../../test/support/bytes.js";
import { Authority, Uri } from "./index.js";

const partsOf = (uri) => [uri.scheme, uri.authority?.toString(), uri.path, uri.query, uri.fragment];
const tricky = fc.string({
  unit: fc.constantFrom(..."aB1:/?#.@[]%", "//", "..", "%2e", "%41", "http:"),
  maxLength: 12,
});

describe("parts", () => {
  test.each([
    ["HTTP://u:p@Host:8/a/../%2f?q=?#f?#", ["http", "u:p@Host:8", "/a/../%2f", "q=?", "f?#"]],
    ["", [undefined, undefined, "", undefined, undefined]],
    ["?#", [undefined, undefined, "", "", ""]],
    ["//a/b", [undefined, "a", "/b", undefined, undefined]],
    ["file:///etc", ["file", "", "/etc", undefined, undefined]],
    ["urn:isbn:1", ["urn", undefined, "isbn:1", undefined, undefined]],
    ["http://a?x@y/z", ["http", "a", "", "x@y/z", undefined]],
    ["./a:b", [undefined, undefined, "./a:b", undefined, undefined]],
    ["/{|}^?50%", [undefined, undefined, "/{|}^", "50%", undefined]],
    ["/é?😀", [undefined, undefined, "/%C3%A9", "%F0%9F%98%80", undefined]],
  ])("%j", (text, parts) => expect(partsOf(Uri.from(text))).toEqual(parts));

  test.each([
    ["/a b", 2],
    ["/a\x7f", 2],
    ["1a:b", 0],
    ["http://a:65536", 9],
    ["http://a:8x", 10],
    ["http://a\\b", 8],
    ["http://a@b@c", 10],
    ["http://[::1", 7],
    ["http://[::1]x", 12],
    ["http://[fe80::1%25e]", 8],
    ["http://a%2", 8],
  ])("%j is refused at byte %i", (text, offset) => {
    expect(thrown(() => Uri.from(text))).toMatchObject({ code: "invalid-uri", offset });
  });

  test("high bytes stay exact, and show escaped", () => {
    const uri = Uri.from(bytes("http://a/\xe9?\xff")).with({ port: 1 });
    expect([latin1(uri.toBytes()), String(uri), uri.pathAndQuery]).toEqual([
      "http://a:1/\xe9?\xff",
      "http://a:1/%E9?%FF",
      "/%E9?%FF",
    ]);
  });

  test("ports", () => {
    const ports = (text) => [Uri.from(text).port, Uri.from(text).effectivePort];
    expect(["wss://a", "http://a:", "http://a:0", "x://a"].map(ports)).toEqual([
      [undefined, 443],
      [undefined, 80],
      [0, 0],
      [undefined, undefined],
    ]);
  });

  test("a reference is never rewritten, and its parts rebuild it", () => {
    fc.assert(
      fc.property(tricky, (text) => {
        const uri = Uri.tryFrom(text);
        fc.pre(uri !== undefined);
        const [scheme, authority, path, query, fragment] = partsOf(uri);
        expect(String(uri)).toBe(text);
        expect(Uri.fromParts({ scheme, authority, path, query, fragment }).equals(uri)).toBe(true);
      }),
    );
  });
});

describe("with", () => {
  test("refuses an unknown part, and fills an empty host", () => {
    expect(thrown(() => Uri.fromParts({ pathname: "/" })).code).toBe("invalid-argument");
    expect(String(Uri.from("http://u@/").with({ host: "b" }))).toBe("http://u@b/");
  });

  test("replaces and removes parts", () => {
    const uri = Uri.from("http://u@a:1/p?q#f");
    const changes = [
      { scheme: "https", port: undefined },
      { host: "[::1]" },
      { query: undefined, fragment: "" },
      { scheme: undefined, authority: undefined },
    ];
    expect(changes.map((change) => String(uri.with(change)))).toEqual([
      "https://u@a/p?q#f",
      "http://u@[::1]:1/p?q#f",
      "http://u@a:1/p#",
      "/p?q#f",
    ]);
  });

  test.each([
    { path: "/a?b" },
    { query: "a#b" },
    { authority: "a/b" },
    { host: "u@a" },
    { host: "a:1" },
    { host: "::1" },
    { scheme: "a:b" },
    { authority: "a", path: "b" },
    { path: "//a" },
    { path: "a:b" },
    { port: 1 },
    { host: "a", port: -1 },
    { host: "a", port: 1.5 },
  ])("no part spills into another: %j", (parts) => {
    expect(thrown(() => Uri.fromParts(parts)).code).toBe("invalid-uri");
  });
});

describe("resolve", () => {
  // RFC 3986 5.4.1 and 5.4.2.
  const EXAMPLES = {
    "g:h": "g:h",
    g: "http://a/b/c/g",
    "./g": "http://a/b/c/g",
    "g/": "http://a/b/c/g/",
    "/g": "http://a/g",
    "//g": "http://g",
    "?y": "http://a/b/c/d;p?y",
    "g?y": "http://a/b/c/g?y",
    "#s": "http://a/b/c/d;p?q#s",
    "g#s": "http://a/b/c/g#s",
    "g?y#s": "http://a/b/c/g?y#s",
    ";x": "http://a/b/c/;x",
    "g;x": "http://a/b/c/g;x",
    "g;x?y#s": "http://a/b/c/g;x?y#s",
    "": "http://a/b/c/d;p?q",
    ".": "http://a/b/c/",
    "./": "http://a/b/c/",
    "..": "http://a/b/",
    "../": "http://a/b/",
    "../g": "http://a/b/g",
    "../..": "http://a/",
    "../../": "http://a/",
    "../../g": "http://a/g",
    "../../../g": "http://a/g",
    "../../../../g": "http://a/g",
    "/./g": "http://a/g",
    "/../g": "http://a/g",
    "g.": "http://a/b/c/g.",
    ".g": "http://a/b/c/.g",
    "g..": "http://a/b/c/g..",
    "..g": "http://a/b/c/..g",
    "./../g": "http://a/b/g",
    "./g/.": "http://a/b/c/g/",
    "g/./h": "http://a/b/c/g/h",
    "g/../h": "http://a/b/c/h",
    "g;x=1/./y": "http://a/b/c/g;x=1/y",
    "g;x=1/../y": "http://a/b/c/y",
    "g?y/./x": "http://a/b/c/g?y/./x",
    "g?y/../x": "http://a/b/c/g?y/../x",
    "g#s/./x": "http://a/b/c/g#s/./x",
    "g#s/../x": "http://a/b/c/g#s/../x",
    "http:g": "http:g",
  };
  test.each(Object.entries(EXAMPLES))("%j", (reference, expected) => {
    expect(String(Uri.from("http://a/b/c/d;p?q").resolve(reference))).toBe(expected);
  });

  test("dot segments go as URL removes them", () => {
    const path = fc
      .array(fc.constantFrom("a", "b", ".", "..", ""), { maxLength: 8 })
      .map((segments) => `./${segments.join("/")}`);
    fc.assert(
      fc.property(
        path,
        (reference) => String(Uri.from("http://h/x/y").resolve(reference)) === new URL(reference, "http://h/x/y").href,
      ),
    );
  });

  test("a path never turns into an authority", () => {
    expect(partsOf(Uri.from("x:/a").resolve("..//evil"))).toEqual(["x", undefined, "/.//evil", undefined, undefined]);
  });

  test("the base needs a scheme", () => {
    expect(thrown(() => Uri.from("/a").resolve("b")).message).toMatch(/must have a scheme/);
  });
});

describe("normalize", () => {
  test.each([
    ["HTTP://U@Ex%41mple.COM:80", "http://U@example.com/"],
    ["https://a:/x/./y/../%7e%2f?%61%3d#%7E", "https://a/x/~%2F?a%3D#~"],
    ["http://a/%2e%2E/b", "http://a/b"],
    ["../a/./b", "../a/./b"],
    ["/%%34%31", "/%2541"],
  ])("%s", (text, expected) => expect(String(Uri.from(text).normalize())).toBe(expected));

  test("a second time changes nothing", () => {
    fc.assert(
      fc.property(tricky, (text) => {
        const once = Uri.tryFrom(text)?.normalize();
        expect(once?.normalize().toString()).toBe(once?.toString());
      }),
    );
  });
});

test("equals ignores case in scheme and host alone", () => {
  const others = ["HTTP://u@A/p", "http://U@a/p", "http://u@a/P", "http://u@a:80/p"];
  expect(others.map((other) => Uri.from("http://u@a/p").equals(other))).toEqual([true, false, false, false]);
});

test("converts to and from URL", () => {
  expect(Uri.from(new URL("https://a/b#c")).toURL().href).toBe("https://a/b#c");
  expect(thrown(() => Uri.from("/a").toURL()).message).toMatch(/relative/);
});

describe("Authority", () => {
  test("has its parts", () => {
    const { userinfo, host, hostname, port, hostAndPort } = Authority.from("u:p@[::1]:80");
    expect([userinfo, host, hostname, port, hostAndPort]).toEqual(["u:p", "[::1]", "::1", 80, "[::1]:80"]);
    expect(["", ":80", "u@", "a/b", "::1"].map((text) => Authority.tryFrom(text))).toEqual(Array(5).fill(undefined));
  });

  test("keeps a password out of logs and errors", () => {
    const values = [Authority.from("u:hunter2@a"), Uri.from("http://u:hunter2@a/")];
    expect(inspect(values)).toBe("[ Authority(u:[REDACTED]@a), Uri(http://u:[REDACTED]@a/) ]");
    expect(JSON.stringify(values)).not.toContain("hunter2");
    expect(String(values[1])).toContain("hunter2");
    expect(thrown(() => Uri.from("http://u:hunter2^@a/")).message).not.toMatch(/hunter2|\^/);
  });

  test("takes the IPv6 addresses that Node does", () => {
    const piece = fc.constantFrom("", "0", "1", "abcd", "FFFF", "12345", "g", "1.2.3.4", "1.2.3.256", "01.2.3.4");
    const address = fc.oneof(
      fc.ipV6(),
      fc.array(piece, { maxLength: 9 }).map((pieces) => pieces.join(":")),
    );
    fc.assert(
      fc.property(address, (text) => (Authority.tryFrom(`[${text}]`) !== undefined) === isIPv6(text)),
      { numRuns: 3000 },
    );
  });
});

describe("pathAndQuery as a part", () => {
  const uri = Uri.from("http://a/b?c#d");

  test.each([
    [{ pathAndQuery: "/x?y?z" }, "http://a/x?y?z#d"],
    [{ pathAndQuery: "/x" }, "http://a/x#d"],
    [{ pathAndQuery: "?" }, "http://a?#d"],
    [{ pathAndQuery: "//x" }, "http://a//x#d"],
    [{ pathAndQuery: bytes("/\xe9?\xe9") }, "http://a/\xe9?\xe9#d"],
    [{ pathAndQuery: undefined }, "http://a#d"],
    [{ pathAndQuery: undefined, path: "/x" }, "http://a/x?c#d"],
    [{ pathAndQuery: "/x", query: undefined }, "http://a/x#d"],
  ])("%j gives %s", (changes, text) => {
    expect(latin1(uri.with(changes).toBytes())).toBe(text);
  });

  test.each([
    { pathAndQuery: "x" },
    { pathAndQuery: "/x#y" },
    { pathAndQuery: "/x?y#z" },
    { pathAndQuery: "/x", query: "y" },
    { pathAndQuery: 1 },
  ])("%j is refused", (changes) => {
    expect(thrown(() => uri.with(changes)).code).toBe("invalid-uri");
  });

  test("cannot become an authority", () => {
    expect(thrown(() => Uri.fromParts({ pathAndQuery: "//evil/" })).code).toBe("invalid-uri");
  });
});
