import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { pieces } from "../../../test/fuzz/oracles/basics.mjs";
import { bytes, latin1 } from "../../../test/support/bytes.js";
import { bytes as bytesCodec, decodeBody, eventStream, json, problem } from "../../body/index.js";
import { Response } from "../../index.js";

const headers = { "content-type": "text/event-stream; charset=latin1" };
const eventsOf = async (body, codec = eventStream()) => (await decodeBody(new Response({ headers, body }), codec)).body;
const write = (items, codec = eventStream()) => codec.encode(items).content.text();
const message = (data, more) => ({ event: "message", id: "", retry: undefined, data, ...more });

async function read(body, codec) {
  const events = [];
  for await (const event of await eventsOf(body, codec)) events.push(event);
  return events;
}

async function* split(text, sizes) {
  yield* pieces(bytes(text), sizes);
}

/** An iterable that gives the values and then waits for ever. */
function quiet(...values) {
  const next = vi.fn(() => (values.length > 0 ? { value: values.shift() } : new Promise(() => {})));
  const source = { next, return: vi.fn(), [Symbol.asyncIterator]: () => source };
  return source;
}

/** The standard's steps, on a whole text. */
function interpret(wire) {
  const events = [];
  let [data, event, id, retry] = ["", "", "", undefined];
  for (const line of new TextDecoder()
    .decode(bytes(wire))
    .split(/\r\n|\r|\n/)
    .slice(0, -1)) {
    const [, name, value] = /^([^:]*):? ?(.*)$/s.exec(line);
    if (line === "") {
      if (data !== "") events.push({ event: event || "message", id, retry, data: data.slice(0, -1) });
      [data, event] = ["", ""];
    } else if (name === "data") data += `${value}\n`;
    else if (name === "event") event = value;
    else if (name === "id" && !value.includes("\0")) id = value;
    else if (name === "retry" && /^[0-9]+$/.test(value)) retry = Number(value);
  }
  return events;
}

describe("reading", () => {
  test.each([
    ["data: a\ndata:  b\rdata:c\r\n\r\n", [message("a\n b\nc")]],
    ["data\n\ndata\ndata\n\ndata: cut\n", [message(""), message("\n")]],
    ["\xef\xbb\xbfdata: \xef\xbb\xbf\n\n\xef\xbb\xbfdata: b\n\n", [message("\ufeff")]],
    ["\xef\xbb\xbf\xef\xbb\xbfdata: a\n\n", []],
    [": hi\nData: a\ndata : b\nevent: lost\n\ndata: \xc3\xa9\xe9\n\n", [message("é\ufffd")]],
    ["id: 1\n\nid: \0\ndata: a\n\nid\ndata: b\n\n", [message("a", { id: "1" }), message("b")]],
    ["retry: 05\n\nretry: 1s\nretry:\nevent: e\ndata: a\n\n", [message("a", { event: "e", retry: 5 })]],
  ])("%j, whole and byte by byte", async (wire, events) => {
    expect([await read(bytes(wire)), await read(split(wire, [1]))]).toEqual([events, events]);
  });

  test("any stream, in any split, reads as the standard says", async () => {
    const word = fc.constantFrom(
      ...["data", "data: ", "\ndata:", "\nevent:", "\nid:", "\nretry:", ":", " ", "7", "\0"],
      ...["\r", "\n", "\r\n", "\n\n", "\r\r", "\xef\xbb\xbf", "\xc3", "\xa9"],
    );
    const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(fc.array(word, { size: "medium" }), sizes, async (words, sizes) => {
        expect(await read(split(words.join(""), sizes))).toEqual(interpret(words.join("")));
      }),
    );
  });

  test("an event that ends in CR comes at once, and return() releases a quiet stream", async () => {
    const source = quiet(bytes("data: a\r\r"));
    const events = await eventsOf(source);
    expect([(await events.next()).value, source.next.mock.calls.length]).toEqual([message("a"), 1]);
    const waiting = events.next().catch((error) => error.code);
    await events.return();
    expect([await waiting, source.return.mock.calls.length]).toEqual(["body-cancelled", 1]);
  });

  test("an event is limited, however it is made up, but a stream is not", async () => {
    const codec = eventStream(undefined, { maxEventBytes: 16 });
    for (const wire of [
      "data: 01234567890",
      ":".repeat(17),
      "x".repeat(17),
      "data\n".repeat(5),
      "id: 01234\nevent: 01234",
    ])
      for (const size of [1, 99])
        await expect(read(split(wire, [size]), codec)).rejects.toMatchObject({ code: "body-too-large", status: 413 });
    expect(await read(`${": ping\nx: y\n".repeat(99)}data: 0123456789\n\n`.repeat(9), codec)).toHaveLength(9);
  });

  test("data passes through its codec, and a bad event fails the loop after the good ones", async () => {
    const codec = eventStream(json(z.object({ n: z.int() })));
    const events = await eventsOf('data: {"n":\ndata: 1}\n\ndata: {"n":"x"}\n\n', codec);
    expect((await events.next()).value).toEqual(message({ n: 1 }));
    const error = await events.next().catch((error) => error);
    expect([error.status, problem(error).status.code]).toEqual([422, 502]);
    expect(codec.jsonSchema("input")).toMatchObject({ required: ["n"] });
    expect(() => eventStream(z.string())).toThrow("json(schema)");
  });
});

