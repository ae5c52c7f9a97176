// Each property passes for a small parser that is right, and catches the faults that are seeded in it.
import { HttpError } from "hopwire";
import { describe, expect, test } from "vitest";
import { bytes, latin1 } from "../../../test/support/bytes.js";
import { hopwireReader } from "../../../test/support/readers.js";
import { checkParsing, checkRefusals, checkRoundTrip, checkSplitInvariance } from "../index.js";

/** Reads requests that have a length or no body. */
function smallParser({
  trim = (text) => text.replace(/^[ \t]+|[ \t]+$/g, ""),
  decode = latin1,
  length = strictLength,
} = {}) {
  return (pieces) => {
    const messages = [];
    for (let rest = pieces.map(decode).join(""); rest !== ""; ) {
      const end = rest.indexOf("\r\n\r\n");
      if (end < 0) return { messages, error: { status: 400 } };
      const [start, ...lines] = rest.slice(0, end).split("\r\n");
      const [method, target] = start.split(" ");
      const headers = lines.map((line) => [line.split(":")[0], trim(line.slice(line.indexOf(":") + 1))]);
      const size = length(headers.filter(([name]) => /^content-length$/i.test(name)).map(([, value]) => value));
      if (!(size >= 0 && end + 4 + size <= rest.length)) return { messages, error: { status: 400 } };
      messages.push({ method, target, headers, body: rest.slice(end + 4, end + 4 + size) });
      rest = rest.slice(end + 4 + size);
    }
    return { messages };
  };
}

function strictLength([first = "0", ...others]) {
  return /^\d+$/.test(first) && others.length === 0 ? Number(first) : Number.NaN;
}

function smallWriter(lengthOf = (body) => body.length) {
  return ({ method, target, version, headers, body }) => {
    const lines = [...headers, ["Content-Length", lengthOf(body)]].map(([name, value]) => `${name}: ${value}\r\n`);
    return bytes(`${method} ${target} ${version}\r\n${lines.join("")}\r\n${body}`);
  };
}

const options = { without: ["chunked"], rules: ({ name }) => /^(differing|signed|non-decimal)-length/.test(name) };

async function failure(run) {
  const error = await run.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).toBeInstanceOf(HttpError);
  expect(error.code).toBe("property-failed");
  expect(error.message).toMatch(/^[ -~\n]+$/);
  expect(error.cause).toBeUndefined();
  return error.message;
}

test("a parser and a writer without faults pass, sync or async", async () => {
  const read = smallParser();
  await expect(checkParsing("request", read, options)).resolves.toBeUndefined();
  await expect(checkSplitInvariance("request", async (pieces) => read(pieces), options)).resolves.toBeUndefined();
  await expect(checkRoundTrip("request", smallWriter(), read, options)).resolves.toBeUndefined();
  await expect(checkRefusals("request", read, options)).resolves.toBeUndefined();
});

describe("checkParsing catches", () => {
  test("trim(), which also takes the byte A0, and shows the shrunk bytes and the seed", async () => {
    const message = await failure(
      checkParsing("request", smallParser({ trim: (text) => text.trim() }), { ...options, seed: 1, numRuns: 2000 }),
    );
    expect(message.split("\n")).toEqual([
      "Expected that a valid request is read as what it means.",
      'The field "a" is [""], not ["\\xA0"].',
      '  bytes: "GET / HTTP/1.1\\r\\nHost: a.test\\r\\nA: \\xA0\\r\\n\\r\\n"',
      "To see it again, pass { seed: 1, numRuns: 2000 }.",
    ]);
  });

  test.each([
    ["a lost message", (messages) => messages.slice(0, 1), "The number of messages is 1, not 2"],
    ["a lost duplicate", (messages) => messages.map((m) => ({ ...m, headers: [...new Map(m.headers)] })), "The field"],
    ["lost trailers", (messages) => messages.map((m) => ({ ...m, trailers: [] })), "In the trailers"],
    [
      "a decoded target",
      (messages) => messages.map((m) => ({ ...m, target: m.target.replace("%20", " ") })),
      "The target",
    ],
  ])("%s", async (_, spoil, problem) => {
    const read = (pieces) => ({ messages: spoil(hopwireReader("request")(pieces).messages) });
    expect(await failure(checkParsing("request", read))).toContain(problem);
  });

  test("a response parser that forgets HEAD", async () => {
    const read = (pieces) => hopwireReader("response")(pieces, []);
    expect(await failure(checkParsing("response", read, { without: ["authority-form"] }))).toMatch(
      /answering: .*"HEAD"/,
    );
  });
});

