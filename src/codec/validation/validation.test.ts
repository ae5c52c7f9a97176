import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { latin1, thrown } from "../../../test/support/bytes.js";
import { decodeBody, json, problem, ValidationError, validate } from "../../body/index.js";
import { HttpError, Request } from "../../index.js";

const shown = (error) => JSON.parse(latin1(problem(error).body));
const taken = (value) => `The name ${value} is taken`;

describe.each([
  [
    "Zod",
    z.object({
      role: z.enum(["admin"]),
      email: z.email(),
      name: z.string().refine(() => false, { error: ({ input }) => taken(input) }),
      addresses: z.array(z.object({ zip: z.number() })),
    }),
  ],
  [
    "Valibot",
    v.object({
      role: v.picklist(["admin"]),
      email: v.pipe(v.string(), v.email()),
      name: v.pipe(
        v.string(),
        v.toUpperCase(),
        v.check(
          () => false,
          ({ input }) => taken(input),
        ),
      ),
      addresses: v.array(v.object({ zip: v.number() })),
    }),
  ],
  [
    "ArkType",
    type({
      role: "'admin'",
      email: "string.email",
      name: type("string").narrow((name, context) => context.reject({ message: taken(name) })),
      addresses: type({ zip: "number" }).array(),
    }),
  ],
])("%s", (_, schema) => {
  const failure = (text) =>
    thrown(() => validate({ role: text, email: text, name: text, addresses: [{ zip: 1 }, { zip: text }] }, schema));

  test("every issue comes at once, with its path", () => {
    const error = failure("x");
    expect(error).toBeInstanceOf(ValidationError);
    expect(error).toMatchObject({ name: "ValidationError", code: "validation-failed", status: 422 });
    expect(error.issues.map(({ path }) => path).sort()).toEqual(["addresses[1].zip", "email", "name", "role"]);
  });

  test("no value is echoed", () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(..."a1 \"'\\$&\n") }), (noise) => {
        const error = failure(`${noise}hunter2${noise}`);
        expect(`${error.message}${JSON.stringify(shown(error))}`).not.toMatch(/hunter2/i);
      }),
    );
  });
});

test("a message keeps its own words where the value is one of them", () => {
  const message = (value, schema) => thrown(() => validate(value, schema)).issues[0].message;
  expect(message("email", z.email())).toBe("Invalid email address");
  expect(message("string", z.number())).toBe("Invalid input: expected number, received string");
  expect(message(1000, z.number().lt(1000))).toContain("<1000");
  expect(message(3, v.pipe(v.number(), v.minValue(5)))).toBe("Invalid value: Expected >=5");
});

test("libraryOptions hold for one call", async () => {
  const messageOf = (schema, libraryOptions) =>
    decodeBody(new Request({ target: "/", headers: { "content-type": "application/json" }, body: "1" }), json(schema), {
      libraryOptions,
    }).catch((error) => error.issues[0].message);
  const slow = z.number().refine(async () => false);
  for (const schema of [z.string(), slow]) {
    const [arabic, english] = await Promise.all([
      messageOf(schema, { error: z.locales.ar().localeError }),
      messageOf(schema),
    ]);
    expect(arabic).toMatch(/\p{Script=Arabic}/u);
    expect(english).toMatch(/^Invalid input/);
  }
  const other = {
    "~standard": { version: 1, vendor: "other", validate: (_, { libraryOptions }) => ({ issues: [libraryOptions] }) },
  };
  expect(await messageOf(other, { message: "Non" })).toBe("Non");
});

test("paths are printed without doubt, and errors merge", () => {
  const error = new ValidationError(
    [[], [0, "a"], ["a.b", "0", { key: "é" }]].map((path) => ({ path, message: "No" })),
  );
  expect(error.issues.map(({ path }) => path)).toEqual(["", "[0].a", '["a.b"]["0"].é']);
  const merged = new ValidationError([
    { ...error.issues[1], location: "body" },
    { path: "page", message: "No", location: "query" },
  ]);
  expect(merged.message).toContain("body [0].a: No; query page: No");
  expect(shown(merged)).toEqual({
    type: "about:blank",
    title: "Unprocessable Content",
    status: 422,
    detail: "The input has 2 issues.",
    code: "validation-failed",
    issues: merged.issues,
  });
});

describe("problem", () => {
  test("a client error is explained", () => {
    const error = new HttpError("No such order.", { status: 404 });
    expect(problem(error).headers.get("content-type").toString()).toBe("application/problem+json");
    expect(shown(error)).toMatchObject({ status: 404, title: "Not Found", detail: "No such order." });
    const coding = new HttpError("No.", { code: "unsupported-content-coding", status: 415 });
    expect(problem(coding).headers.get("accept-encoding").toString()).toContain("gzip");
  });

  test("nothing else is", () => {
    for (const error of [
      new Error("x"),
      new HttpError("x"),
      Object.assign(new Error("x"), { status: 400 }),
      "x",
      undefined,
    ])
      expect(shown(error)).toEqual({ type: "about:blank", title: "Internal Server Error", status: 500 });
    expect(shown(new HttpError("x", { status: 502 }))).toEqual({
      type: "about:blank",
      title: "Bad Gateway",
      status: 502,
    });
  });

  test("the list of issues is bounded, and says so", () => {
    const error = thrown(() => validate(Array(1500).fill(1), z.array(z.string())));
    const { detail, issues } = shown(error);
    expect([error.issues.length, issues.length, detail]).toEqual([1500, 1000, expect.stringContaining("1500 issues")]);
  });
});

test("a peer's key cannot break the line of an error's message", () => {
  const input = { "a\r\n\x1b\x85\u2028b": 1 };
  expect(thrown(() => validate(input, z.strictObject({}))).message).toContain("a\\u000d\\u000a\\u001b\\u0085\\u2028b");
  expect(thrown(() => validate(input, z.record(z.string(), z.string()))).message).toMatch(/^[ -~]+$/);
});

test("a very long message is cut, and shows no part of a value", async () => {
  const secret = "hunter2-".repeat(20);
  for (const count of [124, 125, 126, 5000]) {
    const schema = z.string().refine(() => false, `${secret} `.repeat(count));
    const { issues } = await (async () => validate(secret, schema))().catch((error) => error);
    expect(issues[0].message).not.toMatch(/hun|ter2/);
  }
});
