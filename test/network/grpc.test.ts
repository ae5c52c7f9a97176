import { once } from "node:events";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { until } from "../support/network.js";

const [write, parse] = [(text) => Buffer.from(text), String];
const method = (name, requestStream, responseStream) => ({
  path: `/test.Words/${name}`,
  requestStream,
  responseStream,
  requestSerialize: write,
  requestDeserialize: parse,
  responseSerialize: write,
  responseDeserialize: parse,
});
const service = {
  shout: method("shout", false, false),
  join: method("join", true, false),
  split: method("split", false, true),
  chat: method("chat", true, true),
  hang: method("hang", false, false),
};
const metadata = (name, value) => grpc.Metadata.fromHttp2Headers({ [name]: value });
const hanging = new Map();
const backend = new grpc.Server();
backend.addService(service, {
  shout({ request }, done) {
    if (request === "?") done({ code: grpc.status.NOT_FOUND, details: "no wörd", metadata: metadata("why", "empty") });
    else done(null, request.toUpperCase(), metadata("cost", "1"));
  },
  join: async (call, done) => done(null, (await call.toArray()).join(" ")),
  split(call) {
    for (const word of call.request.split(" ")) call.write(word);
    if (call.request.endsWith("!")) call.emit("error", { code: grpc.status.DATA_LOSS, details: "too loud" });
    else call.end();
  },
  chat(call) {
    call.on("end", () => call.end());
    call.on("data", (word) => {
      if (word === "bye") call.end();
      else if (word === "fail") call.emit("error", { code: grpc.status.ABORTED, details: "failed" });
      else call.write(`${word}?`);
    });
  },
  hang: (call) => hanging.set(call.request, call),
});

let proxy;
let client;
beforeAll(async () => {
  const port = await promisify(backend.bindAsync.bind(backend))("127.0.0.1:0", grpc.ServerCredentials.createInsecure());
  vi.stubEnv("PORT", "0");
  vi.stubEnv("UPSTREAM", `http://127.0.0.1:${port}`);
  ({ server: proxy } = await import("../../examples/grpc-proxy.js"));
  const Words = grpc.makeGenericClientConstructor(service, "Words");
  client = new Words(new URL(proxy.url).host, grpc.credentials.createInsecure(), { "grpc.enable_http_proxy": 0 });
}, 60_000);
afterAll(async () => {
  client.close();
  await proxy.close({ timeout: 0 });
  backend.forceShutdown();
});

const unary = (name, ...rest) => promisify(client[name].bind(client))(...rest);

test("a unary call, with its trailers", async () => {
  const [status] = await once(
    client.shout("a", () => {}),
    "status",
  );
  expect([status.code, status.metadata.get("cost")]).toEqual([grpc.status.OK, ["1"]]);
  expect(await unary("shout", "a".repeat(1_000_000))).toBe("A".repeat(1_000_000));
});

test("a stream from the client, and one from the server", async () => {
  const joined = new Promise((resolve) => {
    const call = client.join((error, text) => resolve(error ?? text));
    call.write("a");
    call.end("b");
  });
  expect([await joined, await client.split("a b c").toArray()]).toEqual(["a b", ["a", "b", "c"]]);
});

test.each([
  ["the client", (call) => call.end(), grpc.status.OK],
  ["the server", (call) => call.write("bye"), grpc.status.OK],
  ["an error", (call) => call.write("fail"), grpc.status.ABORTED],
])("streams in turns, until %s ends them", async (_, end, code) => {
  const call = client.chat().on("error", () => {});
  for (const word of ["a", "b", "c"]) {
    call.write(word);
    expect(await once(call, "data")).toEqual([`${word}?`]);
  }
  end(call);
  expect(await new Promise((resolve) => call.on("status", resolve))).toMatchObject({ code });
});

test("an error status, alone or after messages", async () => {
  const error = await unary("shout", "?").catch((thrown) => thrown);
  expect([error.code, error.details, error.metadata.get("why")]).toEqual([grpc.status.NOT_FOUND, "no wörd", ["empty"]]);
  await expect(client.split("a b!").toArray()).rejects.toMatchObject({ code: grpc.status.DATA_LOSS });
  const open = client.chat();
  open.write("fail");
  await expect(open.toArray()).rejects.toMatchObject({ code: grpc.status.ABORTED, details: "failed" });
});

test("a deadline reaches the server, and ends the call", async () => {
  const far = client.hang("far", { deadline: Date.now() + 600_000 }, () => {});
  await until(() => hanging.has("far"));
  expect(Number(hanging.get("far").getDeadline())).toBeLessThan(Date.now() + 700_000);
  far.cancel();
  await expect(unary("hang", "near", { deadline: Date.now() + 100 })).rejects.toMatchObject({
    code: grpc.status.DEADLINE_EXCEEDED,
  });
});

test("a cancel reaches the server", async () => {
  const call = client.hang("cancel", () => {});
  await until(() => hanging.has("cancel"));
  call.cancel();
  await until(() => hanging.get("cancel").cancelled);
  expect(await unary("shout", "still")).toBe("STILL");
});
