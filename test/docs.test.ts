// Each ```ts or ```js block in the README and docs/ is a whole program. It is type-checked and run, and what it logs
// must be what the comments after its console.log calls say: one at the end of the line, or those on the lines below.
// PAGE=docs/values.md checks one page.
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { format } from "node:util";
import { transformSync } from "esbuild";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { typeErrors } from "./support/type-check.js";

const isPage = (file) => file.endsWith(".md");
const pages = process.env.PAGE?.split(",") ?? [
  ...readdirSync(".").filter(isPage),
  ...readdirSync("docs")
    .filter(isPage)
    .map((file) => `docs/${file}`),
];

mkdirSync(".scratch", { recursive: true });
const folder = resolve(mkdtempSync(".scratch/examples-"));
afterAll(() => rmSync(folder, { recursive: true }));

const examples = pages.flatMap((page) => {
  const text = readFileSync(page, "utf8");
  return [...text.matchAll(/^```([jt]s)\n(.*?)^```$/gms)].map(({ 1: language, 2: code, index }) => {
    const line = text.slice(0, index).split("\n").length;
    const file = join(folder, `${basename(page, ".md")}-${line}.ts`);
    writeFileSync(file, `${code}export {};\n`);
    return { name: `${page}:${line}`, file, code, language };
  });
});

function promisedOutput(code) {
  return [...code.matchAll(/console\.log\(.*?\);(?: \/\/ (.*)|((?:\n *\/\/.*)*))$/gm)].flatMap(([, beside, below]) =>
    beside === undefined
      ? below
          .split("\n")
          .slice(1)
          .map((line) => line.replace(/^ *\/\/ ?/, ""))
      : [beside],
  );
}

test("the examples type-check", { timeout: 180_000 }, () => {
  expect(examples.length).toBeGreaterThan(0);
  expect(typeErrors(examples.map(({ file }) => file))).toEqual([]);
});

test("the JavaScript examples hold no TypeScript, so Node runs them as they are", () => {
  for (const { name, code } of examples.filter(({ language }) => language === "js"))
    expect(() => transformSync(code, { loader: "js" }), name).not.toThrow();
});

/** Runs a program, checks what it logs, and gives what it exports. */
async function run(file, expectedOutput) {
  const logged = [];
  const log = vi
    .spyOn(console, "log")
    .mockImplementation((...values) => logged.push(...format(...values).split(/\r?\n/)));
  const exported = await import(file).finally(() => log.mockRestore());
  expect(logged).toEqual(expectedOutput(exported));
  return exported;
}

/** The guide has two programs that the reader leaves running, on ports that it names. */
const staysUp = ({ code }) => /^\/\/ (server|proxy)\.mjs\n/.test(code);

test.each(examples.filter((example) => !staysUp(example)))(
  "the example at $name logs what it says",
  async (example) => {
    await run(example.file, () => promisedOutput(example.code));
  },
);

test.runIf(pages.includes("docs/guide.md"))("the guide's server and proxy answer as it says", async () => {
  const start = async ({ file, code }, name, upstream) => {
    const moved = code.replace(/port: \d+/, "port: 0").replace('"http://127.0.0.1:3000"', `"${upstream}"`);
    writeFileSync(`${file}.moved.ts`, `${moved}export default ${name};\n`);
    const { default: started } = await run(`${file}.moved.ts`, (exported) => [exported.default.url]);
    onTestFinished(() => started.close());
    return started.url;
  };
  const [server, proxy] = examples.filter(staysUp);
  const serverUrl = await start(server, "server");
  const proxyUrl = await start(proxy, "proxy", serverUrl);
  for (const url of [serverUrl, proxyUrl])
    expect(await (await fetch(`${url}/shout`, { method: "POST", body: "hello" })).text()).toBe("HELLO");
  expect((await fetch(`${proxyUrl}/health`)).status).toBe(204);
});

const withoutCodeBlocks = (page) => readFileSync(page, "utf8").replace(/^```.*?^```$/gms, "");

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page) {
  return [...withoutCodeBlocks(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

test.each(pages)("the links in %s lead to files and headings", (page) => {
  const prose = withoutCodeBlocks(page).replace(/`[^`\n]*`/g, "");
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path === "" ? page : join(dirname(page), path);
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("docs/limits.md names every option that is read as a limit or a timeout", () => {
  const page = readFileSync("docs/limits.md", "utf8");
  const options = readdirSync("src", { recursive: true })
    .filter((file) => file.endsWith(".ts") && !file.startsWith("schema"))
    .flatMap((file) => [...readFileSync(join("src", file), "utf8").matchAll(/\bread(?:Limit|Timeout)\("(\w+)"/g)])
    .map(([, name]) => name)
    // This one sets a pace, and limits nothing.
    .filter((name) => name !== "heartbeatInterval");
  expect(options).toContain("maxHeadBytes");
  expect(options.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});
