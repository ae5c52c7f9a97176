import { once } from "node:events";
import http from "node:http";
import { createServer } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import express from "express";
import { Response } from "hopwire";
import { App } from "hopwire/app";
import { ABORT_SIGNAL } from "hopwire/body";
import { serve } from "hopwire/node";
import { expect, test } from "vitest";
import { dial, listen, startServer, until } from "../support/network.js";

const GET = "GET / HTTP/1.1\r\nHost: a\r\n\r\n";

class Logged {
  log = [];
  async start() {
    await nextTurn();
    this.log.push("start");
  }
  async handle({ extensions }) {
    this.log.push("request");
    await new Promise((release) => {
      this.release = release;
      extensions.get(ABORT_SIGNAL).onabort = () => this.log.push("abort");
    });
    this.log.push("answer");
    return new Response({ body: "done" });
  }
  async stop() {
    await nextTurn();
    this.log.push("stop");
  }
}

test("an App runs its hooks around the server", async () => {
  const log = [];
  const app = new App().get("/", () => log);
  const server = await startServer(app.onStartup(() => log.push("up")).onShutdown(() => log.push("down")));
  expect(log).toEqual(["up"]);
  expect(await (await fetch(server.url)).json()).toEqual(["up"]);
  await server.close();
  expect(log).toEqual(["up", "down"]);
});

test.each([
  ["answer", Number.POSITIVE_INFINITY],
  ["abort", 0],
])("it stops once, after the last %s, however often it is closed", async (last, timeout) => {
  const app = new Logged();
  const server = await startServer(app);
  dial(server, GET);
  await until(() => app.release);
  const closing = [server.close({ timeout: Number.POSITIVE_INFINITY }), server.close({ timeout })];
  if (last === "answer") setTimeout(app.release, 20);
  await Promise.race(closing);
  expect(app.log).toEqual(["start", "request", last, "stop"]);
  await server.close();
  expect(app.log).toHaveLength(4);
});

test("it stops where the port is taken", async () => {
  const app = new Logged();
  const { port } = await listen(createServer());
  await expect(serve(app, { port })).rejects.toMatchObject({ code: "connection-failed" });
  expect(app.log).toEqual(["start", "stop"]);
});

test.each([{ http2: 1 }, { tls: { key: "x", cert: "y" } }])("it does not start with %j", async (options) => {
  const app = new Logged();
  await expect(serve(app, options)).rejects.toThrow();
  expect(app.log).toEqual([]);
});

test("a failure to start or to stop reaches the caller", async () => {
  const fail = () => Promise.reject(new Error("no database"));
  const listener = createServer();
  await expect(serve(Object.assign(new Logged(), { start: fail }), { listener })).rejects.toThrow("no database");
  expect(listener.listenerCount("connection")).toBe(0);
  const server = await serve(Object.assign(new Logged(), { stop: fail }));
  await expect(server.close()).rejects.toThrow("no database");
});

test("a connection that a given listener accepts during the start is served after it", async () => {
  const listener = createServer();
  const bound = await listen(listener);
  let peer;
  const start = () => {
    peer = dial(bound, GET);
    return once(listener, "connection");
  };
  await startServer({ start, stop() {}, handle: () => new Response({ body: "done" }) }, { listener });
  await peer.hears("done");
});

test("an app without one of its functions is refused by name", async () => {
  await expect(serve({ handle() {}, start() {} })).rejects.toThrow("The app's stop must be a function");
});

test.each([express(), http.createServer()])(
  "one of Node's apps is pointed to fromNodeListener, case %#",
  async (app) => {
    await expect(serve(app)).rejects.toThrow("Pass fromNodeListener(app)");
  },
);

test.each([
  [{ host: null }, "host must be a string"],
  [{ listener: null }, "listener must be"],
  [{ listener: 8080 }, "listener must be"],
  [{ onError: "log" }, "onError must be a function"],
  [{ tls: true }, "tls must be an object"],
  [{ tls: { key: undefined, cert: undefined } }, "tls has no certificate"],
])("%j is refused by name, before anything starts", async (options, message) => {
  const start = () => Promise.reject(new Error("started"));
  await expect(serve(Object.assign(new Logged(), { start }), options)).rejects.toThrow(message);
});
