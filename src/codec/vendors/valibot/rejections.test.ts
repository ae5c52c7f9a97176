import { validate } from "hopwire/body";
import * as valibot from "valibot";
import * as v10 from "valibot-1.0";
import { describe, expect, onTestFinished, test, vi } from "vitest";

const fail = () => Promise.reject(new Error("The query failed."));
const broken = () => JSON.parse("{");

describe.each(Object.entries({ Valibot: valibot, "Valibot 1.0": v10 }))("in %s", (_, v) => {
  const [rejecting, throwing] = [v.pipeAsync(v.any(), v.checkAsync(fail)), v.pipe(v.any(), v.check(broken))];
  test.each([
    ["a record", v.recordAsync(rejecting, throwing), (size) => ({ a: "a".repeat(size) })],
    ["an intersection", v.intersectAsync([rejecting, throwing]), (size) => "a".repeat(size)],
    [
      "checkItemsAsync",
      v.pipeAsync(
        v.array(v.any()),
        v.checkItemsAsync((_, at) => (at === 0 ? fail() : broken())),
      ),
      (size) => [1, "a".repeat(size)],
    ],
  ])("a rejection and a throw in %s fail the one call, and nothing else", async (_, schema, make) => {
    const unheard = vi.fn();
    process.on("unhandledRejection", unheard);
    onTestFinished(() => void process.off("unhandledRejection", unheard));
    for (const size of [1, 100_000, 1]) await expect(validate(make(size), schema)).rejects.toThrow(/query failed|JSON/);
    await new Promise((resolve) => setTimeout(resolve, 0));
    expect(unheard).not.toHaveBeenCalled();
  });
});
