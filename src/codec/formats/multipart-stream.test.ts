import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { pieces } from "../../../test/fuzz/oracles/basics.mjs";
import { bytes, latin1, lines } from "../../../test/support/bytes.js";
import { Body, decodeBody, encodeBody, multipart, multipartStream, problem } from "../../body/index.js";
import { Request, Response } from "../../index.js";

const TYPE = "multipart/form-data; boundary=b";
const END = "--b--\r\n";
const part = (head, content = "") => `--b\r\nContent-Disposition: form-data; ${head}\r\n\r\n${content}\r\n`;
const post = (body, type = TYPE) => new Request({ target: "/", headers: { "content-type": type }, body });
const partsOf = async (body, type, options) => (await decodeBody(post(body, type), multipartStream(options))).body;
const first = async (text, type) => (await (await partsOf(bytes(text), type)).next()).value;

async function* split(text, sizes) {
  yield* pieces(bytes(text), sizes);
}

/** A source that gives the texts and then waits for ever. It counts its reads and cancels. */
function watched(...texts) {
  const next = vi.fn(() => (texts.length > 0 ? { value: bytes(texts.shift()) } : new Promise(() => {})));
  const source = { next, return: vi.fn(), [Symbol.asyncIterator]: () => source };
  return source;
}

/** Everything that a reader sees, up to any error. */
async function outcome(body, options) {
  const seen = [];
  try {
    for await (const part of await partsOf(body, TYPE, options)) {
      const entry = [part.name, ""];
      seen.push(entry);
      for await (const chunk of part.body) entry[1] += latin1(chunk);
    }
  } catch ({ status, message }) {
    return { seen, status, message };
  }
  return { seen };
}

