// The scanner, with each kernel, against the byte-wise reader and against the grammar as regular expressions.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bytes } from "../../../../test/support/bytes.js";
import { connectionFlagsIn } from "../../../connection/connection-header.js";
import { FieldSection } from "../../../header/field-section.js";
import { HeaderName } from "../../../header/index.js";
import { Method } from "../../../method/index.js";
import { findHostFlaw } from "../../../uri/host-syntax.js";
import { headOf } from "../head.js";
import { HeadReader } from "../head-reader.js";
import { InputQueue } from "../input-queue.js";
import { rulesFrom } from "../rules.js";
import { createHeadScanner } from "./head-scanner.js";
import { WINDOW_BYTES } from "./memory.js";
import { createSimdKernel } from "./simd-kernel.js";
import { createWordKernel } from "./word-kernel.js";

const FIELDS = "(?:[\\w!#$%&'*+.^`|~-]+:[\\t -~\\x80-\\xff]*\\r\\n)*\\r\\n";
const GRAMMAR = {
  request: new RegExp(`^((?:\\r\\n)*[\\w!#$%&'*+.^\`|~-]+ [!"$-~\\x80-\\xff]+ HTTP/1\\.\\d\\r\\n)${FIELDS}`),
  response: new RegExp(`^((?:\\r\\n)*HTTP/1\\.\\d [1-9]\\d\\d(?: [\\t -~\\x80-\\xff]*)?\\r\\n)${FIELDS}`),
  trailers: new RegExp(`^()${FIELDS}`),
};
const STANDARD = Object.values(HeaderName).map(String);
const LIFTED = { maxHeadBytes: Infinity, maxFields: Infinity, maxTargetBytes: Infinity };
const RULES = {
  request: rulesFrom(LIFTED, true),
  response: rulesFrom(LIFTED, false),
  trailers: rulesFrom(LIFTED, true),
};
const sectionOf = (kind) => (kind === "trailers" ? "trailers" : "head");

const described = ({ fields, host, connection, contentLength, transferEncoding, hasRepeats, hasHighBytes }) => ({
  text: fields.text.slice(0, fields.start(fields.size + 1)),
  marks: fields.marks,
  control: [host, connection, contentLength, transferEncoding, hasRepeats, hasHighBytes],
});

/** What the scanner must give for the section at the start of a text, worked out without it. */
function expectedOf(text, kind) {
  const [whole, before] = GRAMMAR[kind].exec(text) ?? [];
  if (whole === undefined) return undefined;
  const lines = whole.slice(before.length, -2).match(/[^\n]+\n/g) ?? [];
  const hasHighBytes = kind === "request" && /[\x80-\xff]/.test(before);
  return { ...described(headOf(FieldSection.of(lines, before), 0, { hasHighBytes })), taken: whole.length };
}

function readerRefuses(text, kind) {
  const input = new InputQueue();
  input.push(bytes(text));
  try {
    new HeadReader(RULES[kind], 0, sectionOf(kind), "").read(input);
    return false;
  } catch {
    return true;
  }
}

