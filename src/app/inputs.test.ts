import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { Body, EXCHANGE_END, form, json, ndjson, RAW_BODY, text } from "../body/index.js";
import { HttpError, Request, Response } from "../index.js";
import { ContentLength, IfMatch, UserAgent } from "../typed-header/index.js";
import {
  App,
  basicAuth,
  bearerAuth,
  dependency,
  oauth2PasswordBearer,
  pagination,
  required,
  TestClient,
} from "./index.js";

const Item = z.object({ name: z.string() });
const places = (response) => response.json().issues.map(({ location, path }) => `${location} ${path}`);

describe("inputs", () => {
  const client = new TestClient(
    new App().post(
      "/{id}",
      {
        path: z.object({ id: z.int().refine(async (id) => id > 0) }),
        query: type({ tag: "string[]", exact: "boolean" }),
        headers: { agent: required(UserAgent), match: IfMatch, length: ContentLength },
        cookies: v.object({ session: v.string() }),
        body: [json(Item), form(Item)],
        maxBytes: 100,
        deps: { page: pagination(), again: pagination() },
      },
      ({ path, query, headers, cookies, body, request }) => {
        return { path, query, headers, cookies, body, raw: request.extensions.get(RAW_BODY).length };
      },
    ),
  );
  const headers = { "User-Agent": "probe", Cookie: "session=a; session=b" };

  test("each is decoded", async () => {
    expect((await client.post("/7?tag=a&exact=on", { headers, form: { name: "é" } })).json()).toEqual({
      path: { id: 7 },
      query: { tag: ["a"], exact: true },
      headers: { agent: "probe", length: 11 },
      cookies: { session: "a" },
      body: { name: "é" },
      raw: 11,
    });
  });

  test("all issues come in one 422, once each, and quote nothing", async () => {
    const response = await client.post("/0?exact=hush&page=0", {
      headers: { "If-Match": "hush up" },
      json: { name: 1 },
    });
    expect([response.status, String(response.headers.get("content-type"))]).toEqual([422, "application/problem+json"]);
    expect(places(response)).toEqual([
      ...["query page", "path id", "query exact", "header user-agent", "header if-match"],
      ...["cookie session", "body name"],
    ]);
    expect(response.text()).not.toContain("hush");
  });

  test.each([
    ["/1?exact=%FF", { json: {} }, "malformed-query"],
    ["/1", { body: "{", headers: { "Content-Type": "application/json" } }, "malformed-body"],
    ["/1", { body: "x" }, "unsupported-media-type"],
    ["/1", { json: { name: "x".repeat(100) } }, "body-too-large"],
  ])("what cannot be read at all keeps its own error: %#", async (target, options, code) => {
    expect((await client.post(target, options)).json().code).toBe(code);
  });

  test.each([
    [z.strictObject({ "X-Count": z.int() }), { "X-Count": 3 }],
    [v.object({ "x-count": v.string() }), { "x-count": "3" }],
  ])("headers go through a schema: %#", async (schema, expected) => {
    const client = new TestClient(new App().get("/", { headers: schema }, ({ headers }) => headers));
    expect((await client.get("/", { headers: { "X-COUNT": "3" } })).json()).toEqual(expected);
    expect(places(await client.get("/"))).toEqual([`header ${Object.keys(expected)}`]);
  });
});

