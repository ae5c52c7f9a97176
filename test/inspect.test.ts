import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { manifest } from "../scripts/entry-points.mjs";

function hopwire(args, input = "") {
  const { status, stdout, stderr } = spawnSync(process.execPath, ["dist/cli.js", ...args], {
    input: Buffer.from(input, "latin1"),
    encoding: "utf8",
  });
  return { status, stdout, stderr };
}
const inspect = (input, ...flags) => hopwire(["inspect", ...flags], input);
const json = (input, ...flags) => JSON.parse(inspect(input, "--json", ...flags).stdout);
const capture = (name) => readFileSync(`test/fixtures/clients/${name}.http`, "latin1");
const utf16 = (text) => Buffer.from(`\ufeff${Buffer.from(text, "latin1")}`, "utf16le");

test("shows a request", () => {
  expect(hopwire(["inspect", "test/fixtures/clients/curl-absolute-form.http"])).toEqual({
    status: 0,
    stderr: "",
    stdout: `Request 1    GET http://127.0.0.1:8080/via/proxy HTTP/1.1
target       absolute-form
             scheme http
             host   127.0.0.1
             port   8080
             path   /via/proxy
fields       Host: 127.0.0.1:8080
             User-Agent: curl/7.88.1
             Accept: */*
             Proxy-Connection: Keep-Alive
framing      none: no body
keep-alive   yes
hop-by-hop   a proxy would strip Proxy-Connection
`,
  });
});

test("shows every message, and frames a response by its request", () => {
  const all = readdirSync("test/fixtures/clients").map((name) => capture(name.replace(".http", "")));
  expect(json(all.join("")).messages.length).toBe(all.length);
  const head = "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n";
  const { messages, error } = json(`HEAD / HTTP/1.1\r\nHost: a\r\n\r\n${head}${head}hello`);
  expect([error, ...messages.map(({ type, body }) => `${type} ${body.preview}`)]).toEqual([
    null,
    "request ",
    "response ",
    "response hello",
  ]);
  expect([inspect(head, "--strict").status, inspect(head, "--strict", "--method", "HEAD").status]).toEqual([1, 0]);
});

describe.each([
  ["a GET", capture("curl-raw-utf8")],
  ["a POST", capture("node-fetch-json")],
  ["a chunked PUT", capture("curl-chunked-expect")],
  ["a response with CRLF in its body", "HTTP/1.1 200 OK\r\nContent-Length: 4\r\n\r\na\r\nb"],
])("%s as people save it", (_, clean) => {
  const expected = () => inspect(clean).stdout;
  test.each([
    ["LF", clean.replaceAll("\r\n", "\n")],
    ["a BOM", `\xef\xbb\xbf${clean}`],
    ["UTF-16", utf16(clean.replace(/\r?\n/g, "\r\n"))],
    ["big-endian UTF-16 without a BOM", utf16(clean).subarray(2).swap16()],
    ["a newline after it", `${clean}\n`],
    ...(clean.endsWith("\r\n\r\n")
      ? [
          ["no empty line", clean.slice(0, -2)],
          ["no line end", clean.slice(0, -4)],
        ]
      : []),
  ])("%s", (_, saved) => {
    expect(inspect(saved)).toEqual({ status: 0, stdout: expected(), stderr: expect.stringContaining("note:") });
    expect(inspect(saved, "--strict")).toMatchObject({ status: 1, stderr: expect.not.stringContaining("note:") });
  });
});

test.each([
  ["", /without Content-Length.*add "Content-Length: 5"/],
  ["Content-Length: 3\n", /Content-Length is 3, but the body seems to have 5 bytes/],
  ["Content-Length: 9\n", /6 of the 9 bytes that Content-Length declares/],
])("a typed body under %j is no guess", (field, message) => {
  expect(inspect(`POST / HTTP/1.1\nHost: a\n${field}\nhello\n`)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});

test.each([
  ["POST / HTTP/1.1\nHost: h\nContent-Length: 4\n\nhi\n", "3 of the 4 bytes"],
  ["POST / HTTP/1.1\nHost: h\n\nSELECT * FROM t\n", "without Content-Length"],
  ["GET / HTTP/1.1\nHost: h\n\n  \n", "A line of blanks"],
  ["GET /cookies/set a HTTP/1.1\n", "GET /cookies/set a HTTP"],
])("%j is refused with its true cause", (input, cause) => {
  expect(inspect(input)).toMatchObject({ status: 1, stderr: expect.stringContaining(cause) });
});

test("a head alone is the output of curl -I, unless it is said to be raw", () => {
  const head = "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n";
  expect(inspect(head)).toEqual({
    status: 0,
    stdout: expect.stringContaining("body         not captured\n"),
    stderr: expect.stringContaining("note: The input was read as the output of curl -i or -I."),
  });
  expect(inspect(head, "--format", "raw")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--method HEAD"),
  });
});

