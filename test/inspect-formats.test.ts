import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { Method } from "hopwire";
import { describe, expect, test } from "vitest";
import { describeFault } from "../src/cli/inspect/fault-report.js";
import { readInput } from "../src/cli/inspect/input.js";
import { describeMessage } from "../src/cli/inspect/message-report.js";
import { UsageError } from "../src/cli/usage.js";

const FOLDER = "test/fixtures/pasted";
const sample = (name) => readFileSync(`${FOLDER}/${name}`);
const r = String.raw;

function read(input, options = {}) {
  const defaults = { isStrict: false, method: Method.GET, format: undefined, path: "-" };
  const { messages, notes, fault } = readInput(Buffer.from(input), { ...defaults, ...options });
  return {
    messages: messages.map((message) => describeMessage(message, false)),
    error: fault && describeFault(fault, false),
    notes: notes.join("\n"),
  };
}

/** Each message as its start line and body, with ? for a body that was not captured. */
function brief(input, options = {}) {
  const { messages, error, notes } = read(input, options);
  expect(JSON.stringify([messages, error, notes])).not.toContain("SECRET");
  const lines = messages.map(({ method, target, status, body }) =>
    `${status ?? `${method} ${target.text}`} ${body.preview ?? "?"}`.trim(),
  );
  return [...lines, ...(error ? [error.code] : [])].join(" | ");
}
const fields = ({ headers }) => headers.map(({ name, value }) => `${name}: ${value}`);

