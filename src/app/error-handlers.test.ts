import { expect, test, vi } from "vitest";
import { z } from "zod";
import { ABORT_SIGNAL, Body } from "../body/index.js";
import { HttpError, Request, Response } from "../index.js";
import { App, AppError, TestClient } from "./index.js";

class Stock extends Error {}
class SoldOut extends Stock {}
class Recalled extends SoldOut {}

async function answer(thrown, setUp = (app) => app) {
  const reported = [];
  const app = setUp(new App({ onError: (error) => reported.push(error) })).get("/", () => {
    throw thrown;
  });
  return { ...(await new TestClient(app).get("/")), reported };
}

test.each([new Error("hush"), "hush", undefined, null, new HttpError("hush")])("%s is a bare 500", async (thrown) => {
  const { json, reported } = await answer(thrown);
  expect(json()).toEqual({ type: "about:blank", title: "Internal Server Error", status: 500 });
  expect(reported).toEqual([thrown]);
});

test("a 4xx is explained, with its fields, and not reported", async () => {
  const { json, headers, reported } = await answer(new AppError("Later.", { status: 409, headers: { Hint: "1" } }));
  expect([json().detail, String(headers.get("hint")), reported]).toEqual(["Later.", "1", []]);
});

test("the nearest class counts", async () => {
  const setUp = (app) =>
    app
      .catch(Error, () => new Response({ status: 400 }))
      .catch(SoldOut, async () => new Response({ status: 410 }))
      .catch(Stock, () => new Response({ status: 409 }));
  const statuses = [new Recalled(), new Stock(), new TypeError()].map(async (e) => (await answer(e, setUp)).status);
  expect(await Promise.all(statuses)).toEqual([410, 409, 400]);
});

test("what a handler throws gets the default answer, and a failed one loses neither error", async () => {
  const [first, second] = [new Stock(), new Error("second")];
  const rethrow = (error) => (app) => app.catch(Error, () => Promise.reject(error));
  expect((await answer(first, rethrow(new HttpError("Gone.", { status: 410 })))).status).toBe(410);
  expect(await answer(first, rethrow(second))).toMatchObject({ status: 500, reported: [first, second] });
  expect((await answer(first, (app) => app.catch(Stock, () => ({})))).status).toBe(500);
});

test("a handler sees 404 and 405, and Allow is kept", async () => {
  const app = new App().get("/", () => 1).catch(HttpError, ({ status, code }) => new Response({ status, body: code }));
  const client = new TestClient(app);
  expect((await client.get("/nope")).text()).toBe("not-found");
  const refused = await client.put("/");
  expect([refused.text(), String(refused.headers.get("allow"))]).toEqual(["method-not-allowed", "GET, HEAD, OPTIONS"]);
});

test("a listener that fails does not fail the request", async () => {
  const log = vi.spyOn(console, "error").mockImplementation(() => {});
  const app = new App({ onError: () => Promise.reject("listener") }).get("/", () => Promise.reject("handler"));
  expect((await new TestClient(app).get("/")).status).toBe(500);
  expect(log.mock.calls).toEqual([["handler", "listener"]]);
  log.mockRestore();
});

test("a handler for Error gets faults, and not the errors that have a status", async () => {
  const setUp = (app) => app.catch(Error, () => new Response({ status: 500, body: "own" }));
  expect((await answer(new HttpError("Gone.", { status: 410 }), setUp)).status).toBe(410);
  expect((await answer(new HttpError("A fault."), setUp)).text()).toBe("own");
  expect((await answer(null, setUp)).json().status).toBe(500);
  expect((await new TestClient(setUp(new App())).get("/nope")).status).toBe(404);
});

test("passing on the request's abort is not reported, and any other failure is", async () => {
  const reason = new Error("left");
  const reports = async (thrown, signal) => {
    const onError = vi.fn();
    const request = new Request({ target: "/", body: Body.from() });
    request.extensions.set(ABORT_SIGNAL, signal);
    await new App({ onError }).get("/", () => Promise.reject(thrown)).handle(request);
    return onError.mock.calls.length;
  };
  for (const thrown of [reason, new DOMException("", "AbortError"), new HttpError("", { code: "aborted" })]) {
    expect(await reports(thrown, AbortSignal.abort(reason))).toBe(0);
    expect(await reports(thrown, new AbortController().signal)).toBe(1);
  }
  expect(await reports(new TypeError(), AbortSignal.abort(reason))).toBe(1);
});

test.each([{ id: 1 }, null, 7])("a Response with the body %j is the app's own 500", async (body) => {
  const onError = vi.fn();
  const app = new App({ onError }).catch(Stock, () => new Response({ body }));
  app.get("/", () => new Response({ body })).get("/caught", () => Promise.reject(new Stock()));
  for (const target of ["/", "/caught"]) {
    expect((await new TestClient(app).get(target)).json().status).toBe(500);
    expect(onError.mock.lastCall[0].code).toBe("invalid-argument");
  }
});

test.each([
  [Error, z.ZodError],
  [z.ZodError, Error],
])("a class with its own test for instances is nearer than Error, in order %#", async (...types) => {
  const setUp = (app) => types.reduce((all, type) => all.catch(type, () => new Response({ body: type.name })), app);
  expect((await answer(z.string().safeParse(1).error, setUp)).text()).toBe("ZodError");
});
