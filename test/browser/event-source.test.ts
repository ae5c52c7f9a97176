// Needs Chromium: on PATH, or at $CHROMIUM.
import { Response } from "hopwire";
import { App } from "hopwire/app";
import { eventStream } from "hopwire/body";
import { serve } from "hopwire/node";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { bytes } from "../support/bytes.js";
import { launchChromium } from "../support/chromium.js";

let browser;

beforeAll(async () => {
  browser = await launchChromium();
}, 60_000);

afterAll(() => browser?.close());

/** What an EventSource on /events hears before an event named "end". It posts to /heard after each. */
async function listen(app) {
  app.get("/", () => new Response({ headers: { "Content-Type": "text/html" }, body: "<!doctype html>" }));
  const server = await serve(app.handle, { port: 0, host: "127.0.0.1" });
  const page = await browser.newPage();
  onTestFinished(async () => {
    await page.close();
    await server.close();
  });
  await page.goto(`http://127.0.0.1:${server.port}/`);
  return page.evaluate(
    () =>
      new Promise((resolve) => {
        const source = new EventSource("/events");
        const heard = [];
        for (const name of ["message", "note"]) {
          source.addEventListener(name, ({ type, lastEventId, data }) => {
            heard.push([type, lastEventId, data]);
            fetch("/heard", { method: "POST" });
          });
        }
        source.addEventListener("end", () => {
          source.close();
          resolve(heard);
        });
      }),
  );
}

test("Chromium hears each event as it was written, before the next, and resumes from the last id", async () => {
  let onHeard;
  const app = new App()
    .post("/heard", () => void onHeard())
    .get("/events", { response: eventStream(undefined, { heartbeatInterval: 1 }) }, async function* ({ request }) {
      const resumed = request.headers.get("last-event-id");
      if (resumed !== undefined) return yield* [{ data: `after ${resumed}` }, { event: "end", data: "" }];
      yield { retry: 1, comment: "hello\n\ndata: forged" };
      for (const event of [
        { data: "" },
        { event: "note", id: "7", data: "  é😀\0" },
        { data: "a\r\n\nevent: end\rid: 8\n" },
      ]) {
        const heard = new Promise((resolve) => (onHeard = resolve));
        yield event;
        await heard;
      }
    });
  expect(await listen(app)).toEqual([
    ["message", "", ""],
    ["note", "7", "  é😀\0"],
    ["message", "7", "a\n\nevent: end\nid: 8\n"],
    ["message", "7", "after 7"],
  ]);
});

test("an awkward stream reads as it does in Chromium", async () => {
  const wire = bytes(
    [
      "\xef\xbb\xbfdata:a\rdata\r\ndata:  b\n\r",
      "\xef\xbb\xbfdata: lost\n\n: comment\nevent: note\n\nData: lost\ndata : lost\ndata\n\n",
      "id: 1\n\nid: 2\0\nevent: note\ndata: \xc3\xa9\xc3\n\nid\nevent:\ndata::\r\r",
      "event: end\ndata\n\n",
    ].join(""),
  );
  const ours = [];
  for await (const { event, id, data } of eventStream().decode(wire)) ours.push([event, id, data]);
  const headers = { "Content-Type": "text/event-stream" };
  const heard = await listen(new App().get("/events", () => new Response({ headers, body: wire })));
  expect([heard.length, heard]).toEqual([4, ours.slice(0, -1)]);
});