describe("answers", () => {
  const answer = async (options, handler, headers = {}) => {
    const reported = [];
    const app = new App({ onError: (error) => reported.push(error.code) }).get("/", options, handler);
    const response = await new TestClient(app).get("/", { headers });
    return [response.status, reported[0] ?? response.text(), response.headers.get("content-type")?.toString()];
  };
  const JSON_TYPE = "application/json";
  const FAILED = [500, "invalid-output", "application/problem+json"];

  test.each([
    ["a string", {}, "é", [200, '"é"', JSON_TYPE]],
    ["null", { status: 201 }, null, [201, "null", JSON_TYPE]],
    ["nothing", {}, undefined, [204, "", undefined]],
    ["nothing, with a status", { status: 202 }, undefined, [202, "", undefined]],
    ["a Response", { response: json(Item) }, new Response({ status: 418, body: "tea" }), [418, "tea", undefined]],
    ["undeclared keys", { response: json(Item) }, { name: "a", hash: "x" }, [200, '{"name":"a"}', JSON_TYPE]],
    ["a stream", { response: ndjson() }, [1, 2], [200, "1\n2\n", "application/x-ndjson"]],
    ["a misfit", { response: json(Item) }, { name: 1 }, FAILED],
    ["content for a 204", { status: 204 }, { name: "a" }, FAILED],
    ["Fetch's Response", {}, new globalThis.Response("x"), FAILED],
  ])("%s", async (_, options, value, expected) => expect(await answer(options, () => value)).toEqual(expected));

  test("Accept chooses among several codecs", async () => {
    const options = { response: [json(), text()] };
    expect((await answer(options, () => "a", { Accept: "text/*" }))[1]).toBe("a");
    expect((await answer(options, () => "a", { Accept: "image/png" }))[0]).toBe(406);
  });

  test("responseHeaders join the answer, and change no shared Response", async () => {
    const shared = new Response({ headers: { "Set-Cookie": "a=1" } });
    const app = new App().get("/{kind}", ({ path, responseHeaders }) => {
      responseHeaders.append("Set-Cookie", "b=2");
      if (path.kind === "error") throw new HttpError("No.", { status: 400 });
      return { shared, value: 1 }[path.kind];
    });
    const cookies = async (kind) => (await new TestClient(app).get(`/${kind}`)).headers.getAll("set-cookie").join();
    expect(await Promise.all(["shared", "shared", "value", "none", "error"].map(cookies))).toEqual([
      ...["a=1,b=2", "a=1,b=2", "b=2", "b=2", ""],
    ]);
  });

  test("a synchronous route makes no promise, and its responses share no changes", async () => {
    const app = new App().get("/{id}", { path: z.object({ id: z.int() }) }, ({ path }) => path);
    await app.start();
    const request = new Request({ target: "/1", body: Body.from() });
    request.extensions.setLazy(EXCHANGE_END, () => expect.unreachable());
    app.handle(request).headers.set("Changed", "1");
    expect(app.handle(request).body).toBe('{"id":1}');
    expect(app.handle(request).headers.has("changed")).toBe(false);
  });
});

describe("credentials", () => {
  test.each([
    [basicAuth({ realm: 'a "b"' }), "Basic dTpwOnE=", "p:q", 'Basic realm="a \\"b\\"", charset="UTF-8"'],
    [bearerAuth(), "bearer t0k", "t0k", 'Bearer realm="api"'],
    [oauth2PasswordBearer({ tokenUrl: "/token" }), "Bearer t0k", "t0k", 'Bearer realm="api"'],
  ])("%#", async (auth, good, secret, challenge) => {
    const client = new TestClient(
      new App().get("/", { deps: { auth } }, ({ deps }) => deps.auth.password ?? deps.auth.token),
    );
    expect((await client.get("/", { headers: { Authorization: good } })).json()).toBe(secret);
    for (const Authorization of [undefined, "Basic !", "Bearer", "Digest a=b"]) {
      const { status, headers } = await client.get("/", { headers: { Authorization } });
      expect([status, headers.getAll("www-authenticate").join()]).toEqual([401, challenge]);
    }
  });

  test("the app's own 401 gets the challenge, before the body is read", async () => {
    const user = dependency({ deps: { auth: bearerAuth() } }, () => {
      throw new HttpError("Unknown token.", { status: 401 });
    });
    const app = new App().post("/", { deps: { user }, body: json(Item) }, () => 1);
    const body = Body.from("{");
    const { status, headers } = await new TestClient(app).post("/", { headers: { Authorization: "Bearer x" }, body });
    expect([status, String(headers.get("www-authenticate")), body.isUsed]).toEqual([401, 'Bearer realm="api"', false]);
  });
});

describe("pagination", () => {
  const client = new TestClient(
    new App().get("/", { deps: { page: pagination() } }, ({ deps: { page } }) => page.result([page.offset], 101)),
  );

  test("it starts at page 1, with 20 a page", async () => {
    expect((await client.get("/")).json()).toEqual({ items: [0], total: 101, page: 1, size: 20, pages: 6 });
    expect((await client.get("/?page=3&size=100")).json()).toMatchObject({ items: [200], pages: 2 });
  });

  test.each(["page=0&size=101", "page=1.5&size=x", "page=9007199254740991&size=0", "page=1&page=2&size=-1"])(
    "%s is refused",
    async (query) => expect(places(await client.get(`/?${query}`))).toEqual(["query page", "query size"]),
  );
});

test("a 406 comes before a handler that may change something, and a GET may still answer in its own type", async () => {
  let runs = 0;
  const options = { response: [json(), text()] };
  const handler = () => new Response({ headers: { "Content-Type": "image/png" }, body: String(++runs) });
  const client = new TestClient(new App().post("/", options, handler).get("/", options, handler));
  const headers = { Accept: "image/png" };
  expect([(await client.post("/", { headers })).status, runs]).toEqual([406, 0]);
  expect((await client.get("/", { headers })).text()).toBe("1");
});