describe("reading", () => {
  test("a part has its name, file name, type, fields and content", async () => {
    const head = 'name="f"; filename="a\x01.png"\r\nContent-Type: image/PNG\r\nX-Note: a\r\n b';
    const { name, filename, mediaType, headers, body } = await first(part(head, "pixels") + END);
    expect([name, filename, mediaType.essence, await body.text()]).toEqual(["f", "a\x01.png", "image/png", "pixels"]);
    expect(lines(headers)).toEqual([
      'Content-Disposition: form-data; name="f"; filename="a%01.png"',
      "Content-Type: image/PNG",
      "X-Note: a b",
    ]);
  });

  test("a text field is text/plain, in the charset of the body", async () => {
    const { filename, mediaType } = await first(part("name=a") + END, `${TYPE}; charset=latin1`);
    expect([filename, String(mediaType)]).toEqual([undefined, "text/plain; charset=latin1"]);
  });

  test.each([
    ["UTF-8", 'name="\xc3\xa0"; filename="\xc3\xa0"', "à", "à"],
    ["Latin-1", 'name="\xe9"; filename="r\xe9sum\xe9 \x80\x81.pdf"', "é", "résumé €\x81.pdf"],
    ["one of each, unquoted", "name=\xc3\xa0; filename=my \xe9.pdf", "à", "my é.pdf"],
    ["RFC 8187", "name*=utf-8''%C3%A9; filename*=iso-8859-1''%E9", "é", "é"],
    ["RFC 8187 without its escapes", "name=a; filename*=utf-8''100%.txt", "a", "100%.txt"],
    ["RFC 8187 without its charset", "name=a; filename*=b.txt", "a", "b.txt"],
    ["encoded words", 'name="=?utf-8?B?w6k=?="; filename="=?utf-8?B?YQ==?="', "é", "=?utf-8?B?YQ==?="],
    ["the body's charset", 'name="\x83\x5c"; filename="\x83\x5c"', "ソ", "ソ", "; charset=shift_jis"],
  ])("both codecs read names in %s", async (_, head, name, filename, charset = "") => {
    const text = part(head, "x") + END;
    expect(await first(text, TYPE + charset)).toMatchObject({ name, filename });
    expect((await decodeBody(post(bytes(text), TYPE + charset), multipart())).body[name].name).toBe(filename);
  });

  test("any split gives the same parts and the same fault, and the buffered codec agrees", async () => {
    const word = fc.constantFrom(
      ...["\r\n", "\r", "\n", "-", "--", "--b", "\r\n--b", "\r\n--b--", " ", "x", " ".repeat(200)],
      ...["\r\n--b\r\nContent-Disposition: form-data; name=a\r\n", `\r\n${part("name=a", "1")}`],
    );
    const text = fc.tuple(fc.constantFrom("", part("name=a")), fc.array(word), fc.constantFrom("", `\r\n${END}`));
    const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });
    await fc.assert(
      fc.asyncProperty(text, sizes, async (words, sizes) => {
        const wire = words.flat().join("");
        const whole = await outcome(bytes(wire));
        expect(await outcome(split(wire, sizes))).toEqual(whole);
        const buffered = await decodeBody(post(bytes(wire)), multipart()).then(
          ({ body }) => [body.a ?? []].flat(),
          (error) => error.message,
        );
        expect(buffered).toEqual(whole.message ?? whole.seen.map(([, content]) => content));
      }),
    );
  });

  test("a part may end with its head, and an empty body has no parts", async () => {
    expect(await outcome(bytes(`--b\r\nContent-Disposition: form-data; name=a\r\n\r\n${END}`))).toEqual({
      seen: [["a", ""]],
    });
    expect([await outcome(undefined), await outcome(split("", [1]))]).toEqual([{ seen: [] }, { seen: [] }]);
  });

  test("a body that is cut anywhere fails the part being read, or else the loop", async () => {
    const wire = `${part("name=a", "one")}--b--`;
    for (let length = 1; length < wire.length; length++)
      expect((await outcome(split(wire.slice(0, length), [3]))).status).toBe(400);
    const parts = await partsOf(bytes(part("name=a", "one")));
    await expect((await parts.next()).value.body.text()).rejects.toThrow("lacks its last boundary");
    await expect(parts.next()).rejects.toThrow("lacks its last boundary");
  });

  test("a fault in a part of a response is not blamed on our own client", async () => {
    const response = new Response({ headers: { "content-type": TYPE }, body: part("name=a", "one") });
    const { value } = await (await decodeBody(response, multipartStream())).body.next();
    expect((await value.body.text().catch(problem)).status.code).toBe(502);
  });

  test.each([
    ["x".repeat(65_537), 400, "not within its first 65536 bytes"],
    [`--b${" ".repeat(257)}`, 400, "blanks follow a boundary"],
    [`--b\r\nA: ${"a".repeat(16_384)}`, 400, "does not end within 16384 bytes"],
    [part("name=a\r\nX Y: 1", "x"), 400, "no token"],
    [part("name=a", "x").repeat(3), 413, "raise maxParts"],
  ])("too much is refused without waiting for more, case %#", async (text, status, message) => {
    const source = watched(text);
    expect(await outcome(source, { maxParts: 2 })).toMatchObject({ status, message: expect.stringContaining(message) });
    expect(source.return).toHaveBeenCalledOnce();
  });

  test("an endless epilogue is not read to its end", async () => {
    expect(await outcome(watched(END, "x".repeat(65_537)))).toEqual({ seen: [] });
  });
});

