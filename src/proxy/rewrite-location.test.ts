import { describe, expect, test } from "vitest";
import { bytes, lines } from "../../test/support/bytes.js";
import { MOUNT_PATH } from "../app/index.js";
import { PEER } from "../body/index.js";
import { parseRequest, parseResponse } from "../http1/index.js";
import { reverseProxy } from "./index.js";

async function answer(sent, { fields = "Host: shop.test\r\n", mount, scheme = "https", ...options } = {}) {
  const request = parseRequest(bytes(`GET / HTTP/1.0\r\n${fields}\r\n`));
  request.extensions.set(PEER, { address: "192.0.2.1", port: 1, scheme });
  if (mount) request.extensions.set(MOUNT_PATH, mount);
  const send = () => parseResponse(bytes(`HTTP/1.1 302 Found\r\n${sent}\r\nContent-Length: 0\r\n\r\n`));
  return (await reverseProxy({ upstream: "http://up/api", send, rewriteLocation: true, ...options })(request)).headers;
}
const mapped = async (name, value, options) => String((await answer(`${name}: ${value}`, options)).get(name));

const LIST = { upstream: ["http://up/api", "https://other:8443/v2"] };
const KEPT = { preserveHost: true, upstream: "http://up:9/api" };
const FRONT = "Host: inner\r\nX-Forwarded-Host: a.test:81, b.test\r\nX-Forwarded-Proto: HTTP\r\n";

describe("Location", () => {
  test.each([
    ["http://up/api/a%2f\xff/../b?to=http://up/api#/api", "https://shop.test/a%2f\xff/../b?to=http://up/api#/api"],
    ["HTTP://UP:80/api/A", "https://shop.test/A"],
    ["http://up:/api", "https://shop.test/"],
    ["http://me@up/api/", "https://me@shop.test/"],
    ["//up/api/a", "//shop.test/a"],
    ["/api/a b", "/a b"],
    ["/api?q", "/?q"],
    ["/%61pi#f", "/#f"],
    ["/api//other.test", "/.//other.test"],
    ["/api/\\other.test", "/./\\other.test"],
    ["/api/\t/other.test", "/./\t/other.test"],
    ["http://up?q", "https://shop.test?q", { upstream: "http://up:80/" }],
    ["http://[::1]:9/a", "https://shop.test/a", { upstream: "http://[::1]:9" }],
    ["/caf\xc3\xa9/a", "/a", { upstream: "http://up/café" }],
    ["https://up:9/a", "https://shop.test/a", { upstream: "http://up:9" }],
    ["https://other:8443/v2/a", "https://shop.test/a", LIST],
    ["http://up/api/a", "https://shop.test/a", { upstream: async () => "http://up/api" }],
    ["http://shop.test/api/a", "https://shop.test/a", KEPT],
    ["https://shop.test:443/api/a", "https://shop.test/a", KEPT],
    ["http://shop.test:9/api/a", "https://shop.test/a", KEPT],
    ["http://up:9/api/a", "https://shop.test/a", KEPT],
    ["http://up/api/a", "https://inner/a", { fields: FRONT }],
    ["http://up/api/a", "http://a.test:81/a", { fields: FRONT, trustForwarded: true }],
    ["http://up/api/a", "http://c/a", { fields: "Forwarded: host=c;proto=http, host=d\r\n", trustForwarded: true }],
    ["http://up/api/a", "https://in/a", { fields: "Host: in\r\nX-Forwarded-Host: a/b\r\n", trustForwarded: true }],
    ["http://up/api/a", "/a", { fields: "" }],
    ["/api/a", "/shop/a", { mount: "/shop" }],
    ["/api", "/shop", { rewriteLocation: "/shop/", mount: "/inner" }],
    ["/api/a", "/a", { rewriteLocation: "/", mount: "/inner" }],
    ["/", "/shop/", { rewriteLocation: "/shop", upstream: "http://up" }],
    ["http://up/api/a", "http://out:1/s/a", { rewriteLocation: new URL("http://out:1/s") }],
    ["http://up/api/a", "http://out/shop/a", { rewriteLocation: "http://out", mount: "/shop" }],
  ])("%j becomes %j with %j", async (given, expected, options) => {
    expect(await mapped("Location", given, options)).toBe(expected);
  });

  test.each([
    ...["/apiary", "/API/a", "/api%2fa", "/", "api/a", "../a", "?q", "#f", "", "/api/../a", "/api/%2E%2e"].map((a) => [
      a,
    ]),
    ...["up/other", "up:81/api", "up.test/api", "up@other/api", "up\\@other/api", "[/api"].map((a) => [`http://${a}`]),
    ["https://up/api"],
    ["ftp://up/api"],
    ["https://shop.test/api/a"],
    ["/\\other.test", { upstream: "http://up", mount: "/shop" }],
    ["/v2/a", LIST],
    ["https://shop.test/api/a", { ...KEPT, scheme: "http" }],
    ["http://up/api/a", { rewriteLocation: false }],
    ["http://up/api/a", { rewriteLocation: undefined }],
  ])("%j stays with %j", async (given, options) => {
    expect(await mapped("Location", given, options)).toBe(given);
  });
});

describe("a cookie", () => {
  test.each([
    ["Domain=up; Path=/api/a", "Domain=shop.test; Path=/a"],
    ["dOMAIN = .UP\t;;PATH=/api ;x=\xff", "dOMAIN = .shop.test\t;;PATH=/ ;x=\xff"],
    ["Path=/api/a; Path=/api/", "Path=/a; Path=/"],
    ["Domain=other", "Domain=shop.test", LIST],
    ["Domain=up", "Domain=shop.test", { fields: "Host: shop.test:8443\r\n" }],
    ["Domain=inner", "Domain=a.test", { fields: FRONT, trustForwarded: true, preserveHost: true }],
    ["Path=/api", "Path=/shop", { mount: "/shop" }],
    ["Path=/api", "Path=/a%3Bb", { rewriteLocation: "/a;b" }],
    ["Path=/", "Path=/shop", { upstream: "http://up", mount: "/shop" }],
    ["Path=/v1", "Path=/shop", { upstream: "http://up/v1/api", mount: "/shop" }],
  ])("with %j gets %j with %j", async (given, expected, options) => {
    expect(await mapped("Set-Cookie", `a=1;${given}`, options)).toBe(`a=1;${expected}`);
  });

  test.each([
    ["Path=/api"],
    ['a="Domain=up"; XPath=/api; Comment=Path=/api'],
    ["a=1; Domain=sub.up; Domain=; Domain; Path=/apiary; Path=api; Path="],
    ["a=1; Path=/", { mount: "/shop" }],
    ["__Host-a=1; Secure; Path=/", { upstream: "http://up", mount: "/shop" }],
    ["a=1; Domain=up", { fields: "Host: a;Secure\r\n" }],
    ["a=1; Domain=SHOP.test", KEPT],
  ])("%j stays with %j", async (given, options) => {
    expect(await mapped("Set-Cookie", given, options)).toBe(given);
  });
});

test("other fields, spelling, order and sensitivity stay", async () => {
  const headers = await answer("set-COOKIE: a=1; Path=/api\r\nLink: </api>\r\nlocation: /api/a\r\nSet-Cookie: b=2");
  expect(lines(headers).slice(0, 4)).toEqual([
    "set-COOKIE: a=1; Path=/",
    "Link: </api>",
    "location: /a",
    "Set-Cookie: b=2",
  ]);
  expect(headers.get("set-cookie").isSensitive).toBe(true);
});
