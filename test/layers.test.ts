import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, normalize } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

const BASE = ["bytes", "error", "internal"];
const VALUES = [...BASE, "method", "status", "version", "uri", "header"];
const CORE = [...VALUES, "message", "connection"];

/**
 * What each folder may import beside its own files. An entry may also name a subfolder, one file or a package.
 * The two files that gather an entry point from several folders stand apart.
 */
const ALLOWED = {
  bytes: [],
  error: [],
  internal: ["bytes", "error"],
  method: BASE,
  status: BASE,
  version: BASE,
  uri: BASE,
  header: [...BASE, "uri"],
  message: VALUES,
  connection: VALUES,
  "index.ts": CORE,
  http1: CORE,
  "typed-header": [...CORE, "http1/framing-fields.ts"],
  json: BASE,
  body: [...BASE, "json"],
  handler: [...CORE, "body", "http1/encode", "http1/framing-fields.ts"],
  codec: [...CORE, "json", "body", "typed-header", "handler/failure.ts"],
  "body/index.ts": ["body", "handler", "codec", "message/peer.ts"],
  schema: [...CORE, "json", "typed-header", "codec", "zod"],
  proxy: [...CORE, "body", "handler", "typed-header"],
  fetch: [...CORE, "body", "handler"],
  // The app is built on what users have. Beyond that it takes only rules that must not be written twice.
  app: [
    "index.ts",
    "body/index.ts",
    "typed-header/index.ts",
    "internal",
    "body/body.ts",
    "body/chunk-source.ts",
    "body/release.ts",
    "body/streamed.ts",
    "body/transform.ts",
    "bytes/display.ts",
    "http1/framing-fields.ts",
    "bytes/platform.ts",
    "codec/coercion",
    "codec/encode-body.ts",
    "codec/validation/validation.ts",
    "error/http-error.ts",
    "message/built-in-key.ts",
    "handler/failure.ts",
    "handler/misdirected.ts",
    "handler/response-plan.ts",
  ],
  node: [
    ...CORE,
    "body",
    "handler",
    "http1/connection",
    "http1/encode",
    "http1/events.ts",
    "http1/framing-fields.ts",
    "http1/parse/rules.ts",
    "node:",
  ],
  // The kit judges parsers, so it takes no grammar, framing or Connection rules from ours.
  testing: [
    ...["error", "internal", "method", "status", "version", "header", "message", "body", "fast-check"],
    ...["bytes/ascii.ts", "bytes/byte-string.ts", "bytes/display.ts"],
    ...["uri/uri.ts", "uri/authority.ts", "uri/request-target.ts", "schema/secret-value.ts"],
    ...["typed-header/cookies", "typed-header/fields/authorization.ts", "typed-header/redacted.ts"],
  ],
  "testing/node": ["testing", "error", "internal", "bytes/byte-string.ts", "bytes/display.ts", "fast-check", "node:"],
  cli: [...CORE, "http1", "typed-header", "body", "handler", "proxy", "node", "testing/node/index.ts", "node:"],
};

const unitOf = (file) => [file, file.split("/", 2).join("/")].find((unit) => unit in ALLOWED) ?? file.split("/")[0];
const covers = (entry, target) =>
  target === entry || (target.startsWith(entry.endsWith(":") ? entry : `${entry}/`) && !(target in ALLOWED));

const sources = readdirSync("src", { recursive: true })
  .filter((file) => file.endsWith(".ts") && !/\.test(-d)?\.ts$/.test(file))
  .map((file) => ({ file, text: readFileSync(join("src", file), "utf8") }));

/** Type-only imports count too. */
const imports = sources.flatMap(({ file, text }) =>
  ts
    .preProcessFile(text)
    .importedFiles.map(({ fileName }) => [
      file,
      fileName.startsWith(".") ? normalize(join(dirname(file), fileName)).replace(/(\.js)?$/, ".ts") : fileName,
    ]),
);

/** One circle among some [from, to] pairs, or `undefined`. */
function findCircle(edges) {
  const cleared = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (cleared.has(node)) return undefined;
    for (const [from, to] of edges) {
      const circle = from === node && visit(to, [...path, node]);
      if (circle) return circle;
    }
    cleared.add(node);
    return undefined;
  };
  return edges.map(([from]) => visit(from, [])).find(Boolean);
}

test("each file imports only what its folder is allowed", () => {
  expect(imports.length).toBeGreaterThan(500);
  const isAllowed = ([file, target]) =>
    (target.endsWith(".ts") && unitOf(target) === unitOf(file)) ||
    ALLOWED[unitOf(file)]?.some((entry) => covers(entry, target));
  expect(imports.filter((edge) => !isAllowed(edge)).map((edge) => edge.join(" imports "))).toEqual([]);
});

test("the search for circles finds one", () => {
  expect(findCircle(["ab", "bc", "cd", "db"])).toEqual(["b", "c", "d", "b"]);
});

test("no files import one another in a circle, and no folders may", () => {
  expect(findCircle(imports)).toBeUndefined();
  const permissions = Object.entries(ALLOWED).flatMap(([unit, entries]) =>
    entries.map((entry) => [unit, unitOf(entry)]),
  );
  expect(findCircle(permissions)).toBeUndefined();
});

/** The one look at `process` in portable code. It gives `undefined` on a runtime that has none. */
const ZLIB_LOOKUP = {
  file: "codec/content/zlib-coding.ts",
  code: 'globalThis.process?.getBuiltinModule?.("node:zlib")',
};

test("portable code uses none of Node's globals", () => {
  const portable = sources.filter(({ file }) => !["node", "testing/node", "cli", "bytes"].includes(unitOf(file)));
  const code = ({ file, text }) =>
    (file === ZLIB_LOOKUP.file ? text.replace(ZLIB_LOOKUP.code, "") : text).replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, "");
  const offenders = portable.filter((source) =>
    /\b(Buffer[.(]|process\??\.|setImmediate\b|NodeJS\.)/.test(code(source)),
  );
  expect(offenders.map(({ file }) => file)).toEqual([]);
});