describe("the flow", () => {
  test("nothing is read ahead", async () => {
    const source = watched(part("name=a", "1"), "2", "3");
    const parts = await partsOf(source);
    expect(source.next).toHaveBeenCalledTimes(0);
    const chunks = (await parts.next()).value.body[Symbol.asyncIterator]();
    await chunks.next();
    expect(source.next).toHaveBeenCalledTimes(1);
    await chunks.next();
    expect(source.next).toHaveBeenCalledTimes(2);
  });

  test("a part that is unread, half read or cancelled is skipped, and cannot be read later", async () => {
    const parts = await partsOf(
      split([..."abcd"].map((name) => part(`name=${name}`, name.repeat(9))).join("") + END, [2]),
    );
    const next = async () => (await parts.next()).value.body;
    const unread = await next();
    const halfRead = (await next())[Symbol.asyncIterator]();
    await halfRead.next();
    await (await next()).cancel();
    expect(await (await next()).text()).toBe("ddddddddd");
    expect((await parts.next()).done).toBe(true);
    for (const late of [() => unread.text(), () => halfRead.next()])
      await expect(late()).rejects.toMatchObject({ code: "body-cancelled", message: expect.stringMatching(/skipped/) });
  });

  test("a read that is not awaited fails, and takes nothing from the next part", async () => {
    const parts = await partsOf(split(part("name=a", "a".repeat(50)) + part("name=b", "two") + END, [1]));
    const early = (await parts.next()).value.body.text().catch((error) => error.code);
    expect([await (await parts.next()).value.body.text(), await early]).toEqual(["two", "body-cancelled"]);
  });

  test("leaving the loop cancels the body, and ends a read that waits", async () => {
    const source = watched(part("name=a", "1"));
    let reading;
    for await (const { body } of await partsOf(source)) {
      reading = body.text().catch((error) => error.code);
      await vi.waitFor(() => expect(source.next).toHaveBeenCalledTimes(2));
      break;
    }
    expect([await reading, source.return.mock.calls.length]).toEqual(["body-cancelled", 1]);
  });
});

describe("writing", () => {
  const encode = (parts) => encodeBody(new Request({ method: "POST", target: "/", body: parts }), multipartStream());

  test("any parts survive being written, passed on and read", async () => {
    const text = fc.string({ unit: fc.constantFrom(...'a é😀\0\r\n-"\\=') });
    const sent = fc.array(fc.record({ name: text, filename: fc.option(text, { nil: undefined }), body: text }));
    await fc.assert(
      fc.asyncProperty(sent, async (parts) => {
        const relayed = await encode((await decodeBody(await encode(parts), multipartStream())).body);
        const got = [];
        for await (const { name, filename, body } of (await decodeBody(relayed, multipartStream())).body)
          got.push({ name, filename, body: await body.text() });
        expect(got).toEqual(parts);
      }),
    );
  });

  test("the platform reads what is written", async () => {
    const { headers, body } = await encode([
      { name: "a", body: "é" },
      { name: "f", body: new File(["x"], "f.png", { type: "image/png" }), headers: { "X-Note": "1" } },
      { name: "g", filename: "g.csv", mediaType: "text/csv", body: split("1,2", [1]) },
    ]);
    const init = { headers: { "content-type": String(headers.get("content-type")) } };
    const { a, f, g } = Object.fromEntries(await new globalThis.Response(body.stream(), init).formData());
    expect([a, f.name, f.type, g.type, await g.text()]).toEqual(["é", "f.png", "image/png", "text/csv", "1,2"]);
  });

  test("a cancel reaches the parts and the content being written", async () => {
    const content = watched("1");
    const parts = [{ name: "a", body: Body.from(content) }].values();
    parts.return = vi.fn();
    for await (const chunk of (await encode(parts)).body) if (latin1(chunk) === "1") break;
    expect([content.return.mock.calls.length, parts.return.mock.calls.length]).toEqual([1, 1]);
  });

  test.each([
    [{ a: "1" }, "encodes an array or another iterable"],
    [[{ body: "" }], "The name of a part must be a string"],
    [[{ name: "a", fileName: "b", body: "" }], 'cannot have "fileName"'],
    [[{ name: "a", mediaType: "a/b\r\nX: 1", body: "" }], "media type is malformed"],
  ])("%j is refused", async (parts, message) => {
    await expect(encode(parts).then(({ body }) => body.bytes())).rejects.toThrow(message);
  });
});

test("a media type with a Latin-1 parameter is written as it was read", async () => {
  const { content } = await multipartStream().encode([{ name: "a", mediaType: 'text/plain; x="\xe9"', body: "" }]);
  expect(Buffer.from(await content.bytes()).toString("latin1")).toContain('text/plain; x="\xe9"\r\n');
});
