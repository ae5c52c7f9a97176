import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { withServer } from "./loopback.mjs";
import { BUILD } from "./prepare.mjs";

const LIFETIME_MS = 300_000;
/** Without 'wasm-unsafe-eval', a page cannot compile WebAssembly. */
const POLICIES = { WebAssembly: "default-src 'self' 'wasm-unsafe-eval'", JavaScript: "default-src 'self'" };

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const path = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (path === undefined) throw new Error("Chromium was not found. Install it, or name it in $CHROMIUM.");
  return path;
}

export function runInChromium(context) {
  const listener = ({ url }, response) => {
    const isScript = url === "/suite.mjs";
    response.setHeader("Content-Type", isScript ? "text/javascript" : "text/html");
    response.setHeader("Content-Security-Policy", POLICIES[context.scanner]);
    // The page loads the script itself, because the policy does not bind code that a debugger runs.
    response.end(
      isScript ? readFileSync(`${BUILD}/page.bundle.mjs`) : '<script type="module" src="suite.mjs"></script>',
    );
  };
  return withServer(listener, async (address) => {
    const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-quic"] });
    const deadline = setTimeout(() => browser.close(), LIFETIME_MS);
    try {
      const page = await browser.newPage();
      await page.goto(`http://${address}/`);
      const inPage = async ([url, given]) => (await import(url)).runSuite(given);
      return { version: browser.version(), results: await page.evaluate(inPage, ["/suite.mjs", context]) };
    } finally {
      clearTimeout(deadline);
      await browser.close();
    }
  });
}
