// What comes from another realm, or from a second installed copy of the package.
import { runInNewContext } from "node:vm";
import { HeaderMap, HttpError, Request, Response } from "hopwire";
import { App, TestClient } from "hopwire/app";
import { ABORT_SIGNAL, form, json, PEER, ValidationError } from "hopwire/body";
import { toFetchHandler } from "hopwire/fetch";
import { evaluatePreconditions, LastModified, writeHeader } from "hopwire/headers";
import { encodeRequest } from "hopwire/http1";
import { reverseProxy } from "hopwire/proxy";
import { expect, test, vi } from "vitest";

const second = {
  ...(await import("../dist/index.js")),
  ...(await import("../dist/body.js")),
  ...(await import("../dist/app.js")),
};
const call = (handler, onError) => toFetchHandler(handler, { onError })(new globalThis.Request("https://a/"));

test("errors are recognised across copies, and a user's subclass only by itself", async () => {
  class Mine extends HttpError {}
  const errors = [new second.HttpError("a"), new second.ValidationError([]), new Mine("a"), new Error("a")];
  const kinds = errors.map((error) =>
    [HttpError, ValidationError, Mine].map((type) => +(error instanceof type)).join(""),
  );
  expect([second.HttpError === HttpError, ...kinds]).toEqual([false, "100", "110", "101", "000"]);
  expect((await call(() => Promise.reject(new second.HttpError("Gone.", { status: 404 })))).status).toBe(404);
  const busy = new second.AppError("Busy.", { status: 409, headers: { "Retry-After": 5 } });
  const { status, headers } = await new TestClient(new App().get("/", () => Promise.reject(busy))).get("/");
  expect([status, `${headers.get("retry-after")}`]).toEqual([409, "5"]);
});

test("app.catch takes errors of another copy or realm, by their nearest class", async () => {
  const app = new App();
  for (const type of [HttpError, ValidationError, Error]) app.catch(type, () => new Response({ body: type.name }));
  const errors = [
    new second.HttpError("Gone.", { status: 404 }),
    new second.ValidationError([]),
    runInNewContext("new TypeError()"),
  ];
  const client = new TestClient(app.get("/", () => Promise.reject(errors.shift())));
  for (const name of ["HttpError", "ValidationError", "Error"]) expect((await client.get("/")).text()).toBe(name);
});

test("the built-in keys are the same in each copy", () => {
  expect([second.PEER === PEER, second.ABORT_SIGNAL === ABORT_SIGNAL]).toEqual([true, true]);
});

test("a message or a value of the other copy is refused, and the error says why", async () => {
  const onError = vi.fn();
  const foreign = () => new second.Response();
  for (const handler of [
    foreign,
    new App({ onError }).get("/", foreign).handle,
    new App({ onError }).use(() => foreign).handle,
  ])
    expect((await call(handler, onError)).status).toBe(500);
  expect(onError.mock.calls.map(([{ message }]) => message.includes("second copy"))).toEqual([true, true, true]);
  expect(() => new HeaderMap(new second.HeaderMap({ A: "1" }))).toThrow(/second copy/);
  expect(() => new Request({ target: second.Uri.from("/") })).toThrow(/second copy/);
  expect(() => new Response({ status: second.StatusCode.OK })).toThrow(/second copy/);
});

test("Fetch's classes are named where an import was forgotten", async () => {
  const onError = vi.fn();
  await call(() => new globalThis.Response("a"), onError);
  expect(onError.mock.calls[0][0].message).toContain(`not Fetch's global Response (import Response from "hopwire")`);
  expect(() => encodeRequest(new globalThis.Request("https://a/"))).toThrow("not Fetch's global Request");
});

test("a Date or an Error of another realm is one", async () => {
  const date = runInNewContext("new Date(0)");
  expect(`${writeHeader(new HeaderMap(), LastModified, date).get("last-modified")}`).toContain("1970");
  expect(form().encode({ date }).content).toContain("1970");
  expect(() => json().encode(runInNewContext("new Date(NaN)"))).toThrow(/invalid Date/);
  const headers = { "If-Modified-Since": "Thu, 01 Jan 1970 00:00:00 GMT" };
  expect(Number(evaluatePreconditions(new Request({ target: "/", headers }), { lastModified: date }))).toBe(304);
  const slow = runInNewContext("Object.assign(new Error('slow'), { name: 'TimeoutError' })");
  const proxy = reverseProxy({ upstream: "http://a", send: () => Promise.reject(slow), onError() {} });
  expect((await call(proxy)).status).toBe(504);
});

test("so is an app, a router or a dependency of the other copy", () => {
  expect(() => new App().mount("/a", new second.App())).toThrow("the App of a second copy");
  expect(() => new App().include(new second.Router())).toThrow("the Router of a second copy");
  const deps = { user: second.bearerAuth() };
  expect(() => new App().get("/", { deps }, () => 1)).toThrow("the Dependency of a second copy");
});

test("app.catch takes a built-in kind of error from another realm, and no class that only has its name", async () => {
  const app = new App({ onError() {} }).get("/", () => Promise.reject(runInNewContext("new TypeError()")));
  for (const type of [Error, TypeError, RangeError]) app.catch(type, () => new Response({ body: type.name }));
  app.catch({ TypeError: class extends TypeError {} }.TypeError, () => new Response({ body: "other" }));
  expect((await new TestClient(app).get("/")).text()).toBe("TypeError");
});
