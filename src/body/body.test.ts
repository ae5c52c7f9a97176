import { Readable } from "node:stream";
import { inspect } from "node:util";
import { describe, expect, test, vi } from "vitest";
import { bytes, latin1, thrown } from "../../test/support/bytes.js";
import { Body } from "./body.js";

async function* chunks(...texts) {
  for (const text of texts) yield bytes(text);
}

async function* mixed(...values) {
  yield* values;
}

describe.each([
  ["a string", () => "hé", 3],
  ["bytes", () => bytes("h\xc3\xa9"), 3],
  ["a Blob", () => new Blob(["hé"]), 3],
  ["a web stream", () => new Blob(["hé"]).stream(), undefined],
  ["a Node stream", () => Readable.from([Buffer.from("hé")]), undefined],
  ["a generator of strings", () => mixed("h", "", "é"), undefined],
  ["a web stream of strings", () => new Blob(["hé"]).stream().pipeThrough(new TextDecoderStream()), undefined],
  [
    "a Node stream with an encoding",
    () => Readable.from([Buffer.from("hé")], { objectMode: false }).setEncoding("utf8"),
    undefined,
  ],
  ["a generator", () => chunks("h\xc3", "", "\xa9"), undefined],
])("from %s", (_, source, length) => {
  test("reads in every way, once", async () => {
    const body = Body.from(source());
    expect([body.length, body.isUsed, await body.text(), body.isUsed]).toEqual([length, false, "hé", true]);
    await expect(body.bytes()).rejects.toMatchObject({ code: "body-used", status: undefined });
    expect(thrown(() => body.stream()).code).toBe("body-used");
    expect(await new Response(Body.from(source()).stream()).text()).toBe("hé");
    const pieces = [];
    for await (const chunk of Body.from(source())) pieces.push(latin1(chunk));
    expect([pieces.join(""), pieces.includes("")]).toEqual(["h\xc3\xa9", false]);
  });

  test("is held to maxBytes and to a given length", async () => {
    expect((await Body.from(source(), { length: 3 }).bytes({ maxBytes: 3 })).length).toBe(3);
    await expect(Body.from(source()).bytes({ maxBytes: 2 })).rejects.toMatchObject({
      code: "body-too-large",
      status: 413,
    });
    for (const wrong of [2, 4])
      await expect(async () => Body.from(source(), { length: wrong }).bytes()).rejects.toMatchObject({
        code: "length-mismatch",
      });
  });
});

test("pulls only what is read, and a loop that leaves releases the source", async () => {
  const [pull, cancel] = [vi.fn((controller) => controller.enqueue(bytes("x"))), vi.fn()];
  const stream = Body.from(new ReadableStream({ pull, cancel }, { highWaterMark: 0 })).stream();
  await new Promise(setImmediate);
  expect(pull).not.toHaveBeenCalled();
  for await (const _ of Body.from(stream)) break;
  expect([pull.mock.calls.length, cancel.mock.calls.length]).toEqual([1, 1]);
});

test("a cancel fails the waiting read, so that it never looks like the end", async () => {
  for (const source of [new ReadableStream(), new Readable({ read() {} })]) {
    const body = Body.from(source);
    const reading = body.text();
    await body.cancel("enough");
    await expect(reading).rejects.toMatchObject({ code: "body-cancelled", cause: "enough" });
  }
});

test("a source that was never read is released too", async () => {
  const source = new Readable({ read() {} });
  await expect(Body.from(source, { length: 5 }).bytes({ maxBytes: 4 })).rejects.toMatchObject({ status: 413 });
  expect(source.destroyed).toBe(true);
});

test("a source's failure reaches the reader as it is", async () => {
  const error = new Error("disk");
  await expect(Body.from(new ReadableStream({ pull: () => Promise.reject(error) })).bytes()).rejects.toBe(error);
});

test("a source that fails without a reason gives an error", async () => {
  const body = Body.from(new ReadableStream({ pull: (controller) => controller.error() }));
  await expect(body.text()).rejects.toMatchObject({
    code: "invalid-output",
    message: expect.stringContaining("no reason"),
  });
});

test("nothing is changed in silence", async () => {
  await expect(Body.from(bytes("\xff")).text()).rejects.toMatchObject({ code: "invalid-text", status: 400 });
  await expect(Body.from(Readable.from([1])).bytes()).rejects.toMatchObject({ code: "invalid-argument" });
  expect(thrown(() => Body.from("\ud800")).code).toBe("invalid-text");
  expect(thrown(() => Body.from({ id: 1 })).message).toMatch(/encodeBody/);
  expect([inspect(Body.from("secret")), await Body.from().text()]).toEqual(["Body(6 bytes)", ""]);
});

test("a surrogate pair survives a split, and half of one is refused", async () => {
  expect(await Body.from(mixed("a\ud83d", "", bytes(""), "\ude00\ud83d", "\ude00", bytes("b"))).text()).toBe("a😀😀b");
  for (const rest of [["\ud83d"], ["\ud83d", "c"], ["\ud83d", bytes("c"), "\ude00"], ["\ude00"], ["\ud83d", "\ud83d"]])
    await expect(Body.from(mixed("ab", ...rest)).bytes()).rejects.toMatchObject({ code: "invalid-text", offset: 2 });
});

test("json() keeps integers, drops a byte order mark, and has limits", async () => {
  expect(await Body.from(mixed('\ufeff{"id":90071992', '54740993,"a":[1]}')).json()).toEqual({
    id: 9007199254740993n,
    a: [1],
  });
  expect(await Body.from("null").json()).toBe(null);
  for (const [text, options, fault] of [
    ["", {}, { code: "malformed-body", status: 400, message: expect.stringContaining("empty") }],
    ["[1,]", {}, { code: "malformed-body", status: 400, offset: 3 }],
    ["[1]", { maxBytes: 2 }, { code: "body-too-large", status: 413 }],
    ["[[],[]]", { maxContainers: 2 }, { code: "body-too-large", status: 413 }],
    ["[[1]]", { maxDepth: 1 }, { code: "body-too-deep", status: 400 }],
    ["[".repeat(100_000), undefined, { code: "body-too-deep", status: 400 }],
  ])
    await expect(Body.from(text).json(options)).rejects.toMatchObject(fault);
});
