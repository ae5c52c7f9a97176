import { createHmac } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import * as v from "valibot";
import { expect, test } from "vitest";
import * as z from "zod";
import { thrown } from "../../test/support/bytes.js";
import { jsonSchemaOf } from "../body/index.js";
import { dump, Secret, secret } from "./index.js";

test("no way of printing shows the text", () => {
  const value = secret().parse("hunter2");
  expect([`${value}`, JSON.stringify(value), inspect(value)]).toEqual([
    "[REDACTED]",
    '"[REDACTED]"',
    "Secret([REDACTED])",
  ]);
  const bare = inspect([value, { ...value }, structuredClone(value)], { customInspect: false, showHidden: true });
  expect(bare).not.toContain("hunter2");
  expect(value.expose()).toBe("hunter2");
});

test.each([
  ["", "********"],
  ["123456789012345", "********"],
  ["4111111111111234", "********1234"],
  ["😀".repeat(15), "********"],
  [`${"😀".repeat(20)}a`, "********😀😀😀a"],
  ["123456789012a\r\nb", "********a**b"],
])("%j is masked as %s", (text, printed) => {
  expect(String(secret({ print: "masked" }).parse(text))).toBe(printed);
});

test("a hashed secret prints its HMAC under a key that cannot be changed afterwards", async () => {
  const key = new Uint8Array([1, 2, 3]);
  const expected = `hmac-sha256:${createHmac("sha256", key).update("pässword").digest("hex")}`;
  const schema = z.object({ token: secret({ print: "hashed", key }) });
  key.fill(0);
  const { value } = await schema["~standard"].validate({ token: "pässword" });
  expect(schema.encode(value)).toEqual({ token: expected });
  expect(String(await Secret.hashed("pässword", "other"))).not.toBe(expected);
  expect((await schema.safeParseAsync({ token: "\ud800" })).error.issues).toMatchObject([{ path: ["token"] }]);
});

test("equals agrees with ===", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "\0", "\ud800", "\ud801"), maxLength: 3 });
  fc.assert(
    fc.property(text, text, (a, b) => {
      expect([Secret.from(a).equals(b), Secret.from(a).equals(Secret.masked(b))]).toEqual([a === b, a === b]);
      expect(Secret.from(a).equals(a)).toBe(true);
    }),
  );
  expect(Secret.from("ab").equals("abab")).toBe(false);
  expect(Secret.from("").equals(undefined)).toBe(false);
});

test("the text is encoded only on request", () => {
  const hidden = z.object({ keys: z.array(secret()) });
  const exposed = secret({ expose: true });
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (text) => {
      const value = hidden.parse({ keys: [text] });
      expect(hidden.encode(value)).toEqual({ keys: ["[REDACTED]"] });
      expect(dump(hidden, value, { exposeSecrets: true })).toEqual({ keys: [text] });
      expect(dump(hidden, value)).toEqual({ keys: ["[REDACTED]"] });
      expect(exposed.encode(exposed.parse(text))).toBe(text);
    }),
  );
});

test("rules apply to the text in both directions, and are published", () => {
  const schema = secret(z.string().min(12)).refine((value) => !value.equals("correct horse"));
  expect(schema.safeParse("hunter2").error.issues).toMatchObject([{ code: "too_small" }]);
  expect(schema.safeParse("correct horse").error.issues).toMatchObject([{ code: "custom" }]);
  expect(schema.safeEncode(Secret.from("hunter2")).error.message).not.toContain("hunter2");
  expect(schema.safeEncode("a bare string, not wrapped").error.issues).toMatchObject([{ expected: "Secret" }]);
  expect(z.toJSONSchema(schema, { io: "input" })).toMatchObject({ type: "string", minLength: 12, format: "password" });
  expect(z.toJSONSchema(schema)).toMatchObject({ type: "string" });
  expect(z.toJSONSchema(secret().default(Secret.from("x")), { io: "input" })).not.toHaveProperty("default");
});

test("compiling a schema does not unwrap its secrets", () => {
  expect(z.compile(z.object({ key: secret() })).parse({ key: "k" }).key).toBeInstanceOf(Secret);
});

test.each([
  () => secret({ print: "hashed" }),
  () => secret({ key: "k" }),
  () => secret({ print: "hashed", key: "" }),
  () => secret({ print: "plain" }),
  () => secret("masked"),
  () => secret(v.string()),
  () => Secret.from(1),
  () => new Secret("text"),
])("a mistaken call is refused: %s", (call) => {
  expect(thrown(call)).toMatchObject({ code: "invalid-argument", status: undefined });
});

test("the default of a secret is not published", () => {
  const schema = z.object({ key: secret(z.string().trim()).describe("API key").prefault("hunter2") });
  for (const side of ["input", "output"])
    expect(jsonSchemaOf(schema, side).properties.key).toEqual({
      type: "string",
      format: "password",
      description: "API key",
    });
});

test("a label is printed in place of the text", () => {
  const schema = secret({ label: "<key>" });
  const key = schema.parse("hunter2");
  expect([`${key}`, JSON.stringify(key), schema.encode(key), key.expose()]).toEqual([
    "<key>",
    '"<key>"',
    "<key>",
    "hunter2",
  ]);
  expect(`${Secret.labelled("hunter2", "")}`).toBe("");
  expect(() => secret({ label: "a", print: "masked" })).toThrow("Pass one of them");
  expect(() => secret({ label: 1 })).toThrow("must be a string");
  expect(() => Secret.labelled("hunter2")).toThrow("must be a string");
});