const A = '200 {"a":1}';
const HELLO = `200 ${"hello ".repeat(10).trim()}`;
const SAMPLES = {
  "curl-head.txt": "200 ?",
  "curl-head-h2.txt": "200 ?",
  "curl-head-redirect.txt": "302 ? | 200 ?",
  "curl-i-chunked.txt": A,
  "curl-i-compressed.txt": HELLO,
  "curl-i-continue.txt": `100 | ${A}`,
  "curl-i-h2-redirect.txt": `302 ? | ${A}`,
  "curl-i-http2.txt": A,
  "curl-i-meter.txt": A,
  "curl-i-redirect-chunked.txt": `302 ? | ${A}`,
  "curl-i-redirect.txt": `302 ? | ${A}`,
  "curl-i-terminal.txt": `302 ? | ${A}`,
  "curl-i-trailer.txt": "200 hi",
  "curl-i-two.txt": `${A} | ${A}`,
  "curl-trace.txt": "GET /redirc/nl | 302 moved | GET /chunk/nl | 200 line one\nline two",
  "curl-trace-ascii.txt": 'POST /post/json a=1 | 100 | 200 {"a":".."}',
  "curl-trace-hints.txt": 'GET /hints/json | 103 | 200 {"a":"é"}',
  "curl-trace-time.txt": 'POST /up/json a=1 | 200 {"a":".."}',
  "curl-v.txt": `GET / | ${A}`,
  "curl-v-bar.txt": "GET / | 200 ?",
  "curl-v-compressed.txt": `GET /z | ${HELLO}`,
  "curl-v-continue.txt": `POST / ? | 100 | ${A}`,
  "curl-v-h2.txt": `GET / | ${A}`,
  "curl-v-head.txt": "HEAD / | 200",
  "curl-v-include-meter.txt": `GET /r | 302 ? | GET /c | ${A}`,
  "curl-v-include-terminal.txt": `GET / | ${A}`,
  "curl-v-include.txt": `GET / | ${A}`,
  "curl-v-markdown.txt": "GET /m | 200 * item\n> quote\n< x\n\nend",
  "curl-v-meter.txt": `GET / | ${A}`,
  "curl-v-no-body.txt": "GET / | 200 ?",
  "curl-v-post.txt": `POST / ? | ${A}`,
  "curl-v-redirect.txt": `GET /r | 302 ? | GET /c | ${A}`,
  "curl-v-terminal.txt": `GET / | ${A}`,
  "curl-v-time.txt": `GET / | ${A}`,
  "curl-v-tls-h2.txt": `GET /c | ${A}`,
  "curl-v-trailer.txt": "GET /t | 200 hi",
  "curl-v-two.txt": `GET / | ${A} | GET /c | ${A}`,
  "curl8-i-failure.txt": "200 ?",
  "curl8-i-meter.txt": '200 {"a":"é"}',
  "curl8-trace-ascii.txt": 'POST /post/json a=1 | 100 | 200 {"a":".."}',
  "curl8-v-failure.txt": "GET /br/nl | 200 ?",
  "curl8-v-meter.txt": 'GET /redir/json | 302 ? | GET /len/json | 200 {"a":"é"}',
  "devtools-http2.txt": "GET https://app.test/api",
  "escaped.txt": "GET /",
  "nghttp.txt": "GET http://127.0.0.1:38221/ | 200 ?",
  "python-debug.txt": "POST /a hi | 200 ?",
  "rest-client.http": 'GET https://app.test/users | POST https://app.test/users {"name":"Ann"}',
  "xxd.txt": "GET /",
  "chromium.har": expect.stringMatching(/^GET \S+ \| 200 <link.* \| POST \S+x=1 \{"name.* \| 200 \{"ok":true\}$/),
};

const PASTES = {
  "a BOM": (text) => `\ufeff${text}`,
  CRLF: (text) => text.replace(/\r*\n/g, "\r\n"),
  LF: (text) => text.replace(/\r*\n/g, "\n"),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  "trailing spaces": (text) => text.replace(/\r*\n/g, "  \n"),
  indentation: (text) => `    ${text.replaceAll("\n", "\n    ")}`,
  "empty lines": (text) => `\n\n${text}\n\n`,
  times: (text) => text.replace(/[^\n]*\n|[^\n]+/g, "2026-01-02T03:04:05.6789012Z $&"),
  "a prompt": (text) => `ann@box:~$ curl -u a:SECRET \\\n  localhost\n${text}ann@box:~$ `,
  "a fence": (text) => `I get this:\n\n\`\`\`console\n$ run\n${text}\n\`\`\`\nWhy?\n`,
};

describe.each(Object.entries(SAMPLES))("%s", (name, expected) => {
  test("is recognised, but not under --strict", () => {
    expect(brief(sample(name))).toEqual(expected);
    expect(read(sample(name)).notes).toContain("The input was read as");
    expect(brief(sample(name), { isStrict: true })).toMatch(/[a-z]-[a-z]+$/);
  });
  test.each(Object.entries(PASTES))("with %s", (_, paste) => {
    expect(brief(paste(String(sample(name))))).toEqual(expected);
  });
});

test.each(readdirSync(`${FOLDER}/dumps`).filter((name) => name.endsWith(".txt")))("%s gives every byte", (name) => {
  const { messages } = read(sample("dumps/message.bin"));
  const dump = String(sample(`dumps/${name}`));
  for (const text of [dump, ...Object.values(PASTES).map((paste) => paste(dump))])
    expect(read(text).messages).toEqual(messages);
});

const GET = "GET / HTTP/1.1\r\nHost: a\r\nCookie: SECRET\r\n\r\n";
const OK = "HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nhi";

describe("hex", () => {
  const pairs = (bytes) => Buffer.from(bytes).toString("hex").match(/../g);
  const dump = (bytes, row) =>
    (
      pairs(bytes)
        .join("")
        .match(/.{1,32}/g) ?? []
    )
      .map((digits, at) => {
        const text = Buffer.from(digits, "hex")
          .toString("latin1")
          .replace(/[^ -~]/g, ".");
        return `${row((at * 16).toString(16).padStart(4, "0"), digits, text)}\n`;
      })
      .join("");
  const spaced = (digits) => digits.match(/../g).join(" ").padEnd(47);
  const wireshark = (offset, digits, text) => `${offset}   ${spaced(digits)}   ${text}`;
  const narrow = (offset, digits, text) => `${offset}: ${spaced(digits)} ${text}`;
  const tcpdump = (offset, digits, text) =>
    `\t0x${offset}:  ${digits
      .match(/.{1,4}/g)
      .join(" ")
      .padEnd(39)}  ${text}`;
  const follow = (indent) => (offset, digits, text) =>
    `${indent}0000${offset}  ${spaced(digits).replace(/.{23}/, "$& ")}   ${text.replace(/.{8}/, "$& ")}`;
  function packet(payload, sequence, link = "") {
    const head = Buffer.from(
      `4500000000004000400600007f0000017f0000019c401f90${"0".repeat(16)}5018ffff00000000`,
      "hex",
    );
    head.writeUInt16BE(40 + payload.length, 2);
    head.writeUInt32BE(sequence, 24);
    return Buffer.concat([Buffer.from(link, "hex"), head, Buffer.from(payload)]);
  }
  const packets = [packet("", 1), packet(GET, 1), packet(GET, 1), packet(OK, 9)];
  const summary = "10:00:00.000001 IP 127.0.0.1.40000 > 127.0.0.1.8080: Flags [P.]\n";

  test.each([
    ["plain", pairs(GET + OK).join("")],
    ["colons", pairs(GET + OK).join(":")],
    [
      "groups",
      pairs(GET + OK)
        .join("")
        .replace(/.{4}/g, "$& "),
    ],
    ["0x", `[0x${pairs(GET + OK).join(", 0x")}]`],
    ["a Buffer", `<Buffer ${pairs(GET + OK).join(" ")}>\n`],
    ["tcpdump -X", packets.map((bytes) => summary + dump(bytes, tcpdump)).join("")],
    [
      "Wireshark's frames",
      [GET, OK].map((text, at) => dump(packet(text, at, `${"0".repeat(24)}0800`), wireshark)).join("\n"),
    ],
    ["Wireshark's stream", dump(GET, follow("")) + dump(OK, follow("    "))],
    ["Go's %v", `[${Buffer.from(GET + OK).join(" ")}]`],
    ["Rust's {:?}", `[${Buffer.from(GET + OK).join(", ")}]`],
    ["Go's %#v", `[]byte{${[...Buffer.from(GET + OK)].map((byte) => `0x${byte.toString(16)}`).join(", ")}}`],
  ])("%s", (_, text) => expect(brief(text)).toBe("GET / | 200 hi"));

  test("any body survives, though its column of text looks like hex", () => {
    const body = fc.string({ unit: fc.constantFrom(..."ab01 .|-\n"), minLength: 1, maxLength: 60 });
    fc.assert(
      fc.property(body, fc.constantFrom(wireshark, tcpdump, follow(""), narrow), (text, row) => {
        const message = `HTTP/1.1 200 OK\r\nContent-Length: ${text.length}\r\n\r\n${text}`;
        expect(read(dump(message, row)).messages[0].body.preview).toBe(text);
      }),
    );
  });

  test("od -c may repeat a row that ends with a space", () => {
    const head = "HTTP/1.0 200\r\n\r\n";
    const cells = (text) => [...text].map((char) => JSON.stringify(char).slice(1, -1).padStart(4)).join("");
    const dumped = `0000000${cells(head)}\n0000020${cells("abc ".repeat(4))}\n*\n0000060\n`;
    expect(read(dumped).messages[0].body.preview).toBe("abc ".repeat(8));
  });

  test("a dump holds exact bytes, so a missing body is a fault", () => {
    expect(brief(pairs(OK.slice(0, -2)).join(" "))).toBe("incomplete-message");
    expect(brief(pairs("GET / HTTP/1.0\n\n").join(""), { format: "hex", isStrict: true })).toBe("bare-lf");
  });
});

test.each([
  r`GET / HTTP/1.1\r\nHost: a\r\nCookie: SECRET\r\n\r\n`,
  r`b'GET / HTTP/1.1\r\nHost: a\r\nCookie: SECRET\'\r\n\r\n'`,
  r`let raw = b"GET / HTTP/1.1\r\n${"\\\n"}    Host: a\r\nCookie: SECRET\r\n\r\n";`,
  r`{"level":"info","raw":"GET \/ HTTP\/1.1\u000d\u000aHost: a\r\nCookie: SECRET\r\n\r\n","n":"1"}`,
  r`"GET / HTTP/1.1\015\012" // start${"\n"}  "Host: a\r\n"${"\n"}  "Cookie: SECRET\r\n\r\n"`,
  r`'GET / HTTP/1.1\r\n' +${"\n"}  'Host: a\r\n' + "Cookie: SECRET\r\n" +${"\n"}  '\r\n'`,
  r`127.0.0.1 - - [1/Jan/2026] "GET / HTTP/1.1\x0D\x0AHost: a\x0D\x0ACookie: SECRET\x0D\x0A\x0D\x0A" 400 0 "-"`,
  r`$ printf 'GET / HTTP/1.1\r\nHost: a\r\nCookie: SECRET\r\n\r\n' | nc localhost 80`,
  r`GET / HTTP/1.1\r\n${"\n"}Host: a\r\n${"\n"}Cookie: SECRET\r\n${"\n"}\r\n${"\n"}`,
  r`10:00:01 DEBUG got GET / HTTP/1.1\r\nHost: a\r\nCookie: SECRET\r\n\r\n${"\n"}10:00:02 DEBUG closed`,
  r`[b'GET / HTTP/1.1\r\n', b'Host: a\r\n', b'Cookie: SECRET\r\n\r\n']`,
  r`<- "GET / HTTP/1.1\r\n"${"\n"}writing 2 lines${"\n"}<- "Host: a\r\nCookie: SECRET\r\n\r\n"`,
  JSON.stringify({ message: `got ${JSON.stringify(GET)}` }),
  JSON.stringify(JSON.stringify(GET).slice(1, -1)),
  GET.replace(/./gs, (char) => r`\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`),
])("the escaped string %s", (text) => {
  expect(read(text)).toMatchObject({ messages: read(GET).messages, notes: expect.stringContaining("escaped string") });
});

test.each([
  [r`HTTP/1.1 200 OK\r\nSet-Cookie: SECRET\r\n\r\n\xc3\xa9\u00e9\u{e9}\ud83d\ude00\U0001F600\\n\0`, "200 ééé😀😀\\n\0"],
  [r`HTTP/2 200\r\nset-cookie: SECRET\r\n\r\nhi`, "200 hi"],
  [r`send: b'PUT / HTTP/1.0\r\nContent-Length: 2\r\n\r\n'${"\n"}send: b'hi'`, "PUT / hi"],
  [r`printf 'PUT /%%41 HTTP/1.0\r\nContent-Length: 3\r\n\r\n%%\045\045' | nc localhost 80`, "PUT /%41 %%%"],
  [r`sent 'PUT / HTTP/1.0\r\nContent-Length: 2\r\n\r\n%%'`, "PUT / %%"],
  [r`127.0.0.1 - - "\x16\x03\x01\x02\x00" 400`, "tls-handshake"],
  [r`"GET / HTTP/1.1\r\nCookie : SECRET\r\n\r\n"`, "space-before-colon"],
  [r`10:00 dump: "GET /?a=\"1\" HTTP/1.0\r\n\r\n"`, 'GET /?a="1"'],
  [r`{"a":"GET /1 HTTP/1.1\r\nHost: a"}${"\n"}{"a":"GET /2 HTTP/1.1\r\nHost: a"}`, "GET /1 | GET /2"],
  [r`PUT / HTTP/1.0\r\nContent-Length: 2\r\n\r\na `, "PUT / a"],
  [`${r`HTTP/1.1 200 a\r\nb`}\r\nContent-Length: 2\r\n\r\nhi`, "200 hi"],
  [`${r`HTTP/1.0 200 a\r\nb`}\r\n\r\nhi`, "200 hi"],
  ["HTTP/2 200\n\nSend this:\nGET / HTTP/1.1\nand wait", "200 Send this:\nGET / HTTP/1.1\nand wait"],
  ["GET / HTTP/2\n:authority: a\n:method: GET\ncookie: SECRET\n\nHTTP/2 200\n:status: 200\n", "GET / | 200 ?"],
  ["$ curl -i a\nHTTP/2 200\n\nhi$ curl -u a:SECRET -i b\nHTTP/2 404\n\n$ curl a\n", "200 hi | 404 $ curl a"],
  ["GET /a HTTP/2\nHost: a\nCookie: SECRET\nTE: trailers", "GET /a"],
  ["POST /a HTTP/3\nHost: a\n\nhi\nHTTP/3 204\n\n", "POST /a hi | 204"],
  ["POST /a HTTP/1.1\nHost: a\nUser-Agent: Mozilla/5.0\nContent-Length: 2\n", "POST /a ?"],
  [":authority:\na\n:method:\nPOST\n:path:\n/\n:scheme:\nhttps\nx:\ncookie:\nSECRET\n", "POST https://a/ ?"],
  [":authority\na\n:method\nGET\n:path\n/\n:scheme\nhttps\ncookie\nSECRET\n", "GET https://a/"],
  ["Request\n:method: GET\n:path: /\nResponse\n:status: 200\nset-cookie: SECRET\n", "GET / | 200 ?"],
  [":method\tCONNECT\n:authority\ta:443\n:status\t200\n", "CONNECT a:443 | 200"],
  [":status:\n200\n\nset-cookie:\nSECRET\n", "200 set-cookie: [REDACTED]"],
  ["> GET / HTTP/1.1\n> Cookie: a\nSECRET\n>\n", "invalid-header-name"],
  ["> GET / HTTP/1.1\n>\n< HTTP/1.1 200 OK\n<\nWarning: Binary output can mess up your terminal.\n", "GET / | 200 ?"],
  ["*   Trying 127.0.0.1:1...\ncurl: (7) Failed to connect\n", "incomplete-message"],
  ["HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n42\n", "200 42"],
  ["```http\nGET / HTTP/1.1\nHost: a\n```\n", "GET /"],
])("%j is %j", (text, expected) => expect(brief(text)).toBe(expected));

test.each([
  ["HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhi", "incomplete-message"],
  ["HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nhi", "200 h | trailing-bytes"],
  ["HTTP/1.1 204 No Content\r\n\r\nhi", "204 | trailing-bytes"],
  ["HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n5\r\nhi", "incomplete-message"],
  ["HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\nhi\r\n0\r\n\r\n", "invalid-chunk-size"],
  ["GET / HTTP/1.1\r\n\r\n", "missing-host"],
  [" GET / HTTP/1.1\r\nHost: a\r\n\r\n", "invalid-start-line"],
  ["PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", "unsupported-version"],
  [
    `POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\n${JSON.stringify("GET / HTTP/1.1\r\n")}`,
    "incomplete-message",
  ],
  [
    "POST / HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\n### Title\nText {{a}}\n> GET / HTTP/1.1\n",
    "incomplete-message",
  ],
])("the raw fault in %j is not explained away", (text, expected) => {
  expect(brief(text)).toBe(expected);
  expect(read(text).notes).not.toContain("read as a");
});

test("a long log, a long target and a string that a log cut short", () => {
  const target = `/${"a".repeat(6000)}`;
  const log = `${"a line of a log\n".repeat(2000)}write(3, ${JSON.stringify(`GET ${target} HTTP/1.1\r\nHost: a`)}..., 99)`;
  expect([brief(log), read(log).notes]).toEqual([`GET ${target}`, expect.stringContaining("cut it short")]);
});

test("an access log holds no fields", () => {
  const entry = (line) => `::1 - - [10/Oct/2026:13:55:36 +0000] "${line}" 400 157 "-" "curl/8"\n`;
  expect(read(entry(r`GET /a\x22 HTTP/1.1`) + entry("-"))).toEqual({
    messages: [expect.objectContaining({ target: expect.objectContaining({ text: '/a"' }), headers: null })],
    error: undefined,
    notes: expect.stringContaining("the first being line 2"),
  });
});

test("a trace shows a fault in the chunks, and no row may be lost or edited", () => {
  const trace = String(sample("curl-trace-time.txt"));
  expect(brief(trace.replace("0000: 3\n", "0000: z\n"))).toBe("invalid-chunk-size");
  expect(() => read(trace.replace(/.*Accept: .*\n/, ""))).toThrow("missing or added at line 6");
  expect(() => read(trace.replace("*/*", "*/*, "))).toThrow("missing or added at line 7");
});

test.each([
  ["HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\n2\n3\n", "add --format curl-i"],
  ["Content-Type: a/b\n", "No other format was recognised"],
  ["GET /{{id}} HTTP/1.1\r\nHost: a\r\n\r\n", "{{id}} is unresolved"],
])("%j is raw HTTP, with a hint", (text, hint) => {
  expect(read(text)).toMatchObject({
    messages: read(text, { format: "raw" }).messages,
    notes: expect.stringContaining(hint),
  });
});

test("a fault names its line in the file", () => {
  const { error } = read("```\n$ curl -v a\n* Trying\n> GET / HTTP/2\n* remark\n> Bad Name: a\n>\n```\n");
  expect(error).toMatchObject({ line: 6, message: expect.stringContaining("Line 6") });
});

test("--format settles what is valid in two formats", () => {
  const tunnel = "HTTP/1.1 200 Connection established\r\n\r\nHTTP/2 404\r\n\r\nno";
  expect(read(tunnel)).toMatchObject({
    messages: [{ status: 200 }],
    notes: expect.stringContaining("--format curl-i"),
  });
  expect(brief(tunnel, { format: "curl-i" })).toBe("200 ? | 404 no");
  const typed = "POST / HTTP/1.1\nHost: a\n\nhi\n";
  expect([brief(typed, { format: "http" }), brief(typed, { path: "a.http" })]).toEqual(["POST / hi", "POST / hi"]);
});

test.each([": ", ":\n", "\n"])("Chrome's whole tab, with %j after each name", (colon) => {
  const general = "Request URL=http://a/b|Request Method=GET|Status Code=200 OK|Remote Address=[::1]:80";
  const copy = `${general}|Age=1|Set-Cookie=SECRET|Accept=*/*|Cookie=SECRET`;
  const { messages } = read(copy.replaceAll("=", colon).replaceAll("|", "\n"));
  expect(messages).toMatchObject([
    { method: "GET", version: null },
    { status: 200, body: { length: null } },
  ]);
  expect(messages.map(fields)).toEqual([
    ["Accept: */*", "Cookie: [REDACTED]"],
    ["Age: 1", "Set-Cookie: [REDACTED]"],
  ]);
});

describe(".http files", () => {
  test.each([
    [
      "@h = a.test\n@b = https://{{h}}\n@t = SECRET\nGET {{b}}/x\nAuthorization: Bearer {{ t }}",
      "GET https://a.test/x",
    ],
    [
      "GET https://a/x\n  ?a=1 2\n  # &b=2\n  &c=é#top\n  HTTP/1.1\n// no\nAccept: */*",
      "GET https://a/x?a=1%202&c=%C3%A9",
    ],
    ["https://u:SECRET@a/\n###\nGET a.test:81/b\n###\n", "GET https://a/ | GET http://a.test:81/b"],
    ["POST https://a/\n\n< ./body.json\n", "POST https://a/ ?"],
    [
      "< {%\n x = 1\n%}\nPOST https://a/\n\n<a>\n</a>\n\n> {%\n log('SECRET')\n%}\n>> out.json",
      "POST https://a/ <a>\n</a>",
    ],
    ["GET https://a/\n> {% log() %}\n", "GET https://a/"],
    ["POST /\nContent-Type: application/x-www-form-urlencoded\n\na=1\n  &b=2\n\n# next\n###", "POST / a=1&b=2"],
    ["@a = 1\nGET /{{a}}{{z}}\n###\n@a = 2\n@z = 3\nGET /{{a}}", "GET /13 | GET /2"],
    ["get https://a/\n{{name}}: b\n", "GET https://a/"],
    ["@a = {{a}}\nGET /{{a}}", "GET /{{a}}"],
    ["@t = SECRET\nGET /\nCookie : {{t}}", "space-before-colon"],
  ])("%j", (text, expected) => expect(brief(text)).toBe(expected));

  test("each unresolved variable is named, and is no fault", () => {
    const { messages, error, notes } = read("POST {{base}}/a\nHost: {{host}}\nCookie: {{sid}}\n\n{{$randomInt 1 9}}");
    expect([error, messages[0].target, fields(messages[0])]).toEqual([
      undefined,
      { form: "unresolved", text: "{{base}}/a" },
      ["Host: {{host}}", "Cookie: [REDACTED]"],
    ]);
    expect(notes.match(/\{\{.*?\}\}/g)).toEqual(["{{base}}", "{{host}}", "{{sid}}", "{{$randomInt 1 9}}"]);
  });
});

describe("HAR", () => {
  const pairs = (object) => Object.entries(object).map(([name, value]) => ({ name, value }));
  const har = (request, response = { status: 0 }) =>
    JSON.stringify(
      { log: { entries: [{ request: { method: "GET", url: "https://a/", ...request }, response }] } },
      null,
      2,
    );
  const form = { mimeType: "application/x-www-form-urlencoded", params: pairs({ a: "é &" }) };
  test.each([
    [har({}), "GET https://a/"],
    [har({ url: "https://u:SECRET@a/#b" }, { status: 200, content: { size: 9 } }), "GET https://a/ | 200 ?"],
    [har({}, { status: 200, content: { text: "aGk=", encoding: "base64" } }), "GET https://a/ | 200 hi"],
    [har({}, { status: 200, content: { text: "", size: 0 } }), "GET https://a/ | 200"],
    [har({ method: "POST", postData: form }), "POST https://a/ a=%C3%A9%20%26"],
    [har({ method: "POST", postData: { ...form, mimeType: "multipart/form-data" } }), "POST https://a/ ?"],
    [har({ headers: pairs({ cookie: "SECRET\0" }) }), "invalid-header-value"],
  ])("entry %#", (text, expected) => expect(brief(text)).toBe(expected));

  test("pseudo-headers, joined fields and versions", () => {
    const { messages } = read(
      har(
        { httpVersion: "h3", headers: pairs({ ":method": "GET", x: "é" }) },
        { status: 200, httpVersion: "", headers: pairs({ "set-cookie": "a\nSECRET" }) },
      ),
    );
    expect(messages.map((message) => [message.version, ...fields(message)])).toEqual([
      ["HTTP/3", "x: é"],
      [null, "set-cookie: [REDACTED]", "set-cookie: [REDACTED]"],
    ]);
    expect(read(har({})).notes).toMatch(/response was not captured.* entry 1\./);
  });
});

test.each([
  ['{"log":{"entries":[SECRET', /^Cannot read the HAR file: it is not whole, valid JSON\.$/],
  ['{"log":{"entries":[{}]}}', /entry 1 has no request/],
  [String(sample("xxd.txt")).replace(/\n.*/, ""), /line 2 has an offset/],
  ["474554202", /odd number/],
  ["47 45 54 20\n*\n0d 0a", /how many rows/],
  ["0000 47 45 54 20\n*\nfffffff0\n", /more than 64 MiB/],
  [
    `${[..."abcdefghi"].map((name, at) => `@${name} = ${`{{${"bcdefghij"[at]}}}`.repeat(20)}\n`).join("")}@j = ${"x".repeat(9999)}\nGET /{{a}}`,
    /more than 64 MiB/,
  ],
  ["curl -u a:SECRET https://a/\n", /^The input is a curl command\./],
  [`HTTP/2 200\n${"\n".repeat(4_000_000)}`, /more than 4000000 lines/],
  [":path: /\n", /no :method/],
])("a broken file is named as such, case %#", (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test("a sample that is cut anywhere gives a report or a clear error, and keeps its secrets", () => {
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(SAMPLES)), fc.nat(), (name, cut) => {
      const bytes = sample(name);
      try {
        brief(bytes.subarray(0, cut % bytes.length));
      } catch (error) {
        if (!(error instanceof UsageError)) throw error;
      }
    }),
  );
});