test("a variable's name cannot steer the terminal", () => {
  const { stdout, stderr } = inspect("GET {{a\xc2\x9b}}/x\n\n{{\x1b[2J}}");
  expect(stderr).toContain("{{\\x1B[2J}} is unresolved");
  expect(stdout + stderr).toMatch(/^[ -~\n]+$/);
});

test("takes what a shell leaves of a file, and a BOM on each of several", () => {
  const clean = capture("curl-get");
  expect(inspect(clean.slice(0, -1)).stdout).toBe(inspect(clean).stdout);
  expect(json(`\xef\xbb\xbf${clean}`.repeat(2))).toEqual(json(clean.repeat(2)));
  expect(inspect(clean.repeat(10_001))).toMatchObject({ status: 2, stderr: expect.stringContaining("10000 messages") });
});

test("a request that a response swallows keeps its secrets", () => {
  const { stdout, stderr } = inspect("HTTP/1.1 200 OK\n\nGET / HTTP/1.1\nAuthorization: hunter2\n\n");
  expect([stdout.includes("hunter2"), stdout.includes("[REDACTED]"), stderr.includes("holds a start line")]).toEqual([
    false,
    true,
    true,
  ]);
});

test("a fault has its line, a caret, the rule and the status", () => {
  const { status, stdout, stderr } = inspect(
    `${capture("curl-http10")}GET / HTTP/1.1\r\nHost: a\r\nX: \xe9\x1b[2J\r\n\r\n`,
  );
  expect([status, stdout.startsWith("Request 1")]).toEqual([1, true]);
  expect(stderr).toContain("at line 7, column 5: Line 7 has the byte 0x1B");
  expect(stderr).toContain(
    "  7 | X: \\xE9\\x1B[2J\\r\\n\n    |        ^\n\nRule: RFC 9110 5.5\nA server should answer: 400 Bad Request\n",
  );
});

test.each([
  "Authorization: hunter2",
  "Cookie : hunter2",
  "Authorization hunter2",
  "Cookie: hunter2\0hunter2",
  "Cookie: a\r\n hunter2",
  "Cookie: a\r\nhunter2",
  "X: a\rCookie: hunter2",
  "Host: u:hunter2@a",
])("%j shows its secret only when asked", (field) => {
  const shown = (...flags) => JSON.stringify(inspect(`GET / HTTP/1.0\r\n${field}\r\n\r\n`, ...flags));
  expect(shown() + shown("--json")).not.toContain("hunter2");
  expect(shown("--show-secrets")).toContain("hunter2");
});

test("no control byte reaches the terminal, and no colour reaches a pipe", () => {
  for (const text of ["\x9b\xff", "\xc2\x9b\xe2\x80\xae"]) {
    const input = `HTTP/1.1 200 ${text}\r\nX: ${text}\r\n\r\n\x1b]0;x\x07\x7f\r${text}`;
    for (const flags of [[], ["--json"]]) expect(inspect(input, ...flags).stdout).toMatch(/^[ -~\nÿ]+$/);
  }
  expect(hopwire(["inspect", "\x1b[2J"]).stderr).toMatch(/^[ -~]+\n$/);
});

test.each([
  [[]],
  [["nope"]],
  [["inspect", "--nope"]],
  [["inspect", "a", "b"]],
  [["inspect", "absent.http"]],
  [["inspect", "src"]],
  [["inspect", "--format", "nope"]],
  [["inspect", "--format", "har", "--strict"]],
])("%j is a wrong call", (args) => {
  expect(hopwire(args)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining("--help") });
});

test("help, version and empty input", () => {
  expect(hopwire(["inspect", "--help"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("--show-secrets"),
  });
  expect(hopwire(["--version"]).stdout).toBe(`${manifest.version}\n`);
  expect(inspect("\n")).toMatchObject({ status: 1, stderr: expect.stringContaining("no message") });
});
