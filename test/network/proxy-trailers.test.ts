// HTTP/2 may have both a length and trailers, which HTTP/1.1 cannot.
import http2 from "node:http2";
import { Request, Response } from "hopwire";
import { expect, test } from "vitest";
import { answerOn, connectHttp2, open } from "../support/http2.js";
import { listen, startClient, startProxy, startServer } from "../support/network.js";

test.each([
  [false, { trailer: "a" }, ["a"]],
  [false, {}, []],
  [true, { trailer: "a" }, ["a"]],
  [true, {}, ["a"]],
])("a response with a length reaches a client with http2 %s, given %j", async (isHttp2, fields, names) => {
  const upstream = await listen(
    http2.createServer((_, response) => {
      response.addTrailers({ a: "1", "x-forwarded-for": "b" });
      response.writeHead(200, { "content-length": 1, ...fields }).end("a");
    }),
  );
  const proxy = await startProxy(upstream.url, { client: { http2: true }, server: { http2: true } });
  const { body, trailers } = await startClient({ http2: isHttp2 }).send(new Request({ target: proxy.url }));
  expect([await body.text(), [...trailers.keys()].map(String), proxy.errors]).toEqual(["a", names, []]);
});

test("a request with a length keeps its announced trailers on the way to HTTP/1.1", async () => {
  const upstream = await startServer(
    async ({ body, trailers }) => new Response({ body: `${await body.text()} ${trailers.get("a")}` }),
  );
  const session = connectHttp2(await startProxy(upstream.url, { server: { http2: true } }));
  const stream = open(session, { "content-length": 1, trailer: "a" }, { waitForTrailers: true });
  stream.on("wantTrailers", () => stream.sendTrailers({ a: "1" })).end("x");
  expect((await answerOn(stream)).text).toBe("x 1");
});
