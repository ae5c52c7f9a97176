// Each property passes for a small proxy that is right, and catches the faults that are seeded in it.
import { describe, expect, test } from "vitest";
import { hopwireReader } from "../../../test/support/readers.js";
import { checkEndToEndIntact, checkHopByHopRemoved } from "../index.js";

const STANDARD = [
  "connection",
  "keep-alive",
  "proxy-connection",
  "te",
  "upgrade",
  "proxy-authorization",
  "proxy-authenticate",
];

function smallProxy({
  standard = STANDARD,
  options = (lines) =>
    lines
      .join(",")
      .toLowerCase()
      .split(/[ \t,]+/),
  matches = (name, option) => name === option,
  cleansTrailers = true,
  change = (headers) => headers,
} = {}) {
  return ({ message }) => {
    const lines = message.headers.filter(([name]) => name.toLowerCase() === "connection").map(([, value]) => value);
    const listed = options(lines).filter((option) => option !== "");
    const isKept = ([spelling]) => {
      const name = spelling.toLowerCase();
      return !standard.includes(name) && !listed.some((option) => matches(name, option));
    };
    const own = [
      ["Connection", "keep-alive"],
      ["Keep-Alive", "timeout=5"],
      ["Via", "1.1 small"],
    ];
    const trailers = cleansTrailers ? message.trailers.filter(isKept) : message.trailers;
    return { headers: [...change(message.headers.filter(isKept)), ...own], body: message.body, trailers };
  };
}

/** Joins the lines under each name, but for those that are kept apart. */
const joining = (apart) => (headers) => {
  const joined = new Map();
  for (const [spelling, value] of headers.filter(([name]) => name.toLowerCase() !== apart)) {
    const name = spelling.toLowerCase();
    joined.set(name, joined.has(name) ? `${joined.get(name)}, ${value}` : value);
  }
  return [...joined, ...headers.filter(([name]) => name.toLowerCase() === apart)];
};

describe.each(["request", "response"])("for %ss", (kind) => {
  test("a proxy without faults passes, though it adds fields of its own and joins lines", async () => {
    const proxy = smallProxy({ change: joining("set-cookie") });
    const fromBytes = async ({ bytes, method }) =>
      proxy({ message: hopwireReader(kind)([bytes], [method]).messages[0] });
    await expect(checkHopByHopRemoved(kind, fromBytes)).resolves.toBeUndefined();
    await expect(checkEndToEndIntact(kind, fromBytes)).resolves.toBeUndefined();
  });

  test.each([
    ["ignores what Connection lists", { options: () => [] }, 'The field "Hopa" was forwarded'],
    [
      "reads the first Connection line alone",
      { options: ([line = ""]) => line.toLowerCase().split(/[ \t,]+/) },
      "was forwarded",
    ],
    ["minds case", { options: (lines) => lines.join(",").split(/[ \t,]+/) }, "was forwarded"],
    [
      "needs a space after each comma",
      { options: (lines) => lines.join(", ").toLowerCase().split(", ") },
      "was forwarded",
    ],
    ["forgets the trailers", { cleansTrailers: false }, "was forwarded"],
    [
      "forgets Keep-Alive",
      { standard: STANDARD.filter((name) => name !== "keep-alive") },
      '"Keep-Alive" was forwarded',
    ],
    ["passes Connection on", { standard: STANDARD.slice(1) }, 'Connection was forwarded with its option "hopa"'],
  ])("checkHopByHopRemoved catches a proxy that %s", async (_, fault, problem) => {
    await expect(checkHopByHopRemoved(kind, smallProxy(fault))).rejects.toThrow(problem);
  });

  test.each([
    ["matches part of a name", { matches: (name, option) => name.includes(option) }, 'The field "x-hopa-kept" is []'],
    ["joins Set-Cookie lines", { change: joining(undefined) }, 'The field "set-cookie"'],
    ["reorders lines", { change: (headers) => headers.toReversed() }, "The field"],
    ["drops empty values", { change: (headers) => headers.filter(([, value]) => value !== "") }, 'is [], not [""]'],
    ["loses __proto__", { change: (headers) => headers.filter(([name]) => name !== "__proto__") }, '"__proto__"'],
    [
      "re-encodes values",
      { change: (headers) => headers.map(([name, value]) => [name, Buffer.from(value).toString("latin1")]) },
      '["\\xC2\\x80"]',
    ],
  ])("checkEndToEndIntact catches a proxy that %s", async (_, fault, problem) => {
    await expect(checkEndToEndIntact(kind, smallProxy(fault))).rejects.toThrow(problem);
  });

  test("checkEndToEndIntact catches a changed body, even one changed in place", async () => {
    const forward = ({ message }) => Object.assign(message, { body: message.body.trim() });
    await expect(checkEndToEndIntact(kind, forward)).rejects.toThrow("The body is");
  });
});