describe("writing", () => {
  test("each item is one chunk", async () => {
    const items = [{ event: "e", id: "1", retry: 5, data: " a\r\nid: 2\r" }, { comment: "a\ndata: b" }, { data: "" }];
    const chunks = [];
    for await (const chunk of eventStream().encode(items).content) chunks.push(latin1(chunk));
    expect(chunks).toEqual([
      "event: e\nid: 1\nretry: 5\ndata:  a\ndata: id: 2\ndata: \n\n",
      ": a\n: data: b\n\n",
      "data: \n\n",
    ]);
  });

  test("no text becomes a field", async () => {
    const words = ["a", " ", ":", "é", "\ufeff", "\u2028", "$&", "data: ", "id: "];
    const line = fc.string({ unit: fc.constantFrom(...words) });
    const text = fc.string({ unit: fc.constantFrom(...words, "\r", "\n", "\0") });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.record({ event: line, id: line, data: text, comment: text })), async (items) => {
        expect(await read(await write(items))).toEqual(
          items.map(({ event, id, data }) => message(data.replace(/\r\n?/g, "\n"), { event: event || "message", id })),
        );
      }),
    );
  });

  test.each([
    [{ event: "a\nb", data: "" }, '"event" in an event cannot hold a line break'],
    [{ id: "a\r", data: "" }, '"id" in an event cannot hold a line break'],
    [{ id: "\0" }, "cannot hold NUL"],
    [{ id: 1 }, "must be a string, not a number"],
    [{ retry: 1.5 }, "whole number"],
    [{ event: "a" }, "without data"],
    [{ data: {} }, "must be a string, not an object"],
    [{ type: "a", data: "" }, 'cannot have "type"'],
    ["text", "must be an object"],
    [{ data: bytes("\xff") }, "must be UTF-8 text", bytesCodec()],
    [{ data: "x" }, "number", json(z.number())],
  ])("%j is refused", async (item, cause, dataCodec = undefined) => {
    await expect(write([item], eventStream(dataCodec))).rejects.toMatchObject({
      code: "invalid-output",
      message: expect.stringContaining(cause),
    });
  });

  test("a cancel reaches events that were never read", async () => {
    const source = quiet();
    await eventStream().encode(source).content.cancel();
    expect(source.return).toHaveBeenCalledOnce();
  });

  test("heartbeats fill a silence, lose no event, and stop with the stream", async () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const source = quiet(new Promise((resolve) => setTimeout(resolve, 250, { data: "a" })));
    const { content } = eventStream(undefined, { heartbeatInterval: 100 }).encode(source);
    const chunks = [];
    const reading = (async () => {
      for await (const chunk of content) chunks.push(latin1(chunk));
    })().catch((error) => error.code);
    await vi.advanceTimersByTimeAsync(360);
    expect(chunks).toEqual([":\n\n", ":\n\n", "data: a\n\n", ":\n\n"]);
    await content.cancel();
    expect([await reading, vi.getTimerCount(), source.return.mock.calls.length]).toEqual(["body-cancelled", 0, 1]);
  });
});
