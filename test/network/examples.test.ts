import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Response } from "hopwire";
import { Client } from "hopwire/node";
import { expect, onTestFinished, test, vi } from "vitest";
import { dial, startServer, until } from "../support/network.js";
import { typeErrors } from "../support/type-check.js";

test("the examples type-check", { timeout: 180_000 }, () => {
  expect(typeErrors(readdirSync("examples").map((file) => `examples/${file}`))).toEqual([]);
});

test("the example proxy stands in front of the bare server", async () => {
  vi.stubEnv("PORT", "0");
  const { server: bare } = await import("../../examples/bare-server.js");
  onTestFinished(() => void bare.close());
  if (!bare.listening) await once(bare, "listening");
  vi.stubEnv("UPSTREAM", `http://127.0.0.1:${bare.address().port}`);
  const { server: proxy } = await import("../../examples/proxy.js");
  onTestFinished(() => proxy.close());

  const response = await fetch(`${proxy.url}/a?b`, { method: "PUT", body: "x".repeat(100_000) });
  expect([await response.text(), response.headers.has("server-timing")]).toEqual(["PUT /a?b: 100000 bytes\n", true]);
  expect((await fetch(`${proxy.url}/healthz`)).status).toBe(204);
  expect(await dial(bare.address(), "GET / HTTP/1.1\r\nHost: a\r\n\r\n\0").closed).toMatch(
    /^HTTP\/1.1 200.*HTTP\/1.1 400/s,
  );
});

async function startExample(name, variables) {
  for (const [key, value] of Object.entries({ PORT: "0", ...variables })) vi.stubEnv(key, value);
  const { server } = await import(`../../examples/${name}.ts`);
  onTestFinished(() => server.close({ timeout: 0 }));
  return server;
}

function newFolder() {
  const folder = mkdtempSync(join(tmpdir(), "hopwire-example-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test("the example gateway strips two prefixes, and puts them back into redirects and cookies", async () => {
  const named = (name) =>
    startServer(({ target, headers }) => {
      const fields = { Location: `http://${headers.get("host")}/next`, "Set-Cookie": "a=1; Path=/" };
      return new Response({ status: 303, headers: fields, body: `${name} ${target}` });
    });
  const [a, b, shop] = await Promise.all(["a", "b", "shop"].map(named));
  const { url } = await startExample("gateway", { API: `${a.url},${b.url}`, SHOP: `${shop.url}` });
  const ask = async (path) => {
    const response = await fetch(url + path, { redirect: "manual" });
    return [await response.text(), response.headers.get("location"), response.headers.get("set-cookie")];
  };
  expect([await ask("/api/x?q"), await ask("/api"), await ask("/shop/cart")]).toEqual([
    ["a /x?q", `${url}/api/next`, "a=1; Path=/api"],
    ["b /", `${url}/api/next`, "a=1; Path=/api"],
    ["shop /cart", `${url}/shop/next`, "a=1; Path=/shop"],
  ]);
  for (const path of ["/shopping", "/openapi.json"]) expect((await fetch(url + path)).status).toBe(404);
});

test("the example forward proxy adds no default port to Host", async () => {
  const send = vi.spyOn(Client.prototype, "send").mockResolvedValue(new Response({ status: 204 }));
  onTestFinished(() => send.mockRestore());
  const proxy = await startExample("forward-proxy", { ALLOW: "localhost:80" });
  await dial(proxy, "GET http://localhost/a HTTP/1.1\r\nHost: localhost\r\n\r\n").hears("204");
  expect(send.mock.calls.map(([{ headers }]) => `${headers.get("host")}`)).toEqual(["localhost"]);
});

test("the example download obeys Range and its ETag", async () => {
  const file = join(newFolder(), "digits");
  writeFileSync(file, "0123456789");
  const { url } = await startExample("download", { FILE: file });
  const ask = async (headers) => {
    const response = await fetch(url, { headers });
    return [response.status, await response.text(), response.headers.get("content-range")];
  };
  const { headers } = await fetch(url, { method: "HEAD" });
  const etag = headers.get("etag");
  expect(headers.get("content-length")).toBe("10");
  expect(await ask({})).toEqual([200, "0123456789", null]);
  expect(await ask({ Range: "bytes=2-4", "If-Range": etag })).toEqual([206, "234", "bytes 2-4/10"]);
  expect(await ask({ Range: "bytes=10-" })).toEqual([416, "", "bytes */10"]);
  expect(await ask({ "If-None-Match": etag })).toEqual([304, "", null]);
  writeFileSync(file, "");
  expect(await ask({ Range: "bytes=2-4", "If-Range": etag })).toEqual([200, "", null]);
});

test("the example upload keeps whole files, and nothing of the others", async () => {
  const folder = newFolder();
  const server = await startExample("upload", { FOLDER: folder, MAX_BYTES: "300000" });
  const head = "POST / HTTP/1.1\r\nHost: a\r\nConnection: close\r\n";
  for (const rest of [
    "Expect: 100-continue\r\nContent-Length: 300001\r\n\r\n",
    `Transfer-Encoding: chunked\r\n\r\n${(300_001).toString(16)}\r\n${"x".repeat(300_001)}\r\n0\r\n\r\n`,
  ])
    expect(await dial(server, head + rest).closed).toMatch(/^HTTP\/1.1 413/);
  expect(readdirSync(folder)).toEqual([]);

  const leaving = dial(server, `${head}Content-Length: 9\r\n\r\nx`);
  await until(() => readdirSync(folder).length === 1);
  leaving.socket.destroy();
  await until(() => readdirSync(folder).length === 0);

  const body = "0123456789".repeat(30_000);
  const { name } = await (await fetch(server.url, { method: "POST", body })).json();
  expect([readdirSync(folder), readFileSync(join(folder, name), "utf8") === body]).toEqual([[name], true]);
});
