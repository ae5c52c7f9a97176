// The helpers through decodeBody and encodeBody.
import fc from "fast-check";
import { expect, test } from "vitest";
import * as z from "zod";
import { decodeBody, encodeBody, form, json } from "../body/index.js";
import { Request } from "../index.js";
import { i64, negotiateLocale, nonZero, rename, secret, taggedEnum, u8, u64 } from "./index.js";

const FORM = "application/x-www-form-urlencoded";
const request = (body, type = "application/json", headers = {}) =>
  new Request({ method: "POST", target: "/", headers: { "content-type": type, ...headers }, body });
const decode = async (body, codec, type) => (await decodeBody(request(body, type), codec)).body;
const send = (body, codec) => encodeBody(new Request({ method: "POST", target: "/", body }), codec);
const encode = async (body, codec) => new TextDecoder().decode((await send(body, codec)).body);
const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

const Order = rename(
  z.object({
    orderId: u64(),
    balance: i64(),
    itemCount: nonZero(u8()),
    giftWrap: z.boolean(),
    tagList: z.array(u8()),
    state: taggedEnum({ Open: null, Paid: u64() }),
  }),
  { case: "snake_case", aliases: { itemCount: ["n"] } },
);
const wideInteger = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
const order = (state) =>
  fc.record({
    orderId: fc.oneof(wideInteger, fc.constantFrom(1n, 2n ** 53n, 10n ** 18n)),
    balance: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    itemCount: fc.integer({ min: 1, max: 255 }),
    giftWrap: fc.boolean(),
    tagList: fc.array(fc.nat(255), { maxLength: 2 }),
    state,
  });
const open = fc.constant({ type: "Open" });

test.each([
  ["JSON", json(Order), fc.oneof(open, fc.record({ type: fc.constant("Paid"), value: wideInteger }))],
  ["a form", form(Order), open],
])("a value makes a round trip through %s", async (_name, codec, state) => {
  await fc.assert(
    fc.asyncProperty(order(state), async (value) => {
      expect((await decodeBody(await send(value, codec), codec)).body).toEqual(value);
    }),
  );
});

test("a form is coerced under an alias, and written under the name", async () => {
  const value = await decode("order_id=7&balance=-1&n=2&gift_wrap=off&tag_list=3&state=Open", form(Order), FORM);
  expect(await encode(value, json(Order))).toBe(
    '{"order_id":7,"balance":-1,"item_count":2,"gift_wrap":false,"tag_list":[3],"state":"Open"}',
  );
});

test("a list in brackets is coerced beside an alias", async () => {
  const sent = "order_id=7&balance=-1&n=2&gift_wrap=off&tag_list[1]=4&tag_list[0]=3&state=Open";
  expect((await decode(sent, form(Order), FORM)).tagList).toEqual([3, 4]);
});

test("issues have the wire's paths, and overflow names the bound", async () => {
  const body = `{"order_id":18446744073709551616,"balance":0,"n":0,"gift_wrap":true,"tag_list":[1,${"9".repeat(30)}],"state":{"Paid":-1}}`;
  const { status, issues } = await failure(decode(body, json(Order)));
  expect(status).toBe(422);
  expect(issues).toEqual([
    { path: "order_id", code: "too_big", message: expect.stringContaining("<=18446744073709551615") },
    { path: "n", code: "invalid_type", message: expect.stringContaining("non-zero") },
    { path: "tag_list[1]", code: "too_big", message: expect.stringContaining("<=255") },
    { path: "state.Paid", code: "too_small", message: expect.stringContaining(">=0") },
  ]);
});

test("a transform inside a helper is not applied again", async () => {
  const doubled = z.number().transform((n) => n * 2);
  const shouted = secret(
    z.string().overwrite((text) => `${text}!`),
    { expose: true },
  );
  const codec = json(rename(z.object({ aB: doubled, c: taggedEnum({ N: doubled }), d: shouted }), "snake_case"));
  expect(await encode(await decode('{"a_b":1,"c":{"N":2},"d":"x"}', codec), codec)).toBe(
    '{"a_b":2,"c":{"N":4},"d":"x!"}',
  );
});

test("a secret is sent only by a schema that exposes it", async () => {
  const login = (options) => form(z.object({ pin: secret(options) }));
  const value = await decode("pin=0012", login({ print: "hashed", key: "k" }), FORM);
  expect(await encode(value, login())).toMatch(/^pin=hmac-sha256%3A[0-9a-f]{64}$/);
  expect(await encode(value, login({ expose: true }))).toBe("pin=0012");
});

test.each([
  [json, '{"user_age":300,"name":"a"}', "application/json"],
  [form, "user_age=300&name=a", FORM],
])("concurrent calls each get their own language (%#)", async (makeCodec, body, type) => {
  const count = 8;
  const waiting = [];
  // Every call stops inside the schema until all have arrived, and they go on in reverse order.
  const allArrive = () =>
    new Promise((resolve) => {
      waiting.unshift(resolve);
      if (waiting.length >= count) for (const go of waiting) go(false);
    });
  const codec = makeCodec(rename(z.object({ userAge: u8(), name: z.string().refine(allArrive) }), "snake_case"));
  const before = { ...z.config() };
  const languages = Array.from({ length: count }, (_, at) => (at % 2 === 0 ? "ar-EG,ar;q=0.9" : "en-US"));
  const errors = await Promise.all(
    languages.map((language) => {
      const message = request(body, type, { "accept-language": language });
      return failure(decodeBody(message, codec, { libraryOptions: negotiateLocale(message.headers) }));
    }),
  );
  for (const [at, { issues }] of errors.entries()) {
    const message = expect.stringMatching(at % 2 === 0 ? /^\p{Script=Arabic}/u : /^(Too big|Invalid input)/);
    expect(issues).toEqual([
      { path: "user_age", message, code: "too_big" },
      { path: "name", message, code: "custom" },
    ]);
  }
  expect({ ...z.config() }).toEqual(before);
});