/** Whatever the kernel says that it recognised must be so. */
function falseClaims({ fields, method, connection, connectionFlag, hasRepeats, host, hostNameLength, isHostAName }) {
  const value = host > 0 && !hasRepeats ? fields.valueText(host) : undefined;
  return [
    method !== undefined && !fields.text.startsWith(`${method} `),
    connectionFlag !== 0 && !hasRepeats && connectionFlag !== connectionFlagsIn(fields.valueText(connection)),
    host === 0 && (isHostAName || hostNameLength > 0),
    value !== undefined && !/^[\w.~!$&'()*+,;=-]*$/.test(value.slice(0, hostNameLength)),
    value !== undefined && isHostAName && (value.length !== hostNameLength || findHostFlaw(value) !== undefined),
  ].flatMap((isFalse, at) => (isFalse ? [at] : []));
}

describe.each([
  ["SIMD", createSimdKernel],
  ["word", createWordKernel],
])("with the %s kernel, the scanner", (_, create) => {
  const scanHead = createHeadScanner(create());
  const newScan = () => ({ partial: undefined, windowStart: 0, windowEnd: 0 });

  /** Between pieces, another parser fills the window. */
  function scan(pieces, kind, rules = RULES[kind]) {
    const [input, state] = [new InputQueue(), newScan()];
    for (const [at, piece] of pieces.entries()) {
      if (at % 2 === 1) scan(["GET /other HTTP/1.1\r\nHost: other\r\n"], "request");
      input.push(bytes(piece));
      const head = scanHead(state, input, rules, sectionOf(kind));
      if (head !== undefined) return { head, taken: input.offset };
    }
    return {};
  }

  function disagreement(pieces, kind = "request") {
    const text = pieces.join("");
    const { head, taken } = scan(pieces, kind);
    const expected = expectedOf(text, kind);
    if (typeof head !== "object") {
      // It may not decline what is valid, nor wait where the reader would refuse at once.
      const isRight = expected === undefined && (head === "declined" || !readerRefuses(text, kind));
      return isRight ? [] : [{ pieces, head }];
    }
    const found = { ...described(head), taken };
    const isRight = JSON.stringify(found) === JSON.stringify(expected) && falseClaims(head).length === 0;
    return isRight ? [] : [{ pieces, found, expected, falseClaims: falseClaims(head) }];
  }

  const withEachByte = (text, at) =>
    Array.from({ length: 256 }, (_, byte) => text.slice(0, at) + String.fromCharCode(byte) + text.slice(at + 1));

  test.each([
    ["a target", "GET @ HTTP/1.1\r\nHost: a\r\n\r\n", "request"],
    ["a name", "GET / HTTP/1.1\r\n@: a\r\n\r\n", "request"],
    ["a value", "GET / HTTP/1.1\r\nA: @\r\n\r\n", "request"],
    ["a host", "GET / HTTP/1.1\r\nHost:@\r\n\r\n", "request"],
    ["a reason", "HTTP/1.1 200 @\r\n\r\n", "response"],
  ])("is right for every byte at every alignment of %s", (_, template, kind) => {
    for (let before = 0; before < 67; before++) {
      const parts = withEachByte("a".repeat(before + 1 + (before % 2) * 5), before);
      expect(parts.flatMap((part) => disagreement([template.replace("@", () => part)], kind))).toEqual([]);
    }
  });

  const SAMPLES = [
    ["\r\nPUT /\xe9 HTTP/1.0\r\nHost:\ta.b:1 \r\nA:\r\nB: \r\n\r\n", "request"],
    ["OPTIONS * HTTP/1.1\r\nHost: a.b\r\nConnection: Keep-Alive\r\n\r\n", "request"],
    ["HTTP/1.1 200 OK\r\nContent-Length:1\r\nAccess-Control-Allow-Credentials: x\r\n\r\n", "response"],
    ["\r\nHTTP/1.0 204\r\nConnection:close\r\nTransfer-Encoding: a\r\n\r\n", "response"],
    ["Sum: 1\r\nb:2\r\n\r\n", "trailers"],
  ];

  test.each(SAMPLES)("is right for every byte in every place of %j, and with the input ending there", (text, kind) => {
    for (let at = 0; at < text.length; at++) {
      const changed = withEachByte(text, at);
      expect(changed.flatMap((each) => disagreement([each], kind))).toEqual([]);
      expect(changed.flatMap((each) => disagreement([each.slice(0, at + 1)], kind))).toEqual([]);
    }
  });

  test.each(SAMPLES)("goes on from any two cuts in %j", (text, kind) => {
    for (let first = 0; first < text.length; first++) {
      for (let second = first; second < text.length; second++)
        expect(disagreement([text.slice(0, first), text.slice(first, second), text.slice(second)], kind)).toEqual([]);
    }
    expect(disagreement([...text], kind)).toEqual([]);
  });

  test("knows every standard name in any case, and no name that is nearly one", () => {
    const names = STANDARD.flatMap((name) => [
      name,
      name.toUpperCase(),
      `${name}s`,
      name.slice(1),
      name.slice(0, -1),
      `${name.slice(0, 2)}_${name.slice(3)}`,
      name.replace("-", "\r"),
      name.replace("-", "\r\n"),
    ]);
    expect(names.flatMap((name) => disagreement([`GET / HTTP/1.1\r\n${name}: a\r\n\r\n`]))).toEqual([]);
    // What the kernels' tables have room for.
    expect(STANDARD.filter((name) => !/^[a-z-]{2,47}$/.test(name))).toEqual([]);
    expect([STANDARD.length < 128, Object.values(Method).length < 16]).toEqual([true, true]);
  });

  test("recognises the standard methods, the options of Connection, and a host's name", () => {
    const headFor = (method, option, host) =>
      scan([`${method} / HTTP/1.1\r\nHost: ${host}\r\nConnection: ${option}\r\n\r\n`], "request").head;
    for (const method of Object.values(Method)) expect(headFor(method, "a", "a").method).toBe(method);
    expect(["get", "GETS", "GE"].map((method) => headFor(method, "a", "a").method)).toEqual(Array(3).fill(undefined));
    const options = ["close", "KEEP-alive", "Upgrade", "close,a", "closed"];
    expect(options.map((option) => headFor("GET", option, "a").connectionFlag)).toEqual([1, 2, 4, 0, 0]);
    expect(headFor("GET", "a", "A_b.example")).toMatchObject({ hostNameLength: 11, isHostAName: true });
    expect(headFor("GET", "a", "a.example:80")).toMatchObject({ hostNameLength: 9, isHostAName: false });
  });

  test("takes sections of any size and padding, in any pieces, with anything after them", () => {
    const name = fc.oneof(
      fc.constantFrom("Host", "Connection", "Content-Length", "Transfer-Encoding", "x"),
      fc.integer({ min: 1, max: 130 }).map((length) => "n".repeat(length)),
      fc.constant("n".repeat(WINDOW_BYTES + 1)),
    );
    const value = fc.oneof(
      fc.constantFrom("", "7", "a:80", "keep-alive", "a\tb"),
      fc.nat(12_000).map((length) => "\xe9v".repeat(length / 2)),
    );
    const blanks = fc.constantFrom("", " ", " ", "\t", "  ");
    const line = fc.tuple(name, fc.constant(":"), blanks, value, blanks, fc.constant("\r\n"));
    const sizes = fc.array(fc.integer({ min: 1, max: 20_000 }), { maxLength: 6 });
    fc.assert(
      fc.property(fc.array(line, { maxLength: 30, size: "max" }), fc.string(), sizes, (lines, after, cuts) => {
        let rest = `PUT /a HTTP/1.1\r\n${lines.flat().join("")}\r\n${after}`;
        const pieces = cuts.map((size) => {
          const piece = rest.slice(0, size);
          rest = rest.slice(size);
          return piece;
        });
        expect(disagreement([...pieces, rest])).toEqual([]);
      }),
    );
  });

  test("takes a window that is full of the shortest lines", () => {
    expect(disagreement([`${"a:\r\n".repeat(WINDOW_BYTES / 2)}\r\n`], "trailers")).toEqual([]);
  });

  test("takes a head that is just within the default limits", () => {
    const start = `GET /${"t".repeat(16_000)} HTTP/1.1\r\n${"A: 1\r\n".repeat(255)}B: `;
    const text = `${start.padEnd(64 * 1024 - 4, "b")}\r\n\r\n`;
    expect(scan([text], "request", rulesFrom({}, true)).head.fields?.size).toBe(256);
    expect(scan([text.replace("B", "BB")], "request", rulesFrom({}, true)).head).toBe("declined");
  });
});
