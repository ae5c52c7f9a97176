import { entryPoints } from "./scripts/entry-points.mjs";

export default {
  entry: [
    ...entryPoints.map(({ source }) => source),
    "src/**/*.test-d.ts",
    "src/http1/parse/scanner/assembly/*.ts",
    "bench/{callers,contenders,suites/*}.mjs",
    "examples/*.ts",
    "test/fixtures/*.mjs",
    "test/limits/*.mjs",
    "test/support/jsdom-tour.mjs",
  ],
  ignoreBinaries: ["openssl"],
  // These two are packages of their own.
  ignore: ["test/fuzz/**", "test/runtimes/**"],
  // A docs example imports the first. Docs examples and tests read the files of the second by path.
  ignoreDependencies: ["structured-headers", "swagger-ui-dist"],
  paths: Object.fromEntries(entryPoints.map(({ specifier, source }) => [specifier, [source]])),
};
