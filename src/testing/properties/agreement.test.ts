import { expect, test } from "vitest";
import { bytes, latin1 } from "../../../test/support/bytes.js";
import { hopwireReader, nodeReader } from "../../../test/support/readers.js";
import { checkAgreement } from "../index.js";

const ours = hopwireReader("request");

test.each(["request", "response"])("hopwire and Node agree on where a %s ends", (kind) =>
  checkAgreement(kind, hopwireReader(kind), nodeReader(kind), { ignore: (input) => /chunked *\t/i.test(input) }),
);

test("the tab after chunked is found where it is not ignored", async () => {
  const run = checkAgreement("response", hopwireReader("response"), nodeReader("response"), { numRuns: 4000 });
  await expect(run).rejects.toThrow(/chunked *\\t/i);
});

test("a reader that ignores the length is caught and shrunk, even where it reports no body", async () => {
  const lengthless = ([piece]) => {
    const { messages } = ours([bytes(latin1(piece).replace(/content-length/gi, "content_length"))]);
    return { messages: messages.map(({ headers }) => ({ headers })) };
  };
  const { code, message } = await checkAgreement("request", ours, lengthless).catch((error) => error);
  expect(code).toBe("property-failed");
  const [, first, second] = message.match(/ends after (\d+) bytes for the first reader, and (\d+) for the second/);
  expect(first - second).toBe(1);
});

test("a reader that accepts nothing does not pass", async () => {
  await expect(checkAgreement("request", ours, () => ({ messages: [], error: {} }))).rejects.toThrow(
    "nothing was compared",
  );
});

test("a reader must be a function", async () => {
  await expect(checkAgreement("request", ours, {})).rejects.toMatchObject({ code: "invalid-argument" });
});
