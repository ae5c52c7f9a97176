import "./scanner-watch.mjs";
import { Response } from "hopwire";
import { fromFetchHandler } from "hopwire/fetch";
import { reverseProxy } from "hopwire/proxy";
import { exampleApp } from "./example-app.mjs";
import { runSuite } from "./index.mjs";

/** The handler that each server runtime serves: the example app, a proxy over its own `fetch`, and the suite. */
export function service(upstream) {
  const suite = async ({ body }) =>
    new Response({ body: JSON.stringify(await runSuite(JSON.parse(await body.text()))) });
  return exampleApp()
    .mount("/proxy", reverseProxy({ upstream, send: fromFetchHandler(fetch) }))
    .mount("/suite", suite).handle;
}
