// Needs Chromium: on PATH, or at $CHROMIUM.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { App } from "hopwire/app";
import { json } from "hopwire/body";
import { serve } from "hopwire/node";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { createShop } from "../../examples/shop.js";
import { launchChromium } from "../support/chromium.js";

const docs = { assets: (name) => readFile(join("node_modules/swagger-ui-dist", name)) };

let browser;

beforeAll(async () => {
  browser = await launchChromium();
}, 60_000);

afterAll(() => browser?.close());

/** `faults` gathers script errors, and requests to any other server, which are not let out. */
async function open(app, path) {
  const server = await serve(app.handle, { port: 0, host: "127.0.0.1" });
  const origin = `http://127.0.0.1:${server.port}`;
  const page = await browser.newPage();
  onTestFinished(async () => {
    await page.close();
    await server.close();
    await app.stop();
  });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  await page.route(
    (url) => url.origin !== origin,
    (route) => {
      faults.push(route.request().url());
      return route.abort();
    },
  );
  await page.goto(origin + path);
  return { page, faults };
}

test("the page loads, logs in, executes a request and shows the answer", { timeout: 90_000 }, async () => {
  const { page, faults } = await open(createShop({ password: "sesame", audit() {}, docs }), "/docs");
  await page.locator(".btn.authorize").click();
  await page.locator("#oauth_username").fill("keeper");
  await page.locator("#oauth_password").fill("sesame");
  await page.locator(".modal-btn.authorize").click();
  await page.getByText("Logout").waitFor();
  await page.locator(".modal-btn.btn-done").click();

  await page.getByText("Add an item").click();
  await page.getByRole("button", { name: "Try it out" }).click();
  await page.locator("textarea.body-param__text").fill('{"name":"Lamp","cents":1200}');
  await page.getByRole("button", { name: "Execute" }).click();
  const answer = page.locator(".live-responses-table tr.response");
  expect(await answer.locator(".response-col_status").innerText()).toBe("201");
  const shown = await answer.locator(".highlight-code code").innerText();
  expect(JSON.parse(shown)).toEqual({ id: 1, name: "Lamp", cents: 1200, tags: [] });
  expect(faults).toEqual([]);
});

test("the title and descriptions stay text, in a mounted app too", { timeout: 90_000 }, async () => {
  const markup = (place) => `${place} </title><b class="made">b</b> <img src="/made"> [link](/made) **c** &amp;`;
  const Note = z.object({ text: z.string().describe(markup("member")) }).meta({ id: "Note" });
  const inner = new App({ title: markup("title"), description: markup("app"), docs }).post(
    "/notes",
    {
      summary: markup("summary"),
      description: markup("route"),
      query: z.object({ q: z.string().describe(markup("parameter")) }),
      body: json(Note),
      errors: { 409: markup("error") },
    },
    () => 1,
  );
  const { page, faults } = await open(new App().mount("/v1", inner), "/v1/docs");
  await page.locator(".opblock-summary-method").click();
  await page.getByText(markup("parameter")).waitFor();
  await page.locator("section.models").getByText("Expand all").first().click();
  await page.getByText(markup("member")).waitFor();

  expect(await page.title()).toBe(markup("title"));
  const text = await page.locator("#docs").innerText();
  for (const place of ["title", "app", "summary", "route", "error"]) expect(text).toContain(markup(place));
  expect(await page.locator('.made, [src="/made"], [href="/made"]').count()).toBe(0);
  expect(faults).toEqual([]);
});