describe("checkSplitInvariance catches", () => {
  test("text that is decoded piece by piece", async () => {
    const read = smallParser({ decode: (piece) => new TextDecoder().decode(piece) });
    expect(await failure(checkSplitInvariance("request", read, options))).toMatch(/In pieces: .*\n.*\n {2}pieces: \[/);
  });

  test("a part that is reported only for whole input", async () => {
    const read = (pieces) => {
      const { messages, error } = smallParser()(pieces);
      return { messages: messages.map((m) => ({ ...m, body: pieces.length > 1 ? undefined : m.body })), error };
    };
    expect(await failure(checkSplitInvariance("request", read, options))).toContain("has lost its body");
  });

  test("a refusal that depends on the split", async () => {
    const read = (pieces) => {
      const { messages, error } = smallParser()(pieces);
      return { messages, error: error && { status: pieces.length > 1 ? 500 : 400 } };
    };
    expect(await failure(checkSplitInvariance("request", read, options))).toContain(
      "{ status: 500 }, not { status: 400 }",
    );
  });
});

test("checkRoundTrip catches a length that is counted in another encoding", async () => {
  const write = smallWriter((body) => new TextEncoder().encode(body).length);
  expect(await failure(checkRoundTrip("request", write, smallParser(), options))).toMatch(
    /bytes: .*Content-Length: 2\\r\\n\\r\\n\\x[89A-F]."/,
  );
});

describe("checkRefusals catches", () => {
  test.each([
    ["the first of two lengths winning", (values) => strictLength(values.slice(0, 1)), "differing-lengths"],
    [
      "Number(), which takes a sign",
      (values) => (values.length > 1 ? Number.NaN : Number(values[0] ?? 0)),
      "signed-length",
    ],
  ])("%s", async (_, length, rule) => {
    expect(await failure(checkRefusals("request", smallParser({ length }), options))).toContain(`rule: "${rule}"`);
  });

  test("both framing fields being accepted", async () => {
    expect(await failure(checkRefusals("request", smallParser()))).toContain(
      "(RFC 9112 6.1, refusal allowed), but it was read as a message",
    );
  });

  test("silence, and a wrong status", async () => {
    expect(await failure(checkRefusals("response", () => ({ messages: [] })))).toContain("no error was reported");
    expect(await failure(checkRefusals("response", () => ({ messages: [], error: { status: 400 } })))).toContain(
      "the status is 400, not 502",
    );
  });
});

test("a throw is a failure, and what it quotes is escaped", async () => {
  const read = () => {
    throw new TypeError("\x1b[2J\x9b");
  };
  expect(await failure(checkRefusals("request", read))).toContain("The function threw TypeError: \\x1B[2J\\x9B (at ");
  expect(await failure(checkParsing("request", () => []))).toContain("read must return { messages, error? }");
});

test.each([
  [undefined, "A reported message must be an object with headers"],
  [{ headers: { host: "a.test" } }, "The reported headers must be an array of [name, value] pairs"],
  [{ headers: ["Host", "a.test"] }, "Each of the reported headers must be a [name, value] pair of strings"],
  [{ headers: [], trailers: [["A", ["a"]]] }, "Each of the reported trailers must be"],
  [{ headers: [], body: new Uint8Array() }, "The reported body must be a string"],
])("a report in the wrong shape is named as that: %j", async (message, problem) => {
  expect(await failure(checkParsing("request", () => ({ messages: [message] })))).toContain(problem);
});

test("the seed that is printed gives the same failure", async () => {
  const run = (seed) => failure(checkRefusals("request", smallParser(), { seed, endOnFailure: true }));
  const first = await run(7);
  expect(await run(Number(first.match(/seed: (\d+)/)[1]))).toBe(first);
  expect((await run(8)).split("\n")[3]).not.toBe(first.split("\n")[3]);
});

test("a call that cannot be right is refused before any run", async () => {
  await expect(checkParsing("request")).rejects.toMatchObject({ code: "invalid-argument" });
  await expect(checkParsing("request", smallParser(), { numRuns: 0 })).rejects.toMatchObject({
    code: "invalid-argument",
  });
});
